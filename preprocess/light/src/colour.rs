//! Colour arithmetic.

use glam::Vec3;

/// Returns the luminance of a linear colour with Rec. 709 primaries.
pub fn luminance(colour: Vec3) -> f32 {
    colour.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}
