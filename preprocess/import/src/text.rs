//! Bytes to text, whatever saved them.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Text as people save it: UTF-8 or UTF-16 by its byte-order mark, then UTF-8 if it is valid,
/// and otherwise Windows-1252. Every line of the result ends in a plain line feed.
pub fn decode_text(bytes: &[u8]) -> String {
    let unmarked: &Encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    unmarked.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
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
