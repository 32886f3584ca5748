//! Builds stereo views, and compares rendered frames.

use glam::Quat;
use image::RgbImage;
use promenade_world::{Draw, Eye, Fov, View};

/// The width and height of one eye's image in the tests, in pixels.
pub const SIZE: [u32; 2] = [200, 160];

/// Returns a stereo view like that of a headset with canted displays. Each eye is rotated 10°
/// outward, and sees 49° outward and 37° inward.
pub fn canted_stereo(middle: Eye) -> View {
    let (outward, inward) = (49_f32.to_radians().tan(), 37_f32.to_radians().tan());
    let eye = |side: usize, left, right, turn: f32| Eye {
        orientation: middle.orientation * Quat::from_rotation_y(turn.to_radians()),
        fov: Fov { left, right, ..middle.fov },
        ..View::parallel(middle).eyes()[side]
    };
    View::stereo(eye(0, -outward, inward, 10.0), eye(1, -inward, outward, -10.0))
}

/// Returns the total number of triangles in `draws`.
pub fn triangle_count(draws: &[Draw]) -> u32 {
    draws.iter().map(|draw| draw.cluster.index_count / 3).sum()
}

/// Returns the number of pixels that are not exactly equal in two images.
pub fn differing_pixels(a: &[[u8; 4]], b: &[[u8; 4]]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// Returns the fraction of pixels in which some channel differs by more than 12 out of 255.
pub fn differing_fraction(a: &RgbImage, b: &RgbImage) -> f64 {
    let differs = |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| {
        a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 12)
    };
    a.pixels().zip(b.pixels()).filter(differs).count() as f64 / a.pixels().len() as f64
}
