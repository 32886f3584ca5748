//! Tests that culling never changes the image, and that rendered depths agree with ray casting.

use fastrand::Rng;
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, Opening, Surface};
use promenade_test_support::buildings::divided_hall;
use promenade_test_support::cases::culling_cases;
use promenade_test_support::rays::Rays;
use promenade_test_support::{Baked, SIZE, differing_pixels, render_pixels, triangle_count};
use promenade_walk::CullMode;
use promenade_world::View;

#[test]
fn culled_and_unculled_frames_are_equal_with_doors_shut_open_and_moving() {
    let (mut random, mut submitted, mut in_frustum) = (Rng::with_seed(8), 0, 0);
    for (case, (_, baked, views)) in culling_cases(30).enumerate() {
        let mut offscreen = baked.offscreen(true);
        for (number, view) in views.iter().enumerate() {
            let mut moving = baked.door_openings(0.0);
            moving.fill_with(|| if random.u8(..3) == 0 { 0.0 } else { random.f32() * 2.0 - 1.0 });
            for doors in [baked.door_openings(0.0), baked.door_openings(1.0), moving] {
                let mut culled = baked.draws(view, &doors, CullMode::default());
                random.shuffle(&mut culled);
                let unculled =
                    render_pixels(&mut offscreen, view, &baked.draws(view, &doors, CullMode::None));
                assert_eq!(
                    differing_pixels(&render_pixels(&mut offscreen, view, &culled), &unculled),
                    0,
                    "case {case}, view {number}"
                );
                submitted += triangle_count(&culled);
                in_frustum += triangle_count(&baked.draws(view, &doors, CullMode::Frustum));
            }
        }
    }
    assert!(submitted * 2 < in_frustum, "{submitted} of {in_frustum} triangles were sent");
}

#[test]
fn the_depth_buffer_of_each_eye_agrees_with_ray_casting() {
    let [width, height] = SIZE.map(|side| side as usize);
    for (scene, baked, views) in culling_cases(4) {
        let (rays, mut offscreen) =
            (Rays::new(&scene, baked.index().siting, |_| true), baked.offscreen(true));
        let mut wrong = 0;
        for view in &views {
            let mut draws = baked.draws(view, &baked.door_openings(0.0), CullMode::default());
            draws.retain(|draw| draw.cluster.object.is_some());
            for (pixel, &depth) in
                offscreen.measure(view, &draws).unwrap().depth.iter().enumerate().step_by(7)
            {
                let (eye, x, y) = (pixel / width % 2, pixel % width, pixel / width / 2);
                let seen = rays.hits(
                    &view.eyes()[eye],
                    (x as f32 + 0.5) / width as f32,
                    (y as f32 + 0.5) / height as f32,
                );
                let expected = seen.last().filter(|hit| !hit.is_glass).map_or(0.0, |hit| hit.depth);
                wrong +=
                    usize::from((f64::from(depth) - expected).abs() > 0.002 + expected * 0.005);
            }
        }
        // A rasteriser and a ray may disagree at the very edge of a face.
        assert!(wrong * 1000 < views.len() * 2 * width * height / 7, "{wrong} depths are wrong");
    }
}

#[test]
fn an_opening_at_the_edge_of_the_image_shows_what_is_behind_it() {
    let mut scene = divided_hall([Opening::rectangle(2.0, 1.0, [0.5, 2.5])]);
    scene.add("Block", Mesh::default().cuboid(Surface::Clay, [5.0, 0.1, 0.3], [7.0, 2.9, 3.7]));
    let baked = Baked::new(&scene);
    let (mut offscreen, mut counts) = (baked.offscreen(false), [0; 2]);
    for (yaw, pitch) in (-25..=25)
        .flat_map(|yaw| [-62.0, -55.0, 0.0, 55.0].map(|pitch| (3.0 * f64::from(yaw), pitch)))
    {
        let view = View::mono(baked.eye([1.0, 1.5, 2.0], yaw - 90.0, pitch));
        let [culled, unculled] =
            [CullMode::default(), CullMode::None].map(|mode| baked.draws(&view, &[], mode));
        assert_eq!(
            differing_pixels(
                &render_pixels(&mut offscreen, &view, &culled),
                &render_pixels(&mut offscreen, &view, &unculled)
            ),
            0
        );
        counts[usize::from(
            baked.object_names(&culled).iter().any(|name| name.starts_with("Block")),
        )] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn a_rotated_and_translated_building_has_the_same_depths_and_cell_count() {
    let scene = divided_hall([Opening::arch(2.0, 1.0, [0.0, 1.8])]);
    let moved = DAffine3::from_translation(DVec3::splat(0.137))
        * DAffine3::from_rotation_y(17_f64.to_radians());
    let [plain, shifted] = [(DAffine3::IDENTITY, 0.0), (moved, 17.0)].map(|(transform, turn)| {
        let baked = Baked::new(&scene.clone().transformed(transform));
        let mut offscreen = baked.offscreen(false);
        let depths = (0..8).flat_map(|n| {
            let position =
                transform.transform_point3(DVec3::new(0.7 + 0.9 * f64::from(n), 1.5, 2.1));
            let view = View::mono(baked.eye(position, turn + 100.0 * f64::from(n), 5.0));
            offscreen.measure(&view, &baked.draws(&view, &[], CullMode::default())).unwrap().depth
        });
        (Vec::from_iter(depths), baked.index().tree.cell_count())
    });
    let wrong = plain.0.iter().zip(&shifted.0).filter(|(a, b)| (*a - *b).abs() > 0.005).count();
    assert!(wrong < 20 && plain.0.iter().all(|&depth| depth > 0.0), "{wrong}");
    assert_eq!(plain.1, shifted.1);
}
