//! A textured square and source images, for the texture tests.

use crate::{Baked, png};
use image::RgbaImage;
use promenade_world::{ChunkKind, View};

/// Bakes a 2 m square with the given texture. Returns the world, the id of the texture's chunk, and
/// a view from 1 m in front of the square.
pub fn textured_square(picture: &RgbaImage) -> (Baked, u32, View) {
    let obj = "mtllib a.mtl\nusemtl a\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
               v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1/1 2/2 3/3 4/4\n";
    let baked = Baked::from_files(&[
        ("a.obj", obj.as_bytes()),
        ("a.mtl", b"newmtl a\nmap_Kd a.png\n"),
        ("a.png", &png(picture.clone())),
    ]);
    let id =
        baked.index().chunks.iter().position(|chunk| chunk.kind == ChunkKind::Texture).unwrap();
    let view = View::mono(baked.eye([0.0, 0.0, 1.0], 0.0, 0.0));
    (baked, id as u32, view)
}

/// Returns a smooth image whose red and green channels are sine waves along x and y.
pub fn waves(width: u32, height: u32) -> RgbaImage {
    let wave =
        |along: u32, side: u32| (128.0 + 100.0 * (along as f32 / side as f32 * 9.0).sin()) as u8;
    RgbaImage::from_fn(width, height, |x, y| [wave(x, width), wave(y, height), 60, 255].into())
}

/// Returns the largest difference between corresponding bytes of two images.
pub fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}
