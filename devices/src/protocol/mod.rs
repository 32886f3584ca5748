//! Decodes each treadmill protocol into reports of belt motion and status, and defines the few
//! queries that may be sent to a treadmill.

mod csafe;
mod line_buffer;
mod promenade;
mod request;
mod text;
mod trackmaster;

#[cfg(any(unix, test))]
pub use promenade::BoardMessage;
pub use request::{Poller, Request};

use crate::{Buttons, Protocol, TreadmillSettings};

/// One decoded message from a treadmill.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    /// The total distance that the belt has travelled.
    Position(Position),
    /// The belt's speed in metres per second, and the state of the handle buttons.
    Speed(f64, Buttons),
    /// The treadmill's emergency stop is active.
    EmergencyStop,
    /// Whether the treadmill is set to stop its belt when the computer that controls it stops
    /// sending.
    WatchdogEnabled(bool),
    /// A message that could not be decoded.
    Invalid,
}

/// A reading of the belt's total travel, in the device's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// The device's clock at the reading, or `None` if it sends no time. It wraps at 2³².
    pub ticks: Option<f64>,
    /// The total belt travel, in device units whose length the `metres_per_count` setting gives. It
    /// wraps at 2³².
    pub count: f64,
    /// The smallest step by which the reported belt travel can change, in the device's own units.
    pub resolution: f64,
    pub buttons: Buttons,
}

/// A streaming parser for one treadmill protocol.
pub trait Decoder: Send {
    /// Consumes one byte, and returns a report if that byte completes a message.
    fn push(&mut self, byte: u8) -> Option<Report>;
}

/// Returns a decoder for the protocol that `settings` names.
pub fn decoder(settings: &TreadmillSettings) -> Box<dyn Decoder> {
    match settings.protocol {
        Protocol::Promenade => Box::<promenade::PromenadeDecoder>::default(),
        Protocol::Text | Protocol::Janelia => Box::new(text::TextDecoder::new(settings)),
        Protocol::Trackmaster | Protocol::Woodway => {
            Box::new(trackmaster::TrackmasterDecoder::new(settings))
        }
        Protocol::Csafe => Box::<csafe::CsafeDecoder>::default(),
    }
}

/// Returns the valid reports in `bytes`, decoded with the default settings.
#[cfg(test)]
fn decode(protocol: Protocol, bytes: &[u8]) -> Vec<Report> {
    let mut decoder = decoder(&TreadmillSettings { protocol, ..Default::default() });
    bytes
        .iter()
        .filter_map(|&byte| decoder.push(byte))
        .filter(|report| *report != Report::Invalid)
        .collect()
}
