//! Shading modes: the normal one, and two that replace every material in order to read back object
//! ids or overdraw.

use glam::Vec3;
use promenade_world::{AlphaMode, Lighting, Material, Sky};

/// Selects what the surfaces of a frame write to the colour target.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum ShadingMode {
    /// Each surface is shaded with its own material.
    #[default]
    Materials,
    /// Identifies the object at each pixel: every surface, even glass, is opaque and writes
    /// -(object id + 1) to red. The sign tells objects from the sky, which is never negative.
    ObjectIds,
    /// Each surface blends black at [`OVERDRAW_ALPHA`] over the sky, so the brightness that remains
    /// gives the number of surfaces that cover a pixel.
    Overdraw,
}

/// The alpha with which every surface darkens its pixels when overdraw is being counted.
pub const OVERDRAW_ALPHA: f32 = 0.125;

/// The linear colour that every frame is cleared to, which is also the sky of an unlit world.
pub const CLEAR_COLOUR: Vec3 = Vec3::new(0.46, 0.64, 0.88);

/// A uniform sky of [`CLEAR_COLOUR`], with no sun.
pub const UNLIT_SKY: Sky =
    Sky { zenith: CLEAR_COLOUR, horizon: CLEAR_COLOUR, below: CLEAR_COLOUR, sun: Vec3::ZERO };

impl ShadingMode {
    /// Returns the sky to draw: the world's baked one for normal shading, or the uniform
    /// [`UNLIT_SKY`] if there is no baked light or if object ids or overdraw are drawn.
    pub fn sky(self, lighting: Option<&Lighting>) -> Sky {
        lighting.filter(|_| self == Self::Materials).map_or(UNLIT_SKY, |lighting| lighting.sky)
    }

    /// Returns the material that this mode draws in place of `material`, on the given object.
    pub fn apply(self, material: &Material, object: Option<u32>) -> Material {
        let encoded_id = object.map_or(0.0, |object| -1.0 - object as f32);
        let flat = Material {
            colour: [0.0, 0.0, 0.0, 1.0],
            emission: [encoded_id, 0.0, 0.0],
            texture: None,
            ..*material
        };
        match (self, material.alpha_mode) {
            (Self::Materials, _) => *material,
            (Self::ObjectIds, AlphaMode::Mask { .. }) => Material {
                colour: [0.0, 0.0, 0.0, material.colour[3]],
                texture: material.texture,
                ..flat
            },
            (Self::ObjectIds, _) => flat,
            (Self::Overdraw, _) => Material {
                colour: [0.0, 0.0, 0.0, OVERDRAW_ALPHA],
                emission: [0.0; 3],
                alpha_mode: AlphaMode::Blend,
                ..flat
            },
        }
    }
}
