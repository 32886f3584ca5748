//! Regions of the integer plane. The booleans are `i_overlay`'s.

use super::{STEP, edges};
use glam::{DVec2, IVec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use std::collections::BTreeMap;

pub type Contour = Vec<IVec2>;

/// A connected region: its outline, then its holes. The inside is to the left of every edge.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape(Vec<Contour>);

/// Shapes that do not overlap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region(Vec<Shape>);

impl Region {
    pub fn rectangle(min: IVec2, max: IVec2) -> Self {
        let corners = vec![min, IVec2::new(max.x, min.y), max, IVec2::new(min.x, max.y)];
        Self(min.cmplt(max).all().then(|| Shape(vec![corners])).into_iter().collect())
    }

    /// The union of triangles, however each is wound.
    pub fn covered_by(triangles: impl IntoIterator<Item = [IVec2; 3]>) -> Self {
        let mut overlay = Overlay::new(0);
        for [a, b, c] in triangles {
            let is_anticlockwise = (b - a).as_i64vec2().perp_dot((c - a).as_i64vec2()) > 0;
            add(
                &mut overlay,
                &if is_anticlockwise { [a, b, c] } else { [a, c, b] },
                ShapeType::Subject,
            );
        }
        Self::solve(overlay, OverlayRule::Subject, FillRule::NonZero)
    }

    /// The points that an odd number of loops surround.
    pub fn inside(loops: &[Contour]) -> Self {
        let mut overlay = Overlay::new(0);
        loops.iter().for_each(|contour| add(&mut overlay, contour, ShapeType::Subject));
        Self::solve(overlay, OverlayRule::Subject, FillRule::EvenOdd)
    }

    pub fn union_of<'a>(shapes: impl IntoIterator<Item = &'a Shape>) -> Self {
        Self::combine(shapes, &[], OverlayRule::Subject)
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

impl From<Shape> for Region {
    fn from(shape: Shape) -> Self {
        Self(vec![shape])
    }
}

fn add(overlay: &mut Overlay<i32>, contour: &[IVec2], role: ShapeType) {
    overlay.add_path_iter(contour.iter().map(|point| IntPoint::new(point.x, point.y)), role);
}

impl Shape {
    pub fn contours(&self) -> &[Contour] {
        &self.0
    }

    fn edges_in_metres(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        let all = self.0.iter().flat_map(|contour| edges(contour));
        all.map(|(a, b)| (a.as_dvec2() * STEP, b.as_dvec2() * STEP))
    }

    /// In square metres.
    pub fn area(&self) -> f64 {
        self.edges_in_metres().map(|(a, b)| (a.x - b.x) * (a.y + b.y)).sum::<f64>() / 2.0
    }

    /// In metres: the width of a long strip with the same area and the same length of edge.
    pub fn mean_width(&self) -> f64 {
        2.0 * self.area() / self.edges_in_metres().map(|(a, b)| a.distance(b)).sum::<f64>()
    }

    /// The corners of the rectangle around it.
    pub fn extent(&self) -> (IVec2, IVec2) {
        self.0[0].iter().fold((IVec2::MAX, IVec2::MIN), |(min, max), &p| (min.min(p), max.max(p)))
    }

    pub fn contains(&self, point: IVec2) -> bool {
        let point = point.as_dvec2() * STEP;
        let passes_above = |&(a, b): &(DVec2, DVec2)| {
            (a.x <= point.x) != (b.x <= point.x) && height_at((a, b), point.x) > point.y
        };
        self.edges_in_metres().filter(passes_above).count() % 2 == 1
    }

    /// Convex pieces, in metres: trapezoids whose parallel sides run along the second direction.
    pub fn trapezoids(&self) -> Vec<[DVec2; 4]> {
        let rightward = |(a, b): (DVec2, DVec2)| if a.x < b.x { (a, b) } else { (b, a) };
        let mut all: Vec<_> =
            self.edges_in_metres().filter(|(a, b)| a.x != b.x).map(rightward).collect();
        all.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let mut cuts: Vec<f64> = all.iter().flat_map(|(a, b)| [a.x, b.x]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        // A trapezoid lasts for as long as the same two edges bound it.
        let mut spans = BTreeMap::<(usize, usize), Vec<(f64, f64)>>::new();
        let (mut crossing, mut waiting) = (Vec::new(), (0..all.len()).peekable());
        for strip in cuts.windows(2) {
            let (left, right) = (strip[0], strip[1]);
            crossing.extend(std::iter::from_fn(|| waiting.next_if(|&edge| all[edge].0.x <= left)));
            crossing.retain(|&edge| all[edge].1.x > left);
            let middle = |&edge: &usize| height_at(all[edge], left.midpoint(right));
            crossing.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            for &[below, above] in crossing.as_chunks().0 {
                let runs = spans.entry((below, above)).or_default();
                match runs.last_mut() {
                    Some((_, end)) if *end == left => *end = right,
                    _ => runs.push((left, right)),
                }
            }
        }
        let corner = |edge: usize, x| DVec2::new(x, height_at(all[edge], x));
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

fn height_at((a, b): (DVec2, DVec2), x: f64) -> f64 {
    a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x))
}

#[cfg(test)]
mod tests {
    use super::*;

    const METRE: i32 = (1.0 / STEP) as i32;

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
