//! Decodes treadmill data that is sent as lines of numbers separated by commas, semicolons, spaces
//! or tabs. Both the `text` and the `janelia` protocol use this format.

use super::line_buffer::LineBuffer;
use super::{Decoder, Measurement, Position, Reading, Report};
use crate::settings::SpeedUnit;
use crate::{Buttons, Column, Protocol, TreadmillSettings};
use std::collections::VecDeque;

const JANELIA_COLUMNS: [Column; 3] = [Column::Time, Column::Distance, Column::Speed];
/// The longest believable belt travel for one pulse of a sensor, in metres. Longer equal steps are
/// those of a slow sensor on a steady belt.
const MAX_PULSE_METRES: f64 = 0.35;

pub struct TextDecoder {
    lines: LineBuffer,
    /// The line formats that the treadmill may send, each given as the meaning of every column. A
    /// line is parsed with the format that has as many columns as it does.
    layouts: Vec<Vec<Column>>,
    speed_unit: SpeedUnit,
    metres_per_count: f64,
    /// Whether the start of a line has been seen. A port may open in the middle of one, and there
    /// is no checksum to detect that.
    is_past_first_line: bool,
    /// Estimates the belt sensor's true resolution. It is `None` for the `janelia` protocol, whose
    /// resolution is taken from the number of decimals printed.
    resolution_estimator: Option<ResolutionEstimator>,
}

/// Estimates how far the belt moves for one pulse of its sensor, since the sensor may print more
/// decimals than it can resolve. The estimate is the smallest recent change in the distance total.
#[derive(Default)]
struct ResolutionEstimator {
    last: Option<f64>,
    was_unchanged: bool,
    /// The size of each recent change in the belt sensor's distance total, newest first, and
    /// whether the total had paused just before it. A pause suggests that the sensor counts in
    /// coarse steps.
    changes: VecDeque<(f64, bool)>,
}

impl ResolutionEstimator {
    const HISTORY_LENGTH: usize = 16;

    /// Records the sensor's latest distance total, and returns the estimated distance of one pulse
    /// in the same unit. Returns 0 if there is too little evidence that the total moves in coarse
    /// steps.
    fn observe(&mut self, count: f64) -> f64 {
        let Some(last) = self.last.replace(count) else { return 0.0 };
        let change = (count - last).abs();
        let follows_pause = std::mem::replace(&mut self.was_unchanged, change == 0.0);
        if change > 0.0 {
            self.changes.push_front((change, follows_pause));
            self.changes.truncate(Self::HISTORY_LENGTH);
        }
        let min_change = self.changes.iter().map(|change| change.0).fold(f64::INFINITY, f64::min);
        let evidence = self
            .changes
            .iter()
            .filter(|&&(change, follows_pause)| follows_pause || change >= 1.9 * min_change);
        // A slow sensor's changes also differ while the belt speeds up, but seldom repeat.
        let repeats = self.changes.iter().filter(|change| change.0 < 1.1 * min_change);
        if evidence.count() >= 2 && repeats.count() >= 3 { min_change } else { 0.0 }
    }
}

impl TextDecoder {
    pub fn new(settings: &TreadmillSettings) -> Self {
        let layouts = match settings.protocol {
            // Janelia's firmware can be built without the time column.
            Protocol::Janelia => vec![JANELIA_COLUMNS.into(), JANELIA_COLUMNS[1..].into()],
            _ => vec![settings.columns.clone()],
        };
        let speed_unit = settings.speed_unit.unwrap_or(SpeedUnit::MetresPerSecond);
        Self {
            lines: LineBuffer::default(),
            layouts,
            speed_unit,
            metres_per_count: settings.metres_per_count,
            is_past_first_line: false,
            resolution_estimator: (settings.protocol == Protocol::Text)
                .then(ResolutionEstimator::default),
        }
    }
}

impl Decoder for TextDecoder {
    fn push(&mut self, byte: u8) -> Option<Report> {
        let mut reading =
            self.lines.push(byte, |line| parse(line, &self.layouts, self.speed_unit))?;
        if let Some(Reading { measurement: Measurement::Position(position), .. }) = &mut reading
            && let Some(resolution_estimator) = &mut self.resolution_estimator
        {
            let estimate = resolution_estimator.observe(position.count);
            if estimate * self.metres_per_count.abs() <= MAX_PULSE_METRES {
                position.resolution = position.resolution.max(estimate);
            }
        }
        std::mem::replace(&mut self.is_past_first_line, true)
            .then_some(reading.map_or(Report::Invalid, Report::Reading))
    }

    fn end_message(&mut self) -> Option<Report> {
        let report = self.push(b'\n');
        self.is_past_first_line = true;
        report
    }
}

/// Parses one line from a treadmill. Returns `None` if none of `layouts` has the line's number of
/// fields, or if a number is invalid.
fn parse(line: &str, layouts: &[Vec<Column>], speed_unit: SpeedUnit) -> Option<Reading> {
    let fields: Vec<&str> =
        line.split([',', ';', ' ', '\t']).filter(|field| !field.is_empty()).collect();
    let columns = layouts.iter().find(|columns| columns.len() == fields.len())?;
    let field = |wanted: Column| Some(fields[columns.iter().position(|&column| column == wanted)?]);
    let number = |field: &str| field.parse::<f64>().ok().filter(|number| number.abs() < 1e18);
    let read = |column| field(column).map_or(Some(None), |field| number(field).map(Some));

    let (ticks, speed) = (read(Column::Time)?, read(Column::Speed)?);
    let buttons = Buttons::from_bits(read(Column::Buttons)?.unwrap_or(0.0) as u8);
    let heading =
        read(Column::Heading)?.map(|degrees| degrees.rem_euclid(360.0).to_radians() as f32);
    let measurement = if let Some(distance) = field(Column::Distance) {
        let decimals = distance.split_once('.').map_or(0, |(_, digits)| digits.len().min(9));
        let resolution = 0.1_f64.powi(decimals as i32);
        Measurement::Position(Position { ticks, count: number(distance)?, resolution })
    } else {
        Measurement::Speed { speed: speed? * speed_unit.metres_per_second(), total_metres: None }
    };
    Some(Reading { measurement, buttons, heading })
}

#[cfg(test)]
mod tests {
    use super::super::decode;
    use super::*;

    #[test]
    fn janelia_lines_are_read_with_or_without_a_time_and_the_banner_is_skipped() {
        let text =
            b"67,1.5,3.0\r\nTreadmill V:20240909\n81234567,1520.5,312.40\r\n-4,0.0\n1,nan,2\n";
        let position = |ticks, count, resolution| {
            let position = Position { ticks, count, resolution };
            Report::Reading(Reading::new(Measurement::Position(position)))
        };
        let expected = [position(Some(81_234_567.0), 1520.5, 0.1), position(None, -4.0, 1.0)];
        assert_eq!(decode(Protocol::Janelia, text), expected);
    }

    #[test]
    fn columns_and_units_follow_the_settings() {
        let columns = [vec![Column::Skip, Column::Speed, Column::Buttons, Column::Heading]];
        let read = |line| parse(line, &columns, SpeedUnit::KilometresPerHour);
        let expected = Reading {
            measurement: Measurement::Speed { speed: 2.0, total_metres: None },
            buttons: Buttons::from_bits(2),
            heading: Some(std::f32::consts::FRAC_PI_2),
        };
        assert_eq!(read("speed:\t7.2; 2 -270"), Some(expected));
        assert_eq!([read("7.2 2 0"), read("a b 2 0"), read("a 7.2 2 nan")], [None; 3]);
    }
}
