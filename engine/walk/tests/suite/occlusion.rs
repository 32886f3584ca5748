//! Tests small scenes that are known to be hard for occlusion culling.

use glam::DVec3;
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall, delaunay};
use promenade_test_support::buildings::{HEIGHT, add_wall_with_door, block, divided_hall, hall};
use promenade_test_support::rays::Rays;
use promenade_test_support::{Baked, SIZE, assert_conservative, canted_stereo};
use promenade_walk::CullMode;
use promenade_world::{Eye, Fov, View};

/// Returns whether the test scene's target ball survives culling in `view`, with every door open by
/// `opening`.
fn sees_ball(baked: &Baked, view: &View, opening: f32) -> bool {
    let draws = baked.draws(view, &baked.door_openings(opening), CullMode::default());
    baked.object_names(&draws).iter().any(|name| name.starts_with("Ball"))
}

/// Adds a ball with a radius of 10 cm to a scene, and bakes the scene.
fn with_ball(mut scene: ProceduralScene, at: [f64; 3]) -> Baked {
    scene.add("Ball", Mesh::default().sphere(Surface::Clay, at.into(), 0.1));
    Baked::new(&scene)
}

#[test]
fn a_shut_door_hides_the_room_behind_it_until_it_starts_to_open() {
    let (mut scene, wall) = (hall([8.0, 4.0]), Wall::new([4.0, 0.0], [4.0, 4.0], HEIGHT, 0.2));
    add_wall_with_door(&mut scene, wall, 2.0, 1.0);
    let baked = with_ball(scene, [6.0, 1.5, 2.0]);
    let view = View::parallel(baked.eye([1.0, 1.5, 2.0], -90.0, 0.0));
    assert_eq!(
        [0.0, 0.001, -1.0].map(|opening| sees_ball(&baked, &view, opening)),
        [false, true, true]
    );
}

#[test]
fn an_object_that_one_eye_sees_through_a_slit_is_drawn() {
    let mut scene = hall([8.0, 4.0]);
    scene.add("Wall", Wall::new([4.0, 0.0], [4.0, 1.99], HEIGHT, 0.2).mesh(Surface::Plaster));
    scene.add("Wall", Wall::new([4.0, 2.01], [4.0, 4.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = with_ball(scene, [7.0, 1.5, 2.0]);
    let from = |z: f64| View::parallel(baked.eye([3.7, 1.5, z], -90.0, 0.0));
    assert_eq!([1.968, 2.032, 2.5].map(|z| sees_ball(&baked, &from(z), 0.0)), [true, true, false]);
}

#[test]
fn caps_do_not_occlude_from_inside_a_closed_shell() {
    let outline =
        [(0.0, 0.0), (6.0, 0.0), (6.0, 2.0), (5.0, 3.0), (0.0, 3.0)].map(Into::into).to_vec();
    let mut scene = ProceduralScene::default();
    scene
        .add("Room", Mesh::default().prism(Surface::Plaster, &vec![outline], [0.0, 4.0], delaunay));
    let baked = with_ball(scene, [5.3, 2.3, 2.0]);
    assert!(baked.index().summary.caps > 0);
    assert!(sees_ball(&baked, &View::mono(baked.eye([1.0, 1.5, 2.0], -90.0, 0.0)), 0.0));
}

#[test]
fn an_object_is_drawn_from_very_far_away_and_with_a_very_wide_field_of_view() {
    let mut scene = ProceduralScene::default();
    scene.add("Wall", Wall::new([0.0, 0.0], [4.0, 0.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = with_ball(scene, [2.0, 1.0, 1.0]);
    assert!(sees_ball(&baked, &View::mono(baked.eye([4e5, 1.0, 5e5], 40.0, 0.0)), 0.0));
    let wide = Eye {
        fov: Fov::centred(178_f32.to_radians(), SIZE),
        ..baked.eye([9.0, 1.0, 1.3], 0.0, 0.0)
    };
    assert!(sees_ball(&baked, &View::mono(wide), 0.0));
}

#[test]
fn a_ball_behind_a_thin_gap_is_drawn_from_wherever_a_line_passes_the_gap() {
    let baked =
        with_ball(divided_hall([Opening::rectangle(2.0, 0.02, [0.0, 2.9])]), [5.0, 1.5, 2.0]);
    let mut counts = [0; 2];
    for (x, z) in
        (1..38).flat_map(|x| (-60..=60).map(move |z| (0.1 * f64::from(x), 0.01 * f64::from(z))))
    {
        // Each pair is a range of slopes: of the lines through the front of the gap, through its
        // back, and through the ball.
        let slopes = [(3.9, 0.01), (4.1, 0.01), (5.0, 0.097)]
            .map(|(at, half)| [-half, half].map(|side| (side - z) / (at - x)));
        let overlap = slopes.iter().map(|s| s[1]).fold(f64::MAX, f64::min)
            - slopes.iter().map(|s| s[0]).fold(f64::MIN, f64::max);
        let is_drawn = sees_ball(
            &baked,
            &View::mono(baked.eye([x, 1.5, 2.0 + z], -90.0 + 40.0 * z, 0.0)),
            0.0,
        );
        assert!(is_drawn || overlap < 0.0, "from {x}, {z}");
        assert!(!is_drawn || overlap > -0.03, "needlessly from {x}, {z}");
        counts[usize::from(is_drawn)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}

#[test]
fn an_object_that_one_eye_sees_past_a_door_jamb_is_drawn() {
    let baked =
        with_ball(divided_hall([Opening::rectangle(2.0, 1.0, [0.0, 2.1])]), [7.5, 1.5, 1.4]);
    let middle = baked.eye([3.6, 1.5, 1.49], -90.0, 0.0);
    assert_eq!(
        [View::mono(middle), View::parallel(middle)].map(|view| sees_ball(&baked, &view, 0.0)),
        [false, true]
    );
}

#[test]
fn an_object_at_the_outer_edge_of_one_eye_is_drawn_for_parallel_and_canted_eyes() {
    for side in [-1.0, 1.0] {
        let baked = with_ball(hall([20.0, 20.0]), [10.0, 1.5, 10.0]);
        for bearing in (0..12).map(|n| 30.0 * f64::from(n)) {
            let toward =
                |yaw: f64| DVec3::new(-yaw.to_radians().sin(), 0.0, -yaw.to_radians().cos());
            let sees = |off: f64, eyes: fn(Eye) -> View| {
                let position = DVec3::new(10.0, 1.5, 10.0) - 8.0 * toward(bearing);
                sees_ball(&baked, &eyes(baked.eye(position, bearing + side * off, 0.0)), 0.0)
            };
            // The ball's angular radius is 0.7°, and each eye's offset adds 0.16° on its side.
            assert_eq!([45.8, 47.0].map(|off| sees(off, View::parallel)), [true, false]);
            assert_eq!([59.6, 61.0].map(|off| sees(off, canted_stereo)), [true, false]);
        }
    }
}

#[test]
fn the_pvs_includes_what_is_visible_through_a_crack_or_an_open_roof() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-20.0, -0.2, -20.0], [20.0, 0.0, 20.0]));
    for (from, to) in [
        ([0.0, 0.0], [4.0, 0.0]),
        ([4.0, 0.0], [4.0, 4.0]),
        ([4.0, 4.0], [0.0, 4.0]),
        ([0.0, 4.0], [0.0, 0.3]),
    ] {
        scene.add("Wall", Wall::new(from, to, HEIGHT, 0.2).mesh(Surface::Plaster));
    }
    scene.add("Hedge", block([-6.0, 0.0, -9.0], [-5.0, 1.9, 9.0]));
    scene.add("Steeple", block([9.0, 0.0, 0.0], [12.0, 40.0, 4.0]));
    let baked = Baked::new(&scene);
    let rays = Rays::new(&scene, baked.index().siting, |_| true);
    for (position, yaw, pitch, beyond) in
        [([0.5, 1.5, 0.2], 90.0, 0.0, "Hedge 5"), ([1.0, 1.5, 2.0], -90.0, 50.0, "Steeple 6")]
    {
        let view = View::mono(baked.eye(position, yaw, pitch));
        assert_eq!(rays.hits(&view.eyes()[0], 0.5, 0.5)[0].name, beyond);
        for mode in [CullMode::CtcCto, CullMode::default()] {
            assert_conservative(&baked, &rays, &view, &baked.draws(&view, &[], mode));
        }
    }
}

#[test]
fn a_doorway_cell_uses_the_pvs_of_the_rooms_beside_it() {
    let baked =
        with_ball(divided_hall([Opening::rectangle(2.0, 1.0, [0.0, 2.1])]), [7.5, 1.5, 0.4]);
    let view = View::mono(baked.eye([4.0, 1.5, 2.0], 90.0, 0.0));
    let mut lacks_pvs = Vec::new();
    let point = promenade_world::Bounds::around([view.position()]);
    baked.index().tree.cells_touching(&point, &mut |id| {
        lacks_pvs.push(baked.world.cell(id).unwrap().pvs.is_none())
    });
    assert_eq!(lacks_pvs, [true]);
    assert!(baked.object_names(&baked.draws(&view, &[], CullMode::CtcCto)).contains("Ball 7"));
}
