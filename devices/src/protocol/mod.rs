//! From a device's bytes to reports, and the few requests that may go the other way.

mod csafe;
mod lines;
mod promenade;
mod request;
mod text;
mod trackmaster;

#[cfg(any(unix, test))]
pub use promenade::Line;
pub use request::{Poller, Request};

use crate::{Buttons, Protocol, TreadmillSettings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    Total(Total),
    /// In metres a second.
    Speed(f64, Buttons),
    EmergencyStop,
    /// Whether the belt stops itself when its host falls silent.
    Watchdog(bool),
    /// Something ended that was not a valid message.
    Garbled,
}

/// Both numbers wrap at 2³².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Total {
    /// None where the device has no clock.
    pub ticks: Option<f64>,
    pub count: f64,
    /// The least by which the count can change.
    pub resolution: f64,
    pub buttons: Buttons,
}

pub trait Decoder: Send {
    fn push(&mut self, byte: u8) -> Option<Report>;
}

pub fn decoder(settings: &TreadmillSettings) -> Box<dyn Decoder> {
    match settings.protocol {
        Protocol::Promenade => Box::<promenade::Promenade>::default(),
        Protocol::Text | Protocol::Janelia => Box::new(text::Text::new(settings)),
        Protocol::Trackmaster | Protocol::Woodway => {
            Box::new(trackmaster::Trackmaster::new(settings))
        }
        Protocol::Csafe => Box::<csafe::Csafe>::default(),
    }
}

#[cfg(test)]
fn decode(protocol: Protocol, bytes: &[u8]) -> Vec<Report> {
    let mut decoder = decoder(&TreadmillSettings { protocol, ..Default::default() });
    bytes
        .iter()
        .filter_map(|&byte| decoder.push(byte))
        .filter(|report| *report != Report::Garbled)
        .collect()
}
