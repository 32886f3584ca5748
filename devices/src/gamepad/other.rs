//! Reads a gamepad through `gilrs`, on systems other than Linux.

use crate::Sticks;
use gilrs::{Axis, Gilrs};
use std::path::Path;

/// The first gamepad that is connected to the system.
pub struct Gamepad(Option<Gilrs>);

impl Gamepad {
    /// Creates a reader for the first gamepad. The device path is ignored, as only Linux has one.
    pub fn new(_: Option<&Path>) -> Self {
        Self(Gilrs::new().ok())
    }

    /// Returns the sticks' positions without blocking. They are centred if no gamepad is connected.
    pub fn poll(&mut self) -> Sticks {
        let Some(gilrs) = &mut self.0 else { return Sticks::default() };
        while gilrs.next_event().is_some() {}
        let Some((_, pad)) = gilrs.gamepads().next() else { return Sticks::default() };
        let walk = [Axis::LeftStickX, Axis::LeftStickY].map(|axis| pad.value(axis));
        Sticks { walk, turn: pad.value(Axis::RightStickX) }
    }
}
