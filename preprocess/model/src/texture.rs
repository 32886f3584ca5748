//! What the bake asks of a texture, before it is compressed.

use crate::srgb::byte_to_linear;
use glam::{UVec2, Vec2};
use promenade_world::{Level, Texture};

pub fn has_holes(texture: &Texture) -> bool {
    let full_size = texture.bytes.as_chunks::<4>().0.iter();
    full_size.take((texture.width * texture.height) as usize).any(|pixel| pixel[3] < u8::MAX)
}

/// In linear light.
pub fn mean_colour(texture: &Texture) -> [f32; 4] {
    colour_around(texture, Vec2::ZERO, 1.0)
}

/// Roughly the mean of a square about a place, both in texture coordinates.
pub fn colour_around(texture: &Texture, place: Vec2, side: f32) -> [f32; 4] {
    let is_coarse = |level: &Level| level.size[0].max(level.size[1]) as f32 * side.min(1.0) <= 1.0;
    let pixel = texture.levels().find(is_coarse).and_then(|level| {
        let size = UVec2::from(level.size);
        let UVec2 { x, y } = (place.fract_gl() * size.as_vec2()).as_uvec2().min(size - 1);
        texture.bytes[level.range()].as_chunks().0.get((y * size.x + x) as usize).copied()
    });
    let [red, green, blue, alpha] = pixel.unwrap_or([u8::MAX; 4]);
    [byte_to_linear(red), byte_to_linear(green), byte_to_linear(blue), f32::from(alpha) / 255.0]
}
