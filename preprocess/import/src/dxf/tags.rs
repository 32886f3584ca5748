//! The pairs of code and value that a DXF file is made of, in text or in binary.

use crate::{Fault, broken};
use glam::DVec3;

const BINARY_SIGNATURE: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: u16 = 999;
/// What follows this code belongs to another object, which a later version embeds.
pub const EMBEDDED: u16 = 101;

#[derive(Clone, Copy)]
pub struct Tag<'a> {
    pub code: u16,
    /// The one that the code does not call for is empty or zero.
    pub text: &'a [u8],
    pub number: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Text,
    Bytes,
    Real,
    Integer(usize),
}

fn type_of(code: u16) -> Type {
    match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => Type::Real,
        290..=299 => Type::Integer(1),
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => Type::Integer(2),
        90..=99 | 420..=429 | 440..=459 | 1071 => Type::Integer(4),
        160..=169 => Type::Integer(8),
        310..=319 | 1004 => Type::Bytes,
        _ => Type::Text,
    }
}

/// Up to the end mark, or failing that the end of the last section.
pub fn read(bytes: &[u8]) -> Result<Vec<Tag<'_>>, Fault> {
    let tags = match bytes.strip_prefix(BINARY_SIGNATURE) {
        Some(rest) => from_binary(rest).ok_or_else(|| broken("the file is cut short"))?,
        None => from_text(bytes)?,
    };
    match tags.last() {
        Some(Tag { code: 0, text: b"EOF" | b"ENDSEC", .. }) => Ok(tags),
        _ => Err(broken("the file is cut short")),
    }
}

fn from_text(bytes: &[u8]) -> Result<Vec<Tag<'_>>, Fault> {
    let ending = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = bytes.split(|&byte| byte == ending).map(<[u8]>::trim_ascii_end).zip(1_usize..);
    let (mut lines, mut tags) = (lines.skip_while(|(line, _)| line.is_empty()), Vec::new());
    let expected = |what: &str, (line, number): (&[u8], usize)| {
        let line = String::from_utf8_lossy(&line[..line.len().min(40)]);
        broken(format!("line {number} should be {what}, and is `{}`", line.escape_debug()))
    };
    while let Some((first, second)) = lines.next().zip(lines.next()) {
        let code = parse(first.0).filter(|code| (0.0..=f64::from(u16::MAX)).contains(code));
        let code = code.ok_or_else(|| expected("a DXF group code", first))? as u16;
        let tag = match type_of(code) {
            _ if code == COMMENT => continue,
            Type::Text | Type::Bytes if code == 0 => {
                Tag { code, text: second.0.trim_ascii(), number: 0.0 }
            }
            Type::Text | Type::Bytes => Tag { code, text: second.0, number: 0.0 },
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

/// Some programs write the decimal comma of their user's language.
fn parse(line: &[u8]) -> Option<f64> {
    let text = str::from_utf8(line).ok()?.trim();
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok()
}

fn from_binary(mut rest: &[u8]) -> Option<Vec<Tag<'_>>> {
    // The first code is 0. Before R13, a code took one byte.
    let (has_wide_codes, mut tags) = (rest.starts_with(&[0, 0]), Vec::new());
    while !rest.is_empty() {
        let is_wide =
            has_wide_codes || rest.first() == Some(&u8::MAX) && rest.split_off_first().is_some();
        let code = rest.split_off(..if is_wide { 2 } else { 1 })?;
        let code = code.iter().rfold(0, |all, &byte| all << 8 | u16::from(byte));
        let mut tag = Tag { code, text: b"", number: 0.0 };
        match type_of(code) {
            Type::Text => {
                tag.text = rest.split_off(..rest.iter().position(|&byte| byte == 0)?)?;
                rest.split_off_first();
            }
            Type::Bytes => {
                let length = usize::from(*rest.split_off_first()?);
                rest.split_off(..length)?;
            }
            Type::Real => tag.number = f64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?),
            Type::Integer(length) => {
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

/// A run of tags, such as one entity's.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub &'a [Tag<'a>]);

impl<'a> Record<'a> {
    /// The runs that each begin with this code. What comes before the first is left out.
    pub fn split(self, code: u16) -> impl Iterator<Item = Self> {
        let runs = self.0.chunk_by(move |_, next| next.code != code);
        runs.filter(move |run| run[0].code == code).map(Self)
    }

    /// Up to the first tag with this code.
    pub fn before(self, code: u16) -> Self {
        Self(self.0.split(|tag| tag.code == code).next().unwrap_or_default())
    }

    /// From the first tag with this code.
    pub fn since(self, code: u16) -> Self {
        Self(&self.0[self.before(code).0.len()..])
    }

    pub fn kind(self) -> &'a [u8] {
        self.text(0)
    }

    pub fn text(self, code: u16) -> &'a [u8] {
        self.0.iter().find(|tag| tag.code == code).map_or(b"", |tag| tag.text)
    }

    pub fn numbers(self, code: u16) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |tag| tag.code == code).map(|tag| tag.number)
    }

    pub fn number_or(self, code: u16, unstated: f64) -> f64 {
        self.numbers(code).next().unwrap_or(unstated)
    }

    pub fn number(self, code: u16) -> f64 {
        self.number_or(code, 0.0)
    }

    pub fn has_flag(self, code: u16, flag: u32) -> bool {
        self.number(code) as u32 & flag != 0
    }

    /// `code` is that of its x.
    pub fn point(self, code: u16) -> DVec3 {
        DVec3::from_array([0, 10, 20].map(|step| self.number(code + step)))
    }

    pub fn points(self, code: u16) -> Vec<DVec3> {
        self.split(code).map(|run| run.point(code)).collect()
    }
}
