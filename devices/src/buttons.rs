//! The two buttons on the handles, and what pressing them means.

/// Both must be down this long to align, so that changing hands does not.
const ALIGNING_SECONDS: f32 = 0.15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buttons {
    pub left: bool,
    pub right: bool,
}

impl Buttons {
    pub(crate) fn from_bits(bits: u8) -> Self {
        Self { left: bits & 1 != 0, right: bits & 2 != 0 }
    }

    pub fn bits(self) -> u8 {
        u8::from(self.left) | u8::from(self.right) << 1
    }
}

/// One button turns, and both together align the headset with the belt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Handles {
    /// How long both have been down, since both were last up.
    together: Option<f32>,
    is_after_fault: bool,
    /// 1 to turn left, and −1 to turn right.
    pub turn: f32,
    /// How often both have been held.
    pub alignments: u32,
}

impl Handles {
    /// Someone who grips the handles in a fault may be holding both buttons, and means nothing by it.
    pub fn note_fault(&mut self) {
        (self.is_after_fault, self.turn) = (true, 0.0);
    }

    pub fn step(&mut self, Buttons { left, right }: Buttons, seconds: f32) {
        let is_after_fault = std::mem::take(&mut self.is_after_fault);
        if left && right {
            let before =
                if is_after_fault { ALIGNING_SECONDS } else { self.together.unwrap_or(0.0) };
            let now = *self.together.insert(before + seconds);
            self.alignments += u32::from(before < ALIGNING_SECONDS && now >= ALIGNING_SECONDS);
        } else if !left && !right {
            self.together = None;
        }
        // Nobody lets go of two buttons at the same moment.
        self.turn = if self.together.is_some() { 0.0 } else { f32::from(left) - f32::from(right) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_buttons_align_once_and_letting_go_of_them_does_not_turn() {
        let mut handles = Handles::default();
        let states =
            [(1, 5), (3, 5), (0, 1), (3, 90), (2, 9), (0, 1), (2, 1)].map(|(bits, ticks)| {
                (0..ticks).for_each(|_| handles.step(Buttons::from_bits(bits), 0.01));
                (handles.turn as i32, handles.alignments)
            });
        assert_eq!(states, [(1, 0), (0, 0), (0, 0), (0, 1), (0, 1), (0, 1), (-1, 1)]);
        handles.note_fault();
        (0..90).for_each(|_| handles.step(Buttons::from_bits(3), 0.01));
        assert_eq!(handles.alignments, 1);
    }
}
