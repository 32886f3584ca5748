//! Judges drawings by rays cast at the triangles, in double precision. It shares no geometry with them.

use fastrand::Rng;
use glam::{DVec2, DVec3, DVec4};
use promenade_drawings::toolkit::{Part, View, Wash};
use std::collections::{BTreeMap, HashMap};

/// In metres. A ray does not meet a face that it starts this near to.
const TOUCHING: f64 = 2e-4;

/// Things by the squares of the picture that their boxes reach.
struct Grid<T> {
    side: f64,
    all: Vec<T>,
    squares: HashMap<(i64, i64), Vec<usize>>,
}

impl<T> Grid<T> {
    fn new(all: Vec<T>, corners: impl Fn(&T) -> Vec<DVec2>) -> Self {
        let boxes = Vec::from_iter(all.iter().map(|each| around(corners(each))));
        let [min, max] = around(boxes.concat());
        let (side, mut squares) =
            (((max - min).max_element() / 100.0).max(0.01), HashMap::<_, Vec<_>>::new());
        for (number, [min, max]) in boxes.into_iter().enumerate() {
            let [min, max] =
                [min - 1e-3, max + 1e-3].map(|corner| (corner / side).floor().as_i64vec2());
            (min.x..=max.x).for_each(|x| {
                (min.y..=max.y).for_each(|y| squares.entry((x, y)).or_default().push(number))
            });
        }
        Self { side, all, squares }
    }

    fn at(&self, point: DVec2) -> impl Iterator<Item = &T> {
        let own = self.squares.get(&(point / self.side).floor().as_i64vec2().into());
        own.into_iter().flatten().map(|&number| &self.all[number])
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

/// All of them go one way.
pub struct Rays {
    view: View,
    triangles: Grid<[DVec3; 3]>,
}

impl Rays {
    pub fn new(parts: &[Part], view: View) -> Self {
        let (all, projection) =
            (parts.iter().flat_map(Part::triangles).collect(), view.projection());
        Self {
            view,
            triangles: Grid::new(all, |corners| corners.map(|corner| projection.of(corner)).into()),
        }
    }

    /// How far toward the viewer each face on the line through a point is, with its normal on that side.
    fn through(&self, point: DVec3) -> impl Iterator<Item = (f64, DVec3)> {
        let toward = self.view.toward();
        self.triangles.at(self.view.projection().of(point)).filter_map(move |corners| {
            let ([a, b, c], normal) = (corners.map(|corner| corner - point), normal(corners));
            let sides =
                DVec3::from([a.cross(b), b.cross(c), c.cross(a)].map(|plane| plane.dot(toward)));
            let is_inside = sides.min_element() > 0.0 || sides.max_element() < 0.0;
            is_inside
                .then(|| (a.dot(normal) / toward.dot(normal), normal * toward.dot(normal).signum()))
        })
    }

    fn first(&self, point: DVec3) -> Option<(f64, DVec3)> {
        self.through(point).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether different planes show on the two sides of an edge, so that some line belongs there.
    fn is_parted(&self, point: DVec3, way: DVec3) -> bool {
        let toward = self.view.toward();
        let planes = [2.0, -2.0]
            .map(|side| point + way.cross(toward).normalize() * side * TOUCHING)
            .map(|beside| {
                self.first(beside).map_or(DVec4::ZERO, |(distance, normal)| {
                    normal.extend(normal.dot(beside + toward * distance - point))
                })
            });
        planes[0].distance(planes[1]) > 0.005
    }

    fn reach(&self, point: DVec3) -> bool {
        self.through(point)
            .all(|(distance, normal)| distance * normal.dot(self.view.toward()) < TOUCHING)
    }
}

/// The edges of each object where it bends by more than 35°, by length.
pub struct Creases(Vec<(f64, [DVec3; 2])>);

impl Creases {
    pub fn of(parts: &[Part]) -> Self {
        let mut sharers = BTreeMap::<_, ([DVec3; 2], Vec<DVec3>)>::new();
        for (part, corners) in
            parts.iter().flat_map(|part| part.triangles().map(move |corners| (part, corners)))
        {
            for ends in [0, 1, 2].map(|side| [corners[side], corners[(side + 1) % 3]]) {
                let [a, b] = ends.map(|end| (end * 1e4).round().as_i64vec3().to_array());
                sharers
                    .entry((part.object, a.min(b), a.max(b)))
                    .or_insert((ends, Vec::new()))
                    .1
                    .push(normal(&corners));
            }
        }
        let is_bent = |normals: &[DVec3]| matches!(normals, [a, b] if a.cross(*b).length() > 35_f64.to_radians().sin());
        let bent =
            sharers.into_values().filter(|(_, normals)| is_bent(normals)).map(|(ends, _)| ends);
        let summed = bent.scan(0.0, |sum, [a, b]| {
            *sum += a.distance(b);
            Some((*sum, [a, b]))
        });
        Self(summed.collect())
    }

    /// Whether each of so many points on them has a stroke along it just where a ray gets out.
    pub fn judge(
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
                rays.reach(point),
                strokes.run_through(projection.of(point), projection.of(b - a)),
            );
            // A hidden edge may lie right behind another's line.
            tally.add(is_seen, is_drawn && (is_seen || !rays.is_parted(point, b - a)));
        }
    }
}

pub struct Strokes(Grid<[DVec2; 2]>);

impl Strokes {
    pub fn new(all: Vec<[DVec2; 2]>) -> Self {
        Self(Grid::new(all, |ends| ends.to_vec()))
    }

    pub fn run_through(&self, point: DVec2, way: DVec2) -> bool {
        self.0.at(point).any(|[a, b]| {
            let nearest =
                a.lerp(*b, ((point - a).dot(b - a) / a.distance_squared(*b)).clamp(0.0, 1.0));
            nearest.distance(point) < 1.5 * TOUCHING
                && (b - a).normalize().perp_dot(way.normalize()).abs() < 0.05
        })
    }
}

/// Whether each of so many points of the picture is in just one wash, and that is lit where a ray gets to the sun.
pub fn judge_shadows(
    [rays, sun]: [&Rays; 2],
    washes: Vec<Wash>,
    samples: usize,
    random: &mut Rng,
    tally: &mut Tally,
) {
    let (projection, washes) =
        (rays.view.projection(), Grid::new(washes, |wash| wash.outlines.concat()));
    let [min, max] =
        around(rays.triangles.all.iter().flatten().map(|&corner| projection.of(corner)).collect());
    for _ in 0..samples {
        let flat = min + (max - min) * DVec2::new(random.f64(), random.f64());
        let point = DVec3::from(DVec3::AXES.map(|axis| projection.of(axis).dot(flat)));
        let is_lit = rays.first(point).map(|(distance, normal)| {
            normal.dot(sun.view.toward()) > 0.0 && sun.reach(point + rays.view.toward() * distance)
        });
        let holds = |wash: &&Wash| {
            let sides = wash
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
        match (is_lit, &Vec::from_iter(washes.at(flat).filter(holds))[..]) {
            (None, []) => {}
            (Some(is_lit), [wash]) => tally.add(is_lit, wash.sunlit == 1),
            _ => tally.add(true, false),
        }
    }
}

#[derive(Debug, Default)]
pub struct Tally {
    pub all: usize,
    /// Those that the rays find seen, or lit.
    pub reached: usize,
    pub wrong: usize,
}

impl Tally {
    fn add(&mut self, by_ray: bool, in_drawing: bool) {
        self.all += 1;
        self.reached += usize::from(by_ray);
        self.wrong += usize::from(by_ray != in_drawing);
    }

    pub fn agreement(&self) -> f64 {
        1.0 - self.wrong as f64 / self.all as f64
    }
}
