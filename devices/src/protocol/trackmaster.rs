//! The replies of Trackmaster and Woodway treadmills: a byte with its top bit set, then ASCII digits.

use super::{Decoder, Report};
use crate::settings::SpeedUnit;
use crate::{Buttons, Protocol, TreadmillSettings};

const STATUS: u8 = 0xD0;
const SPEED: u8 = 0xD1;
const WATCHDOG_ON: u8 = b'2';
const EMERGENCY: u32 = 9999;
/// A Woodway adds this to the speed of a belt that runs backward.
const REVERSED: u32 = 3000;

pub struct Trackmaster {
    can_reverse: bool,
    unit: SpeedUnit,
    reply: Vec<u8>,
}

impl Trackmaster {
    pub fn new(settings: &TreadmillSettings) -> Self {
        Self {
            can_reverse: settings.protocol == Protocol::Woodway,
            unit: settings.speed_unit.unwrap_or(SpeedUnit::MilesPerHour),
            reply: Vec::new(),
        }
    }

    fn speed(&self, digits: &[u8]) -> Report {
        let tenths = match digits.iter().fold(0, |all, digit| all * 10 + u32::from(digit - b'0')) {
            EMERGENCY => return Report::EmergencyStop,
            tenths @ REVERSED..4000 if self.can_reverse => -f64::from(tenths - REVERSED),
            tenths => f64::from(tenths),
        };
        Report::Speed(tenths / 10.0 * self.unit.metres_per_second(), Buttons::default())
    }
}

impl Decoder for Trackmaster {
    fn push(&mut self, byte: u8) -> Option<Report> {
        if !byte.is_ascii_digit() {
            let begins = byte == STATUS || byte == SPEED;
            let is_garbled = !begins || !self.reply.is_empty();
            self.reply.clear();
            self.reply.extend(begins.then_some(byte));
            return is_garbled.then_some(Report::Garbled);
        }
        self.reply.push(byte);
        let report = match &self.reply[..] {
            [STATUS, state] => Report::Watchdog(*state == WATCHDOG_ON),
            [SPEED, digits @ ..] if digits.len() < 4 => return None,
            [SPEED, digits @ ..] => self.speed(digits),
            _ => Report::Garbled,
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
    fn speeds_stops_and_the_watchdog_are_read_and_a_cut_reply_is_not() {
        let replies = b"\xD10040\xBF\xD100\xD13020\xD02\xD03\xD19999";
        let mph = |speed: f64| Report::Speed(speed * 0.447_04, Buttons::default());
        let expected = [
            mph(4.0),
            mph(-2.0),
            Report::Watchdog(true),
            Report::Watchdog(false),
            Report::EmergencyStop,
        ];
        assert_eq!(decode(Protocol::Woodway, replies), expected);
        assert_eq!(decode(Protocol::Trackmaster, replies)[1], mph(302.0));
    }
}
