//! The two buttons on a treadmill's handles, which turn the walker and align the headset's forward
//! direction with the belt.

/// How long both handle buttons must be held to align the headset's forward direction with the
/// treadmill, in seconds. The delay ignores the brief overlap when someone switches buttons.
const ALIGN_HOLD_SECONDS: f32 = 0.15;

/// The state of the two buttons on a treadmill's handles. A field is true while its button is
/// pressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buttons {
    pub left: bool,
    pub right: bool,
}

impl Buttons {
    /// Unpacks a bit mask in which bit 0 is the left button and bit 1 the right.
    pub(crate) fn from_bits(bits: u8) -> Self {
        Self { left: bits & 1 != 0, right: bits & 2 != 0 }
    }

    /// Returns a bit mask in which bit 0 is the left button and bit 1 the right.
    pub fn bits(self) -> u8 {
        u8::from(self.left) | u8::from(self.right) << 1
    }
}

/// Interprets the handle buttons over time. Holding one turns the walker, and holding both aligns
/// the headset's forward direction with the belt.
#[derive(Clone, Copy, Debug, Default)]
pub struct HandleButtons {
    /// How long both of the treadmill's handle buttons have been held together, in seconds. It is
    /// `None` until both are pressed, and again once both are released.
    both_held_seconds: Option<f32>,
    is_after_fault: bool,
    /// The turn that the buttons ask for: 1 for left, −1 for right and 0 for none.
    pub turn: f32,
    /// The number of times that the user has held both handle buttons, which asks to align the
    /// headset's forward direction with the treadmill.
    pub alignments: u32,
}

impl HandleButtons {
    /// Stops any turn because the treadmill has a fault. Holding both handle buttons normally
    /// realigns the view, but not if they are down as the fault clears: the walker may only be
    /// gripping the handles.
    pub fn note_fault(&mut self) {
        (self.is_after_fault, self.turn) = (true, 0.0);
    }

    /// Updates the requested turn and the count of requests to realign the view, given the handle
    /// buttons' state during the last `seconds`.
    pub fn step(&mut self, Buttons { left, right }: Buttons, seconds: f32) {
        let is_after_fault = std::mem::take(&mut self.is_after_fault);
        if left && right {
            let before = if is_after_fault {
                ALIGN_HOLD_SECONDS
            } else {
                self.both_held_seconds.unwrap_or(0.0)
            };
            let after = *self.both_held_seconds.insert(before + seconds);
            self.alignments +=
                u32::from(before < ALIGN_HOLD_SECONDS && after >= ALIGN_HOLD_SECONDS);
        } else if !left && !right {
            self.both_held_seconds = None;
        }
        // Two buttons are never released at the same instant, so ignore the one released last.
        self.turn =
            if self.both_held_seconds.is_some() { 0.0 } else { f32::from(left) - f32::from(right) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holding_both_buttons_aligns_once_and_releasing_them_does_not_turn() {
        let mut handle_buttons = HandleButtons::default();
        let states =
            [(1, 5), (3, 5), (0, 1), (3, 90), (2, 9), (0, 1), (2, 1)].map(|(bits, ticks)| {
                (0..ticks).for_each(|_| handle_buttons.step(Buttons::from_bits(bits), 0.01));
                (handle_buttons.turn as i32, handle_buttons.alignments)
            });
        assert_eq!(states, [(1, 0), (0, 0), (0, 0), (0, 1), (0, 1), (0, 1), (-1, 1)]);
        handle_buttons.note_fault();
        (0..90).for_each(|_| handle_buttons.step(Buttons::from_bits(3), 0.01));
        assert_eq!(handle_buttons.alignments, 1);
    }
}
