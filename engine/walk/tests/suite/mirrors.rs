//! Tests culling and prefetching through mirrors.

use glam::DVec3;
use promenade_preprocess::Light;
use promenade_test_support::obj::{MIRROR, Obj, emissive};
use promenade_test_support::settings_with_light;
use promenade_test_support::simulation::{Simulation, budget};
use promenade_walk::CullMode;
use promenade_world::Device;

#[test]
fn an_object_visible_only_in_a_mirror_is_prefetched_with_its_lightmap() {
    // A wall separates two corridors, and a mirror across their ends shows each to the other.
    let grey = "Kd 0.5 0.5 0.5";
    let corridors = Obj::default().block(grey, [0.0; 3], [30.0, 3.0, 6.0]).block(
        grey,
        [0.0, 0.0, 2.9],
        [27.0, 3.0, 3.1],
    );
    // There are enough ornaments to fill chunks of their own.
    let ornaments =
        (0..300).map(|n| [14.0 + 0.003 * f64::from(n), 2.2, 4.4 + 0.002 * f64::from(n)]);
    let corridors = ornaments
        .fold(corridors, |corridors, min| corridors.block(grey, min, min.map(|part| part + 0.02)));
    let baked = (corridors.rectangle(MIRROR, [29.9, 0.2, 0.5], [29.9, 2.8, 5.5]))
        .block(&emissive([0, 1, 0]), [14.0, 0.0, 4.0], [15.0, 2.0, 5.5])
        .named("Statue")
        .bake(&settings_with_light(Light::Draft));
    let mut walk = Simulation::new(&baked, [20.0, 0.0, 2.0], budget(&baked, 9.0));
    walk.yaw = 90.0;
    let mut walk = walk.begin();
    walk.stall_disk(100);
    walk.yaw = -90.0;
    assert!(!walk.frame(DVec3::ZERO));
    let draws = baked.draws(&walk.view(), &[], CullMode::default());
    assert!(
        baked.object_names(&draws).contains("Statue")
            && baked.object_names(walk.draws()).contains("Statue")
    );
    assert!(draws.iter().all(|draw| walk.display.can_draw(draw.cluster.chunk)));
    assert!(
        draws
            .iter()
            .flat_map(|draw| draw.cluster.light)
            .all(|light| walk.display.can_draw(light.chunk))
    );
}
