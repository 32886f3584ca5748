//! The shaders, written in WGSL and compiled to SPIR-V when this crate is built.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

/// One SPIR-V module that contains every entry point.
pub const SPIRV: &[u32] = include!(concat!(env!("OUT_DIR"), "/spirv.rs"));
