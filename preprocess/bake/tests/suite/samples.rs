//! Tests the size of the large sample buildings, and how well they are culled along their routes.

use promenade_samples::{Sample, park, pentagon, tower};
use promenade_test_support::rays::Rays;
use promenade_test_support::walker::assert_walkable;
use promenade_test_support::{Baked, assert_conservative, triangle_count};
use promenade_walk::CullMode;
use promenade_world::View;

/// Bakes a sample building, and asserts that its predefined route can be walked and that culling
/// along it removes nothing visible. Of the triangles in the frustum, less than `max_fraction` may
/// be drawn.
fn assert_culled_and_walkable(sample: &Sample, max_fraction: f64) -> Baked {
    let baked = Baked::new(&sample.scene);
    let (rays, path) =
        (Rays::new(&sample.scene, baked.index().siting, |_| true), sample.route.csv());
    let (mut drawn, mut in_frustum) = (0, 0);
    for row in path.lines().skip(1).step_by(25) {
        let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let view = View::parallel(baked.eye([row[1], row[2], row[3]], row[4], 0.0));
        let [culled, all] = [CullMode::default(), CullMode::Frustum]
            .map(|mode| baked.draws(&view, &baked.door_openings(0.0), mode));
        assert!(assert_conservative(&baked, &rays, &view, &culled) > 150);
        (drawn, in_frustum) = (drawn + triangle_count(&culled), in_frustum + triangle_count(&all));
    }
    assert!(f64::from(drawn) < max_fraction * f64::from(in_frustum), "{drawn} of {in_frustum}");
    assert_walkable(&baked, &sample.route);
    baked
}

#[test]
fn the_tower_is_as_large_as_soda_hall_and_its_visibility_data_is_small() {
    let baked = assert_culled_and_walkable(&tower(1, 1), 0.03);
    let index = baked.index();
    assert!(baked.objects.len() >= 13_000 && index.summary.triangles >= 700_000);
    assert!(baked.file().visibility_bytes() < 100 * baked.objects.len() as u64);
    let ajar = index.doors.iter().filter(|door| door.bounds.size().min_element() > 0.6).count();
    assert_eq!(ajar, (index.doors.len() - 2) / 2);
    // The leaves of these half-open doors fade out as they open, but their frames are still drawn.
    let all = baked.all_draws(&baked.door_openings(1.0));
    assert_eq!(baked.object_names(&all).len(), baked.objects.len());
    assert!(u64::from(triangle_count(&all)) < index.summary.triangles - 400 * ajar as u64);
}

#[test]
fn the_wings_of_a_larger_tower_are_joined() {
    let sample = tower(2, 1);
    assert!(sample.scene.object_count() > 26_000 && sample.route.0.last().unwrap().x > 80.0);
    assert_walkable(&Baked::new(&sample.scene), &sample.route);
}

#[test]
fn buildings_at_unrelated_angles_occlude() {
    assert_culled_and_walkable(&park(1), 0.15);
}

#[test]
fn semiaxial_rooms_occlude() {
    assert_culled_and_walkable(&pentagon(1), 0.1);
}
