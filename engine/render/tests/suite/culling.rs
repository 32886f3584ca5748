//! Culling never changes the picture, and rays find nothing that a draw list lacks.

use fastrand::Rng;
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, Opening, Surface};
use promenade_test_support::buildings::parted;
use promenade_test_support::cases::cases;
use promenade_test_support::rays::Rays;
use promenade_test_support::{Baked, SIZE, differing, photograph, triangles};
use promenade_walk::CullMode;
use promenade_world::View;

#[test]
fn culled_and_unculled_frames_are_equal_with_doors_shut_open_and_moving() {
    let (mut random, mut sent, mut in_frustum) = (Rng::with_seed(8), 0, 0);
    for (case, (_, baked, views)) in cases(30).enumerate() {
        let mut camera = baked.camera(true);
        for (number, view) in views.iter().enumerate() {
            let mut moving = baked.doors(0.0);
            moving.fill_with(|| if random.u8(..3) == 0 { 0.0 } else { random.f32() * 2.0 - 1.0 });
            for doors in [baked.doors(0.0), baked.doors(1.0), moving] {
                let mut culled = baked.draws(view, &doors, CullMode::default());
                random.shuffle(&mut culled);
                let whole =
                    photograph(&mut camera, view, &baked.draws(view, &doors, CullMode::None));
                assert_eq!(
                    differing(&photograph(&mut camera, view, &culled), &whole),
                    0,
                    "case {case}, view {number}"
                );
                sent += triangles(&culled);
                in_frustum += triangles(&baked.draws(view, &doors, CullMode::Frustum));
            }
        }
    }
    assert!(sent * 2 < in_frustum, "{sent} of {in_frustum} triangles were sent");
}

#[test]
fn the_depth_of_each_eye_is_what_rays_find() {
    let [width, height] = SIZE.map(|side| side as usize);
    for (scene, baked, views) in cases(4) {
        let (rays, mut camera) =
            (Rays::new(&scene, baked.index().siting, |_| true), baked.camera(true));
        let mut wrong = 0;
        for view in &views {
            let mut draws = baked.draws(view, &baked.doors(0.0), CullMode::default());
            draws.retain(|draw| draw.cluster.object.is_some());
            for (pixel, &depth) in
                camera.measure(view, &draws).unwrap().depth.iter().enumerate().step_by(7)
            {
                let (eye, x, y) = (pixel / width % 2, pixel % width, pixel / width / 2);
                let seen = rays.seen(
                    &view.eyes()[eye],
                    (x as f32 + 0.5) / width as f32,
                    (y as f32 + 0.5) / height as f32,
                );
                let truth = seen.last().filter(|hit| !hit.is_glass).map_or(0.0, |hit| hit.depth);
                wrong += usize::from((f64::from(depth) - truth).abs() > 0.002 + truth * 0.005);
            }
        }
        // A rasteriser and a ray may disagree on the very edge of a face.
        assert!(wrong * 1000 < views.len() * 2 * width * height / 7, "{wrong} depths are wrong");
    }
}

#[test]
fn an_opening_at_an_edge_or_a_corner_of_the_picture_shows_what_is_behind_it() {
    let mut scene = parted([Opening::square(2.0, 1.0, [0.5, 2.5])]);
    scene.add("Block", Mesh::default().block(Surface::Clay, [5.0, 0.1, 0.3], [7.0, 2.9, 3.7]));
    let baked = Baked::new(&scene);
    let (mut camera, mut counts) = (baked.camera(false), [0; 2]);
    for (yaw, pitch) in (-25..=25)
        .flat_map(|yaw| [-62.0, -55.0, 0.0, 55.0].map(|pitch| (3.0 * f64::from(yaw), pitch)))
    {
        let view = View::mono(baked.eye([1.0, 1.5, 2.0], yaw - 90.0, pitch));
        let [culled, whole] =
            [CullMode::default(), CullMode::None].map(|mode| baked.draws(&view, &[], mode));
        assert_eq!(
            differing(
                &photograph(&mut camera, &view, &culled),
                &photograph(&mut camera, &view, &whole)
            ),
            0
        );
        counts[usize::from(baked.names(&culled).iter().any(|name| name.starts_with("Block")))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn a_building_off_the_grid_has_the_same_faces_and_no_others() {
    let scene = parted([Opening::arch(2.0, 1.0, [0.0, 1.8])]);
    let moved = DAffine3::from_translation(DVec3::splat(0.137))
        * DAffine3::from_rotation_y(17_f64.to_radians());
    let [plain, shifted] = [(DAffine3::IDENTITY, 0.0), (moved, 17.0)].map(|(transform, turn)| {
        let baked = Baked::new(&scene.clone().moved(transform));
        let mut camera = baked.camera(false);
        let depths = (0..8).flat_map(|n| {
            let position =
                transform.transform_point3(DVec3::new(0.7 + 0.9 * f64::from(n), 1.5, 2.1));
            let view = View::mono(baked.eye(position, turn + 100.0 * f64::from(n), 5.0));
            camera.measure(&view, &baked.draws(&view, &[], CullMode::default())).unwrap().depth
        });
        (Vec::from_iter(depths), baked.index().tree.cell_count())
    });
    let wrong = plain.0.iter().zip(&shifted.0).filter(|(a, b)| (*a - *b).abs() > 0.005).count();
    assert!(wrong < 20 && plain.0.iter().all(|&depth| depth > 0.0), "{wrong}");
    assert_eq!(plain.1, shifted.1);
}
