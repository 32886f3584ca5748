//! The things that a person walks with: a treadmill on a serial port, a gamepad, and the keys.
//!
//! A treadmill is read, never driven: all that can be sent to one is in `protocol::Request`. When
//! its signal stops, so does the belt that we report.
//!
//! Bytes become reports (`protocol`), reports a [`BeltSample`] (`belt::odometer`), and samples an
//! even motion at any display time ([`Follower`]).
//!
//! This crate is part of the `promenade` program, and has no stable interface.

#![doc(hidden)]

mod belt;
mod buttons;
mod desk;
mod gamepad;
mod notice;
mod port;
mod protocol;
mod rehearsal;
mod settings;
#[cfg(unix)]
mod simulator;
mod sticks;
mod treadmill;

pub use belt::{Belt, BeltSample, Follower, LinkState};
pub use buttons::{Buttons, Handles};
pub use desk::{Action, Desk};
pub use gamepad::Gamepad;
pub use notice::Notice;
pub use port::{PortError, PortInfo, ports};
pub use rehearsal::rehearse;
pub use settings::{Column, Protocol, TreadmillSettings};
#[cfg(unix)]
pub use simulator::Simulator;
pub use sticks::Sticks;
pub use treadmill::{LinkQuality, Treadmill};
