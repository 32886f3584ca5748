//! A straight piece of a plan, and the rectangle around it.

use glam::{DVec2, IVec2};
use promenade_model::planar::to_grid;

pub type Segment = (DVec2, DVec2);

pub fn length((from, to): Segment) -> f64 {
    from.distance(to)
}

pub fn direction((from, to): Segment) -> DVec2 {
    (to - from).normalize_or(DVec2::X)
}

pub fn middle((from, to): Segment) -> DVec2 {
    from.midpoint(to)
}

/// Within so many degrees, whichever way each runs.
pub fn is_parallel(a: DVec2, b: DVec2, degrees: f64) -> bool {
    a.perp_dot(b).abs() <= degrees.to_radians().sin()
}

/// The corners of a segment that is grown by one distance along itself, and by another across.
pub fn rectangle(segment @ (from, to): Segment, [along, across]: [f64; 2]) -> [DVec2; 4] {
    let (along, across) = (direction(segment) * along, direction(segment).perp() * across);
    [from - along - across, to + along - across, to + along + across, from - along + across]
}

pub fn on_grid(corners: [DVec2; 4]) -> [IVec2; 4] {
    corners.map(to_grid)
}
