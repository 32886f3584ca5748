//! Defines every message that can be sent to a treadmill, and schedules them.
//!
//! A status request for one make can be a motor command for another: CSAFE's `A5` is one of the
//! codes that drive a Trackmaster. Promenade therefore never probes a device, and sends only the
//! requests of the protocol that the user named.

use crate::Protocol;
use std::time::{Duration, Instant};

/// The time between requests while the treadmill is replying.
const POLL_INTERVAL: Duration = Duration::from_millis(55);
/// How long to wait for a reply before sending the next request.
const REPLY_TIMEOUT: Duration = Duration::from_millis(110);
/// Once in this many requests, a Trackmaster or Woodway treadmill is asked whether its watchdog (an
/// automatic stop on loss of communication) is on.
const REQUESTS_PER_STATUS: u32 = 40;

/// A read-only query to a treadmill. Each is harmless to the make of treadmill that it is meant
/// for, but another make might read the same bytes as a motor command.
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

/// Decides which request to send to a treadmill, and when.
pub struct Poller {
    protocol: Protocol,
    request_count: u32,
    last_sent: Option<Instant>,
    has_reply: bool,
}

impl Poller {
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, request_count: 0, last_sent: None, has_reply: false }
    }

    /// Records that the treadmill has replied to the last request.
    pub fn note_reply(&mut self) {
        self.has_reply = true;
    }

    /// Returns the request to send at `now`, and records it as sent. Returns `None` if it is too
    /// soon, or if the protocol needs no requests.
    pub fn next_request(&mut self, now: Instant) -> Option<Request> {
        let wait = if self.has_reply { POLL_INTERVAL } else { REPLY_TIMEOUT };
        let request = match self.protocol {
            _ if self.last_sent.is_some_and(|last_sent| now - last_sent < wait) => return None,
            Protocol::Promenade | Protocol::Text | Protocol::Janelia | Protocol::Ftms => {
                return None;
            }
            Protocol::Csafe => Request::CsafeSpeed,
            Protocol::Trackmaster | Protocol::Woodway => {
                match self.request_count % REQUESTS_PER_STATUS {
                    0 => Request::TrackmasterStatus,
                    _ => Request::TrackmasterSpeed,
                }
            }
        };
        (self.request_count, self.last_sent, self.has_reply) =
            (self.request_count.wrapping_add(1), Some(now), false);
        Some(request)
    }
}
