//! Test scenes that are hard for hidden-line removal.

use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec3, dvec2};
use promenade_drawings::toolkit::Part;
use promenade_samples::{Mesh, Opening, Surface::Stone, Wall};

/// Converts each mesh to a part of a separate object.
pub fn parts(meshes: impl IntoIterator<Item = Mesh>) -> Vec<Part> {
    let part = |(mesh, object): (Mesh, u32)| {
        let corners = mesh.triangles().map(|(_, corners)| corners.map(DVec3::as_vec3)).collect();
        Part { object, corners, colour: [200; 3], ..Part::default() }
    };
    meshes.into_iter().zip(0..).map(part).collect()
}

pub fn block(min: [f64; 3], max: [f64; 3]) -> Mesh {
    Mesh::default().cuboid(Stone, min, max)
}

/// Returns one of three kinds of scene, chosen by `seed % 3`: grid-aligned blocks that touch and
/// overlap, randomly rotated blocks that intersect, or a house with arched and round openings.
pub fn random(seed: u64) -> Vec<Part> {
    let mut random = Rng::with_seed(seed);
    let mut point = |size: f64| DVec3::new(random.f64(), random.f64(), random.f64()) * size;
    match seed % 3 {
        0 => parts((0..25).map(|_| {
            let min = point(6.0).floor();
            block(min.into(), (min + 1.0 + point(3.0).floor()).into())
        })),
        1 => parts((0..16).map(|_| {
            block([0.0; 3], (point(3.0) + 0.05).into()).transformed(
                DAffine3::from_rotation_translation(
                    DQuat::from_scaled_axis(point(4.0)),
                    point(5.0),
                ),
            )
        })),
        _ => {
            let corners = [[0.0, 0.0], [6.0, 0.0], [6.0, 4.0], [0.0, 4.0], [0.0, 0.0]];
            let walls = corners.array_windows().map(|&[from, to]| {
                let openings =
                    [Opening::arch(1.0, 1.0, [0.0, 1.8]), Opening::round(dvec2(2.8, 1.5), 0.5)];
                Wall::new(from, to, [0.0, 3.0], 0.3).with_openings(openings).mesh(Stone)
            });
            let rest = [
                block([-1.0, -0.2, -1.0], [7.0, 0.0, 5.0]),
                block([-0.15, 2.8, -0.15], [3.0, 3.0, 4.15]),
                Mesh::default().sphere(Stone, point(3.0), 1.0),
            ];
            parts(
                walls
                    .chain(rest)
                    .map(|mesh| mesh.transformed(DAffine3::from_rotation_y(seed as f64))),
            )
        }
    }
}

/// Returns a scene like the fifth model of Seales and Dyer, with the same face counts: 288 in the
/// candlestick and 128 in the sphere.
pub fn candlestick_and_sphere() -> Vec<Part> {
    let radii = [
        0.0, 1.0, 0.9, 0.3, 0.2, 0.45, 0.2, 0.15, 0.35, 0.5, 0.3, 0.15, 0.2, 0.6, 0.7, 0.3, 0.25,
        0.35, 0.0,
    ];
    let profile = Vec::from_iter(
        radii.into_iter().zip(0..).map(|(radius, ring)| dvec2(radius, 0.2 * f64::from(ring))),
    );
    parts([
        Mesh::default().lathe(Stone, DVec3::ZERO, &profile, 16),
        Mesh::default().sphere(Stone, DVec3::new(1.8, 1.5, 0.0), 0.8),
    ])
}
