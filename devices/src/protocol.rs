//! Our own protocol: `$TM,<micros>,<count>,<buttons>*<HH>`, a line at a time.

use crate::Buttons;
use serde::Deserialize;
use std::fmt;

pub const BAUD: u32 = 115_200;
/// The longest valid line has 33 bytes.
const LONGEST_LINE: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Protocol {
    #[default]
    Promenade,
}

/// One line. Both numbers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub micros: u32,
    pub count: i32,
    pub buttons: Buttons,
}

fn checksum(body: &str) -> u8 {
    body.bytes().fold(0, |sum, byte| sum ^ byte)
}

impl Reading {
    fn parse(line: &[u8]) -> Option<Self> {
        let (body, sum) = str::from_utf8(line).ok()?.strip_prefix('$')?.split_once('*')?;
        let mut fields = body.strip_prefix("TM,")?.split(',');
        let reading = Self {
            micros: fields.next()?.parse().ok()?,
            count: fields.next()?.parse().ok()?,
            buttons: Buttons::from_bits(fields.next()?.parse().ok()?),
        };
        let is_whole = fields.next().is_none() && sum.len() == 2;
        (is_whole && u8::from_str_radix(sum, 16) == Ok(checksum(body))).then_some(reading)
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let body = format!("TM,{},{},{}", self.micros, self.count, self.buttons.bits());
        write!(formatter, "${body}*{:02X}\r\n", checksum(&body))
    }
}

/// Finds the readings in a stream of bytes, and passes over everything else.
#[derive(Default)]
pub struct Decoder {
    line: Vec<u8>,
}

impl Decoder {
    pub fn push(&mut self, byte: u8) -> Option<Reading> {
        let ends_line = byte == b'\r' || byte == b'\n';
        let reading = ends_line.then(|| Reading::parse(&self.line)).flatten();
        if ends_line || byte == b'$' || self.line.len() >= LONGEST_LINE {
            self.line.clear();
        }
        self.line.extend((!ends_line).then_some(byte));
        reading
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: &[u8] = b"$TM,1000000,1250,1*33\r\n";

    fn decode(bytes: &[u8]) -> Vec<Reading> {
        let mut decoder = Decoder::default();
        bytes.iter().filter_map(|&byte| decoder.push(byte)).collect()
    }

    #[test]
    fn the_documented_line_is_read_and_written() {
        let reading = Reading {
            micros: 1_000_000,
            count: 1250,
            buttons: Buttons { left: true, right: false },
        };
        assert_eq!(decode(EXAMPLE), [reading]);
        assert_eq!(reading.to_string().as_bytes(), EXAMPLE);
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
