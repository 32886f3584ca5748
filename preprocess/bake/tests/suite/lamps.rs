//! The lamps and the sky that we add, their reflections, and the exposure.

use glam::Vec3;
use promenade_preprocess::{Lamps, Light, Weather};
use promenade_render::{Offscreen, Output};
use promenade_test_support::obj::{Obj, WHITE, own_light, rooms};
use promenade_test_support::{Baked, SIZE, photograph, with_light};
use promenade_walk::CullMode;
use promenade_world::{Eye, View};
use serde_json::json;

fn greens(baked: &Baked, camera: &mut Offscreen, eye: Eye) -> Vec<u8> {
    let view = View::mono(eye);
    photograph(camera, &view, &baked.draws(&view, &[], CullMode::default()))
        .iter()
        .map(|pixel| pixel[1])
        .collect()
}

fn mean(values: &[u8]) -> f32 {
    values.iter().copied().map(f32::from).sum::<f32>() / values.len() as f32
}

#[test]
fn each_room_gets_lamps_unless_it_has_light_of_its_own() {
    let scene = rooms(4)
        .sheet("Kd 0 0 0; Ke 0 1 0", [5.8, 2.2, 0.02], [6.2, 2.35, 0.02])
        .light(
            json!({ "type": "point", "intensity": 0.3, "color": [1, 0, 0] }),
            [10.0, 2.5, 2.0],
            0.0,
        )
        .sheet("Kd 0 0 0; Ke 0 30 0", [13.7, 2.9, 1.7], [14.3, 2.9, 2.3]);
    let mut settings = with_light(Light::Draft);
    let floors = |baked: Baked| {
        let mut camera = baked.camera(false);
        [2.0, 6.0, 10.0, 14.0].map(|x| baked.radiance_at(&mut camera, [x, 0.0, 2.0]))
    };
    let [bare, with_sign, with_lamp, with_panel] = floors(scene.bake(&settings));
    assert!(
        [bare, with_sign].iter().all(|floor| (0.3..1.5).contains(&floor.z)),
        "{bare} {with_sign}"
    );
    assert!(
        with_lamp.x > 0.01 && with_panel.y > 0.1 && with_lamp.z + with_panel.z == 0.0,
        "{with_lamp} {with_panel}"
    );
    settings.lamps = Lamps::None;
    assert_eq!(floors(scene.bake(&settings))[0], Vec3::ZERO);
}

#[test]
fn a_cupboard_has_a_lamp_and_night_is_dark_only_out_of_doors() {
    let scene = rooms(1).sheet(WHITE, [3.4, 0.0, 0.0], [3.4, 3.0, 4.0]).sheet(
        WHITE,
        [3.4, 0.0, 0.8],
        [4.0, 3.0, 0.8],
    );
    let [day, night] = [Weather::Auto, Weather::Night].map(|sky| {
        let mut settings = with_light(Light::Draft);
        settings.sky = sky;
        let baked = scene.bake(&settings);
        let mut camera = baked.camera(false);
        [[3.7, 1.5, 0.6], [2.0, 1.5, 3.0], [2.0, 1.5, 9.0]]
            .map(|place| mean(&greens(&baked, &mut camera, baked.eye(place, 0.0, 0.0))))
    });
    assert!(
        day.iter().all(|&place| place > 120.0)
            && (night[1] - day[1]).abs() < 5.0
            && night[2] < 60.0,
        "{day:?} {night:?}"
    );
}

#[test]
fn the_sun_stands_where_the_settings_put_it_and_none_means_none() {
    let scene = Obj::default().sheet(WHITE, [-6.0, 0.0, -6.0], [6.0, 0.0, 6.0]).block(
        WHITE,
        [-0.3, 0.0, -0.3],
        [0.3, 3.0, 0.3],
    );
    let mut settings = with_light(Light::Draft);
    let lighting = &mut settings.lighting;
    // At noon at an equinox the shadow falls north, and at this latitude is as long as the post.
    (lighting.date, lighting.time, lighting.latitude, lighting.north) =
        ("03-21".into(), "12:00".into(), 45.0, -90.0);
    let baked = scene.bake(&settings);
    let mut camera = baked.camera(false);
    let [shade, beyond, south] =
        [3.1, 3.5, -3.1].map(|x| baked.radiance_at(&mut camera, [x, 0.0, 0.0]));
    assert!(
        shade.y < 0.4 * beyond.y && shade.z > shade.x && (south.y / beyond.y - 1.0).abs() < 0.1,
        "{shade} {beyond} {south}"
    );

    let baked = scene.bake(&own_light());
    assert!(
        baked
            .radiance(&mut baked.camera(false), baked.eye([0.0, 1.0, 5.0], 0.0, 0.0))
            .iter()
            .all(|&radiance| radiance == Vec3::ZERO)
    );
}

#[test]
fn a_polished_floor_shows_a_lamp_where_each_eye_would_see_it_in_a_mirror() {
    for roughness in [0.15, 0.3, 1.0] {
        let floor = Obj::default().sheet(
            &format!("Kd 0 0 0; Pr {roughness}"),
            [-5.0, 0.0, -5.0],
            [5.0, 0.0, 5.0],
        );
        let baked =
            floor.light(json!({ "type": "point" }), [0.0, 1.0, -1.0], 0.0).bake(&own_light());
        // It looks straight at the lamp's image, from two metres.
        let middle = Eye {
            fov: promenade_world::Fov::centred(0.3, SIZE),
            ..baked.eye([0.0, 0.6, 0.2], 0.0, -53.13)
        };
        let view = View::parallel(middle);
        let radiance = baked
            .camera(true)
            .measure(&view, &baked.draws(&view, &[], CullMode::default()))
            .unwrap()
            .radiance;
        let row = Vec::from_iter(
            radiance
                .chunks(3)
                .skip((SIZE[0] * SIZE[1]) as usize)
                .take(2 * SIZE[0] as usize)
                .map(|pixel| pixel[1]),
        );
        for (eye, side) in row.chunks(SIZE[0] as usize).zip([1.0, -1.0]) {
            let (peak, &brightest) =
                eye.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
            // Trowbridge and Reitz's peak, for a varnish that gives back 4% and a lamp 3 cm in radius.
            let width = roughness * roughness + 0.35 * 0.03 / 1.25;
            let expected = 0.04 / (std::f32::consts::PI * width * width) / (4.0 * 0.8) / 1.5625;
            if roughness == 1.0 {
                assert_eq!(brightest, 0.0);
            } else {
                assert!(
                    (peak as f32 - 99.5 - side * 100.0 * 0.016 / 0.15_f32.tan()).abs() < 1.5,
                    "{peak}"
                );
                assert!((brightest / expected - 1.0).abs() < 0.1, "{brightest} is not {expected}");
            }
        }
    }
}

#[test]
fn a_bright_room_and_a_dim_one_are_both_readable_and_the_eye_takes_time_between_them() {
    let lit = [(2.0, 200.0), (6.0, 5.0), (10.0, 5.0)].into_iter();
    let baked = lit
        .fold(rooms(3), |rooms, (x, candela)| {
            rooms.light(json!({ "type": "point", "intensity": candela }), [x, 2.0, 2.0], 0.0)
        })
        .bake(&own_light());
    let (mut camera, [in_bright, in_dim]) =
        (baked.camera(false), [2.0, 6.0].map(|x| baked.eye([x, 1.5, 3.0], 0.0, 0.0)));
    let [dim, bright] = [in_dim, in_bright].map(|eye| greens(&baked, &mut camera, eye));
    assert!(
        150.0 < mean(&dim) && mean(&dim) + 10.0 < mean(&bright) && mean(&bright) < 235.0,
        "{} {}",
        mean(&dim),
        mean(&bright)
    );
    // A band would be a long run of one value.
    assert!(dim.chunk_by(|a, b| a == b).all(|run| run.len() < 40));

    let mut after = |seconds: f32| {
        camera.renderer().exposure().ease(seconds);
        mean(&greens(&baked, &mut camera, in_dim))
    };
    let [at_once, soon, at_last] = [0.01, 1.0, 9.0].map(&mut after);
    assert!(
        at_once + 30.0 < soon && soon + 15.0 < at_last && (at_last - mean(&dim)).abs() < 0.5,
        "{at_once} {soon} {at_last}"
    );
}
