//! A simulated treadmill: a pseudo-terminal that sends the same messages as our Arduino firmware.

use crate::Buttons;
use crate::protocol::BoardMessage;
use serialport::{ClearBuffer, SerialPort, TTYPort};
use std::io::{self, Write};
use std::time::Duration;

/// The simulated treadmill discards its unread output when the backlog reaches this many bytes. A
/// real serial line also loses data that nobody reads, and never blocks the sender.
const MAX_UNREAD_BYTES: u32 = 2048;

/// A pseudo-terminal that can be opened as a treadmill with the `promenade` protocol.
pub struct Simulator {
    board_end: TTYPort,
    /// The end of the pseudo-terminal that readers open by name. Holding it open keeps the terminal
    /// alive between readers.
    host_end: TTYPort,
    metres_per_count: f64,
}

impl Simulator {
    /// The interval between messages, which is the same as on the real treadmill's encoder board.
    pub const PERIOD: Duration = Duration::from_millis(5);

    pub fn new(metres_per_count: f64) -> io::Result<Self> {
        let (board_end, host_end) = TTYPort::pair()?;
        Ok(Self { board_end, host_end, metres_per_count })
    }

    /// Returns the port name to pass to [`Treadmill::open`](crate::Treadmill::open).
    pub fn port(&self) -> String {
        self.host_end.name().unwrap_or_default()
    }

    /// Sends one message with the simulated treadmill's time, its total belt travel and the state
    /// of its buttons.
    pub fn send(&mut self, clock: Duration, metres: f64, buttons: Buttons) -> io::Result<()> {
        if self.host_end.bytes_to_read()? > MAX_UNREAD_BYTES {
            self.host_end.clear(ClearBuffer::Input)?;
        }
        let count = (metres / self.metres_per_count).round() as i64 as i32;
        let message = BoardMessage { micros: clock.as_micros() as u32, count, buttons };
        self.board_end.write_all(message.to_string().as_bytes())
    }
}
