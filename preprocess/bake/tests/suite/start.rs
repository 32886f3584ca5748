//! Tests the start position that the bake chooses.

use glam::DVec3;
use promenade_test_support::Baked;
use promenade_test_support::buildings::{block, hall};

#[test]
fn a_model_centred_on_its_origin_starts_on_its_floor() {
    let mut scene = hall([8.0, 8.0]);
    scene.add("Gallery", block([0.0, 12.0, 0.0], [8.0, 12.2, 8.0]));
    let baked =
        Baked::new(&scene.transformed(glam::DAffine3::from_translation(DVec3::NEG_Y * 12.0)));
    let feet = baked.index().siting.to_source(baked.index().start.feet.as_dvec3());
    assert!(
        (feet.y + 12.0).abs() < 0.01 && feet.x.min(feet.z) > 0.5 && feet.x.max(feet.z) < 7.5,
        "{feet}"
    );
}

#[test]
fn the_start_is_not_on_a_bed() {
    let mut scene = hall([9.0, 9.0]);
    scene.add("Bed", block([2.5, 0.0, 2.5], [6.5, 0.45, 6.5]));
    let index = Baked::new(&scene).world.index().clone();
    assert!(index.siting.to_source(index.start.feet.as_dvec3()).y.abs() < 0.01);
}
