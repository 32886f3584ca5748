//! Keyboard and mouse controls for walking at a desk. The caller maps key events to [`Action`]s, so
//! the module does not depend on a windowing library.

/// The angle by which the view turns for each count of mouse movement, in radians.
const MOUSE_SENSITIVITY: f32 = 0.002;
/// The largest angle by which the view can tilt up or down, in radians.
const MAX_PITCH: f32 = 89_f32.to_radians();
/// The factor by which [`Action::Run`] multiplies the walking speed.
const RUN_FACTOR: f32 = 2.5;
/// The turn rate for the keys, in multiples of the configured turning speed. Keys turn faster than
/// the treadmill's handle buttons, which must not unbalance someone on a moving belt.
const KEY_TURN_RATE: f32 = 1.5;

/// A movement that continues while its key is held down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Forward,
    Backward,
    StepLeft,
    StepRight,
    TurnLeft,
    TurnRight,
    /// Moves up, while flying.
    Rise,
    /// Moves down, while flying.
    Sink,
    /// Makes the other movements faster, except for turning.
    Run,
}

/// The state of the keyboard and the mouse: the actions that are held, and the look direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KeyboardAndMouse {
    /// A bit mask of the actions whose keys are down.
    held: u16,
    /// The yaw of the view, in radians to the left of the body's heading.
    pub yaw: f32,
    /// The pitch of the view, in radians above the horizontal.
    pub pitch: f32,
}

impl KeyboardAndMouse {
    /// Records that the key for an action has been pressed or released.
    pub fn set(&mut self, action: Action, is_down: bool) {
        self.held = self.held & !(1 << action as u16) | u16::from(is_down) << action as u16;
    }

    /// Releases every action. Call this when the window loses keyboard focus, because it then
    /// receives no key release events.
    pub fn release_all(&mut self) {
        self.held = 0;
    }

    /// Turns the view by a relative mouse movement, given in mouse counts.
    pub fn move_mouse(&mut self, right: f32, down: f32) {
        self.yaw = (self.yaw - right * MOUSE_SENSITIVITY) % std::f32::consts::TAU;
        self.pitch = (self.pitch - down * MOUSE_SENSITIVITY).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// Returns the requested velocity to the right, upward and backward, in multiples of the
    /// walking speed. The upward component is zero unless `is_flying` is set.
    pub fn velocity(&self, is_flying: bool) -> [f32; 3] {
        let rise = if is_flying { self.axis(Action::Rise, Action::Sink) } else { 0.0 };
        let direction = [
            self.axis(Action::StepRight, Action::StepLeft),
            rise,
            self.axis(Action::Backward, Action::Forward),
        ];
        let length =
            direction.iter().map(|component| component * component).sum::<f32>().sqrt().max(1.0);
        direction.map(|component| {
            component / length * if self.is_held(Action::Run) { RUN_FACTOR } else { 1.0 }
        })
    }

    /// Returns the requested turn rate, in multiples of the configured turning speed. Positive
    /// values turn left.
    pub fn turn(&self) -> f32 {
        KEY_TURN_RATE * self.axis(Action::TurnLeft, Action::TurnRight)
    }

    fn is_held(&self, action: Action) -> bool {
        self.held >> action as u16 & 1 == 1
    }

    /// Returns 1 if only `positive` is held, −1 if only `negative` is held, and 0 otherwise.
    fn axis(&self, positive: Action, negative: Action) -> f32 {
        f32::from(self.is_held(positive)) - f32::from(self.is_held(negative))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_is_no_faster_and_rising_needs_flight() {
        let mut keyboard = KeyboardAndMouse::default();
        [Action::Forward, Action::StepLeft, Action::Rise]
            .into_iter()
            .for_each(|key| keyboard.set(key, true));
        let [right, _, back] = keyboard.velocity(false);
        assert!(right < 0.0 && back < 0.0 && (right.hypot(back) - 1.0).abs() < 1e-6);
        assert!(keyboard.velocity(true)[1] > 0.0);
        keyboard.release_all();
        assert_eq!(keyboard.velocity(true), [0.0; 3]);
    }
}
