//! Decodes Treadmill Data, the notification of the Bluetooth Fitness Machine Service (FTMS).
//!
//! A packet is 16 flag bits followed by the fields that they announce, all little-endian. A record
//! that is too long for one packet is split, and only its last packet holds the speed.
//!
//! The view is moved by the speed, which comes in steps of 0.01 km/h. The distance total comes in
//! whole metres, so that at one report a second a steady walk would alternate between 1 and 2 m/s.

use super::{Decoder, Measurement, Reading, Report};
use crate::settings::SpeedUnit;

/// The flag of a packet that is not the last of its record, and so has no speed.
const MORE_DATA: u16 = 1 << 0;
const HAS_AVERAGE_SPEED: u16 = 1 << 1;
const HAS_TOTAL_DISTANCE: u16 = 1 << 2;
/// The length of the flags and of every field up to the distance total. Later fields are ignored.
const USED_BYTES: usize = 9;

#[derive(Default)]
pub struct FtmsDecoder {
    packet: Vec<u8>,
    /// The distance total from the record being received, in metres.
    total_metres: Option<f64>,
}

impl Decoder for FtmsDecoder {
    fn push(&mut self, byte: u8) -> Option<Report> {
        self.packet.extend((self.packet.len() < USED_BYTES).then_some(byte));
        None
    }

    fn end_message(&mut self) -> Option<Report> {
        if self.packet.is_empty() {
            return None;
        }
        let earlier_total = self.total_metres.take();
        let Some(Fields { speed, total_metres }) = parse(&std::mem::take(&mut self.packet)) else {
            return Some(Report::Invalid);
        };
        self.total_metres = total_metres.or(earlier_total);
        let measurement =
            Measurement::Speed { speed: speed?, total_metres: self.total_metres.take() };
        Some(Report::Reading(Reading::new(measurement)))
    }
}

/// The fields of one packet that we use.
struct Fields {
    /// The belt's speed, in metres per second.
    speed: Option<f64>,
    total_metres: Option<f64>,
}

/// Parses one packet. Returns `None` if it ends before the distance total does.
fn parse(packet: &[u8]) -> Option<Fields> {
    let (&flags, mut rest) = packet.split_first_chunk()?;
    let flags = u16::from_le_bytes(flags);
    let mut field = |is_present: bool, length: usize| {
        let bytes = rest.split_off(..if is_present { length } else { 0 })?;
        let value = bytes.iter().rfold(0.0, |value, &byte| value * 256.0 + f64::from(byte));
        Some(is_present.then_some(value))
    };
    let speed_unit = SpeedUnit::KilometresPerHour.metres_per_second() / 100.0;
    let speed = field(flags & MORE_DATA == 0, 2)?.map(|speed| speed * speed_unit);
    field(flags & HAS_AVERAGE_SPEED != 0, 2)?;
    Some(Fields { speed, total_metres: field(flags & HAS_TOTAL_DISTANCE != 0, 3)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A packet with a speed of 4.68 km/h, an average of 3 km/h, 66,051 m, and a heart rate.
    const FULL: &[u8] = b"\x06\x01\xD4\x01\x2C\x01\x03\x02\x01\x5A";

    /// Returns the speed in mm/s and the total of each reading, and `None` for each invalid packet.
    fn decode(packets: &[&[u8]]) -> Vec<Option<(f64, Option<f64>)>> {
        let mut decoder = FtmsDecoder::default();
        let summarise = |report| match report {
            Report::Reading(Reading {
                measurement: Measurement::Speed { speed, total_metres },
                ..
            }) => Some(((speed * 1000.0).round(), total_metres)),
            _ => None,
        };
        packets.iter().flat_map(|packet| decoder.decode_message(packet)).map(summarise).collect()
    }

    #[test]
    fn the_flags_decide_where_each_field_is() {
        assert_eq!(
            decode(&[FULL, b"\x04\x00\xD4\x01\x07\x00\x00", b"\x00\x00\x0A\x0D"]),
            [Some((1300.0, Some(66_051.0))), Some((1300.0, Some(7.0))), Some((9272.0, None))]
        );
    }

    #[test]
    fn a_split_record_gives_one_reading_and_its_total_is_not_reused() {
        let (total, heart_rate, speed) =
            (b"\x05\x00\x2A\x00\x00", b"\x01\x01\x5A", b"\x00\x00\x68\x01");
        assert_eq!(
            decode(&[total, heart_rate, speed, speed]),
            [Some((1000.0, Some(42.0))), Some((1000.0, None))]
        );
    }

    #[test]
    fn a_truncated_packet_is_invalid_and_the_next_is_read() {
        for length in 1..USED_BYTES {
            assert_eq!(decode(&[&FULL[..length], FULL]), [None, Some((1300.0, Some(66_051.0)))]);
        }
    }
}
