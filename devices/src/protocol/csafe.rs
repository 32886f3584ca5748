//! Decodes CSAFE, a serial protocol for fitness equipment. Only the reply to "get speed" is read.

use super::{Decoder, Report};
use crate::settings::SpeedUnit;

const EXTENDED_START: u8 = 0xF0;
const START: u8 = 0xF1;
const STOP: u8 = 0xF2;
/// The byte-stuffing flag. It is followed by 0 to 3, which stands for a data byte `F0` to `F3`.
const ESCAPE: u8 = 0xF3;
const GET_SPEED: u8 = 0xA5;
const MAX_FRAME_BYTES: usize = 128;

#[derive(Default)]
pub struct CsafeDecoder {
    /// The unescaped bytes of the CSAFE message being received, including its start flag. It is
    /// empty between messages.
    frame: Vec<u8>,
    is_escaped: bool,
}

impl Decoder for CsafeDecoder {
    fn push(&mut self, byte: u8) -> Option<Report> {
        match (std::mem::take(&mut self.is_escaped), byte) {
            (_, START | EXTENDED_START) => self.frame = vec![byte],
            (_, STOP) => {
                return Some(speed(&std::mem::take(&mut self.frame)).unwrap_or(Report::Invalid));
            }
            _ if self.frame.is_empty() => {}
            (false, ESCAPE) => self.is_escaped = true,
            (true, ..4) => self.frame.push(EXTENDED_START + byte),
            (false, _) if self.frame.len() < MAX_FRAME_BYTES => self.frame.push(byte),
            _ => self.frame.clear(),
        }
        None
    }
}

/// Parses a CSAFE reply to "get speed". Returns `None` for any other message, an unknown unit or a
/// bad checksum.
fn speed(frame: &[u8]) -> Option<Report> {
    let ([START, contents @ ..] | [EXTENDED_START, _, _, contents @ ..]) = frame else {
        return None;
    };
    let &[_status, GET_SPEED, 3, low, high, unit, _checksum] = contents else { return None };
    let [mph, kmh] =
        [SpeedUnit::MilesPerHour, SpeedUnit::KilometresPerHour].map(SpeedUnit::metres_per_second);
    let unit = match unit {
        0x10..=0x12 => mph / 10_f64.powi(i32::from(unit - 0x10)),
        0x30..=0x32 => kmh / 10_f64.powi(i32::from(unit - 0x30)),
        // Feet per minute, and metres per minute.
        0x13 => 0.3048 / 60.0,
        0x33 => 1.0 / 60.0,
        _ => return None,
    };
    let speed = f64::from(u16::from_le_bytes([low, high])) * unit;
    (contents.iter().fold(0, |sum, byte| sum ^ byte) == 0).then_some(Report::speed(speed))
}

#[cfg(test)]
mod tests {
    use super::super::{Measurement, Reading, decode};
    use super::*;

    /// Returns the decoded speeds in km/h, with −1 for any other kind of report.
    fn speeds(bytes: &[u8]) -> Vec<f64> {
        let kmh = |report| {
            if let Report::Reading(Reading {
                measurement: Measurement::Speed { speed, .. }, ..
            }) = report
            {
                (speed * 3600.0_f64).round() / 1000.0
            } else {
                -1.0
            }
        };
        decode(crate::Protocol::Csafe, bytes).into_iter().map(kmh).collect()
    }

    #[test]
    fn a_truncated_or_corrupt_frame_is_dropped_and_the_next_is_read() {
        let stuffed = b"\xF1\x05\xA5\x03\xF3\x01\x00\x32\x60\xF2";
        assert_eq!(speeds(b"\xF0\x00\xFD\x05\xA5\x03\x32\x00\x31\xA0\xF2"), [5.0]);
        for at in 0..stuffed.len() {
            assert_eq!(speeds(&[&stuffed[..at], stuffed].concat()), [2.41]);
            for bit in 0..8 {
                let mut flipped = [*stuffed, *stuffed].concat();
                flipped[at] ^= 1 << bit;
                assert_eq!(speeds(&flipped), [2.41], "bit {bit} of byte {at}");
            }
        }
    }
}
