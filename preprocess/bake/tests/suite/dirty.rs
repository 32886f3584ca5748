//! A badly exported building is culled correctly, and nearly as well as a clean one.

use fastrand::Rng;
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, Scene, Surface, arcade};
use promenade_test_support::rays::Rays;
use promenade_test_support::{Baked, assert_complete, differing, photograph, triangles};
use promenade_walk::CullMode;
use promenade_world::View;

type Corners = [DVec3; 3];

/// The arcade with each object's triangles changed, in objects or all in one mesh.
fn spoiled(is_one_mesh: bool, change: fn(&mut Rng, &mut Vec<(Surface, Corners)>)) -> Scene {
    let (clean, mut scene, mut random) = (arcade().scene, Scene::default(), Rng::with_seed(11));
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

/// The triangles drawn in all, from places all over both floors.
fn cost(scene: &Scene, transform: DAffine3) -> f64 {
    let scene = scene.clone().moved(transform);
    let (baked, mut random) = (Baked::new(&scene), Rng::with_seed(12));
    let (rays, mut camera) =
        (Rays::new(&scene, baked.index().siting, |_| true), baked.camera(true));
    let ahead = transform.transform_vector3(DVec3::Z);
    let views = (0..60).map(|number| {
        let point = DVec3::new(
            random.f64() * 37.0 - 10.0,
            1.6 + 4.2 * f64::from(number % 2),
            random.f64() * 9.0 - 6.0,
        );
        let yaw = 360.0 * random.f64() + ahead.x.atan2(ahead.z).to_degrees();
        let view = View::parallel(baked.eye(transform.transform_point3(point), yaw, 0.0));
        let [culled, whole] = [CullMode::default(), CullMode::None]
            .map(|mode| baked.draws(&view, &baked.doors(0.0), mode));
        if number % 12 == 0 {
            assert_complete(&baked, &rays, &view, &culled);
            assert!(
                differing(
                    &photograph(&mut camera, &view, &culled),
                    &photograph(&mut camera, &view, &whole)
                ) <= 1
            );
        }
        f64::from(triangles(&culled))
    });
    views.sum()
}

#[test]
fn a_spoiled_building_costs_little_more_than_the_clean_one() {
    let (clean, same) = (arcade().scene, DAffine3::IDENTITY);
    let far = DAffine3::from_translation(DVec3::new(512_000.3, 310.0, -5_403_000.0))
        * DAffine3::from_rotation_y(0.7);
    let flipped = spoiled(false, |random, faces| {
        faces.iter_mut().filter(|_| random.u8(..3) == 0).for_each(|face| face.1.swap(0, 1))
    });
    let cracked = spoiled(false, |random, faces| {
        let shift = DVec3::new(random.f64(), random.f64(), random.f64()) * 0.004 - 0.002;
        faces.iter_mut().flat_map(|face| &mut face.1).for_each(|corner| *corner += shift);
    });
    let leaky = spoiled(false, |random, faces| {
        faces.truncate(if random.u8(..20) == 0 { 0 } else { usize::MAX })
    });
    let doubled = spoiled(false, |_, faces| {
        faces.extend_from_within(..if faces.len() < 40 { faces.len() } else { 0 })
    });
    let with_t_junctions = spoiled(false, |_, faces| {
        let (surface, [a, b, c]) = faces[0];
        faces.splice(
            ..1,
            [[a, a.midpoint(b), c], [a.midpoint(b), b, c]].map(|half| (surface, half)),
        );
    });
    let baseline = cost(&clean, same);
    for (name, scene, transform, limit) in [
        ("far", &clean, far, 1.1),
        ("flipped", &flipped, same, 1.1),
        ("overlapping", &doubled, same, 1.2),
        ("T-junctions", &with_t_junctions, same, 1.2),
        ("one mesh", &spoiled(true, |_, _| ()), same, 1.2),
        ("cracked", &cracked, same, 1.5),
        ("leaky", &leaky, same, 2.5),
        ("tilted", &clean, DAffine3::from_rotation_x(0.2), f64::MAX),
    ] {
        let ratio = cost(scene, transform) / baseline;
        assert!(ratio < limit, "{name} costs {ratio} times as much");
    }
}
