//! Views, the frames that are drawn of them, and how two frames differ.

use glam::Quat;
use image::RgbImage;
use promenade_world::{Draw, Eye, Fov, View};

pub const SIZE: [u32; 2] = [200, 160];

/// Each eye sees 49° outward and 37° inward, and is turned 10° outward.
pub fn canted(middle: Eye) -> View {
    let (outward, inward) = (49_f32.to_radians().tan(), 37_f32.to_radians().tan());
    let eye = |side: usize, left, right, turn: f32| Eye {
        orientation: middle.orientation * Quat::from_rotation_y(turn.to_radians()),
        fov: Fov { left, right, ..middle.fov },
        ..View::parallel(middle).eyes()[side]
    };
    View::stereo(eye(0, -outward, inward, 10.0), eye(1, -inward, outward, -10.0))
}

pub fn triangles(draws: &[Draw]) -> u32 {
    draws.iter().map(|draw| draw.cluster.index_count / 3).sum()
}

pub fn differing(a: &[[u8; 4]], b: &[[u8; 4]]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// The share of pixels that plainly differ.
pub fn difference(a: &RgbImage, b: &RgbImage) -> f64 {
    let differs = |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| {
        a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 12)
    };
    a.pixels().zip(b.pixels()).filter(differs).count() as f64 / a.pixels().len() as f64
}
