//! Tests the lamps that the bake adds to unlit rooms, the sky, specular highlights and automatic
//! exposure.

use glam::Vec3;
use promenade_preprocess::{Lamps, Light, Weather};
use promenade_render::{Offscreen, Output};
use promenade_test_support::obj::{Obj, WHITE, closed_rooms, model_lights_only};
use promenade_test_support::{Baked, SIZE, render_pixels, settings_with_light};
use promenade_walk::CullMode;
use promenade_world::{Eye, View};
use serde_json::json;

/// Renders one eye, and returns the green channel of each pixel.
fn green_channel(baked: &Baked, offscreen: &mut Offscreen, eye: Eye) -> Vec<u8> {
    let view = View::mono(eye);
    render_pixels(offscreen, &view, &baked.draws(&view, &[], CullMode::default()))
        .iter()
        .map(|pixel| pixel[1])
        .collect()
}

fn mean(values: &[u8]) -> f32 {
    values.iter().copied().map(f32::from).sum::<f32>() / values.len() as f32
}

#[test]
fn each_room_gets_automatic_lamps_unless_it_has_its_own_light() {
    let scene = closed_rooms(4)
        .rectangle("Kd 0 0 0; Ke 0 1 0", [5.8, 2.2, 0.02], [6.2, 2.35, 0.02])
        .light(
            json!({ "type": "point", "intensity": 0.3, "color": [1, 0, 0] }),
            [10.0, 2.5, 2.0],
            0.0,
        )
        .rectangle("Kd 0 0 0; Ke 0 30 0", [13.7, 2.9, 1.7], [14.3, 2.9, 2.3]);
    let mut settings = settings_with_light(Light::Draft);
    let floors = |baked: Baked| {
        let mut offscreen = baked.offscreen(false);
        [2.0, 6.0, 10.0, 14.0].map(|x| baked.radiance_at(&mut offscreen, [x, 0.0, 2.0]))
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
    let scene = closed_rooms(1).rectangle(WHITE, [3.4, 0.0, 0.0], [3.4, 3.0, 4.0]).rectangle(
        WHITE,
        [3.4, 0.0, 0.8],
        [4.0, 3.0, 0.8],
    );
    let [day, night] = [Weather::Auto, Weather::Night].map(|sky| {
        let mut settings = settings_with_light(Light::Draft);
        settings.sky = sky;
        let baked = scene.bake(&settings);
        let mut offscreen = baked.offscreen(false);
        [[3.7, 1.5, 0.6], [2.0, 1.5, 3.0], [2.0, 1.5, 9.0]].map(|position| {
            mean(&green_channel(&baked, &mut offscreen, baked.eye(position, 0.0, 0.0)))
        })
    });
    assert!(
        day.iter().all(|&position| position > 120.0)
            && (night[1] - day[1]).abs() < 5.0
            && night[2] < 60.0,
        "{day:?} {night:?}"
    );
}

#[test]
fn the_sun_follows_the_date_and_place_and_no_sky_gives_no_light() {
    let scene = Obj::default().rectangle(WHITE, [-6.0, 0.0, -6.0], [6.0, 0.0, 6.0]).block(
        WHITE,
        [-0.3, 0.0, -0.3],
        [0.3, 3.0, 0.3],
    );
    let mut settings = settings_with_light(Light::Draft);
    let lighting = &mut settings.lighting;
    // At noon on an equinox the shadow points north. At 45° latitude it is as long as the post is
    // high.
    (lighting.date, lighting.time, lighting.latitude, lighting.north) =
        ("03-21".into(), "12:00".into(), 45.0, -90.0);
    let baked = scene.bake(&settings);
    let mut offscreen = baked.offscreen(false);
    let [shade, beyond, south] =
        [3.1, 3.5, -3.1].map(|x| baked.radiance_at(&mut offscreen, [x, 0.0, 0.0]));
    assert!(
        shade.y < 0.4 * beyond.y && shade.z > shade.x && (south.y / beyond.y - 1.0).abs() < 0.1,
        "{shade} {beyond} {south}"
    );

    let baked = scene.bake(&model_lights_only());
    assert!(
        baked
            .radiance(&mut baked.offscreen(false), baked.eye([0.0, 1.0, 5.0], 0.0, 0.0))
            .iter()
            .all(|&radiance| radiance == Vec3::ZERO)
    );
}

#[test]
fn a_specular_highlight_has_the_expected_position_and_peak_in_each_eye() {
    for roughness in [0.15, 0.3, 1.0] {
        let floor = Obj::default().rectangle(
            &format!("Kd 0 0 0; Pr {roughness}"),
            [-5.0, 0.0, -5.0],
            [5.0, 0.0, 5.0],
        );
        let baked = floor
            .light(json!({ "type": "point" }), [0.0, 1.0, -1.0], 0.0)
            .bake(&model_lights_only());
        // The eye looks straight at the lamp's reflection, which is 2 m away.
        let middle = Eye {
            fov: promenade_world::Fov::centred(0.3, SIZE),
            ..baked.eye([0.0, 0.6, 0.2], 0.0, -53.13)
        };
        let view = View::parallel(middle);
        let radiance = baked
            .offscreen(true)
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
            // This is the peak of the GGX distribution, for a reflectance of 4% and a lamp with a
            // radius of 3 cm.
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
fn exposure_suits_both_a_bright_and_a_dim_room_and_adapts_gradually() {
    let lit = [(2.0, 200.0), (6.0, 5.0), (10.0, 5.0)].into_iter();
    let baked = lit
        .fold(closed_rooms(3), |rooms, (x, candela)| {
            rooms.light(json!({ "type": "point", "intensity": candela }), [x, 2.0, 2.0], 0.0)
        })
        .bake(&model_lights_only());
    let (mut offscreen, [in_bright, in_dim]) =
        (baked.offscreen(false), [2.0, 6.0].map(|x| baked.eye([x, 1.5, 3.0], 0.0, 0.0)));
    let [dim, bright] = [in_dim, in_bright].map(|eye| green_channel(&baked, &mut offscreen, eye));
    assert!(
        150.0 < mean(&dim) && mean(&dim) + 10.0 < mean(&bright) && mean(&bright) < 235.0,
        "{} {}",
        mean(&dim),
        mean(&bright)
    );
    // Colour banding would appear as a long run of equal values.
    assert!(dim.chunk_by(|a, b| a == b).all(|run| run.len() < 40));

    let mut after = |seconds: f32| {
        offscreen.renderer().exposure().adapt_over(seconds);
        mean(&green_channel(&baked, &mut offscreen, in_dim))
    };
    let [at_once, soon, at_last] = [0.01, 1.0, 9.0].map(&mut after);
    assert!(
        at_once + 30.0 < soon && soon + 15.0 < at_last && (at_last - mean(&dim)).abs() < 0.5,
        "{at_once} {soon} {at_last}"
    );
}
