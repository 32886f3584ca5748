//! Lines of numbers, parted by commas, semicolons or blanks.

use super::lines::Lines;
use super::{Decoder, Report, Total};
use crate::settings::SpeedUnit;
use crate::{Buttons, Column, Protocol, TreadmillSettings};
use std::collections::VecDeque;

const JANELIA: [Column; 3] = [Column::Time, Column::Distance, Column::Speed];

pub struct Text {
    lines: Lines,
    /// The ways that a line may be laid out, each of its own length.
    layouts: Vec<Vec<Column>>,
    speed_unit: SpeedUnit,
    /// With no checksum, the end of a line could be taken for a whole one.
    is_past_first_line: bool,
    /// None where the device is known to be as fine as it prints.
    pulses: Option<Pulses>,
}

/// A sensor may print more decimals than its pulses are worth. It gives itself away by standing
/// still between changes, or by changing now by one pulse and now by two.
#[derive(Default)]
struct Pulses {
    last: Option<f64>,
    has_stood: bool,
    /// The recent changes, and whether the total had stood still before each.
    changes: VecDeque<(f64, bool)>,
}

impl Pulses {
    const REMEMBERED: usize = 16;

    /// The length of a pulse, or 0 if that does not show.
    fn observe(&mut self, count: f64) -> f64 {
        let change = self.last.replace(count).map_or(0.0, |last| (count - last).abs());
        let had_stood = std::mem::replace(&mut self.has_stood, change == 0.0);
        if change > 0.0 {
            self.changes.push_front((change, had_stood));
            self.changes.truncate(Self::REMEMBERED);
        }
        let least = self.changes.iter().map(|change| change.0).fold(f64::INFINITY, f64::min);
        let signs =
            self.changes.iter().filter(|&&(change, had_stood)| had_stood || change >= 1.9 * least);
        if signs.count() >= 2 { least } else { 0.0 }
    }
}

impl Text {
    pub fn new(settings: &TreadmillSettings) -> Self {
        let layouts = match settings.protocol {
            // Its firmware can be built to leave the time out.
            Protocol::Janelia => vec![JANELIA.into(), JANELIA[1..].into()],
            _ => vec![settings.columns.clone()],
        };
        let speed_unit = settings.speed_unit.unwrap_or(SpeedUnit::MetresPerSecond);
        Self {
            lines: Lines::default(),
            layouts,
            speed_unit,
            is_past_first_line: false,
            pulses: (settings.protocol == Protocol::Text).then(Pulses::default),
        }
    }
}

impl Decoder for Text {
    fn push(&mut self, byte: u8) -> Option<Report> {
        let mut report =
            self.lines.push(byte, |line| parse(line, &self.layouts, self.speed_unit))?;
        if let (Some(Report::Total(total)), Some(pulses)) = (&mut report, &mut self.pulses) {
            total.resolution = total.resolution.max(pulses.observe(total.count));
        }
        std::mem::replace(&mut self.is_past_first_line, true)
            .then_some(report.unwrap_or(Report::Garbled))
    }
}

fn parse(line: &str, layouts: &[Vec<Column>], speed_unit: SpeedUnit) -> Option<Report> {
    let cells: Vec<&str> =
        line.split([',', ';', ' ', '\t']).filter(|cell| !cell.is_empty()).collect();
    let columns = layouts.iter().find(|columns| columns.len() == cells.len())?;
    let cell = |wanted: Column| Some(cells[columns.iter().position(|&column| column == wanted)?]);
    let number = |cell: &str| cell.parse::<f64>().ok().filter(|number| number.abs() < 1e18);
    let read = |column| cell(column).map_or(Some(None), |cell| number(cell).map(Some));

    let (ticks, speed) = (read(Column::Time)?, read(Column::Speed)?);
    let buttons = Buttons::from_bits(read(Column::Buttons)?.unwrap_or(0.0) as u8);
    let Some(distance) = cell(Column::Distance) else {
        return Some(Report::Speed(speed? * speed_unit.metres_per_second(), buttons));
    };
    let decimals = distance.split_once('.').map_or(0, |(_, digits)| digits.len().min(9));
    let resolution = 0.1_f64.powi(decimals as i32);
    Some(Report::Total(Total { ticks, count: number(distance)?, resolution, buttons }))
}

#[cfg(test)]
mod tests {
    use super::super::decode;
    use super::*;

    #[test]
    fn janelia_is_read_with_its_clock_or_without_and_its_banner_is_not() {
        let text =
            b"67,1.5,3.0\r\nTreadmill V:20240909\n81234567,1520.5,312.40\r\n-4,0.0\n1,nan,2\n";
        let total = |ticks, count, resolution| {
            Report::Total(Total { ticks, count, resolution, buttons: Buttons::default() })
        };
        let expected = [total(Some(81_234_567.0), 1520.5, 0.1), total(None, -4.0, 1.0)];
        assert_eq!(decode(Protocol::Janelia, text), expected);
    }

    #[test]
    fn columns_and_units_are_as_the_settings_say() {
        let columns = [vec![Column::Skip, Column::Speed, Column::Buttons]];
        let read = |line| parse(line, &columns, SpeedUnit::KilometresPerHour);
        assert_eq!(read("speed:\t7.2; 2"), Some(Report::Speed(2.0, Buttons::from_bits(2))));
        assert_eq!([read("7.2 2"), read("a b 2")], [None; 2]);
    }
}
