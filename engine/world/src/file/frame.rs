//! Compression and checksums. The index and each chunk are stored as one Zstandard frame.
//!
//! The reference library is written in C, so WebAssembly builds use a slower decoder in pure Rust.

use super::error::Undecodable;

/// A Zstandard frame that claims to decompress to more bytes than this is refused as damaged,
/// before memory is allocated. No real world file comes close.
const MAX_CONTENT_BYTES: u64 = 2_000_000_000;

#[cfg(not(target_family = "wasm"))]
pub fn compress(content: &[u8]) -> Vec<u8> {
    const LEVEL: i32 = 3;
    zstd::bulk::compress(content, LEVEL).expect("compressing into memory cannot fail")
}

/// Checks a Zstandard frame against its CRC-32, and returns its decompressed content.
pub fn decompress(stored: &[u8], checksum: u32) -> Result<Vec<u8>, Undecodable> {
    if crc32fast::hash(stored) != checksum {
        return Err(Undecodable::Damaged);
    }
    #[cfg(not(target_family = "wasm"))]
    let content = decompress_with_libzstd(stored);
    #[cfg(target_family = "wasm")]
    let content = decompress_in_rust(stored);
    content.ok_or(Undecodable::Damaged)
}

#[cfg(not(target_family = "wasm"))]
fn decompress_with_libzstd(stored: &[u8]) -> Option<Vec<u8>> {
    let length = zstd::zstd_safe::get_frame_content_size(stored).ok()?;
    let length = length.filter(|&length| length <= MAX_CONTENT_BYTES)?;
    zstd::bulk::decompress(stored, length as usize).ok()
}

#[cfg(any(target_family = "wasm", test))]
fn decompress_in_rust(stored: &[u8]) -> Option<Vec<u8>> {
    use std::io::Read;
    let decoder = ruzstd::decoding::StreamingDecoder::new(stored).ok()?;
    let length = Some(decoder.decoder.content_size()).filter(|&n| n <= MAX_CONTENT_BYTES)?;
    // The stated length is not allocated up front, since WebAssembly never returns memory.
    let mut content = Vec::new();
    decoder.take(length + 1).read_to_end(&mut content).ok()?;
    (content.len() as u64 == length).then_some(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_decoders_read_what_is_written_and_refuse_a_truncated_frame() {
        for length in [0, 1, 300, 700_000_u32] {
            let content = Vec::from_iter((0..length).map(|n| (n.wrapping_mul(n) >> 7) as u8));
            let stored = compress(&content);
            for decompress in [decompress_with_libzstd, decompress_in_rust] {
                assert_eq!(decompress(&stored).as_ref(), Some(&content));
                assert_eq!(decompress(&stored[..stored.len() - 1]), None);
            }
        }
    }
}
