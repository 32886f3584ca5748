use crate::Sticks;
use gilrs::{Axis, Gilrs};
use std::path::Path;

pub struct Gamepad(Option<Gilrs>);

impl Gamepad {
    /// Only Linux has a path for a gamepad. Here it is the system's first.
    pub fn new(_: Option<&Path>) -> Self {
        Self(Gilrs::new().ok())
    }

    /// It never waits.
    pub fn poll(&mut self) -> Sticks {
        let Some(gilrs) = &mut self.0 else { return Sticks::default() };
        while gilrs.next_event().is_some() {}
        let Some((_, pad)) = gilrs.gamepads().next() else { return Sticks::default() };
        let walk = [Axis::LeftStickX, Axis::LeftStickY].map(|axis| pad.value(axis));
        Sticks { walk, turn: pad.value(Axis::RightStickX) }
    }
}
