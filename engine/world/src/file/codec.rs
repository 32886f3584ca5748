//! Values to bytes and back: postcard, then Zstandard.

use bytemuck::{Pod, Zeroable};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub const MAGIC: [u8; 8] = *b"PROMWALK";
const LEVEL: i32 = 3;
/// Far above any real chunk or index, so a larger claim is damage and gets no memory.
const MAX_PLAIN_BYTES: u64 = 2_000_000_000;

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
    zstd::bulk::compress(&plain, LEVEL).expect("any bytes compress into memory")
}

pub fn decode<T: DeserializeOwned>(stored: &[u8], checksum: u32) -> Option<T> {
    if crc32fast::hash(stored) != checksum {
        return None;
    }
    let length = zstd::zstd_safe::get_frame_content_size(stored).ok()?;
    let length = length.filter(|&length| length <= MAX_PLAIN_BYTES)?;
    postcard::from_bytes(&zstd::bulk::decompress(stored, length as usize).ok()?).ok()
}
