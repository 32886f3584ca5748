//! A spatial index of 2D line segments, for proximity queries and ray casts.

use super::segment::Segment;
use glam::DVec2;
use promenade_model::planar::{Region, distance_to_edge};
use rstar::primitives::Line;
use rstar::{AABB, RTree};

/// An R-tree of line segments.
pub struct SegmentIndex(RTree<Line<[f64; 2]>>);

/// An intersection of a ray with a segment.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// The distance from the ray's origin.
    pub distance: f64,
    pub segment: Segment,
    /// Whether the ray enters a polygon here. It is meaningful only if the indexed segments are the
    /// edges of polygons.
    pub is_entering: bool,
}

impl FromIterator<Segment> for SegmentIndex {
    fn from_iter<T: IntoIterator<Item = Segment>>(segments: T) -> Self {
        Self(RTree::bulk_load(
            segments.into_iter().map(|(from, to)| Line::new(from.into(), to.into())).collect(),
        ))
    }
}

impl SegmentIndex {
    /// Builds an index of the edges of a set of polygons, in metres.
    pub fn from_boundary(region: &Region) -> Self {
        region.edges_in_metres().collect()
    }

    /// Returns the segments whose bounding boxes are within `distance` of the given segment's box.
    pub fn near_segment(
        &self,
        (from, to): Segment,
        distance: f64,
    ) -> impl Iterator<Item = Segment> {
        let corners =
            AABB::from_corners((from.min(to) - distance).into(), (from.max(to) + distance).into());
        self.0
            .locate_in_envelope_intersecting(corners)
            .map(|line| (line.from.into(), line.to.into()))
    }

    /// Returns the segments within `distance` of a point.
    pub fn near(&self, point: DVec2, distance: f64) -> impl Iterator<Item = Segment> {
        self.near_segment((point, point), distance)
            .filter(move |&segment| distance_to_edge(point, segment) <= distance)
    }

    pub fn is_near(&self, point: DVec2, distance: f64) -> bool {
        self.near(point, distance).next().is_some()
    }

    /// Casts a ray along the unit vector `direction`, and returns its intersections up to
    /// `max_distance`, nearest first.
    pub fn crossings(&self, from: DVec2, direction: DVec2, max_distance: f64) -> Vec<Crossing> {
        let hits = self.near_segment((from, from + direction * max_distance), 0.0).filter_map(
            |segment @ (a, b)| {
                let [side_a, side_b] = [a, b].map(|end| direction.perp_dot(end - from));
                let distance = direction.dot(a.lerp(b, side_a / (side_a - side_b)) - from);
                let crosses =
                    (side_a > 0.0) != (side_b > 0.0) && (0.0..=max_distance).contains(&distance);
                crosses.then_some(Crossing { distance, segment, is_entering: side_a > 0.0 })
            },
        );
        let mut crossings = Vec::from_iter(hits);
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        crossings
    }
}
