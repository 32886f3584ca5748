//! The things that a person walks with: a treadmill on a serial port, and the keys of a desk.
//!
//! A treadmill is read, never driven: nothing here writes to one, and when its signal stops, so
//! does the belt that we report.

mod belt;
mod desk;
mod protocol;
mod serial;
#[cfg(unix)]
mod simulator;

pub use belt::{BeltSample, Buttons};
pub use desk::{Action, Desk};
pub use protocol::Protocol;
pub use serial::{PortError, Treadmill, TreadmillSettings};
#[cfg(unix)]
pub use simulator::Simulator;
