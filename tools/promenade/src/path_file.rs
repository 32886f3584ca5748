//! A path: CSV whose header has `t,x,y,z,yaw,pitch`. Other columns are ignored.

use crate::config::read_text;
use crate::config::values::{COORDINATE, number};
use anyhow::{Context, anyhow, ensure};
use glam::DVec3;
use std::path::Path;

const COLUMNS: [&str; 6] = ["t", "x", "y", "z", "yaw", "pitch"];
/// Spreadsheets choose among these by their language.
const DELIMITERS: [char; 3] = [',', ';', '\t'];
/// The header may come after a title or notes.
const MOST_LINES_ABOVE_HEADER: usize = 50;

/// In the source's coordinates, with angles in degrees.
#[derive(Debug, PartialEq)]
pub struct Pose {
    pub eyes: DVec3,
    pub yaw: f64,
    pub pitch: f64,
}

pub fn read(path: &Path) -> anyhow::Result<Vec<Pose>> {
    read_text(path).and_then(|text| parse(&text)).with_context(|| path.display().to_string())
}

fn parse(text: &str) -> anyhow::Result<Vec<Pose>> {
    let mut lines = text.lines().take(MOST_LINES_ABOVE_HEADER).enumerate();
    let (header_line, delimiter, columns) = lines
        .find_map(|(index, line)| {
            DELIMITERS.into_iter().find_map(|each| Some((index, each, find_columns(line, each)?)))
        })
        .context("a path needs a header with the columns t,x,y,z,yaw,pitch")?;

    let rows = text.splitn(header_line + 2, '\n').nth(header_line + 1).unwrap_or_default();
    let mut poses = Vec::new();
    for record in reader(rows, delimiter).into_records() {
        let record = record?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let line = header_line as u64 + 1 + record.position().map_or(0, csv::Position::line);
        let cell = |column: usize| {
            let cell = record.get(columns[column]).unwrap_or_default();
            // Where commas do not part the cells, they are decimal marks.
            let cell = if delimiter == ',' { cell.to_owned() } else { cell.replace(',', ".") };
            let range = if column == 0 { f64::MIN..=f64::MAX } else { COORDINATE };
            number(&cell.replace('−', "-"), range)
                .map_err(|cause| anyhow!("line {line}, column {}: {cause}", COLUMNS[column]))
        };
        cell(0)?;
        poses.push(Pose {
            eyes: DVec3::new(cell(1)?, cell(2)?, cell(3)?),
            yaw: cell(4)?,
            pitch: cell(5)?,
        });
    }
    ensure!(!poses.is_empty(), "the path has no rows below its header");
    Ok(poses)
}

fn reader(text: &str, delimiter: char) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter as u8)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .comment(Some(b'#'));
    builder.from_reader(text.as_bytes())
}

fn find_columns(line: &str, delimiter: char) -> Option<Vec<usize>> {
    let header = reader(line.trim_start_matches('#'), delimiter).into_records().next()?.ok()?;
    COLUMNS
        .iter()
        .map(|name| header.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
        .collect()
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
                [Pose { eyes: DVec3::new(1.5, 2.0, -3.0), yaw: 90.0, pitch: 0.0 }]
            );
        }
    }

    #[test]
    fn a_bad_cell_is_named_by_its_line_and_column() {
        let error = parse("t,x,y,z,yaw,pitch\n0,0,0,0,0,0\n1,0,nan,0,0,0\n").unwrap_err();
        assert!(error.to_string().starts_with("line 3, column y"), "{error}");
    }
}
