//! The `.walk` file format: a header, then the chunks, then the index. `docs/format.md` specifies
//! it.
//!
//! The types that are stored are separate from the types that the engine uses, so either can change
//! without the other. Each format version has a module that converts its stored types to the
//! runtime ones as they are read, and the rest of the engine never sees which version it was given.
//!
//! [`Decoder`] turns bytes into an index and chunks, and does no I/O. [`WorldFile`] pairs a decoder
//! with an open file.

// A browser only reads worlds, so the half of each conversion that writes is unused there.
#![cfg_attr(target_family = "wasm", allow(dead_code))]

mod decoder;
mod error;
mod frame;
mod header;
mod stored;
#[cfg(test)]
mod tests;
mod v1;
mod v2;
mod validate;
mod world_file;

pub use decoder::Decoder;
pub use error::FileError;
pub use header::Header;
#[cfg(not(target_family = "wasm"))]
pub use v2::write::write_world;
pub use world_file::WorldFile;

/// The format version that this program writes. It also reads every earlier version.
pub const FORMAT_VERSION: u32 = 2;
