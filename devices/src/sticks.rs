//! Converts thumbstick positions into walking and turning speeds.

/// The fraction of a stick's range that is ignored, because a released stick may not read zero.
const DEAD_ZONE: f32 = 0.15;

/// The thumbsticks of a gamepad or of a pair of VR controllers. The left stick walks and the right
/// stick turns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sticks {
    /// The left stick's deflection to the right and forward, each from −1 to 1.
    pub walk: [f32; 2],
    /// The right stick's deflection to the right, from −1 to 1.
    pub turn: f32,
}

impl Sticks {
    /// Returns the requested velocity as `[right, up, backward]`, in multiples of the walking
    /// speed.
    pub fn velocity(&self) -> [f32; 3] {
        let [right, forward] = self.walk;
        let length = right.hypot(forward);
        [right, 0.0, -forward]
            .map(|component| component * apply_dead_zone(length) / length.max(DEAD_ZONE))
    }

    /// Returns the requested turn rate, in multiples of the configured turning speed. Positive is
    /// to the left.
    pub fn turn(&self) -> f32 {
        apply_dead_zone(self.turn.abs()).copysign(-self.turn)
    }
}

/// Maps a deflection between `DEAD_ZONE` and 1 to the range 0 to 1, clamping values outside it.
fn apply_dead_zone(deflection: f32) -> f32 {
    ((deflection - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_centred_stick_does_not_drift_and_a_diagonal_is_no_faster() {
        let [resting, full] =
            [0.1, 1.0].map(|deflection| Sticks { walk: [deflection; 2], turn: deflection });
        assert_eq!((resting.velocity(), resting.turn(), full.turn()), ([0.0; 3], 0.0, -1.0));
        assert!((full.velocity()[0] - 0.5_f32.sqrt()).abs() < 1e-6 && full.velocity()[2] < 0.0);
    }
}
