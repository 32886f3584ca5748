//! Tests that cutting the arches and similar features out of a solid leaves it closed and
//! axis-aligned, and that the kept and removed faces add up to the original surface.

use super::*;
use glam::{DAffine3, DVec2, DVec3, dvec2};
use promenade_model::planar::{CoordinatePlane, edges, grid_key};
use promenade_model::{Model, Object, Part, Role, area_vector, centroid, matte};
use promenade_samples::{Mesh, Opening, Outline, Surface, Triangulator, Wall, delaunay};
use std::collections::{BTreeMap, BTreeSet};

/// Builds a model with one object for each list of triangles, finds its solids, and carves them.
fn carve_all(objects: impl IntoIterator<Item = Vec<Triangle>>) -> Vec<(Solid, CarvedSolid)> {
    let mut model = Model { materials: vec![matte([1.0; 3])], ..Model::default() };
    for (mesh, triangles) in objects.into_iter().enumerate() {
        let corners = (0..triangles.len() as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect();
        model.meshes.push(vec![Part {
            positions: triangles.concat(),
            triangles: corners,
            ..Part::default()
        }]);
        model.objects.push(Object {
            name: String::new(),
            mesh,
            transform: DAffine3::IDENTITY,
            role: Role::Fixed,
        });
    }
    let solids = crate::structure::find(&mut model).solids;
    let carved: Vec<CarvedSolid> = solids.iter().map(carve).collect();
    solids.into_iter().zip(carved).collect()
}

fn carve_one(triangles: Vec<Triangle>) -> (Solid, CarvedSolid) {
    let mut all = carve_all([triangles]);
    assert_eq!(all.len(), 1);
    all.remove(0)
}

fn triangles_of(mesh: &Mesh) -> Vec<Triangle> {
    mesh.triangles().map(|(_, triangle)| triangle).collect()
}

/// Triangulates by ear clipping, as IfcOpenShell and three.js do. The result has long slivers and
/// bridge edges to the holes.
fn ear_clipping(outline: &Outline) -> Vec<[DVec2; 3]> {
    let (points, mut indices) = (outline.concat(), Vec::<u32>::new());
    let holes: Vec<u32> =
        (1..outline.len()).map(|hole| outline[..hole].concat().len() as u32).collect();
    earcut::Earcut::new().earcut(points.iter().map(DVec2::to_array), &holes, &mut indices);
    indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|corners| corners.map(|corner| points[corner as usize]))
        .collect()
}

/// Triangulates with a T-junction on the longest edge of every second triangle.
fn with_t_junctions(outline: &Outline) -> Vec<[DVec2; 3]> {
    let split = |(index, mut corners): (usize, [DVec2; 3])| {
        let longest =
            (0..3).max_by_key(|&at| corners[at].distance(corners[(at + 1) % 3]).to_bits());
        corners.rotate_left(longest.unwrap());
        let ([a, b, c], middle) = (corners, corners[0].midpoint(corners[1]));
        if index % 2 == 0 { vec![corners] } else { vec![[a, middle, c], [middle, b, c]] }
    };
    delaunay(outline).into_iter().enumerate().flat_map(split).collect()
}

fn openings() -> Vec<Opening> {
    let pointed =
        [(14.0, 1.0), (14.0, 2.0), (14.2, 2.6), (14.6, 3.0), (15.0, 2.6), (15.2, 2.0), (15.2, 1.0)];
    vec![
        Opening::arch(1.5, 1.4, [0.0, 2.0]),
        Opening::arch(3.3, 1.4, [0.0, 2.0]),
        Opening::octagon(6.0, 2.6, 0.0),
        Opening::arch(8.5, 1.2, [0.9, 2.0]),
        Opening::round(dvec2(10.5, 2.0), 0.6),
        Opening::octagon(12.5, 1.5, 1.0),
        Opening(pointed.map(DVec2::from).to_vec()),
    ]
}

fn wall() -> Wall {
    let square = Opening::rectangle(17.0, 1.2, [0.9, 2.0]);
    Wall::new([0.3, 0.1], [19.3, 0.1], [0.0, 3.6], 0.3)
        .with_openings(openings())
        .with_openings([square])
}

fn is_axial((from, to): (DVec3, DVec3)) -> bool {
    from.cmpne(to).bitmask().count_ones() == 1
}

/// Asserts that every face and edge is axis-aligned, and that the surface is closed: each edge
/// segment belongs to an even number of faces.
fn assert_axial_and_closed(carved: &CarvedSolid) {
    let mut ends = BTreeMap::<_, BTreeSet<i64>>::new();
    for face in carved.shell.iter().chain(&carved.caps) {
        assert!(face.plane.axis().is_some());
        for (a, b) in face.edges().map(|(a, b)| (grid_key(a), grid_key(b))) {
            let moving: Vec<usize> = (0..3).filter(|&axis| a[axis] != b[axis]).collect();
            let [axis] = moving[..] else { panic!("the edge {a:?} to {b:?} is not axial") };
            let line = ends.entry((axis, a[(axis + 1) % 3], a[(axis + 2) % 3])).or_default();
            *line = &*line ^ &BTreeSet::from([a[axis], b[axis]]);
        }
    }
    ends.retain(|_, odd| !odd.is_empty());
    assert!(ends.is_empty(), "the shell is open along {ends:?}");
}

/// Asserts that the faces kept and removed by carving together have the original solid's area, and
/// that a sample point of each original triangle lies in exactly one of them.
fn assert_same_surface(solid: &Solid, carved: &CarvedSolid) {
    let area = |triangle: &Triangle| area_vector(triangle).length();
    let faces =
        || carved.shell.iter().chain(carved.cuttings.iter().flat_map(|cutting| &cutting.faces));
    let slanted = || carved.cuttings.iter().flat_map(|cutting| &cutting.slanted);
    let after =
        faces().map(|face| face.shape.area()).sum::<f64>() + slanted().map(area).sum::<f64>();
    let before: f64 = solid.triangles.iter().map(area).sum();
    assert!((after - before).abs() < 1e-3, "{before} m² became {after} m²");

    for triangle in solid.triangles.iter().filter(|triangle| area(triangle) > 1e-3) {
        let point = centroid(triangle).lerp(triangle[0], 0.137);
        let in_faces = faces().filter(|face| {
            CoordinatePlane::axial_of(triangle) == Some(face.plane)
                && face.shape.contains(face.plane.to_grid(point))
        });
        assert_eq!(
            in_faces.count() + slanted().filter(|&other| other == triangle).count(),
            1,
            "{point}"
        );
    }
}

#[test]
fn each_opening_gives_one_cutting_however_the_wall_is_triangulated_or_wound() {
    for (fill, flips) in [delaunay, ear_clipping, with_t_junctions as Triangulator]
        .into_iter()
        .flat_map(|f| [(f, 0), (f, 1)])
    {
        let mut triangles = triangles_of(&wall().triangulated(Surface::Plaster, fill));
        triangles.iter_mut().step_by(3).for_each(|triangle| triangle.swap(0, flips));
        let (solid, carved) = carve_one(triangles);
        assert_eq!(carved.cuttings.len(), openings().len());
        assert_axial_and_closed(&carved);
        assert_same_surface(&solid, &carved);
    }
}

#[test]
fn the_arcade_has_sixteen_arches_a_passage_and_a_round_window() {
    let scene = promenade_samples::arcade().scene;
    let mut objects = BTreeMap::<&str, Vec<Triangle>>::new();
    for (name, _, triangle) in
        scene.triangles().filter(|(_, surface, _)| *surface != Surface::Glass)
    {
        objects.entry(name).or_default().push(triangle);
    }
    let carved = carve_all(objects.into_values());
    assert_eq!(carved.iter().map(|(_, carved)| carved.cuttings.len()).sum::<usize>(), 18);
    assert!(
        carved.iter().flat_map(|(_, carved)| &carved.shell).flat_map(Face::edges).all(is_axial)
    );
    for (solid, carved) in carved.iter().filter(|(_, carved)| !carved.cuttings.is_empty()) {
        assert_axial_and_closed(carved);
        assert_same_surface(solid, carved);
    }
}

#[test]
fn an_arch_has_the_three_caps_of_the_paper() {
    let wall = Wall::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0], 0.25).with_openings([Opening::arch(
        2.0,
        2.0,
        [1.0, 2.0],
    )]);
    let (_, carved) = carve_one(triangles_of(&wall.mesh(Surface::Plaster)));
    let mut areas: Vec<f64> = carved.caps.iter().map(|cap| cap.shape.area()).collect();
    areas.sort_by(f64::total_cmp);
    assert_eq!(areas, [0.25, 0.25, 0.5]);
}

#[test]
fn an_open_mesh_is_carved_and_not_capped() {
    let whole = triangles_of(&wall().mesh(Surface::Plaster));
    let without =
        |is_gone: fn(&Triangle) -> bool| whole.iter().copied().filter(|t| !is_gone(t)).collect();
    let no_top = without(|triangle| triangle.iter().all(|corner| corner.y > 3.5));
    let one_face = without(|triangle| triangle.iter().any(|corner| corner.z < 0.1));
    for (solid, carved) in [no_top, one_face].map(carve_one) {
        assert_eq!((carved.cuttings.len(), carved.caps.len()), (openings().len(), 0));
        assert!(carved.shell.iter().flat_map(Face::edges).all(is_axial));
        assert_same_surface(&solid, &carved);
    }
}

#[test]
fn a_part_that_only_passes_through_the_box_is_not_split() {
    // A post rises from the sill into the arch's bounding box without touching the arch.
    let mut opening = Opening::arch(2.0, 2.0, [1.0, 2.0]);
    opening.0.extend([dvec2(2.25, 1.0), dvec2(2.25, 2.5), dvec2(1.75, 2.5), dvec2(1.75, 1.0)]);
    let wall = Wall::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0], 0.25).with_openings([opening]);
    let (solid, carved) = carve_one(triangles_of(&wall.mesh(Surface::Plaster)));
    let corners: Vec<DVec3> =
        carved.shell.iter().flat_map(Face::edges).map(|(corner, _)| corner).collect();
    assert!(
        corners.contains(&DVec3::new(2.25, 2.5, 0.125))
            && !corners.contains(&DVec3::new(2.25, 2.0, 0.125))
    );
    assert_eq!((carved.cuttings.len(), carved.caps.len()), (1, 3));
    assert_axial_and_closed(&carved);
    assert_same_surface(&solid, &carved);
}

#[test]
fn a_gable_is_too_large_to_carve_and_occludes_as_it_is() {
    let outline = [(0.0, 0.0), (12.0, 0.0), (12.0, 3.0), (6.0, 8.0), (0.0, 3.0)].map(DVec2::from);
    let gable =
        Mesh::default().prism(Surface::Plaster, &vec![outline.to_vec()], [0.0, 0.25], delaunay);
    let (_, carved) = carve_one(triangles_of(&gable));
    let area = edges(&outline).map(|(a, b)| a.perp_dot(b)).sum::<f64>() / 2.0;
    assert!(carved.cuttings.is_empty());
    assert_eq!(carved.shell.iter().filter(|face| face.shape.area() == area).count(), 2);
}
