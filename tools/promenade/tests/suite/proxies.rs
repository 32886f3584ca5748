//! What shows when chunks are late, against the depths of the whole world.

use crate::support::simulation::{Simulation, budget};
use crate::support::street::STREET;
use crate::support::{Baked, differing, photograph, triangles};
use glam::DVec3;
use promenade_samples::{Mesh, Scene, Surface, arcade};
use promenade_walk::CullMode;
use promenade_world::{ChunkId, ChunkKind, Draw, View};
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

#[test]
fn a_budget_too_small_for_the_floor_still_shows_the_walls() {
    let baked = Baked::new(&arcade().scene);
    let mut walk = Simulation::new(&baked, [-14.0, 0.0, 1.7], budget(&baked, 0.08)).begin();
    assert!((0..90).all(|_| walk.frame(DVec3::X)) && walk.walk.snapshot.is_waiting_for_chunks);
    assert!(walk.feet().x < -13.99 && triangles(walk.draws()) > 500);
}

#[test]
fn when_the_view_exceeds_the_budget_the_near_is_fine_and_the_far_is_coarse() {
    // A row of stalls in the open, all in view at once.
    let mut scene = Scene::default();
    for x in (0..40).map(|n| 5.0 * f64::from(n)) {
        let block = Mesh::default().block(Surface::Plaster, [x, 0.0, 3.0], [x + 2.0, 1.0, 5.0]);
        let ball = |mesh: Mesh, n| {
            mesh.ball(Surface::Clay, DVec3::new(x + 0.02 * f64::from(n), 1.2, 2.5), 0.009)
        };
        scene.add("Stall", (0..100).fold(block, ball));
    }
    let baked = Baked::new(&scene);
    let settings = budget(&baked, 0.4);
    let mut walk = Simulation::new(&baked, [-3.0, 0.0, 0.0], settings).begin();
    (0..90).for_each(|_| _ = walk.frame(DVec3::ZERO));
    assert!(walk.frame(DVec3::ZERO) && walk.is_short_of_memory);
    assert!(walk.stats().peak_resident_bytes <= settings.budget);

    let x = |point: glam::Vec3| baked.index().siting.to_source(point.as_dvec3()).x;
    let (coarse, fine): (Vec<_>, Vec<_>) = walk.draws().iter().partition(|draw| draw.is_proxy);
    let balls = fine
        .iter()
        .map(|draw: &&Draw| draw.cluster.bounds)
        .filter(|bounds| bounds.size().y < 0.1 && bounds.size().x < 3.0);
    let furthest = balls.map(|bounds| x(bounds.max)).fold(0.0, f64::max);
    assert!((15.0..100.0).contains(&furthest), "{furthest}");
    assert!(coarse.iter().any(|draw: &&Draw| x(draw.cluster.bounds.max) > 195.0));
    assert!(
        !Simulation::new(&STREET, [1.0, 0.0, 1.0], budget(&STREET, 0.2)).begin().is_short_of_memory
    );
}
