//! The two buttons on a treadmill's handles.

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
