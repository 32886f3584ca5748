//! Decodes the replies of Trackmaster and Woodway treadmills. A reply is a type byte with its top
//! bit set, followed by ASCII digits.

use super::{Decoder, Report};
use crate::settings::SpeedUnit;
use crate::{Protocol, TreadmillSettings};

const STATUS: u8 = 0xD0;
const SPEED: u8 = 0xD1;
const WATCHDOG_ON: u8 = b'2';
/// The speed value that signals an emergency stop.
const EMERGENCY_STOP: u32 = 9999;
/// The offset that a Woodway treadmill adds to the speed value when its belt runs backward.
const REVERSE_OFFSET: u32 = 3000;

pub struct TrackmasterDecoder {
    can_reverse: bool,
    unit: SpeedUnit,
    reply: Vec<u8>,
}

impl TrackmasterDecoder {
    pub fn new(settings: &TreadmillSettings) -> Self {
        Self {
            can_reverse: settings.protocol == Protocol::Woodway,
            unit: settings.speed_unit.unwrap_or(SpeedUnit::MilesPerHour),
            reply: Vec::new(),
        }
    }

    /// Converts the four digits of a speed reply, in tenths of the speed unit, into a report.
    fn speed(&self, digits: &[u8]) -> Report {
        let tenths =
            match digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0')) {
                EMERGENCY_STOP => return Report::EmergencyStop,
                tenths @ REVERSE_OFFSET..4000 if self.can_reverse => {
                    -f64::from(tenths - REVERSE_OFFSET)
                }
                tenths => f64::from(tenths),
            };
        Report::speed(tenths / 10.0 * self.unit.metres_per_second())
    }
}

impl Decoder for TrackmasterDecoder {
    fn push(&mut self, byte: u8) -> Option<Report> {
        if !byte.is_ascii_digit() {
            let starts_reply = byte == STATUS || byte == SPEED;
            let is_invalid = !starts_reply || !self.reply.is_empty();
            self.reply.clear();
            self.reply.extend(starts_reply.then_some(byte));
            return is_invalid.then_some(Report::Invalid);
        }
        self.reply.push(byte);
        let report = match &self.reply[..] {
            [STATUS, state] => Report::WatchdogEnabled(*state == WATCHDOG_ON),
            [SPEED, digits @ ..] if digits.len() < 4 => return None,
            [SPEED, digits @ ..] => self.speed(digits),
            _ => Report::Invalid,
        };
        self.reply.clear();
        Some(report)
    }
}

#[cfg(test)]
mod tests {
    use super::super::decode;
    use super::*;

    #[test]
    fn speed_stop_and_watchdog_replies_are_read_and_a_truncated_reply_is_dropped() {
        let replies = b"\xD10040\xBF\xD100\xD13020\xD02\xD03\xD19999";
        let mph = |speed: f64| Report::speed(speed * 0.447_04);
        let expected = [
            mph(4.0),
            mph(-2.0),
            Report::WatchdogEnabled(true),
            Report::WatchdogEnabled(false),
            Report::EmergencyStop,
        ];
        assert_eq!(decode(Protocol::Woodway, replies), expected);
        assert_eq!(decode(Protocol::Trackmaster, replies)[1], mph(302.0));
    }
}
