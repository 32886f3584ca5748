//! Culling never changes the picture, and rays find nothing that a draw list lacks.

use crate::support::buildings::{ROOM, ROOMS, random_block};
use crate::support::rays::Rays;
use crate::support::{Baked, SIZE, assert_complete, canted, differing, photograph, triangles};
use fastrand::Rng;
use glam::{DAffine3, DVec3, Quat, UVec3, Vec3};
use promenade_samples::{Scene, arcade};
use promenade_walk::CullMode::{CtcCto, EtcCto, EtcEto, EtcFto, Frustum, FtcFto, Portals};
use promenade_walk::{CullMode, Culler, DrawList, Guard, Source};
use promenade_world::{DBounds, Eye, View};
use std::collections::BTreeSet;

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
    let (mut random, mut hits) = (Rng::with_seed(9), 0);
    for (scene, baked, views) in cases(120) {
        // An open leaf only hides things, so what is seen with no doors at all must be listed.
        for opening in [0.0, 0.01] {
            let rays = Rays::new(&scene, baked.index().siting, |name| {
                opening == 0.0 || !name.starts_with("Door")
            });
            for view in &views {
                let lists =
                    [EtcEto, EtcFto, EtcCto, Portals, FtcFto, CtcCto, Frustum].map(|mode| {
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
        let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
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

            let selection = baked.select(&list, &later);
            sources.push(selection.source);
            assert_complete(&baked, &rays, &later, &selection.draws);
        }
    }
    for source in [Source::Culled, Source::Pvs] {
        assert!(sources.iter().filter(|&&each| each == source).count() > 100);
    }
}

#[test]
fn each_mode_draws_a_part_of_what_the_looser_one_does() {
    let pairs = [
        (Frustum, CullMode::None),
        (CtcCto, CullMode::None),
        (FtcFto, CtcCto),
        (FtcFto, Frustum),
        (EtcCto, CtcCto),
        (EtcFto, EtcCto),
        (EtcFto, FtcFto),
        (EtcEto, EtcFto),
        (Portals, Frustum),
    ];
    let mut savings = [0; 9];
    for (_, baked, views) in cases(40) {
        for view in &views {
            let ids = |mode| {
                BTreeSet::from_iter(
                    baked.draws(view, &baked.doors(0.0), mode).iter().map(|draw| draw.cluster.id),
                )
            };
            for (&(tight, loose), saving) in pairs.iter().zip(&mut savings) {
                // The box of a listing may reach a millimetre further than its cluster's.
                assert!(
                    ids(tight).difference(&ids(loose)).count()
                        <= usize::from(tight == EtcFto || tight == Portals),
                    "{tight:?} in {loose:?}"
                );
                *saving += ids(loose).len().saturating_sub(ids(tight).len());
            }
        }
    }
    assert!(savings.iter().all(|&saving| saving > 500), "{savings:?}");
}

#[test]
fn a_sector_that_is_missing_is_asked_for_and_hides_nothing() {
    let (scene, mut baked, views) = cases(30).last().unwrap();
    let rays = Rays::new(&scene, baked.index().siting, |_| true);
    let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
    let (mut file, mut fallbacks) = (baked.file(), 0);
    for sector in 0..baked.index().sector_count() {
        baked.world.set(sector, None);
        for view in &views {
            culler.cull(
                &baked.world,
                (view, Guard::NONE),
                &baked.doors(0.0),
                CullMode::default(),
                &mut list,
            );
            let selection = baked.select(&list, view);
            assert_complete(&baked, &rays, view, &selection.draws);
            assert_eq!(selection.is_miss, !list.is_through_portals());
            assert!(list.is_through_portals() || list.needed().contains(&sector));
            fallbacks += usize::from(!list.is_through_portals());
        }
        baked.world.set(sector, Some(file.read(sector).unwrap().into()));
    }
    assert!(fallbacks > 30, "{fallbacks}");
}
