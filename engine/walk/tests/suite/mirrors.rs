//! Mirrors, against a model of what they should show, and the order of glass.

use glam::DVec3;
use promenade_preprocess::Light;
use promenade_test_support::obj::{MIRROR, Obj, glowing};
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::with_light;
use promenade_walk::CullMode;
use promenade_world::Device;

#[test]
fn what_shows_only_in_a_mirror_is_read_ahead_with_its_light() {
    // A wall parts two lanes, and a mirror across their end shows one to the other.
    let grey = "Kd 0.5 0.5 0.5";
    let lanes = Obj::default().block(grey, [0.0; 3], [30.0, 3.0, 6.0]).block(
        grey,
        [0.0, 0.0, 2.9],
        [27.0, 3.0, 3.1],
    );
    // Enough of them to fill chunks of their own.
    let ornaments =
        (0..300).map(|n| [14.0 + 0.003 * f64::from(n), 2.2, 4.4 + 0.002 * f64::from(n)]);
    let lanes =
        ornaments.fold(lanes, |lanes, min| lanes.block(grey, min, min.map(|part| part + 0.02)));
    let baked = (lanes.sheet(MIRROR, [29.9, 0.2, 0.5], [29.9, 2.8, 5.5]))
        .block(&glowing([0, 1, 0]), [14.0, 0.0, 4.0], [15.0, 2.0, 5.5])
        .named("Statue")
        .bake(&with_light(Light::Draft));
    let mut walk = Simulation::new(&baked, [20.0, 0.0, 2.0], budget(&baked, 9.0));
    walk.yaw = 90.0;
    let mut walk = walk.begin();
    walk.stall_disk(100);
    walk.yaw = -90.0;
    assert!(!walk.frame(DVec3::ZERO));
    let draws = baked.draws(&walk.view(), &[], CullMode::default());
    assert!(baked.names(&draws).contains("Statue") && baked.names(walk.draws()).contains("Statue"));
    assert!(draws.iter().all(|draw| walk.display.can_draw(draw.cluster.chunk)));
    assert!(
        draws
            .iter()
            .flat_map(|draw| draw.cluster.light)
            .all(|light| walk.display.can_draw(light.chunk))
    );
}
