//! A reference ray caster for checking drawings. It works in double precision on the original
//! triangles, and shares no visibility code with the library.

use fastrand::Rng;
use glam::{DVec2, DVec3, DVec4};
use promenade_drawings::toolkit::{Part, ShadedRegion, View};
use std::collections::{BTreeMap, HashMap};

/// The distance from a ray's origin within which a face is ignored, in metres.
const RAY_EPSILON: f64 = 2e-4;

/// A uniform 2D grid that lists in each square the items whose bounding boxes overlap it.
struct Grid<T> {
    side: f64,
    items: Vec<T>,
    squares: HashMap<(i64, i64), Vec<usize>>,
}

impl<T> Grid<T> {
    fn new(items: Vec<T>, corners: impl Fn(&T) -> Vec<DVec2>) -> Self {
        let boxes = Vec::from_iter(items.iter().map(|each| around(corners(each))));
        let [min, max] = around(boxes.concat());
        let (side, mut squares) =
            (((max - min).max_element() / 100.0).max(0.01), HashMap::<_, Vec<_>>::new());
        for (index, [min, max]) in boxes.into_iter().enumerate() {
            let [min, max] =
                [min - 1e-3, max + 1e-3].map(|corner| (corner / side).floor().as_i64vec2());
            (min.x..=max.x).for_each(|x| {
                (min.y..=max.y).for_each(|y| squares.entry((x, y)).or_default().push(index))
            });
        }
        Self { side, items, squares }
    }

    fn at(&self, point: DVec2) -> impl Iterator<Item = &T> {
        let square = self.squares.get(&(point / self.side).floor().as_i64vec2().into());
        square.into_iter().flatten().map(|&index| &self.items[index])
    }
}

fn around(points: Vec<DVec2>) -> [DVec2; 2] {
    points
        .into_iter()
        .map(|point| [point; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        .unwrap_or_default()
}

fn normal([a, b, c]: &[DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a).normalize_or_zero()
}

/// Casts parallel rays along one view direction.
pub struct Rays {
    view: View,
    triangles: Grid<[DVec3; 3]>,
}

impl Rays {
    pub fn new(parts: &[Part], view: View) -> Self {
        let (items, projection) =
            (parts.iter().flat_map(Part::triangles).collect(), view.projection());
        Self {
            view,
            triangles: Grid::new(items, |corners| {
                corners.map(|corner| projection.project(corner)).into()
            }),
        }
    }

    /// Returns each hit on the line through `point`: its signed distance towards the viewer, and
    /// the normal of the side that faces the viewer.
    fn hits(&self, point: DVec3) -> impl Iterator<Item = (f64, DVec3)> {
        let to_viewer = self.view.to_viewer();
        self.triangles.at(self.view.projection().project(point)).filter_map(move |corners| {
            let ([a, b, c], normal) = (corners.map(|corner| corner - point), normal(corners));
            let sides =
                DVec3::from([a.cross(b), b.cross(c), c.cross(a)].map(|plane| plane.dot(to_viewer)));
            let is_inside = sides.min_element() > 0.0 || sides.max_element() < 0.0;
            is_inside.then(|| {
                (a.dot(normal) / to_viewer.dot(normal), normal * to_viewer.dot(normal).signum())
            })
        })
    }

    /// Returns the hit nearest to the viewer on the line through `point`.
    fn first_hit(&self, point: DVec3) -> Option<(f64, DVec3)> {
        self.hits(point).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Returns whether different planes are visible on the two sides of an edge, in which case a
    /// line belongs there.
    fn is_discontinuity(&self, point: DVec3, direction: DVec3) -> bool {
        let to_viewer = self.view.to_viewer();
        let planes = [2.0, -2.0]
            .map(|side| point + direction.cross(to_viewer).normalize() * side * RAY_EPSILON)
            .map(|beside| {
                self.first_hit(beside).map_or(DVec4::ZERO, |(distance, normal)| {
                    normal.extend(normal.dot(beside + to_viewer * distance - point))
                })
            });
        planes[0].distance(planes[1]) > 0.005
    }

    /// Returns whether nothing lies between `point` and the viewer.
    fn is_unoccluded(&self, point: DVec3) -> bool {
        self.hits(point)
            .all(|(distance, normal)| distance * normal.dot(self.view.to_viewer()) < RAY_EPSILON)
    }
}

/// The edges at which an object bends by more than 35°. Each is stored with a running total of the
/// edges' lengths, so that points can be sampled uniformly along them.
pub struct Creases(Vec<(f64, [DVec3; 2])>);

impl Creases {
    pub fn of(parts: &[Part]) -> Self {
        let mut by_edge = BTreeMap::<_, ([DVec3; 2], Vec<DVec3>)>::new();
        for (part, corners) in
            parts.iter().flat_map(|part| part.triangles().map(move |corners| (part, corners)))
        {
            for ends in [0, 1, 2].map(|side| [corners[side], corners[(side + 1) % 3]]) {
                let [a, b] = ends.map(|end| (end * 1e4).round().as_i64vec3().to_array());
                by_edge
                    .entry((part.object, a.min(b), a.max(b)))
                    .or_insert((ends, Vec::new()))
                    .1
                    .push(normal(&corners));
            }
        }
        let is_bent = |normals: &[DVec3]| matches!(normals, [a, b] if a.cross(*b).length() > 35_f64.to_radians().sin());
        let bent =
            by_edge.into_values().filter(|(_, normals)| is_bent(normals)).map(|(ends, _)| ends);
        let summed = bent.scan(0.0, |sum, [a, b]| {
            *sum += a.distance(b);
            Some((*sum, [a, b]))
        });
        Self(summed.collect())
    }

    /// Checks a drawing's lines against ray casting. Samples random points on the model's sharp
    /// edges, and tallies whether a line is drawn through each exactly when a ray finds it visible.
    pub fn compare(
        &self,
        rays: &Rays,
        strokes: Vec<[DVec2; 2]>,
        samples: usize,
        random: &mut Rng,
        tally: &mut Tally,
    ) {
        let (strokes, projection) = (Strokes::new(strokes), rays.view.projection());
        for _ in 0..samples {
            let distance = random.f64() * self.0[self.0.len() - 1].0;
            let [a, b] = self.0[self.0.partition_point(|crease| crease.0 < distance)].1;
            let point = a.lerp(b, random.f64());
            let (is_seen, is_drawn) = (
                rays.is_unoccluded(point),
                strokes.pass_through(projection.project(point), projection.project(b - a)),
            );
            // A hidden edge may lie directly behind the line of a visible edge.
            tally.add(is_seen, is_drawn && (is_seen || !rays.is_discontinuity(point, b - a)));
        }
    }
}

/// The lines of a drawing, indexed by position.
pub struct Strokes(Grid<[DVec2; 2]>);

impl Strokes {
    pub fn new(items: Vec<[DVec2; 2]>) -> Self {
        Self(Grid::new(items, |ends| ends.to_vec()))
    }

    /// Returns whether some line of the drawing passes through `point` parallel to `direction`.
    pub fn pass_through(&self, point: DVec2, direction: DVec2) -> bool {
        self.0.at(point).any(|[a, b]| {
            let nearest =
                a.lerp(*b, ((point - a).dot(b - a) / a.distance_squared(*b)).clamp(0.0, 1.0));
            nearest.distance(point) < 1.5 * RAY_EPSILON
                && (b - a).normalize().perp_dot(direction.normalize()).abs() < 0.05
        })
    }
}

/// Samples random points of the image. Tallies whether each point on the model lies in exactly one
/// shaded region, and whether that region is lit exactly when a shadow ray reaches the sun.
pub fn compare_shadows(
    [rays, sun]: [&Rays; 2],
    shaded_regions: Vec<ShadedRegion>,
    samples: usize,
    random: &mut Rng,
    tally: &mut Tally,
) {
    let (projection, shaded_regions) =
        (rays.view.projection(), Grid::new(shaded_regions, |shaded| shaded.outlines.concat()));
    let [min, max] = around(
        rays.triangles.items.iter().flatten().map(|&corner| projection.project(corner)).collect(),
    );
    for _ in 0..samples {
        let flat = min + (max - min) * DVec2::new(random.f64(), random.f64());
        let point = DVec3::from(DVec3::AXES.map(|axis| projection.project(axis).dot(flat)));
        let is_lit = rays.first_hit(point).map(|(distance, normal)| {
            normal.dot(sun.view.to_viewer()) > 0.0
                && sun.is_unoccluded(point + rays.view.to_viewer() * distance)
        });
        let contains = |shaded: &&ShadedRegion| {
            let sides = shaded
                .outlines
                .iter()
                .flat_map(|corners| corners.iter().zip(corners.iter().cycle().skip(1)));
            sides
                .filter(|(a, b)| {
                    (a.x <= flat.x) != (b.x <= flat.x)
                        && a.lerp(**b, (flat.x - a.x) / (b.x - a.x)).y > flat.y
                })
                .count()
                % 2
                == 1
        };
        match (is_lit, &Vec::from_iter(shaded_regions.at(flat).filter(contains))[..]) {
            (None, []) => {}
            (Some(is_lit), [shaded]) => tally.add(is_lit, shaded.sunlit == 1),
            _ => tally.add(true, false),
        }
    }
}

/// The counts from comparing a drawing with ray casting.
#[derive(Debug, Default)]
pub struct Tally {
    pub total: usize,
    /// The number of samples that ray casting found visible, or lit.
    pub unoccluded: usize,
    /// The number of samples on which the drawing and ray casting disagree.
    pub wrong: usize,
}

impl Tally {
    fn add(&mut self, by_ray: bool, in_drawing: bool) {
        self.total += 1;
        self.unoccluded += usize::from(by_ray);
        self.wrong += usize::from(by_ray != in_drawing);
    }

    /// Returns the fraction of samples on which the drawing and ray casting agree.
    pub fn agreement(&self) -> f64 {
        1.0 - self.wrong as f64 / self.total as f64
    }
}
