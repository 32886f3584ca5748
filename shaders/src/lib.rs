//! The shaders, written in WGSL and compiled to SPIR-V when this crate is built.

/// `surface.wgsl`: the vertex stage `place`, and the fragment stages `plain`, `textured` and `cutout`.
pub const SURFACE: &[u32] = include!(concat!(env!("OUT_DIR"), "/surface.rs"));
