//! Values to bytes and back: postcard, then LZ4.

use bytemuck::{Pod, Zeroable};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub const MAGIC: [u8; 8] = *b"PROMWALK";
/// LZ4 cannot shrink anything by more, so a larger claim is damage and gets no memory.
const BEST_COMPRESSION: usize = 255;

/// The start of the file. Numbers are little-endian.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Header {
    pub magic: [u8; 8],
    pub version: [u8; 4],
    pub index_checksum: [u8; 4],
    pub index_offset: [u8; 8],
    pub file_bytes: [u8; 8],
}

pub const HEADER_BYTES: u64 = size_of::<Header>() as u64;

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    let plain = postcard::to_stdvec(value).expect("our types all have known lengths");
    lz4_flex::block::compress_prepend_size(&plain)
}

pub fn decode<T: DeserializeOwned>(stored: &[u8], checksum: u32) -> Option<T> {
    let (length, block) = lz4_flex::block::uncompressed_size(stored).ok()?;
    if crc32fast::hash(stored) != checksum || length / BEST_COMPRESSION > stored.len() {
        return None;
    }
    postcard::from_bytes(&lz4_flex::block::decompress(block, length).ok()?).ok()
}
