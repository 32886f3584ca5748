//! Culling never changes the picture, and rays find nothing that a draw list lacks.

use fastrand::Rng;
use glam::{Quat, Vec3};
use promenade_test_support::assert_complete;
use promenade_test_support::cases::cases;
use promenade_test_support::rays::Rays;
use promenade_walk::CullMode::{CtcCto, EtcCto, EtcEto, EtcFto, Frustum, FtcFto, Portals};
use promenade_walk::{CullMode, Culler, DrawList, Guard, Source};
use promenade_world::{Eye, View};
use std::collections::BTreeSet;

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
