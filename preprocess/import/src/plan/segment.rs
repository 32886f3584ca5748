//! Helper functions for 2D line segments.

use glam::{DVec2, IVec2};
use promenade_model::planar::to_grid;

/// A line segment, as its start and end points.
pub type Segment = (DVec2, DVec2);

pub fn length((from, to): Segment) -> f64 {
    from.distance(to)
}

/// Returns the unit vector from the segment's start to its end, or +X if its length is zero.
pub fn direction((from, to): Segment) -> DVec2 {
    (to - from).normalize_or(DVec2::X)
}

pub fn midpoint((from, to): Segment) -> DVec2 {
    from.midpoint(to)
}

/// Returns whether two unit vectors are parallel or opposite, to within the given angle.
pub fn is_parallel(a: DVec2, b: DVec2, degrees: f64) -> bool {
    a.perp_dot(b).abs() <= degrees.to_radians().sin()
}

/// Returns the corners of the rectangle that extends `along` beyond each end of the segment and
/// `across` to each side of it.
pub fn rectangle(segment @ (from, to): Segment, [along, across]: [f64; 2]) -> [DVec2; 4] {
    let (along, across) = (direction(segment) * along, direction(segment).perp() * across);
    [from - along - across, to + along - across, to + along + across, from - along + across]
}

/// Converts corners in metres to the integer grid that polygon operations use.
pub fn on_grid(corners: [DVec2; 4]) -> [IVec2; 4] {
    corners.map(to_grid)
}
