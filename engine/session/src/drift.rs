//! Notices when the wearer of a headset drifts toward an edge of the treadmill's belt.

use glam::{Vec2, Vec3, Vec3Swizzles};
use promenade_world::View;

/// The distance from the eyes back to the axis that the head turns about, in metres. Measuring
/// there stops a look to the side from counting as a step to the side.
const EYES_TO_NECK: f32 = 0.09;
/// The wearer is warned beyond these fractions of the belt's width and length from its middle. The
/// rest leaves room for the feet beside the body, and for half a stride before and behind it.
const WARNING_FRACTIONS: Vec2 = Vec2::new(0.35, 0.25);
/// A warning ends once the head is back within this fraction of the distance that starts one. The
/// margin stops the sway of walking from making the warning blink.
const CLEARING_FRACTION: f32 = 0.75;

/// An edge of a treadmill's belt, as the person walking on it sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Left,
    Right,
    Front,
    Back,
}

/// Returns the edge of the belt that the head is near, if any. `middle` is where the eyes are
/// above the belt's middle, in the same space as `head`. `size` is the belt's width and length in
/// metres, and `warned` is the result for the previous frame.
pub fn nearest_edge(
    head: &View,
    (middle, size): (Vec3, Vec2),
    warned: Option<Edge>,
) -> Option<Edge> {
    let neck = head.position() + (head.orientation() * Vec3::Z - Vec3::Z) * EYES_TO_NECK;
    let drift = (neck - middle).xz() / (size * WARNING_FRACTIONS);
    let (edge, fraction) = [
        (Edge::Left, -drift.x),
        (Edge::Right, drift.x),
        (Edge::Front, -drift.y),
        (Edge::Back, drift.y),
    ]
    .into_iter()
    .max_by(|a, b| a.1.total_cmp(&b.1))?;
    (fraction > if warned.is_some() { CLEARING_FRACTION } else { 1.0 }).then_some(edge)
}
