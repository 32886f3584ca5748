//! What shows when chunks are late, against the depths of the whole world.

use promenade_samples::arcade;
use promenade_test_support::{Baked, differing, photograph};
use promenade_walk::CullMode;
use promenade_world::{ChunkId, ChunkKind, View};
use std::collections::BTreeSet;

const VIEWS: [([f64; 3], f64); 3] =
    [([14.2, 1.65, 1.3], 99.0), ([-9.9, 1.65, 2.2], -58.0), ([-21.0, 1.7, 17.0], -52.0)];

fn drop_all(baked: &mut Baked, kind: ChunkKind, but: &BTreeSet<ChunkId>) {
    let index = baked.world.index().clone();
    for (_, id) in
        index.chunks.iter().zip(0..).filter(|(chunk, id)| chunk.kind == kind && !but.contains(id))
    {
        baked.world.set(id, None);
    }
}

#[test]
fn with_no_geometry_table_or_cell_the_building_still_stands_where_it_is() {
    let mut baked = Baked::new(&arcade().scene);
    let (mut camera, doors) = (baked.camera(false), baked.doors(0.0));
    let views = VIEWS.map(|(eye, yaw)| View::mono(baked.eye(eye, yaw, 0.0)));
    let truth = views.map(|view| {
        camera.measure(&view, &baked.draws(&view, &doors, CullMode::None)).unwrap().depth
    });
    let coarse = baked.index().proxies.iter().map(|each| each.coarse.chunk).collect();

    for kind in [ChunkKind::Geometry, ChunkKind::ClusterTable, ChunkKind::Sector] {
        drop_all(&mut baked, kind, &coarse);
        for (view, truth) in views.iter().zip(&truth) {
            let selection = baked.select(&baked.list(view, &doors, CullMode::default()), view);
            assert!(selection.is_miss && selection.draws.iter().all(|draw| draw.is_proxy));
            let depth = camera.measure(view, &selection.draws).unwrap().depth;
            let share = |holds: fn(f32, f32) -> bool| {
                let pairs = truth.iter().zip(&depth);
                pairs.filter(|&(&truth, &depth)| holds(truth, depth)).count() as f32
                    / truth.len() as f32
            };
            let holes = share(|truth, depth| truth > 0.0 && depth == 0.0);
            let right = share(|truth, depth| (truth - depth).abs() <= 0.1 + 0.02 * truth);
            assert!(holes < 0.03 && right > 0.85, "with no {kind:?}: {holes} holes, {right} right");
        }
    }
}

#[test]
fn a_proxy_does_not_show_through_what_it_stands_for() {
    let baked = Baked::new(&arcade().scene);
    let mut camera = baked.camera(false);
    for view in VIEWS.map(|(eye, yaw)| View::mono(baked.eye(eye, yaw, 0.0))) {
        let mut draws = baked.draws(&view, &baked.doors(0.0), CullMode::default());
        let fine = photograph(&mut camera, &view, &draws);
        draws.extend(
            baked.index().proxies.iter().filter_map(|each| each.draw(baked.index(), |_| true)),
        );
        assert!(differing(&fine, &photograph(&mut camera, &view, &draws)) < fine.len() / 25);
    }
}
