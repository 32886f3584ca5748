//! Meshes of furniture, lamps, pictures and plants. Unless its comment says otherwise, each piece
//! stands on its origin and faces +z.

use crate::Surface::{self, Brass, Clay, Cloth, Iron, Lamp, Leaves, Oak, Paint, Plaster, Stone};
use crate::{Mesh, at};
use glam::{DAffine3, DVec3, dvec2};
use std::f64::consts::TAU;

/// Returns a rectangular top on four legs, as for a table or a bench. `x` and `z` are half its
/// width and half its depth.
pub fn top_on_legs(top: Surface, [x, z]: [f64; 2], height: f64) -> Mesh {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    let legs = corners.into_iter().fold(Mesh::default(), |mesh, (sign_x, sign_z)| {
        let (x, z) = (sign_x * (x - 0.05), sign_z * (z - 0.05));
        mesh.cuboid(Iron, [x - 0.02, 0.0, z - 0.02], [x + 0.02, height - 0.05, z + 0.02])
    });
    legs.cuboid(top, [-x, height - 0.05, -z], [x, height, z])
}

pub fn chair() -> Mesh {
    top_on_legs(Cloth, [0.22, 0.22], 0.46).cuboid(Cloth, [-0.22, 0.46, -0.22], [0.22, 0.88, -0.18])
}

/// The materials used for books.
pub const BOOK_COVERS: [Surface; 4] = [Clay, Cloth, Paint, Stone];

/// Returns a bookcase and its books as one mesh.
pub fn bookcase() -> Mesh {
    let (mut random, mut case) = (fastrand::Rng::with_seed(1), empty_bookcase());
    for shelf in SHELF_HEIGHTS {
        for transform in book_positions(shelf, random.u32(10..18)) {
            let book = book(BOOK_COVERS[random.usize(..4)], 0.2 + 0.1 * random.f64());
            case = case.merged(&book.transformed(transform));
        }
    }
    case
}

/// Returns a framed picture, with the origin at the centre of its back.
pub fn picture() -> Mesh {
    let layers = [
        (Oak, [-0.75, -0.55], [0.75, 0.55]),
        (Plaster, [-0.7, -0.5], [0.7, 0.5]),
        (Cloth, [-0.55, -0.35], [0.05, 0.2]),
        (Clay, [-0.15, -0.1], [0.35, 0.36]),
        (Brass, [0.22, -0.35], [0.55, 0.05]),
    ];
    layers.into_iter().zip(0..).fold(
        Mesh::default(),
        |mesh, ((surface, [x0, y0], [x1, y1]), layer)| {
            mesh.cuboid(surface, [x0, y0, 0.0], [x1, y1, 0.04 + 0.004 * f64::from(layer)])
        },
    )
}

/// Returns a pendant lamp whose origin is on the ceiling. The globe's centre is `drop` metres
/// lower.
pub fn pendant(drop: f64) -> Mesh {
    let stem = [
        dvec2(0.07, 0.14 - drop),
        dvec2(0.008, 0.22 - drop),
        dvec2(0.008, -0.04),
        dvec2(0.08, 0.0),
    ];
    Mesh::default().lathe(Brass, DVec3::ZERO, &stem, 8).sphere(Lamp, DVec3::NEG_Y * drop, 0.17)
}

/// Returns a small tree in a pot.
pub fn bay_tree() -> Mesh {
    let pot =
        [dvec2(0.0, 0.0), dvec2(0.19, 0.0), dvec2(0.28, 0.5), dvec2(0.24, 0.5), dvec2(0.0, 0.42)];
    let trunk = [dvec2(0.03, 0.4), dvec2(0.02, 1.3)];
    let tree =
        Mesh::default().lathe(Clay, DVec3::ZERO, &pot, 14).lathe(Oak, DVec3::ZERO, &trunk, 6);
    tree.sphere(Leaves, DVec3::Y * 1.55, 0.4)
}

pub fn tree() -> Mesh {
    let trunk = [dvec2(0.25, 0.0), dvec2(0.15, 3.0)];
    let crowns = [([0.0, 4.6, 0.0], 2.0), ([1.2, 3.8, 0.5], 1.4), ([-0.9, 3.7, -0.8], 1.5)];
    let tree = Mesh::default().lathe(Oak, DVec3::ZERO, &trunk, 8);
    crowns
        .into_iter()
        .fold(tree, |tree, (centre, radius)| tree.sphere(Leaves, centre.into(), radius))
}

pub fn swivel_chair() -> Mesh {
    let seat = [(0.025, 0.08), (0.025, 0.42), (0.24, 0.43), (0.25, 0.47), (0.2, 0.5), (0.0, 0.5)];
    let spoke = Mesh::default().cuboid(Iron, [0.0, 0.05, -0.02], [0.3, 0.09, 0.02]);
    let spoke =
        spoke.merged(&Mesh::default().cuboid(Iron, [0.25, 0.0, -0.015], [0.3, 0.05, 0.015]));
    let chair = Mesh::default()
        .lathe(Cloth, DVec3::ZERO, &seat.map(Into::into), 16)
        .cuboid(Iron, [-0.03, 0.42, -0.27], [0.03, 0.8, -0.24])
        .cuboid(Cloth, [-0.21, 0.62, -0.24], [0.21, 0.98, -0.19]);
    let rotated_spoke =
        |n: u32| spoke.clone().transformed(DAffine3::from_rotation_y(f64::from(n) * TAU / 5.0));
    (0..5).map(rotated_spoke).fold(chair, |chair, spoke| chair.merged(&spoke))
}

pub fn monitor() -> Mesh {
    Mesh::default()
        .cuboid(Iron, [-0.12, 0.0, -0.08], [0.12, 0.015, 0.08])
        .cuboid(Iron, [-0.025, 0.015, -0.04], [0.025, 0.2, -0.015])
        .cuboid(Iron, [-0.28, 0.12, -0.015], [0.28, 0.45, 0.01])
        .cuboid(Cloth, [-0.265, 0.135, 0.01], [0.265, 0.435, 0.016])
}

pub fn desk_lamp() -> Mesh {
    let stem = [dvec2(0.0, 0.0), dvec2(0.08, 0.0), dvec2(0.01, 0.03), dvec2(0.01, 0.3)];
    let shade = [dvec2(0.13, 0.26), dvec2(0.06, 0.42), dvec2(0.0, 0.42)];
    Mesh::default().lathe(Brass, DVec3::ZERO, &stem, 12).lathe(Lamp, DVec3::ZERO, &shade, 16)
}

/// Returns an open-topped container, such as a mug or a bin.
pub fn pot(surface: Surface, radius: f64, height: f64) -> Mesh {
    let profile = [(0.0, 0.0), (0.8, 0.0), (1.0, 1.0), (0.9, 1.0), (0.0, 0.1)];
    Mesh::default().lathe(
        surface,
        DVec3::ZERO,
        &profile.map(|(r, y)| dvec2(r * radius, y * height)),
        12,
    )
}

/// The height of the top surface of each shelf in a bookcase, in metres.
pub const SHELF_HEIGHTS: [f64; 4] = [0.1, 0.5, 0.9, 1.3];

/// Returns the transforms that place a row of books in a bookcase, from left to right. `shelf` is
/// the height of their shelf, in metres.
pub fn book_positions(shelf: f64, books: u32) -> impl Iterator<Item = DAffine3> {
    (0..books).map(move |book| at(-0.57 + 0.062 * f64::from(book), shelf, 0.0))
}

pub fn book(cover: Surface, height: f64) -> Mesh {
    Mesh::default().cuboid(cover, [0.0, 0.0, -0.12], [0.055, height, 0.1])
}

pub fn empty_bookcase() -> Mesh {
    let mut case = Mesh::default().cuboid(Oak, [-0.58, 0.0, -0.16], [0.58, 1.7, -0.14]);
    for side in [-0.6, 0.58] {
        case = case.cuboid(Oak, [side, 0.0, -0.16], [side + 0.02, 1.7, 0.16]);
    }
    let tops = SHELF_HEIGHTS.into_iter().chain([1.7]);
    tops.fold(case, |case, top| case.cuboid(Oak, [-0.58, top - 0.02, -0.14], [0.58, top, 0.16]))
}
