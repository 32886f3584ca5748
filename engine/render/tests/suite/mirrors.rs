//! Tests the reflections in mirrors, and the blending order of glass.

use glam::Vec3;
use promenade_preprocess::Light;
use promenade_test_support::buildings::hall;
use promenade_test_support::obj::{MIRROR, Obj, emissive, model_lights_only};
use promenade_test_support::{Baked, canted_stereo, render_pixels, settings_with_light};
use promenade_walk::CullMode;
use promenade_world::{MAX_REFLECTIONS, View};

#[test]
fn a_mirror_looks_like_a_window_into_a_reflected_copy_of_the_room() {
    let furnish = |scene: Obj, side: f64| {
        let boxes = [
            ([1, 0, 0], [-1.0, 0.0, 1.0]),
            ([0, 1, 0], [0.6, 1.0, 4.0]),
            ([0, 0, 1], [-0.4, 1.6, 6.0]),
        ];
        boxes.into_iter().fold(scene, |scene, (colour, [x, y, z])| {
            scene.block(&emissive(colour), [x, y, side * z], [x + 0.7, y + 0.9, side * (z + 0.5)])
        })
    };
    let wall = [
        [-9.0, -9.0, 9.0, 0.0],
        [-9.0, 2.5, 9.0, 9.0],
        [-9.0, 0.0, -1.5, 2.5],
        [1.5, 0.0, 9.0, 2.5],
    ];
    let wall = wall.into_iter().fold(Obj::default(), |wall, [x0, y0, x1, y1]| {
        wall.rectangle(&emissive([1, 1, 0]), [x0, y0, 0.0], [x1, y1, 0.0])
    });
    let room = furnish(wall, 1.0);
    // An object behind the mirror must not appear in it.
    let mirrored = room.clone().rectangle(MIRROR, [-1.5, 0.0, 0.0], [1.5, 2.5, 0.0]).block(
        &emissive([1, 1, 1]),
        [-1.0, 0.5, -1.0],
        [1.0, 2.0, -0.5],
    );
    let [mirrored, duplicated] = [mirrored, furnish(room, -1.0)].map(|scene| {
        let baked = scene.bake(&model_lights_only());
        let view = canted_stereo(baked.eye([0.4, 1.4, 3.0], 5.0, -4.0));
        let mut draws = baked.draws(&view, &[], CullMode::default());
        draws.retain(|draw| draw.cluster.object.is_some());
        baked.offscreen(true).measure(&view, &draws).unwrap()
    });
    let pairs = || mirrored.radiance.chunks(3).zip(duplicated.radiance.chunks(3));
    let (wrong, blue) = (
        pairs().filter(|(a, b)| a != b).count(),
        pairs().filter(|(a, _)| *a == [0.0, 0.0, 1.0]).count(),
    );
    assert!(wrong < 20 && blue > 100, "{wrong} {blue}");
    assert!(
        mirrored.depth.iter().all(|&depth| depth < 5.0)
            && duplicated.depth.iter().any(|&depth| depth > 8.0)
    );
}

#[test]
fn facing_mirrors_attenuate_each_reflection_and_stop_at_the_maximum_depth() {
    let dim = "Kd 0.5 0.5 0.5; Pm 1; Pr 0";
    let baked = (Obj::default().rectangle(dim, [-2.0, 0.0, 0.0], [2.0, 3.0, 0.0]))
        .rectangle(dim, [-2.0, 0.0, 4.0], [2.0, 3.0, 4.0])
        .rectangle(&emissive([0, 1, 0]), [0.8, 1.2, 2.0], [1.2, 1.8, 2.0])
        .bake(&settings_with_light(Light::None));
    let radiance =
        baked.radiance(&mut baked.offscreen(false), baked.eye([0.0, 1.5, 3.5], 0.0, 0.0));
    let mut greens = Vec::from_iter(
        radiance.iter().filter(|pixel| pixel.x == 0.0).map(|pixel| (pixel.y * 64.0).round() as u32),
    );
    greens.sort_unstable();
    greens.dedup();
    assert_eq!(greens, Vec::from_iter((0..=MAX_REFLECTIONS).rev().map(|depth| 64 >> depth)));
}

#[test]
fn glass_blends_back_to_front_even_where_sorting_by_centres_would_fail() {
    let pane = |colour: [u8; 3]| emissive(colour) + "; d 0.5";
    let baked = (Obj::default().rectangle(&pane([1, 0, 0]), [-1.0, 0.0, -0.4], [7.0, 3.0, -0.4]))
        .rectangle(&pane([0, 1, 0]), [-0.5, 1.0, -1.5], [0.5, 2.0, -1.5])
        .block(&pane([0, 0, 1]), [-0.8, 0.5, -2.0], [0.8, 2.5, -0.5])
        .bake(&model_lights_only());
    let mut offscreen = baked.offscreen(false);
    // Each surface transmits half of the light. From the front they are red, blue, green and blue.
    for (z, yaw, expected) in
        [(0.0, 0.0, [0.5, 0.125, 0.3125]), (-3.0, 180.0, [0.0625, 0.25, 0.625])]
    {
        let view = View::mono(baked.eye([0.05, 1.4, z], yaw, 0.0));
        let middle = baked.radiance(&mut offscreen, view.eyes()[0])[200 * 80 + 100];
        assert!(middle.abs_diff_eq(Vec3::from(expected), 0.001), "{middle}");
    }
}

#[test]
fn no_dark_line_runs_where_a_mirror_meets_the_ceiling() {
    let project =
        "model = 'm.glb'\nsurface = [{ object = 'Wall 2', at = [2, 1, 0.1], finish = 'mirror' }]";
    let files = [("p.toml", project.as_bytes()), ("m.glb", &hall([4.0, 4.0]).glb())];
    let baked = Baked::with_settings(&files, &["p.toml"], &settings_with_light(Light::Draft));
    let view = View::mono(baked.eye([2.0, 1.6, 2.0], 25.0, 25.0));
    let draws = baked.draws(&view, &[], CullMode::default());
    let pixels = render_pixels(&mut baked.offscreen(false), &view, &draws);
    assert!(draws.iter().any(|draw| draw.reflects));
    assert_eq!(pixels.iter().filter(|pixel| pixel[1] < 60).count(), 0);
}
