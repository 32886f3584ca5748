//! What a headset shows to keep its wearer comfortable and informed: a vignette in smooth turns, a
//! fade when the head leans into a wall, and warnings about the treadmill.

use crate::BeltStatus;

/// The time in which the vignette closes or opens fully.
const VIGNETTE_SECONDS: f32 = 0.3;
/// The time in which the view fades fully in or out.
const FADE_SECONDS: f32 = 0.08;
/// The slowest turn of the body that darkens the edges of a headset's view, in radians per second.
const MIN_TURN_RATE: f32 = 0.05;

/// How much a headset's view is darkened for comfort: at the edges while the body turns, and all
/// over when the head leans into a wall.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Comfort {
    /// How far the edge of the view is darkened, from 0 for not at all to 1.
    pub vignette: f32,
    /// How far the whole view is faded, from 0 for not at all to 1 for black.
    pub fade: f32,
}

impl Comfort {
    /// Advances the comfort effects by `seconds`. The vignette closes while the body turns, and the
    /// view fades to black as the head leans into a wall.
    pub(crate) fn step(
        &mut self,
        (turn_rate, max_vignette): (f32, f32),
        head_penetration: f32,
        seconds: f32,
    ) {
        let approach = |value: &mut f32, goal: f32, max_change: f32| {
            *value += (goal - *value).clamp(-max_change, max_change);
        };
        let vignette = if turn_rate.abs() > MIN_TURN_RATE { max_vignette } else { 0.0 };
        approach(&mut self.vignette, vignette, max_vignette * seconds / VIGNETTE_SECONDS);
        approach(&mut self.fade, head_penetration, seconds / FADE_SECONDS);
    }
}

/// A message in the headset that explains why walking on the treadmill does not move the view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warning {
    cause: &'static str,
    has_treadmill: bool,
}

impl Warning {
    pub(crate) fn of(belt: BeltStatus, is_worn: bool, has_treadmill: bool) -> Option<Self> {
        let cause = match belt {
            // The headset's proximity sensor may be wrong, and then someone does read this.
            _ if !is_worn => "The headset seems to be off.",
            BeltStatus::Absent | BeltStatus::Good => return None,
            BeltStatus::Waiting => "Waiting for the treadmill.",
            BeltStatus::EmergencyStop => "Emergency stop.",
            BeltStatus::Implausible => "The treadmill's signal is wrong.",
            BeltStatus::Lost => "No signal from the treadmill.",
        };
        Some(Self { cause, has_treadmill })
    }

    pub fn lines(&self) -> Vec<&'static str> {
        let advice = ["The belt may still be moving.", "Hold the handles."];
        [self.cause].into_iter().chain(advice.into_iter().filter(|_| self.has_treadmill)).collect()
    }
}
