//! Tests that low-detail proxy meshes replace the geometry that does not fit in the memory budget.

use glam::DVec3;
use promenade_samples::{Mesh, ProceduralScene, Surface, arcade};
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::STREET;
use promenade_test_support::{Baked, triangle_count};
use promenade_world::Draw;

#[test]
fn a_budget_too_small_for_collision_stops_the_body_but_still_draws_proxies() {
    let baked = Baked::new(&arcade().scene);
    let mut walk = Simulation::new(&baked, [-14.0, 0.0, 1.7], budget(&baked, 0.08)).begin();
    assert!((0..90).all(|_| walk.frame(DVec3::X)) && walk.walk.snapshot.is_waiting_for_chunks);
    assert!(walk.feet().x < -13.99 && triangle_count(walk.draws()) > 500);
}

#[test]
fn when_the_view_exceeds_the_budget_distant_objects_are_drawn_as_proxies() {
    // The stalls stand in a row with no walls, so all of them are visible at once.
    let mut scene = ProceduralScene::default();
    for x in (0..40).map(|n| 5.0 * f64::from(n)) {
        let block = Mesh::default().cuboid(Surface::Plaster, [x, 0.0, 3.0], [x + 2.0, 1.0, 5.0]);
        let ball = |mesh: Mesh, n| {
            mesh.sphere(Surface::Clay, DVec3::new(x + 0.02 * f64::from(n), 1.2, 2.5), 0.009)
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
