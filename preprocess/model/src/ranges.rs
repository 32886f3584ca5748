//! Operations on ranges of numbers.

use std::fmt;
use std::ops::{Range, RangeInclusive};

/// A number that is outside its allowed range. It displays as `400 is not from -360 to 360`.
#[derive(Debug, thiserror::Error)]
pub struct OutOfRange {
    value: f64,
    range: RangeInclusive<f64>,
}

impl OutOfRange {
    /// Returns the allowed range in words, such as `from -360 to 360`.
    pub fn limits(&self) -> String {
        format!("from {} to {}", self.range.start(), self.range.end())
    }
}

impl fmt::Display for OutOfRange {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let value = self.value;
        let shown = if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") };
        write!(out, "{shown} is not {}", self.limits())
    }
}

/// Returns `value` if it lies in `range`. NaN lies in no range.
pub fn within(value: f64, range: RangeInclusive<f64>) -> Result<f64, OutOfRange> {
    if range.contains(&value) { Ok(value) } else { Err(OutOfRange { value, range }) }
}

/// Returns the union of `ranges` as sorted ranges that neither overlap nor touch.
pub fn merged(mut ranges: Vec<Range<u32>>) -> Vec<Range<u32>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    ranges
}
