//! A treadmill with no hardware: a pseudo-terminal that speaks our protocol.

use crate::Buttons;
use crate::protocol::Line;
use serialport::{ClearBuffer, SerialPort, TTYPort};
use std::io::{self, Write};
use std::time::Duration;

/// Unread lines are dropped past this many bytes, as they would be on a wire.
const MAX_UNREAD: u32 = 2048;

pub struct Simulator {
    board: TTYPort,
    /// Held open so that the terminal outlives each program that reads it.
    far_end: TTYPort,
    metres_per_count: f64,
}

impl Simulator {
    /// How often a board sends a line.
    pub const PERIOD: Duration = Duration::from_millis(5);

    pub fn new(metres_per_count: f64) -> io::Result<Self> {
        let (board, far_end) = TTYPort::pair()?;
        Ok(Self { board, far_end, metres_per_count })
    }

    /// The name to open it by.
    pub fn port(&self) -> String {
        self.far_end.name().unwrap_or_default()
    }

    /// Sends one line: the board's clock, and the belt's running total.
    pub fn send(&mut self, clock: Duration, metres: f64, buttons: Buttons) -> io::Result<()> {
        if self.far_end.bytes_to_read()? > MAX_UNREAD {
            self.far_end.clear(ClearBuffer::Input)?;
        }
        let count = (metres / self.metres_per_count).round() as i64 as i32;
        let line = Line { micros: clock.as_micros() as u32, count, buttons };
        self.board.write_all(line.to_string().as_bytes())
    }
}
