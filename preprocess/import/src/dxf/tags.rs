//! Splits a text or binary DXF file into tags. Each tag is a value and a group code, which is a
//! number that says what the value means.

use crate::{ReadError, broken};
use glam::DVec3;

const BINARY_SIGNATURE: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: u16 = 999;
/// The DXF group code (field number) that starts another object embedded in an entity. The fields
/// after it describe that object, and must not be read as the entity's own.
pub const EMBEDDED: u16 = 101;

/// One field of a DXF file: a value, and a group code that says what the value means. The code also
/// determines whether the value is text or a number.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    pub code: u16,
    /// The undecoded value of a text tag. It is empty for a numeric tag.
    pub text: &'a [u8],
    /// The value of a numeric tag. It is 0 for a text tag.
    pub number: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum ValueType {
    Text,
    Bytes,
    Real,
    /// An integer that takes the given number of bytes in a binary file.
    Integer(usize),
}

fn value_type(code: u16) -> ValueType {
    match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => ValueType::Real,
        290..=299 => ValueType::Integer(1),
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            ValueType::Integer(2)
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => ValueType::Integer(4),
        160..=169 => ValueType::Integer(8),
        310..=319 | 1004 => ValueType::Bytes,
        _ => ValueType::Text,
    }
}

/// Splits a DXF file into tags (pairs of a group code and a value). To detect truncation, it fails
/// unless the last tag is EOF or the end of a section.
pub fn read(bytes: &[u8]) -> Result<Vec<Tag<'_>>, ReadError> {
    let tags = match bytes.strip_prefix(BINARY_SIGNATURE) {
        Some(rest) => from_binary(rest).ok_or_else(|| broken("the file is cut short"))?,
        None => from_text(bytes)?,
    };
    match tags.last() {
        Some(Tag { code: 0, text: b"EOF" | b"ENDSEC", .. }) => Ok(tags),
        _ => Err(broken("the file is cut short")),
    }
}

fn from_text(bytes: &[u8]) -> Result<Vec<Tag<'_>>, ReadError> {
    let ending = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = bytes.split(|&byte| byte == ending).map(<[u8]>::trim_ascii_end).zip(1_usize..);
    let (mut lines, mut tags) = (lines.skip_while(|(line, _)| line.is_empty()), Vec::new());
    let expected = |what: &str, (line, number): (&[u8], usize)| {
        let line = String::from_utf8_lossy(&line[..line.len().min(40)]);
        broken(format!("line {number} should be {what}, but is `{}`", line.escape_debug()))
    };
    while let Some((first, second)) = lines.next().zip(lines.next()) {
        let code = parse(first.0).filter(|code| (0.0..=f64::from(u16::MAX)).contains(code));
        let code = code.ok_or_else(|| expected("a DXF group code", first))? as u16;
        let tag = match value_type(code) {
            _ if code == COMMENT => continue,
            ValueType::Text | ValueType::Bytes if code == 0 => {
                Tag { code, text: second.0.trim_ascii(), number: 0.0 }
            }
            ValueType::Text | ValueType::Bytes => Tag { code, text: second.0, number: 0.0 },
            _ if second.0.is_empty() => Tag { code, text: b"", number: 0.0 },
            _ => Tag {
                code,
                text: b"",
                number: parse(second.0).ok_or_else(|| expected("a number", second))?,
            },
        };
        tags.push(tag);
        if code == 0 && tag.text == b"EOF" {
            break;
        }
    }
    Ok(tags)
}

/// Parses a number, accepting the decimal comma that some localised programs write.
fn parse(line: &[u8]) -> Option<f64> {
    let text = str::from_utf8(line).ok()?.trim();
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok()
}

/// Parses the bytes after the signature of a binary DXF file. Returns `None` if they are truncated.
fn from_binary(mut rest: &[u8]) -> Option<Vec<Tag<'_>>> {
    // The first group code is always 0, which shows the width of codes: one byte before R13.
    let (has_wide_codes, mut tags) = (rest.starts_with(&[0, 0]), Vec::new());
    while !rest.is_empty() {
        let is_wide =
            has_wide_codes || rest.first() == Some(&u8::MAX) && rest.split_off_first().is_some();
        let code = rest.split_off(..if is_wide { 2 } else { 1 })?;
        let code = code.iter().rfold(0, |all, &byte| all << 8 | u16::from(byte));
        let mut tag = Tag { code, text: b"", number: 0.0 };
        match value_type(code) {
            ValueType::Text => {
                tag.text = rest.split_off(..rest.iter().position(|&byte| byte == 0)?)?;
                rest.split_off_first();
            }
            ValueType::Bytes => {
                let length = usize::from(*rest.split_off_first()?);
                rest.split_off(..length)?;
            }
            ValueType::Real => {
                tag.number = f64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?)
            }
            ValueType::Integer(length) => {
                let (&top, lower) = rest.split_off(..length)?.split_last()?;
                tag.number = lower
                    .iter()
                    .rfold(i64::from(top as i8), |all, &byte| all << 8 | i64::from(byte))
                    as f64;
            }
        }
        tags.push(tag);
        if code == 0 && tag.text == b"EOF" {
            break;
        }
    }
    Some(tags)
}

/// A run of consecutive DXF tags (pairs of a group code and a value), such as those of one entity.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub &'a [Tag<'a>]);

impl<'a> Record<'a> {
    /// Splits this run of DXF tags into shorter runs, each of which starts at a tag with the given
    /// group code. Any tags before the first such tag are skipped.
    pub fn split(self, code: u16) -> impl Iterator<Item = Self> {
        let runs = self.0.chunk_by(move |_, next| next.code != code);
        runs.filter(move |run| run[0].code == code).map(Self)
    }

    /// Returns the DXF fields (tags) before the first one whose field number is `code`, or all of
    /// them if there is no such field.
    pub fn before(self, code: u16) -> Self {
        Self(self.0.split(|tag| tag.code == code).next().unwrap_or_default())
    }

    /// Returns the DXF fields (tags) from the first one whose field number is `code` to the end.
    pub fn starting_at(self, code: u16) -> Self {
        Self(&self.0[self.before(code).0.len()..])
    }

    /// Returns the type of the DXF entity or table entry that these tags describe, such as `LINE`.
    pub fn kind(self) -> &'a [u8] {
        self.text(0)
    }

    /// Returns the text of the first DXF field whose field number is `code`, or an empty slice if
    /// there is no such field.
    pub fn text(self, code: u16) -> &'a [u8] {
        self.0.iter().find(|tag| tag.code == code).map_or(b"", |tag| tag.text)
    }

    pub fn numbers(self, code: u16) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |tag| tag.code == code).map(|tag| tag.number)
    }

    pub fn number_or(self, code: u16, default: f64) -> f64 {
        self.numbers(code).next().unwrap_or(default)
    }

    /// Returns the value of the first DXF field whose field number is `code`, or 0 if there is
    /// none.
    pub fn number(self, code: u16) -> f64 {
        self.number_or(code, 0.0)
    }

    pub fn has_flag(self, code: u16, flag: u32) -> bool {
        self.number(code) as u32 & flag != 0
    }

    /// Returns the point whose X, Y and Z are in the DXF fields numbered `code`, `code + 10` and
    /// `code + 20`.
    pub fn point(self, code: u16) -> DVec3 {
        DVec3::from_array([0, 10, 20].map(|step| self.number(code + step)))
    }

    /// Returns every point whose X coordinate is in a DXF field numbered `code`.
    pub fn points(self, code: u16) -> Vec<DVec3> {
        self.split(code).map(|run| run.point(code)).collect()
    }
}
