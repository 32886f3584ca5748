//! Tests staircases that wind, or that have too little headroom.

use super::{EAST, Run};
use glam::{DQuat, DVec3};
use promenade_samples::{Mesh, ProceduralScene, Surface, Wall};
use promenade_test_support::Baked;
use promenade_test_support::buildings::block;

const RISER: f64 = 0.18;
const TREADS: u8 = 32;

/// Returns a spiral staircase of radius 0.9 m about the y axis, with a wall round it. It starts
/// along +z, and rises to the left in two whole turns.
fn spiral() -> Baked {
    let rim =
        |tread: u8| DQuat::from_rotation_y(22.5_f64.to_radians() * f64::from(tread)) * DVec3::Z;
    let (mut scene, top) = (ProceduralScene::default(), RISER * f64::from(TREADS) + 2.0);
    scene.add("Floor", block([-2.0, -0.2, -2.0], [2.0, 0.0, 2.0]));
    scene.add("Post", block([-0.07, 0.0, -0.07], [0.07, top, 0.07]));
    for tread in 0..TREADS {
        let (centre, from, to) =
            (DVec3::Y * RISER * f64::from(tread + 1), rim(tread), rim(tread + 1));
        scene.add(
            "Tread",
            Mesh::default().triangle(Surface::Stone, [centre, centre + from, centre + to]),
        );
        if tread < TREADS / 2 {
            let wall = Wall::new([from.x, from.z], [to.x, to.z], [0.0, top], 0.2);
            scene.add("Wall", wall.mesh(Surface::Plaster));
        }
    }
    Baked::new(&scene)
}

#[test]
fn a_held_button_takes_the_walker_up_and_down_a_spiral_staircase_without_a_jolt() {
    let baked = spiral();
    for radius in [0.35, 0.5, 0.62] {
        for (height, yaw, turn) in [(RISER, EAST, 1.0), (17.0 * RISER, -EAST, -1.0)] {
            let mut run = Run::new(&baked, [0.0, height, radius], yaw);
            // The belt starts from rest, as there is no room to brake.
            (0..130).for_each(|step| run.step(0.01 * f64::from(step), turn));
            run.belt(1.3, turn, 4.0);
            let climbed = (run.feet().y - height) * f64::from(turn);
            assert!(climbed > 2.0, "{radius}, {turn}: {}", run.feet());
            run.assert_gentle((radius, turn));
        }
    }
}

#[test]
fn a_flight_that_hangs_low_over_the_top_stair_does_not_bar_the_way_down() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-4.0, -0.2, 0.0], [9.0, 0.0, 2.0]));
    scene.add("Landing", block([-4.0, 0.0, 0.0], [0.0, 1.32, 2.0]));
    for step in (1..4).map(f64::from) {
        scene.add("Step", block([0.0, 0.0, 0.0], [0.25 * step, 1.32 - 0.33 * step, 2.0]));
    }
    scene.add("Flight", block([0.2, 2.85, 0.0], [2.0, 3.2, 2.0]));
    let baked = Baked::new(&scene);
    for is_assisted in [false, true] {
        let mut run = Run::new(&baked, [-3.0, 1.32, 1.0], EAST);
        run.walker.move_input.is_assisted = is_assisted;
        run.belt(1.3, 0.0, 5.0);
        run.walker.assert_at([3.5, 0.0, 1.0]);
    }
}
