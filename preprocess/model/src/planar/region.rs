//! 2D polygon regions, with exact boolean operations from the `i_overlay` crate. Coordinates are
//! integers, in steps of about 15 µm.

use super::{distance_to_edge, edges, from_grid};
use glam::{DVec2, IVec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use std::collections::BTreeMap;

/// A closed loop of 2D points, such as a polygon's outline or a hole. Coordinates are integers, in
/// steps of about 15 µm.
pub type Contour = Vec<IVec2>;

/// A connected polygon with holes. The first contour is the outline, and the rest are the holes.
/// The interior is to the left of every edge.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape(Vec<Contour>);

/// A 2D area, as a set of polygons that do not overlap each other. Each polygon may have holes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region(Vec<Shape>);

impl Region {
    /// Returns an axis-aligned rectangle. The region is empty unless `min` is below `max` on both
    /// axes.
    pub fn rectangle(min: IVec2, max: IVec2) -> Self {
        let corners = vec![min, IVec2::new(max.x, min.y), max, IVec2::new(min.x, max.y)];
        Self(min.cmplt(max).all().then(|| Shape(vec![corners])).into_iter().collect())
    }

    /// Returns the union of convex polygons, which may have either winding.
    pub fn from_convex<const N: usize>(polygons: impl IntoIterator<Item = [IVec2; N]>) -> Self {
        let mut overlay = Overlay::new(0);
        for mut corners in polygons {
            let from_first = corners.map(|corner| (corner - corners[0]).as_i64vec2());
            if edges(&from_first).map(|(a, b)| a.perp_dot(b)).sum::<i64>() <= 0 {
                corners[1..].reverse();
            }
            add(&mut overlay, &corners, ShapeType::Subject);
        }
        Self::solve(overlay, OverlayRule::Subject, FillRule::NonZero)
    }

    /// Returns the area that the loops enclose under the even-odd fill rule.
    pub fn from_even_odd(loops: &[Contour]) -> Self {
        let mut overlay = Overlay::new(0);
        loops.iter().for_each(|contour| add(&mut overlay, contour, ShapeType::Subject));
        Self::solve(overlay, OverlayRule::Subject, FillRule::EvenOdd)
    }

    /// Returns the union of shapes, which may overlap.
    pub fn union_of<'a>(shapes: impl IntoIterator<Item = &'a Shape>) -> Self {
        Self::combine(shapes, &[], OverlayRule::Subject)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::union_of(self.0.iter().chain(&other.0))
    }

    /// Returns the area in square metres.
    pub fn area(&self) -> f64 {
        self.0.iter().map(Shape::area).sum()
    }

    pub fn edges_in_metres(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.0.iter().flat_map(Shape::edges_in_metres)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::combine(&self.0, &other.0, OverlayRule::Intersect)
    }

    pub fn difference(&self, other: &Self) -> Self {
        Self::combine(&self.0, &other.0, OverlayRule::Difference)
    }

    pub fn shapes(&self) -> &[Shape] {
        &self.0
    }

    pub fn into_shapes(self) -> impl Iterator<Item = Shape> {
        self.0.into_iter()
    }

    pub fn retain(&mut self, keep: impl FnMut(&Shape) -> bool) {
        self.0.retain(keep);
    }

    fn combine<'a>(
        subject: impl IntoIterator<Item = &'a Shape>,
        clip: &[Shape],
        rule: OverlayRule,
    ) -> Self {
        let mut overlay = Overlay::new(0);
        subject
            .into_iter()
            .flat_map(|s| &s.0)
            .for_each(|c| add(&mut overlay, c, ShapeType::Subject));
        clip.iter().flat_map(|s| &s.0).for_each(|c| add(&mut overlay, c, ShapeType::Clip));
        Self::solve(overlay, rule, FillRule::NonZero)
    }

    fn solve(mut overlay: Overlay<i32>, rule: OverlayRule, fill: FillRule) -> Self {
        let contour = |points: Vec<IntPoint>| points.iter().map(|p| IVec2::new(p.x, p.y)).collect();
        let shapes = overlay.overlay(rule, fill).into_iter();
        Self(shapes.map(|shape| Shape(shape.into_iter().map(contour).collect())).collect())
    }
}

/// Collects polygons into a region without merging them. The polygons must not overlap.
impl FromIterator<Shape> for Region {
    fn from_iter<T: IntoIterator<Item = Shape>>(shapes: T) -> Self {
        Self(shapes.into_iter().collect())
    }
}

impl From<Shape> for Region {
    fn from(shape: Shape) -> Self {
        Self(vec![shape])
    }
}

fn add(overlay: &mut Overlay<i32>, contour: &[IVec2], role: ShapeType) {
    overlay.add_path_iter(contour.iter().map(|point| IntPoint::new(point.x, point.y)), role);
}

impl Shape {
    /// Returns the polygon's outline followed by its holes.
    pub fn contours(&self) -> &[Contour] {
        &self.0
    }

    /// Returns the corners of the polygon's outline followed by those of its holes.
    pub fn corners(&self) -> impl Iterator<Item = IVec2> {
        self.0.iter().flatten().copied()
    }

    /// Triangulates the shape. The triangles are anticlockwise, and hold indices into
    /// [`Self::corners`].
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let ends = self.0.iter().scan(0, |end, contour| {
            *end += contour.len() as u32;
            Some(*end)
        });
        let holes = Vec::from_iter(ends.take(self.0.len() - 1));
        let mut triangles = Vec::<u32>::new();
        let corners = self.corners().map(|corner| corner.as_dvec2().to_array());
        earcut::Earcut::new().earcut(corners, &holes, &mut triangles);
        triangles.as_chunks().0.to_vec()
    }

    /// Returns approximately the interior point that is furthest from every edge (the pole of
    /// inaccessibility), and its distance to the nearest edge. Both are in metres.
    pub fn innermost(&self) -> (DVec2, f64) {
        const STEPS: i32 = 16;
        let (min, max) = self.extent();
        let fraction =
            |step: i32| DVec2::new((step % STEPS).into(), (step / STEPS).into()) / f64::from(STEPS);
        let grid = (0..STEPS * STEPS)
            .map(|step| min + ((max - min).as_dvec2() * fraction(step)).as_ivec2());
        let grid = grid.filter(|&point| self.contains(point)).map(from_grid);
        // The grid can miss a narrow corridor entirely, so also try the trapezoids' centres.
        let mut pieces = self.trapezoids();
        pieces.sort_by(|a, b| (b[1].x - b[0].x).total_cmp(&(a[1].x - a[0].x)));
        let centres = pieces.iter().take(64).map(|corners| corners.iter().sum::<DVec2>() / 4.0);
        let centre = from_grid(min).midpoint(from_grid(max));
        let candidates = grid.chain(centres).map(|point| {
            let clearances = self.edges_in_metres().map(|edge| distance_to_edge(point, edge));
            (point, clearances.fold(f64::INFINITY, f64::min))
        });
        // All points along a corridor have the same clearance, so prefer the most central one.
        let score = |&(point, clearance): &(DVec2, f64)| clearance - 0.01 * point.distance(centre);
        candidates.max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or((centre, 0.0))
    }

    pub fn edges_in_metres(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        let all = self.0.iter().flat_map(|contour| edges(contour));
        all.map(|(a, b)| (from_grid(a), from_grid(b)))
    }

    /// Returns the area in square metres.
    pub fn area(&self) -> f64 {
        self.edges_in_metres().map(|(a, b)| (a.x - b.x) * (a.y + b.y)).sum::<f64>() / 2.0
    }

    /// Returns twice the area divided by the perimeter, in metres. For a long strip, that is its
    /// width.
    pub fn mean_width(&self) -> f64 {
        2.0 * self.area() / self.edges_in_metres().map(|(a, b)| a.distance(b)).sum::<f64>()
    }

    /// Returns the minimum and maximum corners of the bounding rectangle.
    pub fn extent(&self) -> (IVec2, IVec2) {
        self.0[0].iter().fold((IVec2::MAX, IVec2::MIN), |(min, max), &p| (min.min(p), max.max(p)))
    }

    pub fn contains(&self, point: IVec2) -> bool {
        let point = from_grid(point);
        let passes_above = |&(a, b): &(DVec2, DVec2)| {
            (a.x <= point.x) != (b.x <= point.x) && height_at((a, b), point.x) > point.y
        };
        self.edges_in_metres().filter(passes_above).count() % 2 == 1
    }

    /// Decomposes the shape into trapezoids whose parallel sides run along the y axis. The corners
    /// are in metres.
    pub fn trapezoids(&self) -> Vec<[DVec2; 4]> {
        let rightward = |(a, b): (DVec2, DVec2)| if a.x < b.x { (a, b) } else { (b, a) };
        let mut segments: Vec<_> =
            self.edges_in_metres().filter(|(a, b)| a.x != b.x).map(rightward).collect();
        segments.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let mut cuts: Vec<f64> = segments.iter().flat_map(|(a, b)| [a.x, b.x]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        // Sweep from left to right. A trapezoid extends for as long as the same two edges bound it.
        let mut spans = BTreeMap::<(usize, usize), Vec<(f64, f64)>>::new();
        let (mut active, mut pending) = (Vec::new(), (0..segments.len()).peekable());
        for strip in cuts.windows(2) {
            let (left, right) = (strip[0], strip[1]);
            active
                .extend(std::iter::from_fn(|| pending.next_if(|&edge| segments[edge].0.x <= left)));
            active.retain(|&edge| segments[edge].1.x > left);
            let middle = |&edge: &usize| height_at(segments[edge], left.midpoint(right));
            active.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            for &[below, above] in active.as_chunks().0 {
                let runs = spans.entry((below, above)).or_default();
                match runs.last_mut() {
                    Some((_, end)) if *end == left => *end = right,
                    _ => runs.push((left, right)),
                }
            }
        }
        let corner = |edge: usize, x| DVec2::new(x, height_at(segments[edge], x));
        let pieces = spans.iter().flat_map(|(&(below, above), runs)| {
            runs.iter().map(move |&(left, right)| {
                [
                    corner(below, left),
                    corner(below, right),
                    corner(above, right),
                    corner(above, left),
                ]
            })
        });
        pieces.collect()
    }
}

/// Returns the y coordinate at `x` of the line through two points.
fn height_at((a, b): (DVec2, DVec2), x: f64) -> f64 {
    a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x))
}

#[cfg(test)]
mod tests {
    use super::*;

    const METRE: i32 = (1.0 / crate::planar::STEP) as i32;

    #[test]
    fn a_frame_has_its_area_its_hole_and_four_trapezoids() {
        let square = |min: i32, max: i32| {
            Region::rectangle(IVec2::splat(min * METRE), IVec2::splat(max * METRE))
        };
        let frame = square(0, 3).difference(&square(1, 2)).into_shapes().next().unwrap();
        assert_eq!((frame.area(), frame.mean_width()), (8.0, 1.0));
        assert!(
            frame.contains(IVec2::splat(METRE / 2)) && !frame.contains(IVec2::splat(METRE * 3 / 2))
        );
        let areas: Vec<_> =
            frame.trapezoids().iter().map(|t| (t[2] - t[0]).element_product()).collect();
        assert_eq!((areas.len(), areas.iter().sum()), (4, 8.0));
    }
}
