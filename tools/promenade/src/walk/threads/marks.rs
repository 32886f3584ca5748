//! Sync marks, which tie the log to other recordings.

use super::Shared;
use super::log::text_cell;
use anyhow::Context;
use std::net::UdpSocket;
use std::time::{Duration, Instant, SystemTime};

const LONGEST_BYTES: usize = 200;
/// How soon the thread notices that it is to stop.
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Mark {
    pub time: Instant,
    pub utc: SystemTime,
    pub text: String,
}

impl Mark {
    pub fn now(text: &str) -> Self {
        Self { time: Instant::now(), utc: SystemTime::now(), text: text.into() }
    }

    pub fn cell(&self) -> String {
        Some(text_cell(&self.text)).filter(|cell| !cell.is_empty()).unwrap_or("packet".into())
    }
}

/// It never answers.
pub fn listen(shared: &Shared, socket: &UdpSocket) -> anyhow::Result<()> {
    socket.set_read_timeout(Some(PATIENCE)).context("cannot listen for marks")?;
    // Windows refuses a packet that does not fit.
    let mut packet = vec![0; usize::from(u16::MAX)];
    while shared.is_running() {
        if let Ok(length) = socket.recv(&mut packet) {
            shared.mark(&String::from_utf8_lossy(&packet[..length.min(LONGEST_BYTES)]));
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
