//! Our own protocol: `$TM,<micros>,<count>,<buttons>*<HH>`, a line at a time.

use super::lines::Lines;
use super::{Decoder, Report, Total};
use crate::Buttons;
use std::fmt;

/// One line. Both numbers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub micros: u32,
    pub count: i32,
    pub buttons: Buttons,
}

fn checksum(body: &str) -> u8 {
    body.bytes().fold(0, |sum, byte| sum ^ byte)
}

impl Line {
    fn parse(line: &str) -> Option<Self> {
        let (body, sum) = line.strip_prefix('$')?.split_once('*')?;
        let mut fields = body.strip_prefix("TM,")?.split(',');
        let parsed = Self {
            micros: fields.next()?.parse().ok()?,
            count: fields.next()?.parse().ok()?,
            buttons: Buttons::from_bits(fields.next()?.parse().ok()?),
        };
        let is_whole = fields.next().is_none() && sum.len() == 2;
        (is_whole && u8::from_str_radix(sum, 16) == Ok(checksum(body))).then_some(parsed)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let body = format!("TM,{},{},{}", self.micros, self.count, self.buttons.bits());
        write!(formatter, "${body}*{:02X}\r\n", checksum(&body))
    }
}

#[derive(Default)]
pub struct Promenade(Lines);

impl Decoder for Promenade {
    fn push(&mut self, byte: u8) -> Option<Report> {
        if byte == b'$' {
            self.0.clear();
        }
        let Some(Line { micros, count, buttons }) = self.0.push(byte, Line::parse)? else {
            return Some(Report::Garbled);
        };
        let (ticks, count) = (Some(micros.into()), count.into());
        Some(Report::Total(Total { ticks, count, resolution: 1.0, buttons }))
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
        let total = Total { ticks: Some(1e6), count: 1250.0, resolution: 1.0, buttons };
        assert_eq!(decode(EXAMPLE), [Report::Total(total)]);
        assert_eq!(
            Line { micros: 1_000_000, count: 1250, buttons }.to_string().as_bytes(),
            EXAMPLE
        );
    }

    #[test]
    fn a_cut_or_flipped_line_is_dropped_and_the_next_is_read() {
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
