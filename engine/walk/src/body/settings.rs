//! The user's settings for walking and turning.

use serde::Deserialize;

/// The walker's eye height, speeds and comfort options.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WalkerSettings {
    /// The height of the eyes above the feet, in metres. The default is 1.65.
    pub eye_height: f32,
    /// The walking speed without a treadmill, in metres per second. The default is 1.5.
    pub speed: f32,
    /// The speed of a smooth turn, in degrees per second. The default is 60.
    pub turn_speed: f32,
    /// Whether turns are smooth or made in snaps. The default is smooth.
    pub turning: Turning,
    /// The angle of each snap turn, in degrees. The default is 45.
    pub snap_angle: f32,
    /// The strength of the vignette that narrows a headset's view during a smooth turn, from 0
    /// (off) to 1. The default is 0.3.
    pub vignette: f32,
}

impl Default for WalkerSettings {
    fn default() -> Self {
        Self {
            eye_height: 1.65,
            speed: 1.5,
            turn_speed: 60.0,
            turning: Turning::Smooth,
            snap_angle: 45.0,
            vignette: 0.3,
        }
    }
}

/// How the view rotates in response to a turn input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Turning {
    /// The view rotates continuously.
    Smooth,
    /// The view jumps by a fixed angle, which causes less motion sickness.
    Snap,
}
