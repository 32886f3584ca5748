//! Decodes the text in a DXF file: code pages, escape sequences and MTEXT formatting codes.

use super::tags::Tag;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The code pages that the escape sequences `\M+1` to `\M+5` select.
const ASIAN_CODE_PAGES: [u16; 5] = [932, 950, 949, 1361, 936];

/// Decodes the strings of one DXF file, in that file's character encoding.
#[derive(Clone, Copy)]
pub struct Decoder(&'static Encoding);

impl Decoder {
    /// Chooses UTF-8 if the file's strings are valid UTF-8, and otherwise the header's `code_page`
    /// or Windows-1252. DXF has used UTF-8 since 2007, and some older files do so despite their
    /// header.
    pub fn new(tags: &[Tag], code_page: &[u8]) -> Self {
        let digits = Vec::from_iter(code_page.iter().copied().filter(u8::is_ascii_digit));
        let declared = str::from_utf8(&digits)
            .ok()
            .and_then(|digits| codepage::to_encoding(digits.parse().ok()?));
        // Long text is split into chunks with group code 3, sometimes in the middle of a character.
        let is_whole = |pair: &&[Tag]| pair[0].code != 3 && pair[1].code != 3;
        let is_unicode =
            tags.windows(2).filter(is_whole).all(|pair| str::from_utf8(pair[1].text).is_ok());
        Self(if is_unicode { UTF_8 } else { declared.unwrap_or(WINDOWS_1252) })
    }

    /// Decodes a string, and replaces escape sequences such as `\U+0416` and `%%d`.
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

/// If `text` starts with an escape sequence, returns its replacement and its length in bytes.
fn escape(text: &str) -> Option<(String, usize)> {
    let hex = |from: usize| u16::from_str_radix(text.get(from..from + 4)?, 16).ok();
    match text.get(..3)? {
        "\\U+" => Some((char::from_u32(hex(3)?.into())?.into(), 7)),
        "\\M+" => {
            let page =
                ASIAN_CODE_PAGES.get(text.get(3..4)?.parse::<usize>().ok()?.checked_sub(1)?)?;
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

/// Removes the formatting codes from MTEXT, and converts its paragraph breaks to newlines.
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
                // Stacked text, such as a fraction or a superscript.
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
    fn escapes_are_decoded_and_formatting_is_removed() {
        let decoded = Decoder(WINDOWS_1252)
            .decode(b"{\\fArial|b1;\\H1.5x;K\xfcche\\~\\U+0416}\\P\\M+5B3F8 %%u9\\S1/2; \\{\\U+");
        assert_eq!(without_formatting(&decoded), "Küche Ж\n厨 91/2 {U+");
    }
}
