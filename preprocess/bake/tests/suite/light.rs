//! Tests baked light against closed-form results.

use glam::{DQuat, DVec3, Vec3};
use promenade_preprocess::Emit;
use promenade_test_support::obj::{Obj, model_lights_only};
use promenade_test_support::{Baked, render_pixels};
use promenade_walk::CullMode;
use promenade_world::View;
use serde_json::json;
use std::f32::consts::PI;

const GREY: &str = "Kd 0.5 0.5 0.5";

const WHITE: &str = "Kd 0.8 0.8 0.8";

/// The yaw and pitch, in degrees, of six views that look all around a point.
const AROUND: [(f64, f32); 6] =
    [(40.0, -30.0), (130.0, 30.0), (220.0, -30.0), (310.0, 30.0), (0.0, 89.0), (0.0, -89.0)];

/// Returns the radiance of every pixel of the six views from a position.
fn all_around(baked: &Baked, position: impl Into<DVec3> + Copy) -> Vec<Vec3> {
    let mut offscreen = baked.offscreen(false);
    AROUND
        .into_iter()
        .flat_map(|(yaw, pitch)| baked.radiance(&mut offscreen, baked.eye(position, yaw, pitch)))
        .collect()
}

/// Asserts that `found` equals `expected` within a relative tolerance.
#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance * expected, "{found} is not {expected}");
}

fn floor() -> Obj {
    Obj::default().rectangle(GREY, [-4.0, 0.0, -4.0], [4.0, 0.0, 4.0])
}

#[test]
fn a_uniformly_emissive_box_passes_the_furnace_test_in_each_channel() {
    let furnace = "Kd 0.5 0.8 0.2; Ke 1 1 1";
    let baked = Obj::default().block(furnace, [0.0; 3], [4.0, 3.0, 5.0]).bake(&model_lights_only());
    let expected = 1.0 / (1.0 - Vec3::new(0.5, 0.8, 0.2));
    let errors = all_around(&baked, [1.5, 1.4, 2.0])
        .into_iter()
        .map(|radiance| (radiance / expected - 1.0).abs().max_element());
    let worst = errors.fold(0.0, f32::max);
    assert!(worst < 0.03, "{worst}");
}

#[test]
fn surfaces_hidden_in_a_wall_or_under_a_rug_do_not_darken_their_neighbours() {
    // In a uniformly emissive room, even a corner between white objects has over a third of the
    // walls' radiance.
    let walls = "Kd 0 0 0; Ke 1 1 1";
    let mut settings = model_lights_only();
    settings.lighting.emit = Emit::Front;
    let room = Obj::default()
        .block(walls, [0.0, -0.5, 0.0], [4.0, 3.0, 5.0])
        .moved(|point| DVec3::new(4.0 - point.x, point.y, point.z));
    let baked = (room.block(WHITE, [-1.0, -0.2, -1.0], [5.0, 0.0, 6.0]))
        .block(WHITE, [1.03, -0.1, 0.2], [1.2, 1.0, 1.5])
        .block(WHITE, [2.0, 0.0, 1.0], [3.0, 0.008, 2.0])
        .block(WHITE, [1.05, 0.5, 0.8], [1.23, 0.56, 1.1])
        .bake(&settings);
    let darkest =
        all_around(&baked, [2.2, 1.4, 2.5]).into_iter().map(Vec3::min_element).fold(1.0, f32::min);
    assert!(darkest > 0.35, "{darkest}");
}

#[test]
fn no_light_gets_through_a_thin_wall_on_a_floor_that_both_rooms_share() {
    for (thickness, angle) in [(0.05, 0.0), (0.0, 0.0), (0.0, 0.3)] {
        let rooms = Obj::default().block(WHITE, [0.0; 3], [8.0, 3.0, 4.0]).rectangle(
            "Ke 200 200 200",
            [3.0, 2.5, 1.0],
            [3.5, 2.5, 3.0],
        );
        let wall = ([3.93, 0.0, 0.0], [3.93 + thickness, 3.0, 4.0]);
        let rooms = if thickness > 0.0 {
            rooms.block(WHITE, wall.0, wall.1)
        } else {
            rooms.rectangle(WHITE, wall.0, wall.1)
        };
        // A nonzero angle also makes the wall oblique to the other walls.
        let skew = |point: DVec3| {
            if (3.9..4.0).contains(&point.x) { point + DVec3::X * point.z * angle } else { point }
        };
        let baked = rooms
            .moved(|point| DQuat::from_rotation_y(angle) * skew(point))
            .bake(&model_lights_only());
        let [bright, dark] =
            [2.0, 6.5].map(|x| DQuat::from_rotation_y(angle) * DVec3::new(x, 1.5, 2.0));
        let dimmest = all_around(&baked, bright)
            .into_iter()
            .map(|radiance| radiance.y)
            .fold(f32::MAX, f32::min);
        let leak =
            all_around(&baked, dark).into_iter().map(|radiance| radiance.y).fold(0.0, f32::max);
        assert!(
            dimmest > 1.0 && leak < 0.001 * dimmest,
            "{leak} of {dimmest}, through {thickness}"
        );

        // Light must not leak at the foot of the wall either, where one pixel's samples lie on both
        // sides.
        let view = View::mono(baked.eye(dark, 75.0, -10.0));
        let pixels = render_pixels(
            &mut baked.offscreen(false),
            &view,
            &baked.draws(&view, &[], CullMode::default()),
        );
        assert!(pixels.iter().all(|pixel| pixel[1] <= 1), "{:?}", pixels.iter().max());
    }
}

#[test]
fn punctual_lights_are_in_candela_and_lux() {
    let from_point = |x: f32| 0.5 / PI * 10.0 * 2.0 / (4.0 + x * x).powf(1.5);
    let cone = json!({ "innerConeAngle": 0.5, "outerConeAngle": 0.6 });
    for (light, tilt, expected) in [
        (json!({ "type": "point", "intensity": 10 }), 0.0, [from_point(0.5), from_point(2.0)]),
        (json!({ "type": "spot", "intensity": 10, "spot": cone }), 0.0, [from_point(0.5), 0.0]),
        (
            json!({ "type": "point", "intensity": 10, "range": 2.6 }),
            0.0,
            [from_point(0.5) * (1.0 - (4.25_f32 / 6.76).powi(2)), 0.0],
        ),
        (json!({ "type": "directional", "intensity": 10 }), 60.0, [0.5 / PI * 5.0; 2]),
    ] {
        let baked = floor().light(light, [0.0, 2.0, 0.0], tilt).bake(&model_lights_only());
        let mut offscreen = baked.offscreen(false);
        for (x, expected) in [0.5, 2.0].into_iter().zip(expected) {
            assert_near(baked.radiance_at(&mut offscreen, [x, 0.0, 0.0]).y, expected, 0.02);
        }
    }
}

#[test]
fn the_sun_casts_a_sharp_shadow_and_is_tinted_by_glass() {
    let baked = (floor().rectangle("Kd 0 0 0", [-2.0, 1.0, -2.0], [0.0, 1.0, 0.0]))
        .rectangle("Kd 1 0.05 0.05; d 0.5", [-2.0, 1.0, 1.0], [0.0, 1.0, 3.0])
        .light(json!({ "type": "directional" }), [0.0; 3], 45.0)
        .bake(&model_lights_only());
    let mut offscreen = baked.offscreen(false);
    let [shade, sun, stained] = [[0.94, -1.0], [1.06, -1.0], [0.0, 2.0]]
        .map(|[x, z]| baked.radiance_at(&mut offscreen, [x, 0.0, z]));
    assert_near(sun.y, 0.5 / PI * 0.5_f32.sqrt(), 0.02);
    assert!(
        shade.y < 0.02 * sun.y && stained.x > 0.5 * sun.x && stained.y < 0.6 * stained.x,
        "{shade} {stained}"
    );
}

#[test]
fn an_emissive_panel_matches_its_form_factor_and_can_be_one_sided() {
    let under_middle = |half: f32| {
        let slope = half / (1.0 + half * half).sqrt();
        4.0 / PI * slope * slope.atan()
    };
    for half in [0.05, 0.2, 1.0] {
        // The panel faces up, away from the floor.
        let scene =
            floor().rectangle("Kd 0 0 0; Ke 20 20 20", [-half, 1.0, -half], [half, 1.0, half]);
        let mut settings = model_lights_only();
        let baked = scene.bake(&settings);
        assert_near(
            baked.radiance_at(&mut baked.offscreen(false), [0.0; 3]).y,
            0.5 * 20.0 * under_middle(half as f32),
            0.05,
        );
        settings.lighting.emit = Emit::Front;
        let baked = scene.bake(&settings);
        assert_eq!(baked.radiance_at(&mut baked.offscreen(false), [0.0; 3]), Vec3::ZERO);
    }
}

#[test]
fn a_floor_of_many_objects_has_no_seam() {
    let room = Obj::default().rectangle(WHITE, [-3.0, 2.5, -3.0], [3.0, 2.5, 3.0]).light(
        json!({ "type": "point", "intensity": 10 }),
        [0.0, 2.0, 0.0],
        0.0,
    );
    let tiles = (0..36).map(|tile| [f64::from(tile % 6 - 3), f64::from(tile / 6 - 3)]);
    let baked = tiles
        .fold(room, |room, [x, z]| room.rectangle(GREY, [x, 0.0, z], [x + 1.0, 0.0, z + 1.0]))
        .bake(&model_lights_only());
    let mut offscreen = baked.offscreen(false);
    for (x, z) in [(-2.0, 0.4), (-1.0, -1.7), (0.0, 2.2), (1.0, 0.9), (2.0, -2.5)] {
        let [before, after] =
            [-0.002, 0.002].map(|step| baked.radiance_at(&mut offscreen, [x + step, 0.0, z]).y);
        assert_near(before, after, 0.006);
    }
}

#[test]
fn an_open_door_shows_no_black_where_it_stood() {
    let rooms = Obj::default().block(WHITE, [0.0; 3], [6.0, 3.0, 3.0]);
    let walls = [[0.0, 0.0, 3.0, 1.0], [0.0, 2.0, 3.0, 3.0], [2.1, 1.0, 3.0, 2.0]];
    let rooms = walls.into_iter().fold(rooms, |rooms, [foot, from, top, to]| {
        rooms.block(WHITE, [2.9, foot, from], [3.1, top, to])
    });
    let lamps = [1.5, 4.5].into_iter().fold(rooms, |rooms, x| {
        rooms.light(json!({ "type": "point", "intensity": 5 }), [x, 2.5, 1.5], 0.0)
    });
    let baked = lamps
        .block(WHITE, [2.98, 0.0, 1.0], [3.02, 2.1, 2.0])
        .named("Door")
        .bake(&model_lights_only());
    let (mut offscreen, view) =
        (baked.offscreen(false), View::mono(baked.eye([4.9, 1.2, 1.4], 90.0, -10.0)));
    for opening in [1.0, -1.0] {
        let radiance = offscreen
            .measure(&view, &baked.draws(&view, &[opening], CullMode::default()))
            .unwrap()
            .radiance;
        let (darkest, mean) = (
            radiance.iter().copied().fold(f32::MAX, f32::min),
            radiance.iter().sum::<f32>() / radiance.len() as f32,
        );
        assert!(darkest > 0.25 * mean, "{darkest} beside {mean}");
    }
}

#[test]
fn coincident_faces_and_distant_outliers_do_not_break_the_light_bake() {
    let heap = (0..3000)
        .fold(floor(), |scene, _| scene.rectangle(GREY, [1.0, 0.5, 1.0], [1.01, 0.5, 1.01]));
    let scene = heap.block(GREY, [3e6, 0.0, 0.0], [3e6 + 4.0, 3.0, 4.0]).light(
        json!({ "type": "directional" }),
        [0.0; 3],
        0.0,
    );
    let baked = scene.bake(&model_lights_only());
    assert_near(baked.radiance_at(&mut baked.offscreen(false), [-1.0, 0.0, 0.0]).y, 0.5 / PI, 0.02);
}
