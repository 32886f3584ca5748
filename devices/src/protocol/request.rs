//! Everything that can ever be sent to a treadmill, and when.
//!
//! Bytes that ask one make for its status command another: CSAFE's `A5` is among the codes that
//! drive a Trackmaster. So what is sent depends only on the protocol that the user named.

use crate::Protocol;
use std::time::{Duration, Instant};

/// From one request to the next, and the longest wait for a reply.
const PERIOD: Duration = Duration::from_millis(55);
const PATIENCE: Duration = Duration::from_millis(110);
/// One request in this many asks after the watchdog.
const STATUS_EVERY: u32 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    TrackmasterStatus,
    TrackmasterSpeed,
    CsafeSpeed,
}

impl Request {
    pub fn bytes(self) -> &'static [u8] {
        match self {
            Self::TrackmasterStatus => &[0xC0],
            Self::TrackmasterSpeed => &[0xC1],
            Self::CsafeSpeed => &[0xF1, 0xA5, 0xA5, 0xF2],
        }
    }
}

pub struct Poller {
    protocol: Protocol,
    asked: u32,
    last: Option<Instant>,
    is_answered: bool,
}

impl Poller {
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, asked: 0, last: None, is_answered: false }
    }

    pub fn answered(&mut self) {
        self.is_answered = true;
    }

    pub fn due(&mut self, now: Instant) -> Option<Request> {
        let wait = if self.is_answered { PERIOD } else { PATIENCE };
        let request = match self.protocol {
            _ if self.last.is_some_and(|last| now - last < wait) => return None,
            Protocol::Promenade | Protocol::Text | Protocol::Janelia => return None,
            Protocol::Csafe => Request::CsafeSpeed,
            Protocol::Trackmaster | Protocol::Woodway => match self.asked % STATUS_EVERY {
                0 => Request::TrackmasterStatus,
                _ => Request::TrackmasterSpeed,
            },
        };
        (self.asked, self.last, self.is_answered) = (self.asked.wrapping_add(1), Some(now), false);
        Some(request)
    }
}
