use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WalkerSettings {
    /// Metres above the feet.
    pub eye_height: f32,
    /// Metres a second, on the keys.
    pub speed: f32,
    /// Degrees a second, on a handle button or a key.
    pub turn_speed: f32,
    pub turning: Turning,
    /// Degrees for each snap.
    pub snap_angle: f32,
    /// How far a headset's view narrows in a smooth turn: from 0 for not at all, to 1.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Turning {
    Smooth,
    Snap,
}
