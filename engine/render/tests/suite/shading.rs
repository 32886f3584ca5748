//! Tests shading, blending and texturing against closed-form results.

use promenade_samples::{Mesh, Surface};
use promenade_test_support::buildings::{block, hall};
use promenade_test_support::{Baked, SIZE, png, render_pixels};
use promenade_walk::CullMode;
use promenade_world::{Eye, View};
use std::collections::BTreeSet;

const WIDTH: usize = SIZE[0] as usize;

/// The index of the pixel at the centre of the image.
const MIDDLE: usize = WIDTH * SIZE[1] as usize / 2 + WIDTH / 2;

/// Renders the model for one eye, and returns the RGBA pixels. It leaves out the ground and the
/// lamps that baking adds to a model, which belong to no object.
fn render_eye(baked: &Baked, eye: Eye) -> Vec<[u8; 4]> {
    let view = View::mono(eye);
    let mut draws = baked.draws(&view, &[], CullMode::default());
    draws.retain(|draw| draw.cluster.object.is_some());
    render_pixels(&mut baked.offscreen(false), &view, &draws)
}

/// Converts a linear intensity above 0.0031 to an 8-bit sRGB value.
fn to_srgb(linear: f32) -> u8 {
    (255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055)).round() as u8
}

/// Bakes 2 m squares that face +z, each given as its z coordinate and its MTL statements. The
/// materials can refer to `texture` as `a.png`, which is tiled `repeats` times.
fn squares(layers: &[(f32, &str)], texture: image::RgbaImage, repeats: f32) -> Baked {
    let mut obj =
        format!("mtllib a.mtl\nvt 0 0\nvt {repeats} 0\nvt {repeats} {repeats}\nvt 0 {repeats}\n");
    let mut mtl = String::new();
    for (layer, (z, material)) in layers.iter().enumerate() {
        obj += &format!(
            "o {layer}\nusemtl {layer}\nv -1 -1 {z}\nv 1 -1 {z}\nv 1 1 {z}\nv -1 1 {z}\nf -4/1 -3/2 -2/3 -1/4\n"
        );
        mtl += &format!("newmtl {layer}\nKd 0 0 0\n{material}\n");
    }
    Baked::from_files(&[
        ("a.obj", obj.as_bytes()),
        ("a.mtl", mtl.as_bytes()),
        ("a.png", &png(texture)),
    ])
}

#[test]
fn colour_is_srgb_encoded_once_and_edges_are_multisampled() {
    let baked = squares(&[(0.0, "Ke 0.2 0.2 0.2")], image::RgbaImage::new(1, 1), 1.0);
    for z in [3.0_f64, -3.0] {
        let pixels =
            render_eye(&baked, baked.eye([0.0, 0.0, z], if z > 0.0 { 10.0 } else { 190.0 }, 9.0));
        assert_eq!(pixels[MIDDLE], [to_srgb(0.2), to_srgb(0.2), to_srgb(0.2), 255]);
        // The five colours are the square, the sky, and coverage of one, two or three samples out
        // of four.
        assert_eq!(pixels.iter().collect::<BTreeSet<_>>().len(), 5);
    }
}

#[test]
fn panes_blend_from_back_to_front_in_linear_light() {
    let layers = [(1.0, "Ke 1 0 0\nd 0.5"), (0.0, "Ke 0 0 1"), (0.5, "Ke 0 1 0\nd 0.5")];
    let baked = squares(&layers, image::RgbaImage::new(1, 1), 1.0);
    let pixel = render_eye(&baked, baked.eye([0.2, 0.0, 3.0], 0.0, 0.0))[MIDDLE];
    assert!(
        pixel
            .iter()
            .zip([0.5, 0.25, 0.25])
            .all(|(&byte, light)| byte.abs_diff(to_srgb(light)) <= 1),
        "{pixel:?}"
    );
}

#[test]
fn a_texture_is_upright_and_its_transparent_texels_are_cut_out() {
    let texels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]];
    let texture =
        image::RgbaImage::from_fn(16, 16, |x, y| texels[(y / 8 * 2 + x / 8) as usize].into());
    let baked = squares(&[(0.0, "map_Kd a.png"), (-0.1, "")], texture, 1.0);
    let pixels = render_eye(&baked, baked.eye([0.0, 0.0, 2.0], 0.0, 0.0));
    let lit = [-1, 1].map(|down| {
        [-1, 1].map(|right| {
            let pixel = pixels[MIDDLE.wrapping_add_signed(25 * (down * WIDTH as isize + right))];
            [0, 1, 2].map(|channel| pixel[channel] > 100)
        })
    });
    assert_eq!(
        lit,
        [[[true, false, false], [false, true, false]], [[false, false, true], [false; 3]]]
    );
}

#[test]
fn a_minified_texture_does_not_alias() {
    let chequer = image::RgbaImage::from_fn(64, 64, |x, y| {
        if (x + y) % 2 == 0 { [0, 0, 0, 255] } else { [255; 4] }.into()
    });
    let baked = squares(&[(0.0, "map_Kd a.png")], chequer, 7.3);
    let row = &render_eye(&baked, baked.eye([0.0, 0.0, 3.0], 0.0, 0.0))[MIDDLE - 20..MIDDLE + 20];
    assert!(row.iter().all(|pixel| pixel[0].abs_diff(row[0][0]) <= 2 && pixel[0] > 100), "{row:?}");
}

#[test]
fn adjacent_and_parallel_faces_are_distinguishable_without_baked_light() {
    let mut scene = hall([9.0, 9.0]);
    scene.add("Block", block([4.0, 1.0, 4.0], [5.0, 2.0, 5.0]));
    scene.add("Screen", block([0.1, 0.0, 0.1], [8.9, 3.0, 0.2]));
    let baked = Baked::new(&scene);
    for corner in promenade_world::DBounds::new(glam::DVec3::NEG_ONE, glam::DVec3::ONE).corners() {
        let (yaw, pitch) = (corner.x.atan2(corner.z).to_degrees(), -35.26 * corner.y as f32);
        let pixels = render_eye(
            &baked,
            baked.eye(glam::DVec3::new(4.5, 1.5, 4.5) + corner * 1.2, yaw, pitch),
        );
        let toward_horizontal_face = -6 * corner.y as isize * WIDTH as isize;
        let [a, b, c] = [
            toward_horizontal_face,
            -toward_horizontal_face / 2 - 5,
            -toward_horizontal_face / 2 + 5,
        ]
        .map(|by| pixels[MIDDLE.wrapping_add_signed(by)][1]);
        assert!(
            a.abs_diff(b).min(b.abs_diff(c)).min(c.abs_diff(a)) >= 6,
            "{corner}: {a}, {b} and {c}"
        );
    }
    let pixels = render_eye(&baked, baked.eye([5.0, 1.5, 7.0], 0.0, 0.0));
    assert!(pixels[MIDDLE - 3][1].abs_diff(pixels[MIDDLE + 3][1]) >= 6);
}

#[test]
fn a_rug_coplanar_with_the_floor_does_not_z_fight() {
    let mut scene = hall([12.0, 12.0]);
    scene.add("Rug", Mesh::default().cuboid(Surface::Cloth, [2.0, -0.01, 2.0], [10.0, 0.0, 10.0]));
    let baked = Baked::new(&scene);
    for yaw in [0.0, 33.0, 140.0, 251.0] {
        let pixels = render_eye(&baked, baked.eye([6.1, 1.6, 5.8], yaw, -65.0));
        assert!(pixels[WIDTH * 20..].iter().all(|pixel| pixel[2] > pixel[0] + 20));
    }
}
