//! Furniture, lamps, pictures and plants. Each piece stands on its own origin and faces +z.

use super::*;
use crate::Mesh;
use crate::Surface::{self, Brass, Clay, Cloth, Iron, Lamp, Leaves, Oak, Paint, Plaster, Stone};
use glam::dvec2;
use std::f64::consts::PI;

pub fn build(scene: &mut Scene) {
    let middles = rooms().map(|room| (f64::from(room) + 0.5) * ROOM);
    let (turned, ceiling) = (DAffine3::from_rotation_y, STOREY - SLAB);

    let seats = [-0.75, 0.0, 0.75]
        .into_iter()
        .flat_map(|x| [at(x, 0.0, -0.7), at(x, 0.0, 0.7) * turned(PI)]);
    let tables = middles.clone().map(|x| at(x + 0.6, 0.0, -3.6));
    let chairs = tables.clone().flat_map(move |table| seats.clone().map(move |seat| table * seat));
    scene.repeat("Table", legged(Oak, [1.2, 0.45], 0.75), on_both_floors(tables.clone()));
    scene.repeat("Chair", chair(), on_both_floors(chairs));
    let cases = middles
        .clone()
        .flat_map(|x| [0.6, 1.85].map(|along| at(x + along, 0.0, -0.38) * turned(PI)));
    scene.repeat("Bookcase", bookcase(), on_both_floors(cases));

    let in_corridor = middles.map(|x| x + BAY / 2.0);
    scene.repeat(
        "Bench",
        legged(Oak, [0.9, 0.2], 0.45),
        on_both_floors(in_corridor.clone().map(|x| at(x, 0.0, 0.3))),
    );
    scene.repeat("Picture", picture(), on_both_floors(in_corridor.map(|x| at(x, 1.9, 0.0))));
    let over_tables = tables.map(|table| at(0.0, ceiling, 0.0) * table);
    scene.repeat(
        "Lamp",
        pendant(0.75),
        on_both_floors(bays().map(|x| at(x, ceiling, AXIS)).chain(over_tables)),
    );
    scene.repeat("Lamp", pendant(3.2), [-7.9, -6.1, -4.4].map(|x| at(x, STOREY + ceiling, -1.4)));

    let indoors = [at(-1.0, 0.0, -0.6), at(WEST + 0.8, 0.0, SOUTH - 0.5), at(-3.2, 0.0, -3.7)];
    let outdoors = [-1.7, 1.7].map(|side| at(WEST - 1.1, -0.02, AXIS + side));
    let terrace = bays().step_by(2).map(|x| at(x + BAY / 2.0, -0.02, SOUTH + 3.0));
    let ends = on_both_floors([0.5, SOUTH - 0.5].into_iter().map(|z| at(EAST - 0.7, 0.0, z)));
    scene.repeat(
        "Bay tree",
        bay_tree(),
        indoors.into_iter().chain(outdoors).chain(terrace).chain(ends),
    );
}

/// A top on four legs, given half its length and depth.
fn legged(top: Surface, [x, z]: [f64; 2], height: f64) -> Mesh {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    let legs = corners.into_iter().fold(Mesh::default(), |mesh, (across, deep)| {
        let (x, z) = (across * (x - 0.05), deep * (z - 0.05));
        mesh.block(Iron, [x - 0.02, 0.0, z - 0.02], [x + 0.02, height - 0.05, z + 0.02])
    });
    legs.block(top, [-x, height - 0.05, -z], [x, height, z])
}

fn chair() -> Mesh {
    legged(Cloth, [0.22, 0.22], 0.46).block(Cloth, [-0.22, 0.46, -0.22], [0.22, 0.88, -0.18])
}

fn bookcase() -> Mesh {
    let mut random = fastrand::Rng::with_seed(1);
    let mut case = Mesh::default().block(Oak, [-0.58, 0.0, -0.16], [0.58, 1.7, -0.14]);
    for side in [-0.6, 0.58] {
        case = case.block(Oak, [side, 0.0, -0.16], [side + 0.02, 1.7, 0.16]);
    }
    for shelf in (0..5).map(|shelf| 0.08 + 0.4 * f64::from(shelf)) {
        case = case.block(Oak, [-0.58, shelf, -0.14], [0.58, shelf + 0.02, 0.16]);
        for left in (0..random.u32(10..18))
            .map(|book| -0.57 + 0.062 * f64::from(book))
            .filter(|_| shelf < 1.6)
        {
            let (cover, height) =
                ([Clay, Cloth, Paint, Stone][random.usize(..4)], 0.22 + 0.1 * random.f64());
            case =
                case.block(cover, [left, shelf + 0.02, -0.12], [left + 0.055, shelf + height, 0.1]);
        }
    }
    case
}

/// It hangs about its middle.
fn picture() -> Mesh {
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
            mesh.block(surface, [x0, y0, 0.0], [x1, y1, 0.04 + 0.004 * f64::from(layer)])
        },
    )
}

/// It hangs from its origin.
fn pendant(drop: f64) -> Mesh {
    let stem = [
        dvec2(0.07, 0.14 - drop),
        dvec2(0.008, 0.22 - drop),
        dvec2(0.008, -0.04),
        dvec2(0.08, 0.0),
    ];
    Mesh::default().lathe(Brass, DVec3::ZERO, &stem, 8).ball(Lamp, DVec3::NEG_Y * drop, 0.17)
}

fn bay_tree() -> Mesh {
    let pot =
        [dvec2(0.0, 0.0), dvec2(0.19, 0.0), dvec2(0.28, 0.5), dvec2(0.24, 0.5), dvec2(0.0, 0.42)];
    let trunk = [dvec2(0.03, 0.4), dvec2(0.02, 1.3)];
    let tree =
        Mesh::default().lathe(Clay, DVec3::ZERO, &pot, 14).lathe(Oak, DVec3::ZERO, &trunk, 6);
    tree.ball(Leaves, DVec3::Y * 1.55, 0.4)
}
