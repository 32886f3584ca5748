//! Tests egui's panels, on the screen and in body space.

use crate::stereo::{Stereo, headset, project};
use allocation_counter::measure;
use egui::epaint::{ImageDelta, Primitive};
use egui::{
    ClippedPrimitive, Color32, ColorImage, Mesh, Rect, TextureId, TextureOptions, TexturesDelta,
    pos2,
};
use glam::{Affine3A, Quat, Vec3, vec2, vec3};
use promenade_render::{Output, PanelPlacement};
use promenade_world::{Controller, FloorGrid, look};

const WHITE: TextureId = TextureId::Managed(0);
const IMAGE: TextureId = TextureId::User(1);
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

fn rect([left, top, right, bottom]: [f32; 4]) -> Rect {
    Rect::from_min_max(pos2(left, top), pos2(right, bottom))
}

fn quad(texture: TextureId, corners: [f32; 4], colour: Color32) -> ClippedPrimitive {
    let mut mesh = Mesh::with_texture(texture);
    mesh.add_rect_with_uv(rect(corners), rect([0.0, 0.0, 1.0, 1.0]), colour);
    ClippedPrimitive { clip_rect: Rect::EVERYTHING, primitive: Primitive::Mesh(mesh) }
}

fn update(id: TextureId, pos: Option<[usize; 2]>, image: ColorImage) -> TexturesDelta {
    let mut delta = TexturesDelta::default();
    delta.push(id, ImageDelta { image: image.into(), options: TextureOptions::NEAREST, pos });
    delta
}

fn white_texture() -> TexturesDelta {
    update(WHITE, None, ColorImage::filled([1, 1], Color32::WHITE))
}

/// Returns the transform of an upright panel whose top left corner is at `corner`.
fn upright(corner: Vec3, yaw: f32, metres_per_point: f32) -> Affine3A {
    let scale = vec3(1.0, -1.0, 1.0) * metres_per_point;
    Affine3A::from_scale_rotation_translation(scale, Quat::from_rotation_y(yaw), corner)
}

/// Shows a red panel that fills the view, `distance` metres ahead.
pub fn show_red_wall(stereo: &mut Stereo, distance: f32) {
    let shapes = vec![quad(WHITE, [0.0, 0.0, 100.0, 100.0], Color32::RED)];
    stereo.renderer().set_panel(shapes, white_texture(), 1.0).unwrap();
    let to_body = upright(vec3(-5.0, 5.0, -distance), 0.0, 0.1);
    stereo.renderer().place_panel(PanelPlacement::Body(to_body));
}

fn level() -> Stereo {
    Stereo::new(headset(Vec3::ZERO, Quat::IDENTITY))
}

#[test]
fn a_screen_panel_is_clipped_to_the_pixel_and_blends_in_gamma_space() {
    let mut stereo = level();
    let empty = stereo.colours();
    let clipped = quad(WHITE, [-50.0, 0.0, 500.0, 500.0], Color32::RED);
    let shapes = vec![
        ClippedPrimitive { clip_rect: rect([10.0, 20.0, 30.5, 25.0]), ..clipped },
        quad(WHITE, [-20.0, 50.0, 400.0, 60.0], Color32::from_gray(40)),
        quad(WHITE, [50.0, 50.0, 60.0, 60.0], Color32::from_rgba_premultiplied(100, 60, 0, 128)),
    ];
    stereo.renderer().set_panel(shapes, white_texture(), 2.0).unwrap();
    let frame = stereo.colours();
    for eye in 0..2 {
        let red = frame.find(eye, |colour| colour == RED);
        assert_eq!((red.len(), red[0], red[409]), (410, vec2(20.5, 40.5), vec2(60.5, 49.5)));
        assert_eq!(frame.at(eye, vec2(319.0, 110.0)), [40; 3]);
        assert_eq!(frame.at(eye, vec2(110.0, 110.0)), [120, 80, 20]);
        assert_eq!(frame.at(eye, vec2(110.0, 70.0)), empty.at(eye, vec2(110.0, 70.0)));
    }
    stereo.renderer().set_panel(Vec::new(), TexturesDelta::default(), 2.0).unwrap();
    assert!(stereo.colours() == empty);
}

#[test]
fn a_panel_in_body_space_is_projected_in_each_eye_and_has_depth_where_it_is_opaque() {
    let mut stereo = Stereo::new(headset(vec3(0.1, -0.05, 0.0), look(0.1, -0.1)));
    let to_body = upright(vec3(-0.6, 0.3, -1.0), 0.4, 0.002);
    let clipped = quad(WHITE, [0.0, 0.0, 900.0, 900.0], Color32::RED);
    let shapes = vec![
        ClippedPrimitive { clip_rect: rect([40.0, 30.0, 400.0, 300.0]), ..clipped },
        quad(WHITE, [450.0, 30.0, 550.0, 300.0], Color32::from_black_alpha(60)),
    ];
    stereo.renderer().set_panel(shapes, white_texture(), 1.5).unwrap();
    stereo.renderer().place_panel(PanelPlacement::Body(to_body));
    let (frame, depth) = (stereo.colours(), stereo.depth());
    for (side, eye) in stereo.head.eyes().iter().enumerate() {
        let point = |x, y| to_body.transform_point3(vec3(x, y, 0.0));
        let pixel = |x, y| project(eye, point(x, y));
        for (x, y, inwards) in [
            (40.0, 30.0, vec2(1.0, 1.0)),
            (400.0, 30.0, vec2(-1.0, 1.0)),
            (400.0, 300.0, vec2(-1.0, -1.0)),
            (40.0, 300.0, vec2(1.0, -1.0)),
        ] {
            assert_eq!(frame.at(side, pixel(x, y) + 2.0 * inwards), RED);
            for outwards in [vec2(-1.0, 1.0), vec2(1.0, -1.0)] {
                assert!(frame.at(side, pixel(x, y) + 2.0 * inwards * outwards)[2] > 200);
            }
        }
        let expected = (point(200.0, 150.0) - eye.position).dot(eye.orientation * Vec3::NEG_Z);
        assert!((depth.at(side, pixel(200.0, 150.0)) - expected).abs() < 0.005);
        assert!(
            frame.at(side, pixel(500.0, 150.0))[2] < frame.at(side, pixel(425.0, 150.0))[2] - 10
        );
        assert_eq!(depth.at(side, pixel(500.0, 150.0)), 0.0);
    }
}

#[test]
fn a_panel_that_leaves_the_view_is_not_drawn_into_the_other_eye_and_hides_a_nearer_floor() {
    let mut stereo = level();
    let grid = FloorGrid { opacity: 1.0, backdrop: 1.0, eye_height: 0.3, ..FloorGrid::default() };
    stereo.renderer().set_floor_grid(grid);
    show_red_wall(&mut stereo, 1.0);
    let to_body = upright(vec3(0.0, 5.0, -1.0), 0.0, 0.1);
    stereo.renderer().place_panel(PanelPlacement::Body(to_body));
    let frame = stereo.colours();
    for (side, eye) in stereo.head.eyes().iter().enumerate() {
        // The edge is blurred over one texel, which is 18 pixels wide.
        let edge = project(eye, Vec3::NEG_Z).x;
        let red = frame.find(side, |colour| colour == RED);
        assert!(red.iter().all(|pixel| pixel.x > edge));
        assert_eq!(frame.at(side, vec2(edge + 12.0, 287.0)), RED);
    }
}

#[test]
fn texture_updates_between_two_frames_are_all_applied_in_order() {
    let mut stereo = level();
    let set = |stereo: &mut Stereo, delta| {
        let shapes = vec![quad(IMAGE, [0.0, 0.0, 40.0, 10.0], Color32::WHITE)];
        stereo.renderer().set_panel(shapes, delta, 1.0)
    };
    let quarters = |stereo: &mut Stereo| {
        let frame = stereo.colours();
        [9.0, 10.0, 29.0, 30.0].map(|x| frame.at(1, vec2(x, 5.0)))
    };
    let row = |width, colour| ColorImage::filled([width, 1], colour);
    let [sky, ..] = quarters(&mut stereo);
    set(&mut stereo, update(IMAGE, None, row(4, Color32::RED))).unwrap();
    set(&mut stereo, update(IMAGE, Some([1, 0]), row(2, Color32::GREEN))).unwrap();
    set(&mut stereo, update(IMAGE, Some([2, 0]), row(1, Color32::BLUE))).unwrap();
    set(&mut stereo, TexturesDelta::default()).unwrap();
    assert_eq!(quarters(&mut stereo), [RED, GREEN, BLUE, RED]);

    set(&mut stereo, update(IMAGE, Some([3, 0]), row(1, Color32::GREEN))).unwrap();
    assert_eq!(quarters(&mut stereo), [RED, GREEN, BLUE, GREEN]);
    let error = set(&mut stereo, update(IMAGE, Some([3, 0]), row(2, Color32::RED))).unwrap_err();
    assert!(error.to_string().contains("smaller than its update"), "{error}");

    // The texture grows, as the font atlas does.
    set(&mut stereo, update(IMAGE, None, row(8, Color32::BLUE))).unwrap();
    set(&mut stereo, update(IMAGE, Some([6, 0]), row(2, Color32::RED))).unwrap();
    assert_eq!(quarters(&mut stereo), [BLUE, BLUE, BLUE, RED]);

    // egui frees a texture after the shapes that come with the request have been painted.
    let mut freed = TexturesDelta::default();
    freed.free(IMAGE);
    set(&mut stereo, freed).unwrap();
    assert_eq!(quarters(&mut stereo), [BLUE, BLUE, BLUE, RED]);
    set(&mut stereo, TexturesDelta::default()).unwrap();
    assert_eq!(quarters(&mut stereo), [sky; 4]);
    let error = set(&mut stereo, update(IMAGE, Some([0, 0]), row(1, Color32::RED))).unwrap_err();
    assert!(error.to_string().contains("never created"), "{error}");
}

#[test]
fn a_large_image_is_replaced_in_every_frame_without_allocating() {
    let mut stereo = level();
    let view = stereo.head;
    let grid = FloorGrid { opacity: 1.0, eye_height: 1.6, ..FloorGrid::default() };
    stereo.renderer().set_floor_grid(grid);
    stereo.renderer().set_controllers([Some(Controller::default()); 2], [Some(1.0); 2]);
    stereo.renderer().place_panel(PanelPlacement::Body(upright(vec3(0.3, 0.6, -1.0), 0.0, 0.003)));
    let mut show = |grey| {
        let shapes = vec![quad(IMAGE, [0.0, 0.0, 100.0, 100.0], Color32::WHITE)];
        let delta = update(IMAGE, None, ColorImage::filled([1280, 1024], Color32::from_gray(grey)));
        let allocations = measure(|| {
            stereo.renderer().set_panel(shapes, delta, 1.0).unwrap();
            stereo.output.draw(&view, &[]).unwrap();
        });
        (allocations.count_total, stereo.renderer().device_bytes())
    };
    let [first, (_, bytes), rest @ ..] = [10, 20, 30, 40, 50, 60].map(&mut show);
    assert!(first.0 > 0);
    assert_eq!(rest, [(0, bytes); 4]);
    let centre = project(&view.eyes()[1], vec3(0.45, 0.45, -1.0));
    assert_eq!(stereo.colours().at(1, centre), [60; 3]);
}

#[test]
fn thin_strokes_on_a_shrunken_panel_keep_their_brightness_as_it_moves() {
    let mut stereo = level();
    let shapes = vec![
        quad(WHITE, [0.0, 0.0, 200.0, 200.0], Color32::BLACK),
        quad(WHITE, [101.0, 0.0, 102.0, 200.0], Color32::WHITE),
    ];
    stereo.renderer().set_panel(shapes, white_texture(), 1.0).unwrap();
    let (eye, metres_per_pixel) = (stereo.head.eyes()[0], 1.8 / 320.0);
    for shrink in [1.0, 1.5, 2.0, 4.0] {
        let lights = [0.0, 0.17, 0.33, 0.5, 0.67, 0.83].map(|shift| {
            let corner = vec3(-0.5 + shift * metres_per_pixel, 0.5, -1.0);
            let to_body = upright(corner, 0.0, metres_per_pixel / shrink);
            stereo.renderer().place_panel(PanelPlacement::Body(to_body));
            let centre = project(&eye, to_body.transform_point3(vec3(101.5, 100.0, 0.0)));
            let frame = stereo.green();
            (-4..=4).map(|x| frame.at(0, centre + vec2(x as f32, 0.0))).sum::<f32>()
        });
        let [min, max] = [f32::min, f32::max].map(|pick| lights.into_iter().reduce(pick).unwrap());
        assert!(min > 0.2 / shrink && max < 1.2 * min, "{shrink}: {lights:?}");
    }
}
