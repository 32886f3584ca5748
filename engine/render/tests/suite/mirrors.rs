//! Mirrors, against a model of what they should show, and the order of glass.

use glam::Vec3;
use promenade_preprocess::Light;
use promenade_test_support::buildings::hall;
use promenade_test_support::obj::{MIRROR, Obj, glowing, own_light};
use promenade_test_support::{Baked, canted, photograph, with_light};
use promenade_walk::CullMode;
use promenade_world::{MAX_REFLECTIONS, View};

#[test]
fn each_eye_sees_what_it_would_through_a_window_into_the_mirrored_room() {
    let furnish = |scene: Obj, side: f64| {
        let things = [
            ([1, 0, 0], [-1.0, 0.0, 1.0]),
            ([0, 1, 0], [0.6, 1.0, 4.0]),
            ([0, 0, 1], [-0.4, 1.6, 6.0]),
        ];
        things.into_iter().fold(scene, |scene, (colour, [x, y, z])| {
            scene.block(&glowing(colour), [x, y, side * z], [x + 0.7, y + 0.9, side * (z + 0.5)])
        })
    };
    let wall = [
        [-9.0, -9.0, 9.0, 0.0],
        [-9.0, 2.5, 9.0, 9.0],
        [-9.0, 0.0, -1.5, 2.5],
        [1.5, 0.0, 9.0, 2.5],
    ];
    let wall = wall.into_iter().fold(Obj::default(), |wall, [x0, y0, x1, y1]| {
        wall.sheet(&glowing([1, 1, 0]), [x0, y0, 0.0], [x1, y1, 0.0])
    });
    let room = furnish(wall, 1.0);
    // What stands behind the mirror must not show in it.
    let mirrored = room.clone().sheet(MIRROR, [-1.5, 0.0, 0.0], [1.5, 2.5, 0.0]).block(
        &glowing([1, 1, 1]),
        [-1.0, 0.5, -1.0],
        [1.0, 2.0, -0.5],
    );
    let [mirrored, twinned] = [mirrored, furnish(room, -1.0)].map(|scene| {
        let baked = scene.bake(&own_light());
        let view = canted(baked.eye([0.4, 1.4, 3.0], 5.0, -4.0));
        let mut draws = baked.draws(&view, &[], CullMode::default());
        draws.retain(|draw| draw.cluster.object.is_some());
        baked.camera(true).measure(&view, &draws).unwrap()
    });
    let pairs = || mirrored.radiance.chunks(3).zip(twinned.radiance.chunks(3));
    let (wrong, blue) = (
        pairs().filter(|(a, b)| a != b).count(),
        pairs().filter(|(a, _)| *a == [0.0, 0.0, 1.0]).count(),
    );
    assert!(wrong < 20 && blue > 100, "{wrong} {blue}");
    assert!(
        mirrored.depth.iter().all(|&depth| depth < 5.0)
            && twinned.depth.iter().any(|&depth| depth > 8.0)
    );
}

#[test]
fn mirrors_that_face_each_other_stop_at_a_bounded_depth_and_each_takes_its_share() {
    let dim = "Kd 0.5 0.5 0.5; Pm 1; Pr 0";
    let baked = (Obj::default().sheet(dim, [-2.0, 0.0, 0.0], [2.0, 3.0, 0.0]))
        .sheet(dim, [-2.0, 0.0, 4.0], [2.0, 3.0, 4.0])
        .sheet(&glowing([0, 1, 0]), [0.8, 1.2, 2.0], [1.2, 1.8, 2.0])
        .bake(&with_light(Light::None));
    let radiance = baked.radiance(&mut baked.camera(false), baked.eye([0.0, 1.5, 3.5], 0.0, 0.0));
    let mut greens = Vec::from_iter(
        radiance.iter().filter(|pixel| pixel.x == 0.0).map(|pixel| (pixel.y * 64.0).round() as u32),
    );
    greens.sort_unstable();
    greens.dedup();
    assert_eq!(greens, Vec::from_iter((0..=MAX_REFLECTIONS).rev().map(|depth| 64 >> depth)));
}

#[test]
fn glass_blends_from_back_to_front_wherever_the_middles_of_its_panes_lie() {
    let pane = |colour: [u8; 3]| glowing(colour) + "; d 0.5";
    let baked = (Obj::default().sheet(&pane([1, 0, 0]), [-1.0, 0.0, -0.4], [7.0, 3.0, -0.4]))
        .sheet(&pane([0, 1, 0]), [-0.5, 1.0, -1.5], [0.5, 2.0, -1.5])
        .block(&pane([0, 0, 1]), [-0.8, 0.5, -2.0], [0.8, 2.5, -0.5])
        .bake(&own_light());
    let mut camera = baked.camera(false);
    // Each pane lets half through: red, blue, green and blue again, or the other way.
    for (z, yaw, expected) in
        [(0.0, 0.0, [0.5, 0.125, 0.3125]), (-3.0, 180.0, [0.0625, 0.25, 0.625])]
    {
        let view = View::mono(baked.eye([0.05, 1.4, z], yaw, 0.0));
        let middle = baked.radiance(&mut camera, view.eyes()[0])[200 * 80 + 100];
        assert!(middle.abs_diff_eq(Vec3::from(expected), 0.001), "{middle}");
    }
}

#[test]
fn no_dark_line_runs_where_a_mirror_meets_the_ceiling() {
    let project =
        "model = 'm.glb'\nsurface = [{ object = 'Wall 2', at = [2, 1, 0.1], finish = 'mirror' }]";
    let files = [("p.toml", project.as_bytes()), ("m.glb", &hall([4.0, 4.0]).glb())];
    let baked = Baked::with(&files, &["p.toml"], &with_light(Light::Draft));
    let view = View::mono(baked.eye([2.0, 1.6, 2.0], 25.0, 25.0));
    let draws = baked.draws(&view, &[], CullMode::default());
    let pixels = photograph(&mut baked.camera(false), &view, &draws);
    assert!(draws.iter().any(|draw| draw.reflects));
    assert_eq!(pixels.iter().filter(|pixel| pixel[1] < 60).count(), 0);
}
