//! Encodes and decodes the protocol of our encoder board, an Arduino that measures a treadmill's
//! belt. Each message is one line of the form `$TM,<micros>,<count>,<buttons>*<HH>`, where `HH` is
//! a checksum.

use super::line_buffer::LineBuffer;
use super::{Decoder, Measurement, Position, Reading, Report};
use crate::Buttons;
use std::fmt;

/// One message from the Arduino that reads the treadmill's rotary encoder. `Display` writes it as
/// the Arduino does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoardMessage {
    /// The clock of the treadmill's microcontroller, in microseconds. It wraps on overflow.
    pub micros: u32,
    /// The total count of the rotary encoder on the treadmill's belt. It wraps on overflow.
    pub count: i32,
    pub buttons: Buttons,
}

/// Returns the XOR of the bytes in `body`, the text between a message's `$` and `*`.
fn checksum(body: &str) -> u8 {
    body.bytes().fold(0, |sum, byte| sum ^ byte)
}

impl BoardMessage {
    fn parse(line: &str) -> Option<Self> {
        let (body, sum) = line.strip_prefix('$')?.split_once('*')?;
        let mut fields = body.strip_prefix("TM,")?.split(',');
        let parsed = Self {
            micros: fields.next()?.parse().ok()?,
            count: fields.next()?.parse().ok()?,
            buttons: Buttons::from_bits(fields.next()?.parse().ok()?),
        };
        let is_well_formed = fields.next().is_none() && sum.len() == 2;
        (is_well_formed && u8::from_str_radix(sum, 16) == Ok(checksum(body))).then_some(parsed)
    }
}

impl fmt::Display for BoardMessage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let body = format!("TM,{},{},{}", self.micros, self.count, self.buttons.bits());
        write!(formatter, "${body}*{:02X}\r\n", checksum(&body))
    }
}

#[derive(Default)]
pub struct PromenadeDecoder(LineBuffer);

impl Decoder for PromenadeDecoder {
    fn push(&mut self, byte: u8) -> Option<Report> {
        if byte == b'$' {
            self.0.clear();
        }
        let Some(BoardMessage { micros, count, buttons }) =
            self.0.push(byte, BoardMessage::parse)?
        else {
            return Some(Report::Invalid);
        };
        let (ticks, count) = (Some(micros.into()), count.into());
        let measurement = Measurement::Position(Position { ticks, count, resolution: 1.0 });
        Some(Report::Reading(Reading { measurement, buttons, heading: None }))
    }

    fn end_message(&mut self) -> Option<Report> {
        self.push(b'\n')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: &[u8] = b"$TM,1000000,1250,1*33\r\n";

    fn decode(bytes: &[u8]) -> Vec<Report> {
        super::super::decode(crate::Protocol::Promenade, bytes)
    }

    #[test]
    fn the_documented_line_is_read_and_written() {
        let buttons = Buttons { left: true, right: false };
        let position = Position { ticks: Some(1e6), count: 1250.0, resolution: 1.0 };
        let reading = Reading { buttons, ..Reading::new(Measurement::Position(position)) };
        assert_eq!(decode(EXAMPLE), [Report::Reading(reading)]);
        assert_eq!(
            BoardMessage { micros: 1_000_000, count: 1250, buttons }.to_string().as_bytes(),
            EXAMPLE
        );
    }

    #[test]
    fn a_truncated_or_corrupt_line_is_dropped_and_the_next_is_read() {
        for at in 0..EXAMPLE.len() - 2 {
            assert_eq!(decode(&[&EXAMPLE[..at], b"\n", EXAMPLE].concat()).len(), 1);
            assert_eq!(decode(&[&EXAMPLE[..at], EXAMPLE].concat()).len(), 1);
            for bit in 0..8 {
                let mut flipped = [EXAMPLE, EXAMPLE].concat();
                flipped[at] ^= 1 << bit;
                assert_eq!(decode(&flipped).len(), 1, "bit {bit} of byte {at}");
            }
        }
    }
}
