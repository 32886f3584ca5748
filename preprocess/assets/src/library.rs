//! The pieces that a project can name. Projects count on their names and sizes, so neither may change.

use crate::Surface::{Brass, Clay, Cloth, Iron, Lamp, Oak, Paint, Plaster, Stone};
use crate::pieces::{
    bay_tree, bookcase, chair, desk_lamp, legged, monitor, pendant, picture, swivel_chair,
};
use crate::{Mesh, Scene, at};
use glam::{DVec2, DVec3};

/// What a piece is put against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mount {
    Floor,
    /// With its back, which faces −z.
    Wall,
    Ceiling,
}

#[derive(Clone, Copy)]
pub struct Stocked {
    pub name: &'static str,
    pub mount: Mount,
    /// What it gives, if it is a lamp.
    pub lumens: Option<f32>,
    make: fn() -> Mesh,
}

impl Stocked {
    pub fn glb(&self) -> Vec<u8> {
        let mut scene = Scene::default();
        scene.add(self.name, (self.make)());
        scene.glb()
    }

    const fn standing(name: &'static str, make: fn() -> Mesh) -> Self {
        Self { name, mount: Mount::Floor, lumens: None, make }
    }

    const fn on(self, mount: Mount) -> Self {
        Self { mount, ..self }
    }

    const fn giving(self, lumens: f32) -> Self {
        Self { lumens: Some(lumens), ..self }
    }
}

pub const LIBRARY: [Stocked; 18] = [
    Stocked::standing("desk", desk),
    Stocked::standing("desk lamp", desk_lamp).giving(400.0),
    Stocked::standing("shelf", bookcase),
    Stocked::standing("office chair", swivel_chair),
    Stocked::standing("monitor", monitor),
    Stocked::standing("cabinet", cabinet),
    Stocked::standing("table", || legged(Oak, [0.9, 0.45], 0.75)),
    Stocked::standing("round table", round_table),
    Stocked::standing("chair", chair),
    Stocked::standing("sofa", || couch(3)),
    Stocked::standing("armchair", || couch(1)),
    Stocked::standing("bed", bed),
    Stocked::standing("rug", rug),
    Stocked::standing("plant", bay_tree),
    Stocked::standing("picture", picture).on(Mount::Wall),
    Stocked::standing("floor lamp", floor_lamp).giving(1200.0),
    Stocked::standing("pendant lamp", || pendant(0.45)).on(Mount::Ceiling).giving(2500.0),
    Stocked::standing("ceiling lamp", ceiling_lamp).on(Mount::Ceiling).giving(2500.0),
];

fn profile<const N: usize>(points: [(f64, f64); N]) -> [DVec2; N] {
    points.map(Into::into)
}

/// Fronts with a handle each, stacked from a height. They are this wide, about x = 0.
fn drawers(count: u32, [width, height]: [f64; 2], from: f64) -> Mesh {
    (0..count).map(|drawer| from + f64::from(drawer) * height).fold(Mesh::default(), |mesh, low| {
        let grip = low + 0.7 * height;
        mesh.block(
            Paint,
            [0.005 - width / 2.0, low + 0.005, 0.0],
            [width / 2.0 - 0.005, low + height - 0.005, 0.016],
        )
        .block(Brass, [-0.06, grip, 0.016], [0.06, grip + 0.012, 0.03])
    })
}

fn desk() -> Mesh {
    legged(Oak, [0.8, 0.4], 0.74)
        .block(Oak, [0.3, 0.24, -0.32], [0.72, 0.69, 0.34])
        .with(&drawers(3, [0.42, 0.15], 0.24).moved(at(0.51, 0.0, 0.34)))
}

fn cabinet() -> Mesh {
    let case = Mesh::default().block(Iron, [-0.56, 0.0, -0.18], [0.56, 0.08, 0.14]).block(
        Oak,
        [-0.6, 0.08, -0.22],
        [0.6, 0.84, 0.19],
    );
    let fronts = [-0.29, 0.29].map(|x| drawers(3, [0.58, 0.24], 0.1).moved(at(x, 0.0, 0.19)));
    fronts.iter().fold(case, Mesh::with)
}

fn round_table() -> Mesh {
    let foot = profile([(0.0, 0.0), (0.28, 0.0), (0.26, 0.02), (0.04, 0.06), (0.04, 0.71)]);
    let top = profile([(0.0, 0.71), (0.53, 0.71), (0.55, 0.74), (0.0, 0.74)]);
    Mesh::default().lathe(Iron, DVec3::ZERO, &foot, 20).lathe(Stone, DVec3::ZERO, &top, 32)
}

fn couch(seats: u32) -> Mesh {
    const SEAT: f64 = 0.6;
    let inner = f64::from(seats) * SEAT / 2.0;
    let frame = legged(Clay, [inner + 0.14, 0.41], 0.15)
        .block(Clay, [-inner, 0.15, -0.3], [inner, 0.3, 0.41])
        .block(Clay, [-inner, 0.15, -0.41], [inner, 0.74, -0.3])
        .block(Clay, [-inner - 0.14, 0.15, -0.41], [-inner, 0.6, 0.41])
        .block(Clay, [inner, 0.15, -0.41], [inner + 0.14, 0.6, 0.41]);
    (0..seats).map(|seat| f64::from(seat) * SEAT - inner).fold(frame, |couch, left| {
        let [left, right] = [left + 0.01, left + SEAT - 0.01];
        couch.block(Clay, [left, 0.3, -0.14], [right, 0.44, 0.43]).block(
            Clay,
            [left, 0.3, -0.3],
            [right, 0.84, -0.15],
        )
    })
}

fn bed() -> Mesh {
    let made = legged(Oak, [0.83, 1.03], 0.25)
        .block(Oak, [-0.83, 0.25, -1.03], [0.83, 0.95, -0.99])
        .block(Plaster, [-0.8, 0.25, -0.99], [0.8, 0.48, 1.0])
        .block(Cloth, [-0.82, 0.3, -0.4], [0.82, 0.52, 1.02]);
    [-0.72, 0.08]
        .into_iter()
        .fold(made, |bed, left| bed.block(Plaster, [left, 0.48, -0.93], [left + 0.64, 0.58, -0.53]))
}

fn rug() -> Mesh {
    Mesh::default().block(Cloth, [-1.2, 0.0, -0.85], [1.2, 0.008, 0.85]).block(
        Stone,
        [-1.05, 0.008, -0.7],
        [1.05, 0.012, 0.7],
    )
}

fn floor_lamp() -> Mesh {
    let stem =
        profile([(0.0, 0.0), (0.16, 0.0), (0.15, 0.02), (0.012, 0.04), (0.012, 1.36), (0.0, 1.36)]);
    let shade = profile([(0.21, 1.32), (0.15, 1.62), (0.0, 1.62)]);
    Mesh::default().lathe(Brass, DVec3::ZERO, &stem, 14).lathe(Lamp, DVec3::ZERO, &shade, 20)
}

fn ceiling_lamp() -> Mesh {
    let dome = profile([(0.0, 0.0), (0.1, 0.012), (0.17, 0.04), (0.2, 0.08)]);
    let rim = profile([(0.2, 0.08), (0.215, 0.08), (0.215, 0.1), (0.0, 0.1)]);
    Mesh::default().lathe(Lamp, DVec3::ZERO, &dome, 24).lathe(Brass, DVec3::ZERO, &rim, 24)
}
