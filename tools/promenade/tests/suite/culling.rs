//! Culling never changes the picture, and rays find nothing that a draw list lacks.

use crate::support::buildings::{HEIGHT, ROOM, ROOMS, hall, random_block};
use crate::support::rays::Rays;
use crate::support::{Baked, SIZE, photograph};
use fastrand::Rng;
use glam::{DAffine3, DVec3, Quat, UVec3, Vec3};
use promenade_samples::{Mesh, Opening, Scene, Surface, Wall, arcade, delaunay};
use promenade_walk::{CullMode, Culler, DrawList, Guard, Source};
use promenade_world::{DBounds, Draw, Eye, Fov, View};

/// Four random blocks and the arcade, each with views from anywhere in and around it: inside
/// walls and doors too.
fn cases(views: usize) -> impl Iterator<Item = (Scene, Baked, Vec<View>)> {
    let around_block = DBounds::new(DVec3::ZERO, UVec3::from(ROOMS).as_dvec3() * ROOM).grown(0.7);
    let around_arcade = DBounds::new(DVec3::new(-13.0, 0.2, -7.0), DVec3::new(29.0, 8.0, 6.0));
    let blocks = (0..4).map(move |seed| (random_block(seed), around_block));
    blocks.chain([((arcade().scene, DAffine3::IDENTITY), around_arcade)]).map(
        move |((scene, transform), bounds)| {
            let (baked, mut random) = (Baked::new(&scene), Rng::with_seed(7));
            let view = |_| {
                let point = bounds.min
                    + bounds.size() * DVec3::new(random.f64(), random.f64(), random.f64());
                let eye = baked.eye(
                    transform.transform_point3(point),
                    random.f64() * 360.0,
                    random.f32() * 80.0 - 40.0,
                );
                if random.bool() { View::parallel(eye) } else { canted(eye) }
            };
            let views = (0..views).map(view).collect();
            (scene, baked, views)
        },
    )
}

/// Each eye sees 49° outward and 37° inward, and is turned 10° outward.
fn canted(middle: Eye) -> View {
    let (outward, inward) = (49_f32.to_radians().tan(), 37_f32.to_radians().tan());
    let eye = |side: usize, left, right, turn: f32| Eye {
        orientation: middle.orientation * Quat::from_rotation_y(turn.to_radians()),
        fov: Fov { left, right, ..middle.fov },
        ..View::parallel(middle).eyes()[side]
    };
    View::stereo(eye(0, -outward, inward, 10.0), eye(1, -inward, outward, -10.0))
}

fn triangles(draws: &[Draw]) -> u32 {
    draws.iter().map(|draw| draw.cluster.index_count / 3).sum()
}

fn differing(a: &[[u8; 4]], b: &[[u8; 4]]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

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
fn rays_find_nothing_that_a_draw_list_lacks() {
    use CullMode::{CtcCto, EtcEto, Frustum, FtcFto, Portals};
    let (mut random, mut hits) = (Rng::with_seed(9), 0);
    for (scene, baked, views) in cases(120) {
        // An open leaf only hides things, so what is seen with no doors at all must be listed.
        for opening in [0.0, 0.01] {
            let rays = Rays::new(&scene, baked.index().siting, |name| {
                opening == 0.0 || !name.starts_with("Door")
            });
            for view in &views {
                let lists = [EtcEto, Portals, FtcFto, CtcCto, Frustum].map(|mode| {
                    (mode, baked.names(&baked.draws(view, &baked.doors(opening), mode)))
                });
                for hit in (0..400)
                    .flat_map(|ray| rays.seen(&view.eyes()[ray % 2], random.f32(), random.f32()))
                {
                    lists.iter().for_each(|(mode, names)| {
                        assert!(names.contains(hit.name), "{mode:?} lacks {}", hit.name)
                    });
                    hits += 1;
                }
            }
        }
    }
    assert!(hits > 200_000);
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
fn a_head_that_moves_after_the_cull_still_sees_everything() {
    let guard = Guard { radians: 0.1, metres: 0.04 };
    let (mut random, mut sources) = (Rng::with_seed(10), Vec::new());
    for (scene, baked, views) in cases(100) {
        let rays = Rays::new(&scene, baked.index().siting, |_| true);
        let (mut culler, mut list, mut draws) =
            (Culler::new(baked.index()), DrawList::default(), Vec::new());
        for view in &views {
            culler.cull(
                &baked.world,
                (view, guard),
                &baked.doors(0.0),
                CullMode::default(),
                &mut list,
            );
            culler.add_fallback(&baked.world, &mut list);
            let scale = if random.bool() { 0.1 } else { 1.0 };
            let mut jolt =
                || (Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0) * scale;
            let (shift, turn) = (jolt() * 0.35, Quat::from_scaled_axis(jolt() * 0.5));
            let moved = |eye: Eye| Eye {
                position: eye.position + shift,
                orientation: turn * eye.orientation,
                ..eye
            };
            let later = View::stereo(moved(view.eyes()[0]), moved(view.eyes()[1]));

            sources.push(list.select(&later, &mut draws));
            let names = baked.names(&draws);
            for hit in (0..400)
                .flat_map(|ray| rays.seen(&later.eyes()[ray % 2], random.f32(), random.f32()))
            {
                assert!(names.contains(hit.name), "{} is missing", hit.name);
            }
        }
    }
    for source in [Source::Culled, Source::Pvs] {
        assert!(sources.iter().filter(|&&each| each == source).count() > 100);
    }
}

fn sees_ball(baked: &Baked, view: &View, opening: f32) -> bool {
    let draws = baked.draws(view, &baked.doors(opening), CullMode::default());
    baked.names(&draws).iter().any(|name| name.starts_with("Ball"))
}

fn with_ball(mut scene: Scene, at: [f64; 3]) -> Baked {
    scene.add("Ball", Mesh::default().ball(Surface::Clay, at.into(), 0.1));
    Baked::new(&scene)
}

#[test]
fn a_shut_door_hides_the_room_behind_it_until_it_starts_to_open() {
    let (mut scene, wall) = (hall([8.0, 4.0]), Wall::new([4.0, 0.0], [4.0, 4.0], HEIGHT, 0.2));
    scene.add("Door", wall.door(2.0, 1.0, 2.1));
    scene.add("Wall", wall.pierced([Opening::square(2.0, 1.0, [0.0, 2.1])]).mesh(Surface::Plaster));
    let baked = with_ball(scene, [6.0, 1.5, 2.0]);
    let view = View::parallel(baked.eye([1.0, 1.5, 2.0], -90.0, 0.0));
    assert_eq!(
        [0.0, 0.001, -1.0].map(|opening| sees_ball(&baked, &view, opening)),
        [false, true, true]
    );
}

#[test]
fn one_eye_may_peek_through_a_slit() {
    let mut scene = hall([8.0, 4.0]);
    scene.add("Wall", Wall::new([4.0, 0.0], [4.0, 1.99], HEIGHT, 0.2).mesh(Surface::Plaster));
    scene.add("Wall", Wall::new([4.0, 2.01], [4.0, 4.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = with_ball(scene, [7.0, 1.5, 2.0]);
    let from = |z: f64| View::parallel(baked.eye([3.7, 1.5, z], -90.0, 0.0));
    assert_eq!([1.968, 2.032, 2.5].map(|z| sees_ball(&baked, &from(z), 0.0)), [true, true, false]);
}

#[test]
fn a_closed_shell_may_be_a_room_and_its_caps_hide_nothing_from_inside() {
    let outline =
        [(0.0, 0.0), (6.0, 0.0), (6.0, 2.0), (5.0, 3.0), (0.0, 3.0)].map(Into::into).to_vec();
    let mut scene = Scene::default();
    scene
        .add("Room", Mesh::default().prism(Surface::Plaster, &vec![outline], [0.0, 4.0], delaunay));
    let baked = with_ball(scene, [5.3, 2.3, 2.0]);
    assert!(baked.index().summary.caps > 0);
    assert!(sees_ball(&baked, &View::mono(baked.eye([1.0, 1.5, 2.0], -90.0, 0.0)), 0.0));
}

#[test]
fn an_eye_beyond_the_horizon_or_wider_than_any_window_still_sees() {
    let mut scene = Scene::default();
    scene.add("Wall", Wall::new([0.0, 0.0], [4.0, 0.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = with_ball(scene, [2.0, 1.0, 1.0]);
    assert!(sees_ball(&baked, &View::mono(baked.eye([4e5, 1.0, 5e5], 40.0, 0.0)), 0.0));
    let wide = Eye {
        fov: Fov::centred(178_f32.to_radians(), SIZE),
        ..baked.eye([9.0, 1.0, 1.3], 0.0, 0.0)
    };
    assert!(sees_ball(&baked, &View::mono(wide), 0.0));
}
