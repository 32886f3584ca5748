//! Tests locomotion, collision and automatic doors, on a simulated clock.

use glam::{DVec3, Vec3};
use promenade_samples::{Mesh, ProceduralScene, Surface, Wall, arcade};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{HEIGHT, add_wall_with_door, block, hall};
use promenade_test_support::walker::{TICK, Walker, assert_walkable};
use promenade_walk::{MoveInput, ResidentChunks};

/// The yaw that faces +x, in degrees.
const EAST: f64 = -90.0;

#[test]
fn the_body_moves_as_far_as_the_belt_and_a_button_turns_it() {
    let mut walker = Walker::new(&hall([14.0, 8.0]), [1.0, 0.0, 6.0], EAST);
    walker.belt(10.0, 1.3);
    walker.assert_at([11.0, 0.0, 6.0]);
    walker.move_input.turn = 1.0;
    walker.wait(1.5);
    walker.move_input.turn = 0.0;
    walker.belt(3.0, 1.0);
    walker.assert_at([11.0, 0.0, 3.0]);
}

#[test]
fn the_body_slides_along_a_wall_and_stops_in_a_corner() {
    let mut walker = Walker::new(&hall([14.0, 4.0]), [1.0, 0.0, 1.0], -60.0);
    walker.belt(8.0, 1.5);
    walker.assert_at([1.0 + 8.0 * 60_f64.to_radians().sin(), 0.0, 0.32]);
    walker.belt(20.0, 3.0);
    walker.assert_at([13.68, 0.0, 0.32]);
}

#[test]
fn a_face_with_no_thickness_stops_a_sprint_from_either_side() {
    let mut scene = hall([8.0, 4.0]);
    let corners = [[4.0, -1.0, -9.0], [4.0, -1.0, 13.0], [4.0, 9.0, 2.0]].map(DVec3::from);
    scene.add("Sheet", Mesh::default().triangle(Surface::Plaster, corners));
    for (from, yaw, stop) in [(1.0, EAST, 3.78), (7.0, -EAST, 4.22)] {
        let mut walker = Walker::new(&scene, [from, 0.0, 2.0], yaw);
        walker.belt(30.0, 150.0);
        walker.assert_at([stop, 0.0, 2.0]);
    }
}

#[test]
fn open_stairs_are_climbed_and_descended_with_smooth_eye_height() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-4.0, -0.2, 0.0], [9.0, 0.0, 2.0]));
    for step in 0..15 {
        let (x, y) = (0.26 * f64::from(step), 0.18 * f64::from(step + 1));
        scene.add(
            "Tread",
            block([x, y - 0.04, 0.0], [if step < 14 { x + 0.24 } else { 9.0 }, y, 2.0]),
        );
    }
    let mut walker = Walker::new(&scene, [-2.0, 0.0, 1.0], EAST);
    let up = walker.belt(8.0, 1.0);
    walker.assert_at([6.0, 2.7, 1.0]);
    let down = walker.belt(-8.0, 1.0);
    walker.assert_at([-2.0, 0.0, 1.0]);
    assert!(
        (up[up.len() - 1] - up[0] - 2.7).abs() < 0.01
            && (down[down.len() - 1] - up[0]).abs() < 0.01
    );
    assert!([up, down].concat().windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.025));
}

#[test]
fn collision_ignores_triangle_winding() {
    let mut scene = hall([8.0, 4.0]);
    scene.add("Step", block([3.0, 0.0, 0.0], [8.0, 0.15, 4.0]));
    let mut flipped = ProceduralScene::default();
    let reversed = scene
        .triangles()
        .fold(Mesh::default(), |all, (_, surface, [a, b, c])| all.triangle(surface, [a, c, b]));
    flipped.add("All", reversed);
    let mut walker = Walker::new(&flipped, [1.0, 0.0, 2.0], EAST);
    walker.belt(12.0, 1.5);
    walker.assert_at([7.68, 0.15, 2.0]);
}

#[test]
fn a_table_and_a_low_beam_block_the_body() {
    for obstacle in
        [block([4.0, 0.7, 0.0], [5.0, 0.74, 4.0]), block([4.0, 1.5, 0.0], [4.2, 3.0, 4.0])]
    {
        let mut scene = hall([8.0, 4.0]);
        scene.add("Obstacle", obstacle);
        let mut walker = Walker::new(&scene, [1.0, 0.0, 2.0], EAST);
        walker.belt(6.0, 1.0);
        walker.assert_at([3.78, 0.0, 2.0]);
    }
}

#[test]
fn a_fall_follows_gravity_and_does_not_tunnel_through_a_thin_floor() {
    let mut scene = hall([4.0, 4.0]);
    let corners = [[0.0, 9.0, 0.0], [9.0, 9.0, 0.0], [0.0, 9.0, 9.0]].map(DVec3::from);
    scene.add("Sheet", Mesh::default().triangle(Surface::Plaster, corners));
    let mut walker = Walker::new(&scene, [2.0, 40.0, 2.0], 0.0);
    walker.wait(0.5);
    assert!((40.0 - walker.feet().y - 9.81 * 0.25 / 2.0).abs() < 0.05);
    (0..100).for_each(|_| walker.avatar.step(&MoveInput::default(), 5.0));
    walker.assert_at([2.0, 9.0, 2.0]);
}

#[test]
fn flying_ignores_collision_and_the_body_falls_when_it_ends() {
    let mut walker = Walker::new(&hall([4.0, 4.0]), [2.0, 0.0, 2.0], 0.0);
    walker.move_input = MoveInput { is_flying: true, velocity: Vec3::Y, ..MoveInput::default() };
    walker.wait(4.0);
    walker.assert_at([2.0, 6.0, 2.0]);
    walker.move_input = MoveInput::default();
    walker.wait(2.0);
    walker.assert_at([2.0, 3.2, 2.0]);
}

#[test]
fn a_door_swings_away_before_the_walker_arrives_and_shuts_behind() {
    let (mut scene, wall) = (hall([12.0, 4.0]), Wall::new([6.0, 0.0], [6.0, 4.0], HEIGHT, 0.2));
    add_wall_with_door(&mut scene, wall, 2.0, 0.9);
    let baked = Baked::new(&scene);
    for (from, yaw, onward) in [(1.0, EAST, 1.0), (11.0, -EAST, -1.0)] {
        let mut walker = Walker::new(&scene, [from, 0.0, 2.0], yaw);
        walker.belt(2.0, 2.0);
        assert_eq!(walker.avatar.openings(), [0.0]);
        walker.belt(2.75, 2.0);
        assert_eq!(walker.avatar.openings()[0].abs(), 1.0);

        let draws = baked.all_draws(walker.avatar.openings());
        let leaf = draws.iter().filter(|draw| draw.cluster.motion.is_some());
        let corners = leaf.flat_map(|draw| {
            baked.world.geometry(draw.cluster.chunk).unwrap().triangles(&draw.cluster)
        });
        let corners: Vec<_> =
            corners.flatten().map(|corner| walker.siting.to_source(corner.as_dvec3())).collect();
        // The handle is on the side of larger z, so the open leaf must lie along the other jamb.
        assert!(corners.iter().all(|corner| corner.z < 1.75 && (corner.x - 6.0) * onward > -0.05));
        assert!(corners.iter().any(|corner| (corner.x - 6.0) * onward > 0.7));

        walker.belt(5.25, 2.0);
        walker.assert_at([from + 10.0 * onward, 0.0, 2.0]);
        assert_eq!(walker.avatar.openings(), [0.0]);
    }
}

#[test]
fn a_model_with_no_ground_gets_one_that_leaves_its_basement_open() {
    let mut scene = ProceduralScene::default();
    scene.add("Wall", Wall::new([0.0, 0.0], [20.0, 0.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    scene.add("Door", block([1.0, 0.0, 0.2], [2.0, 2.0, 0.25]));
    scene.add("Basement", block([10.0, -3.2, 1.0], [14.0, -3.0, 5.0]));
    scene.add("Roof", block([9.0, 3.0, 0.0], [15.0, 3.2, 6.0]));
    let mut walker = Walker::new(&scene, [-20.0, 0.5, 3.0], EAST);
    walker.belt(29.0, 2.0);
    walker.assert_at([9.0, -0.03, 3.0]);
    walker.belt(3.0, 1.0);
    walker.assert_at([12.0, -3.0, 3.0]);
}

#[test]
fn the_body_does_not_move_through_what_is_not_loaded() {
    let empty = ResidentChunks::empty(Baked::new(&hall([4.0, 4.0])).world.index().clone());
    let mut walker = Walker::in_world(empty, [2.0, 0.0, 2.0], 0.0);
    walker.belt(5.0, 1.0);
    walker.assert_at([2.0, 0.0, 2.0]);
}

#[test]
fn the_arcade_can_be_walked_along_its_own_route_and_from_its_default_start() {
    let sample = arcade();
    let baked = Baked::new(&sample.scene);
    assert_walkable(&baked, &sample.route);
    let (start, siting) = (baked.index().start, baked.index().siting);
    let feet = siting.to_source(start.feet.as_dvec3());
    let mut walker =
        Walker::in_world(baked.world, feet.into(), siting.yaw_to_source(start.heading));
    walker.belt(10.0, 1.0);
    assert!(feet.y.abs() < 0.01 && (walker.feet().distance(feet) - 10.0).abs() < 0.01, "{feet}");
}

#[test]
fn on_stairs_with_too_little_headroom_the_body_stoops() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-4.0, -0.2, 0.0], [9.0, 0.0, 2.0]));
    scene.add("Slab", block([-4.0, 2.3, 0.0], [0.8, 2.5, 2.0]));
    for step in (0..8).map(f64::from) {
        scene.add("Step", block([0.26 * step, 0.18 * step, 0.0], [9.0, 0.18 * (step + 1.0), 2.0]));
    }
    let mut walker = Walker::new(&scene, [-2.0, 0.0, 1.0], EAST);
    for direction in [1.0, -1.0] {
        for _ in 0..700 {
            walker.belt(direction * 0.01, 1.0);
            let eyes = walker.siting.to_source(walker.avatar.body_state().eyes.as_dvec3());
            assert!(eyes.x > 0.8 || eyes.y < 2.3, "the eyes are in the slab, at {eyes}");
        }
        walker.assert_at(if direction > 0.0 { [5.0, 1.44, 1.0] } else { [-2.0, 0.0, 1.0] });
        assert!(
            (walker.avatar.body_state().eyes.y - walker.avatar.body_state().feet.y - 1.65).abs()
                < 0.001
        );
    }
}

#[test]
fn footings_are_buried_and_the_ground_meets_the_entrance() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([0.0, -0.2, 0.0], [8.0, 0.0, 8.0]));
    scene.add("Raft", block([-0.6, -1.5, -0.6], [8.6, -1.2, 8.6]));
    scene.add("Door", block([0.0, 0.0, 3.5], [0.05, 2.0, 4.5]));
    let mut walker = Walker::new(&scene, [-5.0, 0.0, 4.0], EAST);
    walker.belt(4.7, 1.0);
    walker.assert_at([-0.3, -0.03, 4.0]);
    walker.belt(3.3, 1.0);
    walker.assert_at([3.0, 0.0, 4.0]);
}

#[test]
fn a_ramp_under_a_ceiling_does_not_lead_through_it() {
    let mut scene = ProceduralScene::default();
    let sheet = |corners: [[f64; 3]; 3]| {
        Mesh::default().triangle(Surface::Plaster, corners.map(DVec3::from))
    };
    scene.add("Ramp", sheet([[0.0, 0.0, -9.0], [0.0, 0.0, 9.0], [40.0, 8.0, 0.0]]));
    scene.add("Ceiling", sheet([[-9.0, 3.0, -30.0], [-9.0, 3.0, 30.0], [60.0, 3.0, 0.0]]));
    let mut walker = Walker::new(&scene, [1.0, 0.22, 0.0], EAST);
    walker.belt(20.0, 1.5);
    assert!((walker.feet().y - 1.3).abs() < 0.02, "{}", walker.feet());
}

#[test]
fn depenetration_is_not_extrapolated_into_the_next_frame() {
    let mut walker = Walker::new(&hall([4.0, 4.0]), [0.15, 0.0, 2.0], 0.0);
    walker.wait(TICK);
    walker.assert_at([0.32, 0.0, 2.0]);
    let body_state = walker.avatar.body_state();
    assert_eq!(body_state.extrapolated(0.01, 0.0).feet, body_state.feet);
}

#[test]
fn the_body_can_back_away_from_a_chunk_that_never_arrives() {
    let mut scene = hall([14.0, 4.0]);
    let places = [9.0, 13.0].map(|x| glam::DAffine3::from_translation(DVec3::X * x));
    scene.add_instances(
        "Shared",
        Mesh::default().sphere(Surface::Clay, DVec3::new(0.0, 1.0, 2.0), 0.1),
        places,
    );
    let mut baked = Baked::new(&scene);
    let all = baked.all_draws(&[]);
    let shared = all.iter().find(|draw| draw.cluster.object == Some(7)).unwrap();
    baked.world.set(shared.cluster.chunk, None);
    let mut walker = Walker::in_world(baked.world, [2.0, 0.0, 2.0], EAST);
    walker.belt(10.0, 1.0);
    let stop = walker.feet().x;
    assert!((8.0..9.0).contains(&stop), "{stop}");
    walker.belt(-3.0, 1.0);
    walker.assert_at([stop - 3.0, 0.0, 2.0]);
}
