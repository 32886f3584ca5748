//! Reads camera paths and walk logs.
//!
//! Both are CSV files with the columns `t,x,y,z,yaw,pitch`, in any order. Other columns are
//! ignored. The reader accepts the delimiters and decimal marks that spreadsheets export.

use crate::config::read_text;
use crate::config::values::{COORDINATE, parse_number};
use anyhow::{Context, anyhow, ensure};
use glam::DVec3;
use promenade_session::{Pose, Recording};
use std::path::Path;

const COLUMNS: [&str; 6] = ["t", "x", "y", "z", "yaw", "pitch"];
/// The accepted CSV delimiters. A spreadsheet picks one according to its locale.
const DELIMITERS: [char; 3] = [',', ';', '\t'];
/// The valid range of the `t` column, in seconds. It is wide enough for absolute timestamps.
const SECONDS: std::ops::RangeInclusive<f64> = -1e12..=1e12;
/// The number of lines that are searched for the header, which may follow a title or notes.
const MAX_LINES_ABOVE_HEADER: usize = 50;

/// Reads a camera path for playback in real time. Fails if its timestamps ever decrease.
pub fn read_recording(path: &Path) -> anyhow::Result<Recording> {
    Recording::new(read(path)?).with_context(|| path.display().to_string())
}

/// Reads one pose for each row of a camera path. Fails if there are no rows.
pub fn read(path: &Path) -> anyhow::Result<Vec<Pose>> {
    read_text(path).and_then(|text| parse(&text)).with_context(|| path.display().to_string())
}

fn parse(text: &str) -> anyhow::Result<Vec<Pose>> {
    let lines = text.lines().take(MAX_LINES_ABOVE_HEADER).enumerate();
    let (header_line, delimiter, (columns, width)) = lines
        .filter(|(_, line)| line.to_ascii_lowercase().contains("pitch"))
        .find_map(|(index, line)| {
            DELIMITERS.into_iter().find_map(|each| Some((index, each, find_columns(line, each)?)))
        })
        .with_context(|| {
            let hint = missing_columns_hint(text);
            format!("a path needs a header with the columns t,x,y,z,yaw,pitch{hint}")
        })?;

    let rows = text.splitn(header_line + 2, '\n').nth(header_line + 1).unwrap_or_default();
    let mut poses = Vec::new();
    for record in reader(rows, delimiter).into_records() {
        let record = record?;
        // A comment needs a space after the `#`, so that `#DIV/0!` is reported as an error.
        if record.iter().all(str::is_empty) || record[0].starts_with("# ") {
            continue;
        }
        let line = header_line as u64 + 1 + record.position().map_or(0, csv::Position::line);
        ensure!(
            record.iter().skip(width).all(str::is_empty),
            "line {line} has more cells than the header"
        );
        let cell = |column: usize| {
            let cell = record.get(columns[column]).unwrap_or_default();
            // If the delimiter is not a comma, a comma is a decimal mark.
            let cell = if delimiter == ',' { cell.to_owned() } else { cell.replace(',', ".") };
            let range = if column == 0 { SECONDS } else { COORDINATE };
            parse_number(&cell.replace('−', "-"), range)
                .map_err(|cause| anyhow!("line {line}, column {}: {cause}", COLUMNS[column]))
        };
        poses.push(Pose {
            seconds: cell(0)?,
            eyes: DVec3::new(cell(1)?, cell(2)?, cell(3)?),
            yaw: cell(4)?,
            pitch: cell(5)?,
        });
    }
    ensure!(!poses.is_empty(), "the path has no rows below its header");
    Ok(poses)
}

/// Returns a hint such as "; it lacks yaw, pitch" to append to the error for a CSV file with no
/// valid header. The hint is empty if no line comes within three columns of being a header.
fn missing_columns_hint(text: &str) -> String {
    let absent = text.lines().take(MAX_LINES_ABOVE_HEADER).map(|line| {
        let has = |column: &str| {
            line.split(DELIMITERS)
                .any(|cell| cell.trim().trim_matches('"').eq_ignore_ascii_case(column))
        };
        Vec::from_iter(COLUMNS.into_iter().filter(|column| !has(column)))
    });
    let fewest = absent.min_by_key(Vec::len).filter(|absent| (1..=3).contains(&absent.len()));
    fewest.map_or(String::new(), |absent| format!("; it lacks {}", absent.join(", ")))
}

fn reader(text: &str, delimiter: char) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes())
}

/// Returns the positions of the required columns ([`COLUMNS`]) in a CSV header line, and the line's
/// total number of fields. Returns `None` if a required column is missing.
fn find_columns(line: &str, delimiter: char) -> Option<(Vec<usize>, usize)> {
    let header = reader(line.trim_start_matches('#'), delimiter).into_records().next()?.ok()?;
    let columns =
        COLUMNS.iter().map(|name| header.iter().position(|cell| cell.eq_ignore_ascii_case(name)));
    Some((columns.collect::<Option<_>>()?, header.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_the_same_however_a_spreadsheet_saved_it() {
        for text in [
            "t,x,y,z,yaw,pitch\n0,1.5,2,-3,90,0",
            "A title\n\nT; X; Y; Z; Yaw; Pitch\n0;1,5;2;−3;90;0\n;;;;;\n",
            "note\tpitch\tyaw\tz\ty\tx\tt\n\"a\tb\"\t0\t90\t-3\t2\t1.5\t0\n",
        ] {
            assert_eq!(
                parse(text).unwrap(),
                [Pose { seconds: 0.0, eyes: DVec3::new(1.5, 2.0, -3.0), yaw: 90.0, pitch: 0.0 }]
            );
        }
    }

    #[test]
    fn an_invalid_row_is_reported_with_its_line_number() {
        for (row, expected) in [
            ("1,0,nan,0,0,0", "line 3, column y"),
            ("#DIV/0!,0,0,0,0,0", "line 3, column t"),
            ("1,1,5,0,0,0,0", "line 3 has more cells"),
        ] {
            let error = parse(&format!("t,x,y,z,yaw,pitch\n0,0,0,0,0,0\n{row}\n")).unwrap_err();
            assert!(error.to_string().starts_with(expected), "{error}");
        }
    }
}
