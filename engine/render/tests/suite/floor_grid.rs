//! Tests the floor grid and its horizon against the projection of the floor plane.

use crate::stereo::{Frame, SIZE, Stereo, headset, project};
use glam::{Quat, Vec2, Vec3, vec2, vec3};
use promenade_render::Output;
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, render_pixels};
use promenade_walk::CullMode;
use promenade_world::{FloorGrid, View, look};

const GRID: FloorGrid =
    FloorGrid { opacity: 1.0, backdrop: 1.0, offset: Vec2::ZERO, eye_height: 1.6 };

/// Returns the centroid and the sum of the light that a line adds to `plain`, within three pixels
/// of `near` along the image axis `across`. The centroid is a coordinate on that axis.
fn line(frames: [&Frame<f32>; 2], eye: usize, near: Vec2, across: Vec2) -> (f32, f32) {
    let [lined, plain] = frames;
    let (mut moment, mut sum) = (0.0, 0.0);
    for step in -3..=3 {
        let point = near.floor() + 0.5 + across * step as f32;
        let light = (lined.at(eye, point) - plain.at(eye, point)).max(0.0);
        (moment, sum) = (moment + light * point.dot(across), sum + light);
    }
    (moment / sum, sum)
}

fn draw(stereo: &mut Stereo, grid: FloorGrid) -> Frame<f32> {
    stereo.renderer().set_floor_grid(grid);
    stereo.green()
}

#[test]
fn the_lines_lie_on_the_floor_in_each_eye_and_move_by_the_offset() {
    let mut stereo = Stereo::new(headset(vec3(0.1, -0.2, 0.15), look(0.0, -0.7)));
    let plain = draw(&mut stereo, FloorGrid { opacity: 0.0, ..GRID });
    for offset in [Vec2::ZERO, vec2(0.13, 0.31), vec2(1.9, 1.72)] {
        let lined = draw(&mut stereo, FloorGrid { offset, ..GRID });
        // Two major lines cross at this point.
        let crossing = (offset + 1.0) % 2.0 - 1.0 + vec2(0.0, -2.0);
        for (side, eye) in stereo.head.eyes().iter().enumerate() {
            let light_at = |x: f32, z: f32, across: Vec2| {
                let expected = project(eye, vec3(crossing.x + x, -1.6, crossing.y + z));
                let (centre, light) = line([&lined, &plain], side, expected, across);
                assert!((centre - expected.dot(across)).abs() < 0.4, "{centre} at {expected}");
                light
            };
            let [major, minor] = [0.0, 0.5].map(|x| light_at(x, 0.25, Vec2::X));
            assert!(major > 1.4 * minor && minor > 0.1, "{major} {minor}");
            let [major, minor] = [0.0, 0.5].map(|z| light_at(0.25, z, Vec2::Y));
            assert!(major > 1.4 * minor && minor > 0.1, "{major} {minor}");
            let between = project(eye, vec3(crossing.x + 0.25, -1.6, crossing.y + 0.75));
            assert_eq!(lined.at(side, between), plain.at(side, between));
        }
    }
}

#[test]
fn the_horizon_stays_level_when_the_head_tilts() {
    let mut stereo = Stereo::new(headset(Vec3::ZERO, look(0.4, 0.2) * Quat::from_rotation_z(0.25)));
    // With the vignette's fade behind it, the horizon is the only light in the sky.
    stereo.renderer().head_locked().set_vignette(0.0, 1.0);
    let black = stereo.green();
    let lined = draw(&mut stereo, FloorGrid { backdrop: 0.0, ..GRID });
    for (side, eye) in stereo.head.eyes().iter().enumerate() {
        for yaw in [-0.1, 0.4, 0.9] {
            let expected = project(eye, look(yaw, 0.0) * Vec3::NEG_Z * 1e5);
            let (centre, light) = line([&lined, &black], side, expected, Vec2::Y);
            assert!((centre - expected.y).abs() < 0.3 && light > 0.5, "{centre} at {expected}");
        }
    }
}

#[test]
fn the_backdrop_is_never_dark_and_has_the_depth_of_the_floor() {
    let mut stereo = Stereo::new(headset(vec3(0.0, 0.1, 0.0), Quat::IDENTITY));
    stereo.renderer().head_locked().set_vignette(1.0, 1.0);
    for pitch in [-1.5, 1.5, 0.0] {
        stereo.head = headset(vec3(0.0, 0.1, 0.0), look(0.0, pitch));
        assert!(draw(&mut stereo, FloorGrid { opacity: 0.0, ..GRID }).0.iter().all(|&g| g > 0.1));
    }
    let depth = stereo.depth();
    for (side, row) in [(0, 150.5), (1, 200.5), (1, 287.5)] {
        let descent = row / SIZE[1] as f32 * 1.62 - 0.72;
        assert!((depth.at(side, vec2(40.0, row)) * descent / 1.7 - 1.0).abs() < 1e-3);
        assert_eq!(depth.at(side, vec2(40.0, 126.0)), 0.0);
    }
    stereo.renderer().set_floor_grid(FloorGrid { backdrop: 0.5, ..GRID });
    assert!(stereo.depth().0.iter().all(|&metres| metres == 0.0));
}

#[test]
fn moving_lines_keep_their_brightness_and_distant_ones_do_not_flicker() {
    let mut stereo = Stereo::new(headset(Vec3::ZERO, Quat::IDENTITY));
    stereo.renderer().head_locked().set_vignette(0.0, 1.0);
    let (black, eye) = (stereo.green(), stereo.head.eyes()[0]);
    let moved = |step: u8| vec2(0.0, 0.006 * f32::from(step));
    let frames = [0, 1, 2, 3, 4, 5]
        .map(|step| draw(&mut stereo, FloorGrid { offset: moved(step), backdrop: 0.0, ..GRID }));
    let near = project(&eye, vec3(0.25, -1.6, -2.5));
    let lights = frames.each_ref().map(|frame| line([frame, &black], 0, near, Vec2::Y).1);
    assert!(lights.iter().all(|light| (light / lights[0] - 1.0).abs() < 0.15), "{lights:?}");

    // Beyond 10 m, the lines across the view are too dense to resolve.
    let later = draw(&mut stereo, FloorGrid { offset: vec2(0.0, 0.7), backdrop: 0.0, ..GRID });
    let rows = (project(&eye, vec3(0.0, -1.6, -10.0)).y as u32 * 2 * SIZE[0]) as usize;
    assert!(later.0[..rows].iter().zip(&frames[0].0).all(|(a, b)| (a - b).abs() < 0.01));
}

#[test]
fn the_grid_is_drawn_over_a_wall_and_leaves_most_of_it_visible() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let eye = baked.eye([2.0, 1.6, 0.4], 0.0, -20.0);
    let (mut offscreen, view) = (baked.offscreen(true), View::parallel(eye));
    let draws = baked.draws(&view, &[], CullMode::default());
    let [bare, lined, hidden] = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)].map(|(opacity, backdrop)| {
        offscreen.renderer().set_floor_grid(FloorGrid { opacity, backdrop, ..GRID });
        render_pixels(&mut offscreen, &view, &draws)
    });
    let darkened = bare.iter().zip(&lined).filter(|(bare, lined)| lined[1] < bare[1] - 15).count();
    assert!((bare.len() / 50..bare.len() / 4).contains(&darkened), "{darkened}");
    assert!(hidden == render_pixels(&mut offscreen, &view, &[]));

    // A nearly opaque backdrop replaces the wall's depth with the sky's.
    offscreen.renderer().set_floor_grid(FloorGrid { backdrop: 0.95, ..GRID });
    assert_eq!(offscreen.measure(&view, &draws).unwrap().depth[0], 0.0);
    offscreen.renderer().set_floor_grid(FloorGrid { backdrop: 0.5, ..GRID });
    assert!(offscreen.measure(&view, &draws).unwrap().depth[0] > 0.2);
}
