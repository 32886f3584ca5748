//! What the keys and the mouse mean. It knows actions, and not which toolkit reports them.

/// Radians of turn for each count of the mouse.
const MOUSE_SENSITIVITY: f32 = 0.002;
const STEEPEST_LOOK: f32 = 89_f32.to_radians();
const HURRY: f32 = 2.5;
/// Keys turn faster than the handle buttons, which must not upset someone on a belt.
const KEY_TURN: f32 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Forward,
    Backward,
    StepLeft,
    StepRight,
    TurnLeft,
    TurnRight,
    Rise,
    Sink,
    Hurry,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Desk {
    held: u16,
    /// Where the mouse has turned the head, in radians from the body's heading.
    pub yaw: f32,
    pub pitch: f32,
}

impl Desk {
    pub fn set(&mut self, action: Action, is_down: bool) {
        self.held = self.held & !(1 << action as u16) | u16::from(is_down) << action as u16;
    }

    /// For when the window loses the keyboard, and so would never hear of a release.
    pub fn release_all(&mut self) {
        self.held = 0;
    }

    pub fn move_mouse(&mut self, right: f32, down: f32) {
        self.yaw = (self.yaw - right * MOUSE_SENSITIVITY) % std::f32::consts::TAU;
        self.pitch = (self.pitch - down * MOUSE_SENSITIVITY).clamp(-STEEPEST_LOOK, STEEPEST_LOOK);
    }

    /// To the right, upward and backward, in multiples of the walking speed.
    pub fn stride(&self, is_flying: bool) -> [f32; 3] {
        let rise = if is_flying { self.axis(Action::Rise, Action::Sink) } else { 0.0 };
        let way = [
            self.axis(Action::StepRight, Action::StepLeft),
            rise,
            self.axis(Action::Backward, Action::Forward),
        ];
        let length = way.iter().map(|part| part * part).sum::<f32>().sqrt().max(1.0);
        way.map(|part| part / length * if self.holds(Action::Hurry) { HURRY } else { 1.0 })
    }

    /// To the left, in multiples of the turning speed.
    pub fn turn(&self) -> f32 {
        KEY_TURN * self.axis(Action::TurnLeft, Action::TurnRight)
    }

    fn holds(&self, action: Action) -> bool {
        self.held >> action as u16 & 1 == 1
    }

    fn axis(&self, more: Action, less: Action) -> f32 {
        f32::from(self.holds(more)) - f32::from(self.holds(less))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_is_no_faster_and_rising_needs_flight() {
        let mut desk = Desk::default();
        [Action::Forward, Action::StepLeft, Action::Rise]
            .into_iter()
            .for_each(|key| desk.set(key, true));
        let [right, _, back] = desk.stride(false);
        assert!(right < 0.0 && back < 0.0 && (right.hypot(back) - 1.0).abs() < 1e-6);
        assert!(desk.stride(true)[1] > 0.0);
        desk.release_all();
        assert_eq!(desk.stride(true), [0.0; 3]);
    }
}
