/// A stick at rest may report this much.
const DEAD_ZONE: f32 = 0.15;

/// The two sticks of a gamepad or of a pair of controllers: the left walks, and the right turns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sticks {
    /// To the right and forward, each from −1 to 1.
    pub walk: [f32; 2],
    /// To the right.
    pub turn: f32,
}

impl Sticks {
    /// To the right, upward and backward, in multiples of the walking speed.
    pub fn stride(&self) -> [f32; 3] {
        let [right, forward] = self.walk;
        let length = right.hypot(forward);
        [right, 0.0, -forward].map(|part| part * past_dead_zone(length) / length.max(DEAD_ZONE))
    }

    /// To the left, in multiples of the turning speed.
    pub fn turn(&self) -> f32 {
        past_dead_zone(self.turn.abs()).copysign(-self.turn)
    }
}

fn past_dead_zone(push: f32) -> f32 {
    ((push - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stick_at_rest_does_not_creep_and_a_corner_is_no_faster() {
        let [resting, full] = [0.1, 1.0].map(|push| Sticks { walk: [push; 2], turn: push });
        assert_eq!((resting.stride(), resting.turn(), full.turn()), ([0.0; 3], 0.0, -1.0));
        assert!((full.stride()[0] - 0.5_f32.sqrt()).abs() < 1e-6 && full.stride()[2] < 0.0);
    }
}
