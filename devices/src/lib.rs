//! Input devices for walking: a treadmill, a gamepad, and the keyboard and mouse.
//!
//! Promenade reads a treadmill and never drives it: `protocol::Request` lists every message that
//! can be sent to one. If a treadmill's signal is lost, the belt is reported as slowing to a stop.
//!
//! Treadmill data passes through four stages. `transport` receives bytes from a [`Source`], and
//! `protocol` decodes them into reports. `belt::odometer` validates the reports and accumulates
//! them in a [`BeltSample`]. [`BeltSmoother`] then turns samples into smooth motion, predicted for
//! the time at which a frame is displayed.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

#![forbid(clippy::disallowed_methods)]

mod belt;
mod buttons;
mod event;
mod fuzzing;
mod gamepad;
mod keyboard;
mod protocol;
mod settings;
#[cfg(unix)]
mod simulator;
mod source;
mod sticks;
mod transport;
mod treadmill;

pub use belt::{BeltSample, BeltSmoother, ConnectionState, SmoothedBelt};
pub use buttons::Buttons;
pub use event::TreadmillEvent;
pub use fuzzing::replay_bytes;
pub use gamepad::Gamepad;
pub use keyboard::{Action, KeyboardAndMouse};
pub use settings::{Column, Protocol, TreadmillSettings};
#[cfg(unix)]
pub use simulator::Simulator;
pub use source::{InvalidSource, Source};
pub use sticks::Sticks;
pub use transport::bluetooth::{BluetoothError, BluetoothTreadmill, bluetooth_treadmills};
pub use transport::port::{PortError, PortInfo, ports};
pub use treadmill::{ConnectionStats, OpenError, Treadmill};
