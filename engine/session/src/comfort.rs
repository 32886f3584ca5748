//! The effects that keep a headset's wearer comfortable: a vignette in smooth turns, and a fade
//! when the head leans into a wall.

/// The time in which the vignette closes or opens fully.
const VIGNETTE_SECONDS: f32 = 0.3;
/// The time in which the view fades fully in or out.
const FADE_SECONDS: f32 = 0.08;
/// The slowest turn of the body that darkens the edges of a headset's view, in radians per second.
const MIN_TURN_RATE: f32 = 0.05;

/// How much of the building is hidden from a headset's wearer for comfort: the edges of the view
/// while the body turns, and all of it when the head leans into a wall.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Comfort {
    /// How far the edge of the view is darkened, from 0 for not at all to 1.
    pub vignette: f32,
    /// How far the building has faded, from 0 for not at all to 1. On a treadmill it fades to the
    /// floor grid, and otherwise to black.
    pub fade: f32,
}

impl Comfort {
    /// Advances the comfort effects by `seconds`. The vignette closes while the body turns, and the
    /// building fades as the head leans into a wall.
    pub(crate) fn step(
        &mut self,
        (turn_rate, max_vignette): (f32, f32),
        head_penetration: f32,
        seconds: f32,
    ) {
        let vignette = if turn_rate.abs() > MIN_TURN_RATE { max_vignette } else { 0.0 };
        approach(&mut self.vignette, vignette, max_vignette * seconds / VIGNETTE_SECONDS);
        approach(&mut self.fade, head_penetration, seconds / FADE_SECONDS);
    }
}

/// Moves `value` toward `goal` by at most `max_change`.
pub(crate) fn approach(value: &mut f32, goal: f32, max_change: f32) {
    *value = goal.clamp(*value - max_change, *value + max_change);
}
