//! Decodes each treadmill protocol into reports of belt motion and status, and defines the few
//! queries that may be sent to a treadmill.

mod csafe;
mod ftms;
mod line_buffer;
mod promenade;
mod request;
mod text;
mod trackmaster;

pub use line_buffer::MAX_LINE_BYTES;
#[cfg(any(unix, test))]
pub use promenade::BoardMessage;
pub use request::{Poller, Request};

use crate::{Buttons, Protocol, TreadmillSettings};

/// One decoded message from a treadmill.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    /// A measurement of the belt.
    Reading(Reading),
    /// The treadmill's emergency stop is active.
    EmergencyStop,
    /// Whether the treadmill is set to stop its belt when the computer that controls it stops
    /// sending.
    WatchdogEnabled(bool),
    /// A message that could not be decoded.
    Invalid,
}

impl Report {
    /// Returns a report of nothing but the belt's speed, in metres per second.
    pub fn speed(speed: f64) -> Self {
        Self::Reading(Reading::new(Measurement::Speed { speed, total_metres: None }))
    }
}

/// A measurement of the belt, and the state of the treadmill's other sensors at that moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub measurement: Measurement,
    pub buttons: Buttons,
    /// The direction of walking on an omnidirectional treadmill, in radians to the left.
    pub heading: Option<f32>,
}

impl Reading {
    /// Returns a reading with no button pressed and no heading.
    pub fn new(measurement: Measurement) -> Self {
        Self { measurement, buttons: Buttons::default(), heading: None }
    }
}

/// What a treadmill measures of its belt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measurement {
    Position(Position),
    Speed {
        /// The belt's speed, in metres per second.
        speed: f64,
        /// The treadmill's own distance total, if it has one that is too coarse to move the view.
        /// It shows how far the belt ran during a gap in the signal.
        total_metres: Option<f64>,
    },
}

/// The belt's total travel, in the device's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// The device's clock at the reading, or `None` if it sends no time. It wraps at 2³².
    pub ticks: Option<f64>,
    /// The total belt travel, in device units whose length the `metres_per_count` setting gives. It
    /// wraps at 2³².
    pub count: f64,
    /// The smallest step by which the reported belt travel can change, in the device's own units.
    pub resolution: f64,
}

/// A streaming parser for one treadmill protocol.
pub trait Decoder: Send {
    /// Consumes one byte, and returns a report if that byte completes a message.
    fn push(&mut self, byte: u8) -> Option<Report>;

    /// Marks a boundary between messages, and returns a report if that completes one. It does
    /// nothing in a protocol that only a serial port can carry.
    fn end_message(&mut self) -> Option<Report> {
        None
    }

    /// Decodes bytes that are known to be one or more whole messages, such as a datagram.
    fn decode_message(&mut self, bytes: &[u8]) -> Vec<Report> {
        let mut reports = Vec::from_iter(self.end_message());
        reports.extend(bytes.iter().filter_map(|&byte| self.push(byte)));
        reports.extend(self.end_message());
        reports
    }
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
        Protocol::Ftms => Box::<ftms::FtmsDecoder>::default(),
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
