//! Queries on uncompressed RGBA textures that have mipmaps.

use crate::srgb::byte_to_linear;
use glam::{UVec2, Vec2};
use promenade_world::{Level, Texture};

/// Returns whether any texel of the full-size image is less than fully opaque.
pub fn has_transparency(texture: &Texture) -> bool {
    let full_size = texture.bytes.as_chunks::<4>().0.iter();
    full_size.take((texture.width * texture.height) as usize).any(|texel| texel[3] < u8::MAX)
}

/// Returns the average colour of a texture, as linear RGBA.
pub fn mean_colour(texture: &Texture) -> [f32; 4] {
    average_colour_at(texture, Vec2::ZERO, 1.0)
}

/// Returns the approximate average colour of a square of a texture, as linear RGBA. The square has
/// its centre at `uv`, and its `side` is in UV units. The result is one texel of the first mipmap
/// level whose texels are at least that large.
pub fn average_colour_at(texture: &Texture, uv: Vec2, side: f32) -> [f32; 4] {
    let is_coarse = |level: &Level| level.size[0].max(level.size[1]) as f32 * side.min(1.0) <= 1.0;
    let texel = texture.levels().find(is_coarse).and_then(|level| {
        let size = UVec2::from(level.size);
        let UVec2 { x, y } = (uv.fract_gl() * size.as_vec2()).as_uvec2().min(size - 1);
        texture.bytes[level.range()].as_chunks().0.get((y * size.x + x) as usize).copied()
    });
    let [red, green, blue, alpha] = texel.unwrap_or([u8::MAX; 4]);
    [byte_to_linear(red), byte_to_linear(green), byte_to_linear(blue), f32::from(alpha) / 255.0]
}
