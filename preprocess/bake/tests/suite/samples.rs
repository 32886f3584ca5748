//! The large samples are what they claim to be, and are culled closely along their own walks.

use promenade_samples::{Sample, park, pentagon, tower};
use promenade_test_support::rays::Rays;
use promenade_test_support::walker::assert_walkable;
use promenade_test_support::{Baked, assert_complete, triangles};
use promenade_walk::CullMode;
use promenade_world::View;

/// `share` is the most that the default mode may draw of what the frustum holds.
fn assert_sound(sample: &Sample, share: f64) -> Baked {
    let baked = Baked::new(&sample.scene);
    let (rays, path) =
        (Rays::new(&sample.scene, baked.index().siting, |_| true), sample.route.csv());
    let (mut drawn, mut in_frustum) = (0, 0);
    for row in path.lines().skip(1).step_by(25) {
        let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let view = View::parallel(baked.eye([row[1], row[2], row[3]], row[4], 0.0));
        let [culled, all] = [CullMode::default(), CullMode::Frustum]
            .map(|mode| baked.draws(&view, &baked.doors(0.0), mode));
        assert!(assert_complete(&baked, &rays, &view, &culled) > 150);
        (drawn, in_frustum) = (drawn + triangles(&culled), in_frustum + triangles(&all));
    }
    assert!(f64::from(drawn) < share * f64::from(in_frustum), "{drawn} of {in_frustum}");
    assert_walkable(&baked, &sample.route);
    baked
}

#[test]
fn the_tower_is_as_large_as_soda_hall_and_its_visibility_is_small() {
    let baked = assert_sound(&tower(1, 1), 0.03);
    let index = baked.index();
    assert!(baked.objects.len() >= 13_000 && index.summary.triangles >= 700_000);
    assert!(baked.file().visibility_bytes() < 100 * baked.objects.len() as u64);
    let ajar = index.doors.iter().filter(|door| door.bounds.size().min_element() > 0.6).count();
    assert_eq!(ajar, (index.doors.len() - 2) / 2);
    // Their leaves fade as they open, and their frames stay.
    let all = baked.all_draws(&baked.doors(1.0));
    assert_eq!(baked.names(&all).len(), baked.objects.len());
    assert!(u64::from(triangles(&all)) < index.summary.triangles - 400 * ajar as u64);
}

#[test]
fn the_wings_of_a_larger_tower_are_joined() {
    let sample = tower(2, 1);
    assert!(sample.scene.object_count() > 26_000 && sample.route.0.last().unwrap().x > 80.0);
    assert_walkable(&Baked::new(&sample.scene), &sample.route);
}

#[test]
fn buildings_at_unrelated_angles_occlude() {
    assert_sound(&park(1), 0.15);
}

#[test]
fn semiaxial_rooms_occlude() {
    assert_sound(&pentagon(1), 0.1);
}
