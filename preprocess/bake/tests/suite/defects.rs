//! Tests that a model with export defects is culled correctly, and nearly as well as a clean one.

use fastrand::Rng;
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, ProceduralScene, Surface, arcade};
use promenade_test_support::rays::Rays;
use promenade_test_support::{
    Baked, assert_conservative, differing_pixels, render_pixels, triangle_count,
};
use promenade_walk::CullMode;
use promenade_world::View;

type Corners = [DVec3; 3];

/// Returns the sample building named "arcade" after `change` has edited the triangles of each
/// object. If `is_one_mesh` is true, all the objects are first merged into one.
fn with_defects(
    is_one_mesh: bool,
    change: fn(&mut Rng, &mut Vec<(Surface, Corners)>),
) -> ProceduralScene {
    let (clean, mut scene, mut random) =
        (arcade().scene, ProceduralScene::default(), Rng::with_seed(11));
    let all: Vec<_> = clean.triangles().collect();
    for object in all.chunk_by(|a, b| is_one_mesh || a.0 == b.0) {
        let mut faces = object.iter().map(|&(_, surface, corners)| (surface, corners)).collect();
        change(&mut random, &mut faces);
        if !faces.is_empty() {
            let mesh = faces
                .into_iter()
                .fold(Mesh::default(), |mesh, (surface, corners)| mesh.triangle(surface, corners));
            scene.add(object[0].0, mesh);
        }
    }
    scene
}

/// Bakes a transformed two-storey scene, and returns the total number of triangles drawn in 60
/// random views. For some views, it also asserts that culling removed nothing visible.
fn triangles_drawn(scene: &ProceduralScene, transform: DAffine3) -> f64 {
    let scene = scene.clone().transformed(transform);
    let (baked, mut random) = (Baked::new(&scene), Rng::with_seed(12));
    let (rays, mut offscreen) =
        (Rays::new(&scene, baked.index().siting, |_| true), baked.offscreen(true));
    let ahead = transform.transform_vector3(DVec3::Z);
    let views = (0..60).map(|number| {
        let point = DVec3::new(
            random.f64() * 37.0 - 10.0,
            1.6 + 4.2 * f64::from(number % 2),
            random.f64() * 9.0 - 6.0,
        );
        let yaw = 360.0 * random.f64() + ahead.x.atan2(ahead.z).to_degrees();
        let view = View::parallel(baked.eye(transform.transform_point3(point), yaw, 0.0));
        let [culled, unculled] = [CullMode::default(), CullMode::None]
            .map(|mode| baked.draws(&view, &baked.door_openings(0.0), mode));
        if number % 12 == 0 {
            assert_conservative(&baked, &rays, &view, &culled);
            assert!(
                differing_pixels(
                    &render_pixels(&mut offscreen, &view, &culled),
                    &render_pixels(&mut offscreen, &view, &unculled)
                ) <= 1
            );
        }
        f64::from(triangle_count(&culled))
    });
    views.sum()
}

#[test]
fn a_defective_model_draws_few_more_triangles_than_the_clean_one() {
    let (clean, identity) = (arcade().scene, DAffine3::IDENTITY);
    let far = DAffine3::from_translation(DVec3::new(512_000.3, 310.0, -5_403_000.0))
        * DAffine3::from_rotation_y(0.7);
    let flipped = with_defects(false, |random, faces| {
        faces.iter_mut().filter(|_| random.u8(..3) == 0).for_each(|face| face.1.swap(0, 1))
    });
    let cracked = with_defects(false, |random, faces| {
        let shift = DVec3::new(random.f64(), random.f64(), random.f64()) * 0.004 - 0.002;
        faces.iter_mut().flat_map(|face| &mut face.1).for_each(|corner| *corner += shift);
    });
    let leaky = with_defects(false, |random, faces| {
        faces.truncate(if random.u8(..20) == 0 { 0 } else { usize::MAX })
    });
    let doubled = with_defects(false, |_, faces| {
        faces.extend_from_within(..if faces.len() < 40 { faces.len() } else { 0 })
    });
    let with_t_junctions = with_defects(false, |_, faces| {
        let (surface, [a, b, c]) = faces[0];
        faces.splice(
            ..1,
            [[a, a.midpoint(b), c], [a.midpoint(b), b, c]].map(|half| (surface, half)),
        );
    });
    let baseline = triangles_drawn(&clean, identity);
    for (name, scene, transform, limit) in [
        ("far", &clean, far, 1.1),
        ("flipped", &flipped, identity, 1.1),
        ("overlapping", &doubled, identity, 1.2),
        ("T-junctions", &with_t_junctions, identity, 1.2),
        ("one mesh", &with_defects(true, |_, _| ()), identity, 1.2),
        ("cracked", &cracked, identity, 1.5),
        ("leaky", &leaky, identity, 2.5),
        ("tilted", &clean, DAffine3::from_rotation_x(0.2), f64::MAX),
    ] {
        let ratio = triangles_drawn(scene, transform) / baseline;
        assert!(ratio < limit, "{name} costs {ratio} times as much");
    }
}
