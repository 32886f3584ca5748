//! Assertions about the geometry and rooms of a baked world, in the source model's coordinates.

use crate::Baked;
use glam::DVec3;
use promenade_world::DBounds;

/// Returns the triangles of all the model's objects, with the doors shut.
pub fn model_triangles(baked: &Baked) -> Vec<[DVec3; 3]> {
    let draws = baked.all_draws(&baked.door_openings(0.0));
    let clusters =
        draws.iter().map(|draw| &draw.cluster).filter(|cluster| cluster.object.is_some());
    let triangles = clusters
        .flat_map(|cluster| baked.world.geometry(cluster.chunk).unwrap().triangles(cluster));
    triangles
        .map(|triangle| triangle.map(|corner| baked.index().siting.to_source(corner.as_dvec3())))
        .collect()
}

/// Asserts the total area of the model's triangles, in square metres, and their bounding box.
#[track_caller]
pub fn assert_surface(baked: &Baked, area: f64, min: [f64; 3], max: [f64; 3]) {
    let triangles = model_triangles(baked);
    let found: f64 = triangles.iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    let bounds = DBounds::around(triangles.concat());
    assert!((found - area).abs() < 1e-3, "the area is {found}");
    assert!(
        bounds.min.abs_diff_eq(min.into(), 1e-4) && bounds.max.abs_diff_eq(max.into(), 1e-4),
        "{bounds:?}"
    );
}

/// Asserts the bounding box that the world records for its model, to within 3 mm.
#[track_caller]
pub fn assert_bounds(baked: &Baked, min: [f64; 3], max: [f64; 3]) {
    let bounds = baked.index().summary.source_bounds;
    assert!(
        bounds.min.abs_diff_eq(min.into(), 0.003) && bounds.max.abs_diff_eq(max.into(), 0.003),
        "{bounds:?}"
    );
}

/// Asserts that a world has exactly these rooms, given as names and floor areas in square metres.
/// `tolerance` is the relative error allowed in each area.
#[track_caller]
pub fn assert_rooms(baked: &Baked, rooms: &[(&str, f64)], tolerance: f64) {
    let found = Vec::from_iter(baked.index().rooms.iter().map(|room| (&*room.name, room.area())));
    let is_found = |&(name, area): &(&str, f64)| {
        found.iter().any(|room| room.0 == name && (room.1 / area - 1.0).abs() < tolerance)
    };
    assert!(found.len() == rooms.len() && rooms.iter().all(is_found), "{found:?} for {rooms:?}");
}

/// Returns the number of objects whose names start with `prefix`.
pub fn count_objects(baked: &Baked, prefix: &str) -> usize {
    baked.objects.iter().filter(|name| name.starts_with(prefix)).count()
}
