//! Tests that culling is conservative: every object that a ray from the eye hits must be drawn.

use fastrand::Rng;
use glam::{Quat, Vec3};
use promenade_test_support::assert_conservative;
use promenade_test_support::cases::culling_cases;
use promenade_test_support::rays::Rays;
use promenade_walk::CullMode::{CtcCto, EtcCto, EtcEto, EtcFto, Frustum, FtcFto, Portals};
use promenade_walk::{CullMode, Culler, DrawList, DrawSource, GuardBand};
use promenade_world::{Eye, View};
use std::collections::BTreeSet;

#[test]
fn every_object_that_a_ray_hits_is_drawn_in_every_cull_mode() {
    let (mut random, mut hits) = (Rng::with_seed(9), 0);
    for (scene, baked, views) in culling_cases(120) {
        // An open door leaf can only hide things, so the list must hold everything that is visible
        // with the doors removed.
        for opening in [0.0, 0.01] {
            let rays = Rays::new(&scene, baked.index().siting, |name| {
                opening == 0.0 || !name.starts_with("Door")
            });
            for view in &views {
                let lists =
                    [EtcEto, EtcFto, EtcCto, Portals, FtcFto, CtcCto, Frustum].map(|mode| {
                        (
                            mode,
                            baked.object_names(&baked.draws(
                                view,
                                &baked.door_openings(opening),
                                mode,
                            )),
                        )
                    });
                for hit in (0..400)
                    .flat_map(|ray| rays.hits(&view.eyes()[ray % 2], random.f32(), random.f32()))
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
fn nothing_is_missing_when_the_head_moves_after_the_cull() {
    let guard = GuardBand { radians: 0.1, metres: 0.04 };
    let (mut random, mut sources) = (Rng::with_seed(10), Vec::new());
    for (scene, baked, views) in culling_cases(100) {
        let rays = Rays::new(&scene, baked.index().siting, |_| true);
        let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
        for view in &views {
            culler.cull(
                &baked.world,
                (view, guard),
                &baked.door_openings(0.0),
                CullMode::default(),
                &mut list,
            );
            culler.add_fallback(&baked.world, &mut list);
            let scale = if random.bool() { 0.1 } else { 1.0 };
            let mut random_offset =
                || (Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0) * scale;
            let (shift, turn) =
                (random_offset() * 0.35, Quat::from_scaled_axis(random_offset() * 0.5));
            let moved = |eye: Eye| Eye {
                position: eye.position + shift,
                orientation: turn * eye.orientation,
                ..eye
            };
            let later = View::stereo(moved(view.eyes()[0]), moved(view.eyes()[1]));

            let selection = baked.select(&list, &later);
            sources.push(selection.source);
            assert_conservative(&baked, &rays, &later, &selection.draws);
        }
    }
    for source in [DrawSource::Culled, DrawSource::Pvs] {
        assert!(sources.iter().filter(|&&each| each == source).count() > 100);
    }
}

#[test]
fn each_cull_mode_draws_a_subset_of_the_looser_modes() {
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
    for (_, baked, views) in culling_cases(40) {
        for view in &views {
            let ids = |mode| {
                BTreeSet::from_iter(
                    baked
                        .draws(view, &baked.door_openings(0.0), mode)
                        .iter()
                        .map(|draw| draw.cluster.id),
                )
            };
            for (&(tight, loose), saving) in pairs.iter().zip(&mut savings) {
                // The bounding box in a cluster reference may be 1 mm larger than the cluster's
                // own.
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
fn a_missing_sector_is_requested_and_hides_nothing() {
    let (scene, mut baked, views) = culling_cases(30).last().unwrap();
    let rays = Rays::new(&scene, baked.index().siting, |_| true);
    let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
    let (mut file, mut fallbacks) = (baked.file(), 0);
    for sector in 0..baked.index().sector_count() {
        baked.world.set(sector, None);
        for view in &views {
            culler.cull(
                &baked.world,
                (view, GuardBand::NONE),
                &baked.door_openings(0.0),
                CullMode::default(),
                &mut list,
            );
            let selection = baked.select(&list, view);
            assert_conservative(&baked, &rays, view, &selection.draws);
            assert_eq!(selection.is_miss, !list.is_through_portals());
            assert!(list.is_through_portals() || list.needed().contains(&sector));
            fallbacks += usize::from(!list.is_through_portals());
        }
        baked.world.set(sector, Some(file.read(sector).unwrap().into()));
    }
    assert!(fallbacks > 30, "{fallbacks}");
}
