//! Sync marks, which tie the log to other recordings.

use super::Shared;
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

    /// As a cell of CSV that stays on one line, and that no spreadsheet takes for a formula.
    pub fn cell(&self) -> String {
        let spelled = |letter: char| match letter.is_control() {
            true => format!("\\x{:02x}", u32::from(letter)),
            false => letter.into(),
        };
        let text: String = self.text.trim_end_matches(['\r', '\n']).chars().map(spelled).collect();
        let text = Some(text.trim()).filter(|text| !text.is_empty()).unwrap_or("packet");
        let is_formula = text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
        let text = format!("{}{}", if is_formula { "'" } else { "" }, text.replace('"', "\"\""));
        if text.contains([',', ';', '"']) { format!("\"{text}\"") } else { text }
    }
}

/// It never answers.
pub fn listen(shared: &Shared, socket: &UdpSocket) -> anyhow::Result<()> {
    socket.set_read_timeout(Some(PATIENCE)).context("cannot listen for marks")?;
    // Windows refuses a packet that does not fit.
    let mut packet = vec![0; usize::from(u16::MAX)];
    while shared.goes_on() {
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
