//! What a baked world holds, in the source's coordinates.

use crate::Baked;
use glam::DVec3;
use promenade_world::DBounds;

/// The triangles that would be drawn.
pub fn surface(baked: &Baked) -> Vec<[DVec3; 3]> {
    let draws = baked.all_draws(&baked.doors(0.0));
    let clusters =
        draws.iter().map(|draw| &draw.cluster).filter(|cluster| cluster.object.is_some());
    let triangles = clusters
        .flat_map(|cluster| baked.world.geometry(cluster.chunk).unwrap().triangles(cluster));
    triangles
        .map(|triangle| triangle.map(|corner| baked.index().siting.to_source(corner.as_dvec3())))
        .collect()
}

#[track_caller]
pub fn assert_surface(baked: &Baked, area: f64, min: [f64; 3], max: [f64; 3]) {
    let triangles = surface(baked);
    let found: f64 = triangles.iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    let bounds = DBounds::around(triangles.concat());
    assert!((found - area).abs() < 1e-3, "the area is {found}");
    assert!(
        bounds.min.abs_diff_eq(min.into(), 1e-4) && bounds.max.abs_diff_eq(max.into(), 1e-4),
        "{bounds:?}"
    );
}

#[track_caller]
pub fn assert_bounds(baked: &Baked, min: [f64; 3], max: [f64; 3]) {
    let bounds = baked.index().summary.source_bounds;
    assert!(
        bounds.min.abs_diff_eq(min.into(), 0.003) && bounds.max.abs_diff_eq(max.into(), 0.003),
        "{bounds:?}"
    );
}

/// The names and the floor areas of all its rooms, the areas within a share of themselves.
#[track_caller]
pub fn assert_rooms(baked: &Baked, rooms: &[(&str, f64)], share: f64) {
    let found = Vec::from_iter(baked.index().rooms.iter().map(|room| (&*room.name, room.area())));
    let is_found = |&(name, area): &(&str, f64)| {
        found.iter().any(|room| room.0 == name && (room.1 / area - 1.0).abs() < share)
    };
    assert!(found.len() == rooms.len() && rooms.iter().all(is_found), "{found:?} for {rooms:?}");
}

pub fn count(baked: &Baked, kind: &str) -> usize {
    baked.objects.iter().filter(|name| name.starts_with(kind)).count()
}
