//! Decodes text files in the encodings that common editors and exporters write.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Decodes text, and converts all line endings to `\n`.
///
/// A byte-order mark selects UTF-8 or UTF-16. Text without one is read as UTF-8 if it is valid
/// UTF-8, and as Windows-1252 otherwise.
pub fn decode_text(bytes: &[u8]) -> String {
    let fallback: &Encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    fallback.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let utf16: Vec<u8> = "\u{feff}Tür\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in ["Tür\n".as_bytes(), "\u{feff}Tür\r".as_bytes(), b"T\xfcr\r\n", &utf16] {
            assert_eq!(decode_text(bytes), "Tür\n");
        }
    }
}
