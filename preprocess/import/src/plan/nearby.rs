//! Segments that can be searched by place.

use super::segment::Segment;
use glam::DVec2;
use promenade_model::planar::{Region, distance_to_edge};
use rstar::primitives::Line;
use rstar::{AABB, RTree};

pub struct Segments(RTree<Line<[f64; 2]>>);

/// Where a ray meets a segment.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub distance: f64,
    pub segment: Segment,
    /// For the edge of a region.
    pub is_entering: bool,
}

impl FromIterator<Segment> for Segments {
    fn from_iter<T: IntoIterator<Item = Segment>>(segments: T) -> Self {
        Self(RTree::bulk_load(
            segments.into_iter().map(|(from, to)| Line::new(from.into(), to.into())).collect(),
        ))
    }
}

impl Segments {
    pub fn around(region: &Region) -> Self {
        region.edges_in_metres().collect()
    }

    /// Those whose boxes come within a distance of this segment's.
    pub fn about(&self, (from, to): Segment, distance: f64) -> impl Iterator<Item = Segment> {
        let corners =
            AABB::from_corners((from.min(to) - distance).into(), (from.max(to) + distance).into());
        self.0
            .locate_in_envelope_intersecting(corners)
            .map(|line| (line.from.into(), line.to.into()))
    }

    pub fn near(&self, point: DVec2, distance: f64) -> impl Iterator<Item = Segment> {
        self.about((point, point), distance)
            .filter(move |&segment| distance_to_edge(point, segment) <= distance)
    }

    pub fn is_near(&self, point: DVec2, distance: f64) -> bool {
        self.near(point, distance).next().is_some()
    }

    /// The nearest first.
    pub fn crossings(&self, from: DVec2, way: DVec2, reach: f64) -> Vec<Crossing> {
        let met = self.about((from, from + way * reach), 0.0).filter_map(|segment @ (a, b)| {
            let [side_a, side_b] = [a, b].map(|end| way.perp_dot(end - from));
            let distance = way.dot(a.lerp(b, side_a / (side_a - side_b)) - from);
            let crosses = (side_a > 0.0) != (side_b > 0.0) && (0.0..=reach).contains(&distance);
            crosses.then_some(Crossing { distance, segment, is_entering: side_a > 0.0 })
        });
        let mut crossings = Vec::from_iter(met);
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        crossings
    }
}
