//! The first 32 bytes of a world, which have the same layout in every format version.

use super::FORMAT_VERSION;
use super::error::{Fault, FileError};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;
use std::path::Path;

pub(super) const MAGIC: [u8; 8] = *b"PROMWALK";

/// The header of a world, which gives the format version and the location of the index.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub(super) version: u32,
    pub(super) index_checksum: u32,
    pub(super) index_offset: u64,
    pub(super) file_bytes: u64,
}

/// The header as it is stored, with little-endian numbers.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct StoredHeader {
    magic: [u8; 8],
    version: [u8; 4],
    index_checksum: [u8; 4],
    index_offset: [u8; 8],
    file_bytes: [u8; 8],
}

impl Header {
    /// The size of a stored header, in bytes.
    pub const BYTES: u64 = size_of::<StoredHeader>() as u64;

    /// Parses a world file's header from `start`, the file's first [`Self::BYTES`] bytes.
    /// `file_bytes` is the length of the whole file, and `path` is used only in error messages.
    pub fn parse(path: &Path, start: &[u8], file_bytes: u64) -> Result<Self, FileError> {
        if !start.starts_with(&MAGIC) {
            return Err(Fault::NotAWorld.at(path));
        }
        let stored: &StoredHeader =
            bytemuck::try_from_bytes(start).map_err(|_| Fault::Length.at(path))?;
        let header = Self {
            version: u32::from_le_bytes(stored.version),
            index_checksum: u32::from_le_bytes(stored.index_checksum),
            index_offset: u64::from_le_bytes(stored.index_offset),
            file_bytes: u64::from_le_bytes(stored.file_bytes),
        };
        if !(1..=FORMAT_VERSION).contains(&header.version) {
            return Err(Fault::Version(header.version).at(path));
        }
        if header.file_bytes != file_bytes {
            return Err(Fault::Length.at(path));
        }
        if !(Self::BYTES..file_bytes).contains(&header.index_offset) {
            return Err(Fault::Index.at(path));
        }
        Ok(header)
    }

    /// Returns the range of the file's bytes that holds the index.
    pub fn index_range(&self) -> Range<u64> {
        self.index_offset..self.file_bytes
    }

    pub(super) fn to_bytes(self) -> [u8; Self::BYTES as usize] {
        bytemuck::cast(StoredHeader {
            magic: MAGIC,
            version: self.version.to_le_bytes(),
            index_checksum: self.index_checksum.to_le_bytes(),
            index_offset: self.index_offset.to_le_bytes(),
            file_bytes: self.file_bytes.to_le_bytes(),
        })
    }
}
