//! A drawing's text: its code page, its escapes, and the formatting that MTEXT mixes in.

use super::tags::Tag;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The code pages that `\M+` numbers from 1.
const ASIAN_PAGES: [u16; 5] = [932, 950, 949, 1361, 936];

#[derive(Clone, Copy)]
pub struct Decoder(&'static Encoding);

impl Decoder {
    /// Files are UTF-8 since 2007, and so are some older ones, whatever their header says.
    pub fn new(tags: &[Tag], code_page: &[u8]) -> Self {
        let digits = Vec::from_iter(code_page.iter().copied().filter(u8::is_ascii_digit));
        let stated = str::from_utf8(&digits)
            .ok()
            .and_then(|digits| codepage::to_encoding(digits.parse().ok()?));
        // A long text is cut into pieces with code 3, at times within a letter.
        let is_whole = |pair: &&[Tag]| pair[0].code != 3 && pair[1].code != 3;
        let is_unicode =
            tags.windows(2).filter(is_whole).all(|pair| str::from_utf8(pair[1].text).is_ok());
        Self(if is_unicode { UTF_8 } else { stated.unwrap_or(WINDOWS_1252) })
    }

    pub fn decode(self, bytes: &[u8]) -> String {
        let text = self.0.decode_without_bom_handling(bytes).0;
        let (mut plain, mut rest) = (String::new(), &*text);
        while let Some(letter) = rest.chars().next() {
            let (letters, length) = escape(rest).unwrap_or((letter.into(), letter.len_utf8()));
            plain += &letters;
            rest = &rest[length..];
        }
        plain
    }
}

/// What an escape at the start of the text stands for, and its length.
fn escape(text: &str) -> Option<(String, usize)> {
    let hex = |from: usize| u16::from_str_radix(text.get(from..from + 4)?, 16).ok();
    match text.get(..3)? {
        "\\U+" => Some((char::from_u32(hex(3)?.into())?.into(), 7)),
        "\\M+" => {
            let page = ASIAN_PAGES.get(text.get(3..4)?.parse::<usize>().ok()?.checked_sub(1)?)?;
            let bytes = hex(4)?.to_be_bytes();
            Some((codepage::to_encoding(*page)?.decode_without_bom_handling(&bytes).0.into(), 8))
        }
        "%%u" | "%%U" | "%%o" | "%%O" => Some((String::new(), 3)),
        "%%d" | "%%D" => Some(("°".into(), 3)),
        "%%c" | "%%C" => Some(("⌀".into(), 3)),
        "%%p" | "%%P" => Some(("±".into(), 3)),
        _ => None,
    }
}

pub fn without_formatting(text: &str) -> String {
    let text = text.replace("^I", " ").replace("^J", "\n");
    let (mut plain, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '{' | '}' => {}
            '\\' => match letters.next() {
                Some('P' | 'N' | 'X') => plain.push('\n'),
                Some('~') => plain.push(' '),
                Some('L' | 'l' | 'O' | 'o' | 'K' | 'k') | None => {}
                // A fraction or a raised figure.
                Some('S') => plain.extend(
                    letters.by_ref().take_while(|&next| next != ';').filter(|&next| next != '^'),
                ),
                Some('A' | 'C' | 'c' | 'F' | 'f' | 'H' | 'p' | 'Q' | 'T' | 'W') => {
                    _ = letters.find(|&next| next == ';')
                }
                Some(other) => plain.push(other),
            },
            _ => plain.push(letter),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_formatting_leave_the_words() {
        let decoded = Decoder(WINDOWS_1252)
            .decode(b"{\\fArial|b1;\\H1.5x;K\xfcche\\~\\U+0416}\\P\\M+5B3F8 %%u9\\S1/2; \\{\\U+");
        assert_eq!(without_formatting(&decoded), "Küche Ж\n厨 91/2 {U+");
    }
}
