//! Tests the potentially visible sets (PVS), both for what they include and for what they exclude.
//! Cells are identified by points inside them, so the tests do not depend on cell numbers.

use glam::{DAffine3, DVec3, dvec2};
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{HEIGHT, block, hall};
use promenade_walk::CullMode;
use promenade_world::{Bounds, View};

/// Returns whether the cell that contains `to` is in the PVS of the cell that contains `from`.
fn sees(baked: &Baked, from: impl Into<DVec3>, to: impl Into<DVec3>) -> bool {
    let cell_at = |point| {
        let (point, mut found) = (baked.index().siting.to_world(point).as_vec3(), 0);
        baked.index().tree.cells_touching(&Bounds::around([point]), &mut |cell| found = cell);
        found
    };
    let target = cell_at(to.into());
    let pvs = baked.world.cell(cell_at(from.into())).unwrap().pvs.as_ref().unwrap();
    pvs.cells.iter().any(|cell| cell == target)
}

/// Returns a row of rooms, each 4 m long and 8 m wide, with at most one opening in each wall
/// between them.
fn row(openings: impl IntoIterator<Item = Option<Opening>>) -> ProceduralScene {
    let openings: Vec<_> = openings.into_iter().collect();
    let mut scene = hall([4.0 * (openings.len() + 1) as f64, 8.0]);
    for (opening, x) in openings.into_iter().zip([4.0, 8.0, 12.0]) {
        scene.add(
            "Wall",
            Wall::new([x, 0.0], [x, 8.0], HEIGHT, 0.2)
                .with_openings(opening)
                .mesh(Surface::Plaster),
        );
    }
    scene
}

/// Returns the centre of room `number`, counting from 0, in the row of rooms that [`row`] builds.
fn room(number: u32) -> DVec3 {
    DVec3::new(4.0 * f64::from(number) + 2.0, 1.5, 4.0)
}

fn doorway(z: f64) -> Option<Opening> {
    Some(Opening::rectangle(z, 1.0, [0.0, 2.1]))
}

/// Returns whether the first room of a [`row`] sees each of the next three, and asserts that
/// visibility is symmetric.
fn seen_from_first(scene: &ProceduralScene, transform: DAffine3) -> [bool; 3] {
    let baked = Baked::new(&scene.clone().transformed(transform));
    let centre = |number| transform.transform_point3(room(number));
    [1, 2, 3].map(|number| {
        assert_eq!(
            sees(&baked, centre(0), centre(number)),
            sees(&baked, centre(number), centre(0))
        );
        sees(&baked, centre(0), centre(number))
    })
}

#[test]
fn doorways_in_line_are_seen_through_and_a_blank_wall_is_not() {
    assert_eq!(
        seen_from_first(&row([doorway(4.0), doorway(4.0), doorway(4.0)]), DAffine3::IDENTITY),
        [true; 3]
    );
    assert_eq!(
        seen_from_first(&row([doorway(4.0), None, doorway(4.0)]), DAffine3::IDENTITY),
        [true, false, false]
    );
}

#[test]
fn three_staggered_doorways_block_the_view_at_any_rotation() {
    let turned = DAffine3::from_translation(DVec3::splat(0.137))
        * DAffine3::from_rotation_y(17_f64.to_radians());
    for transform in [DAffine3::IDENTITY, turned] {
        assert_eq!(
            seen_from_first(&row([doorway(2.0), doorway(6.0), doorway(2.0)]), transform),
            [true, true, false]
        );
    }
}

#[test]
fn vertically_staggered_hatches_block_the_view() {
    let hatch = |sill: f64| Some(Opening::rectangle(4.0, 1.0, [sill, sill + 0.4]));
    assert_eq!(
        seen_from_first(&row([hatch(0.2), hatch(2.4), hatch(0.2)]), DAffine3::IDENTITY),
        [true, true, false]
    );
}

#[test]
fn carved_openings_are_portals_and_the_wall_around_them_still_occludes() {
    let openings = [
        Opening::arch(2.0, 1.0, [0.0, 1.8]),
        Opening::round(dvec2(6.0, 1.5), 0.5),
        Opening::octagon(2.0, 1.0, 1.0),
    ];
    let scene = row(openings.map(Some));
    assert_eq!(seen_from_first(&scene, DAffine3::IDENTITY), [true, true, false]);
    // This point is solid wall, but lies inside the box that was carved out for the round window,
    // so it is in an open cell.
    assert!(sees(&Baked::new(&scene), room(1), [8.0, 1.95, 6.45]));
}

#[test]
fn glass_and_doors_do_not_occlude_in_the_pvs() {
    let mut scene = row([doorway(4.0), doorway(4.0), None]);
    scene.add("Pane", Mesh::default().cuboid(Surface::Glass, [3.9, 0.0, 0.0], [4.1, 3.0, 8.0]));
    scene.add("Door", block([7.98, 0.0, 3.5], [8.02, 2.1, 4.5]));
    assert_eq!(seen_from_first(&scene, DAffine3::IDENTITY), [true, true, false]);
}

#[test]
fn a_semiaxial_wall_occludes() {
    let mut scene = hall([8.0, 8.0]);
    scene.add("Wall", Wall::new([0.0, 2.0], [8.0, 5.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = Baked::new(&scene);
    assert!(sees(&baked, [1.0, 1.5, 1.0], [7.0, 1.5, 3.0]));
    assert!(!sees(&baked, [1.0, 1.5, 1.0], [1.0, 1.5, 7.0]));
}

#[test]
fn a_room_with_no_roof_sees_the_sky_and_a_sealed_one_does_not() {
    let mut scene = hall([4.0, 4.0]);
    scene.add("Wall", Wall::new([9.0, 0.0], [9.0, 4.0], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = Baked::new(&scene);
    assert!(sees(&baked, [7.0, 1.5, 2.0], [7.0, 50.0, 2.0]));
    assert!(!sees(&baked, [2.0, 1.5, 2.0], [2.0, 50.0, 2.0]));
}

#[test]
fn the_pvs_excludes_a_hidden_object_in_a_visible_room() {
    let mut scene = row([doorway(1.0), doorway(1.0)]);
    scene.add("Near", block([10.0, 1.0, 0.9], [10.2, 1.2, 1.1]));
    scene.add("Aside", block([10.0, 1.0, 6.9], [10.2, 1.2, 7.1]));
    let baked = Baked::new(&scene);
    let names = baked.object_names(&baked.draws(
        &View::mono(baked.eye(room(0), 0.0, 0.0)),
        &[],
        CullMode::CtcCto,
    ));
    assert_eq!(
        ["Near", "Aside"].map(|kind| names.iter().any(|name| name.starts_with(kind))),
        [true, false]
    );
}
