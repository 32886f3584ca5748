//! Tests the coarse proxy meshes that stand in for geometry that is not loaded, by comparing them
//! with the full geometry.

use promenade_samples::arcade;
use promenade_test_support::{Baked, differing_pixels, render_pixels};
use promenade_walk::CullMode;
use promenade_world::{ChunkId, ChunkKind, View};
use std::collections::BTreeSet;

/// The eye position and the yaw, in degrees, of three views of the sample building `arcade`.
const VIEWS: [([f64; 3], f64); 3] =
    [([14.2, 1.65, 1.3], 99.0), ([-9.9, 1.65, 2.2], -58.0), ([-21.0, 1.7, 17.0], -52.0)];

/// Unloads every chunk (streamed block of the world's file) of one kind, except for those in
/// `keep`.
fn unload_all(baked: &mut Baked, kind: ChunkKind, keep: &BTreeSet<ChunkId>) {
    let index = baked.world.index().clone();
    for (_, id) in
        index.chunks.iter().zip(0..).filter(|(chunk, id)| chunk.kind == kind && !keep.contains(id))
    {
        baked.world.set(id, None);
    }
}

#[test]
fn proxies_match_the_real_depths_when_geometry_tables_or_sectors_are_missing() {
    let mut baked = Baked::new(&arcade().scene);
    let (mut offscreen, doors) = (baked.offscreen(false), baked.door_openings(0.0));
    let views = VIEWS.map(|(eye, yaw)| View::mono(baked.eye(eye, yaw, 0.0)));
    let expected = views.map(|view| {
        offscreen.measure(&view, &baked.draws(&view, &doors, CullMode::None)).unwrap().depth
    });
    let coarse = baked.index().proxies.iter().map(|each| each.coarse.chunk).collect();

    for kind in [ChunkKind::Geometry, ChunkKind::ClusterTable, ChunkKind::Sector] {
        unload_all(&mut baked, kind, &coarse);
        for (view, expected) in views.iter().zip(&expected) {
            let selection = baked.select(&baked.draw_list(view, &doors, CullMode::default()), view);
            assert!(selection.is_miss && selection.draws.iter().all(|draw| draw.is_proxy));
            let depth = offscreen.measure(view, &selection.draws).unwrap().depth;
            let fraction = |holds: fn(f32, f32) -> bool| {
                let pairs = expected.iter().zip(&depth);
                pairs.filter(|&(&expected, &depth)| holds(expected, depth)).count() as f32
                    / expected.len() as f32
            };
            let holes = fraction(|expected, depth| expected > 0.0 && depth == 0.0);
            let correct =
                fraction(|expected, depth| (expected - depth).abs() <= 0.1 + 0.02 * expected);
            assert!(
                holes < 0.03 && correct > 0.85,
                "with no {kind:?}: {holes} holes, {correct} correct"
            );
        }
    }
}

#[test]
fn a_proxy_does_not_show_through_the_geometry_that_it_replaces() {
    let baked = Baked::new(&arcade().scene);
    let mut offscreen = baked.offscreen(false);
    for view in VIEWS.map(|(eye, yaw)| View::mono(baked.eye(eye, yaw, 0.0))) {
        let mut draws = baked.draws(&view, &baked.door_openings(0.0), CullMode::default());
        let fine = render_pixels(&mut offscreen, &view, &draws);
        draws.extend(
            baked.index().proxies.iter().filter_map(|each| each.draw(baked.index(), |_| true)),
        );
        assert!(
            differing_pixels(&fine, &render_pixels(&mut offscreen, &view, &draws))
                < fine.len() / 25
        );
    }
}
