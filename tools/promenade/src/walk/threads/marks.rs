//! Event marks: timestamped labels in the log, which synchronise it with other recordings.

use super::Shared;
use super::log::text_cell;
use anyhow::Context;
use std::net::UdpSocket;
use std::time::{Duration, Instant, SystemTime};

/// The maximum length of a log label that arrives in a UDP packet, in bytes. The rest of the packet
/// is ignored.
const MAX_MARK_BYTES: usize = 200;
/// The socket's read timeout, which limits how long the thread takes to notice the end of the walk.
const READ_TIMEOUT: Duration = Duration::from_millis(50);

/// A text label for the walk's log, used to synchronise it with other recordings. It has its time
/// on both the monotonic clock and the system clock.
pub struct Mark {
    pub time: Instant,
    pub utc: SystemTime,
    pub text: String,
}

impl Mark {
    pub fn now(text: &str) -> Self {
        Self { time: Instant::now(), utc: SystemTime::now(), text: text.into() }
    }

    /// Returns the label's text, escaped for the CSV log. An empty label, as from an empty UDP
    /// packet, becomes the word `packet` so that it still shows.
    pub fn cell(&self) -> String {
        Some(text_cell(&self.text)).filter(|cell| !cell.is_empty()).unwrap_or("packet".into())
    }
}

/// Adds the text of each UDP packet to the log as a timestamped label, until the walk ends. It
/// never sends a reply.
pub fn listen(shared: &Shared, socket: &UdpSocket) -> anyhow::Result<()> {
    socket.set_read_timeout(Some(READ_TIMEOUT)).context("cannot listen for marks")?;
    // The buffer fits any packet, because Windows reports an error for a truncated one.
    let mut packet = vec![0; usize::from(u16::MAX)];
    while shared.is_running() {
        if let Ok(length) = socket.recv(&mut packet) {
            shared.mark(&String::from_utf8_lossy(&packet[..length.min(MAX_MARK_BYTES)]));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_stays_text_in_one_cell() {
        let cells =
            ["trial 3\n", "=1+1", "-2.5", "a,\"b\"\r\nc", ""].map(|text| Mark::now(text).cell());
        assert_eq!(cells, ["trial 3", "'=1+1", "-2.5", "\"a,\"\"b\"\"\\x0d\\x0ac\"", "packet"]);
    }
}
