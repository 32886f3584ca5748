//! The built-in furniture that a project file can refer to by name. Saved projects depend on each
//! item's name and size, so neither may change.

use crate::Surface::{Brass, Clay, Cloth, Iron, Lamp, Oak, Paint, Plaster, Stone};
use crate::pieces::{
    bay_tree, bookcase, chair, desk_lamp, monitor, pendant, picture, swivel_chair, top_on_legs,
};
use crate::{Mesh, ProceduralScene, at};
use glam::{DVec2, DVec3};

/// The kind of surface that a piece of furniture is placed against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mount {
    Floor,
    /// The furniture's back, which faces −z, goes against a wall.
    Wall,
    Ceiling,
}

/// One item in the built-in furniture library.
#[derive(Clone, Copy)]
pub struct LibraryItem {
    /// The name that project files use for the item.
    pub name: &'static str,
    pub mount: Mount,
    /// The light output in lumens, or `None` if the item is not a lamp.
    pub lumens: Option<f32>,
    build_mesh: fn() -> Mesh,
}

impl LibraryItem {
    /// Generates the item's model, and returns it as a GLB file.
    pub fn glb(&self) -> Vec<u8> {
        let mut scene = ProceduralScene::default();
        scene.add(self.name, (self.build_mesh)());
        scene.glb()
    }

    /// Creates an item that stands on the floor and gives no light.
    const fn new(name: &'static str, build_mesh: fn() -> Mesh) -> Self {
        Self { name, mount: Mount::Floor, lumens: None, build_mesh }
    }

    const fn with_mount(self, mount: Mount) -> Self {
        Self { mount, ..self }
    }

    const fn with_lumens(self, lumens: f32) -> Self {
        Self { lumens: Some(lumens), ..self }
    }
}

/// Every item of built-in furniture.
pub const LIBRARY: [LibraryItem; 18] = [
    LibraryItem::new("desk", desk),
    LibraryItem::new("desk lamp", desk_lamp).with_lumens(400.0),
    LibraryItem::new("shelf", bookcase),
    LibraryItem::new("office chair", swivel_chair),
    LibraryItem::new("monitor", monitor),
    LibraryItem::new("cabinet", cabinet),
    LibraryItem::new("table", || top_on_legs(Oak, [0.9, 0.45], 0.75)),
    LibraryItem::new("round table", round_table),
    LibraryItem::new("chair", chair),
    LibraryItem::new("sofa", || couch(3)),
    LibraryItem::new("armchair", || couch(1)),
    LibraryItem::new("bed", bed),
    LibraryItem::new("rug", rug),
    LibraryItem::new("plant", bay_tree),
    LibraryItem::new("picture", picture).with_mount(Mount::Wall),
    LibraryItem::new("floor lamp", floor_lamp).with_lumens(1200.0),
    LibraryItem::new("pendant lamp", || pendant(0.45))
        .with_mount(Mount::Ceiling)
        .with_lumens(2500.0),
    LibraryItem::new("ceiling lamp", ceiling_lamp).with_mount(Mount::Ceiling).with_lumens(2500.0),
];

/// Converts `(radius, height)` pairs into a profile for [`Mesh::lathe`].
fn profile<const N: usize>(points: [(f64, f64); N]) -> [DVec2; N] {
    points.map(Into::into)
}

/// Returns a stack of drawer fronts with handles, centred on x = 0 and starting at `base_y`.
/// `width` and `height` are the size of one drawer.
fn drawers(count: u32, [width, height]: [f64; 2], base_y: f64) -> Mesh {
    (0..count).map(|drawer| base_y + f64::from(drawer) * height).fold(
        Mesh::default(),
        |mesh, bottom| {
            let handle_y = bottom + 0.7 * height;
            mesh.cuboid(
                Paint,
                [0.005 - width / 2.0, bottom + 0.005, 0.0],
                [width / 2.0 - 0.005, bottom + height - 0.005, 0.016],
            )
            .cuboid(Brass, [-0.06, handle_y, 0.016], [0.06, handle_y + 0.012, 0.03])
        },
    )
}

fn desk() -> Mesh {
    top_on_legs(Oak, [0.8, 0.4], 0.74)
        .cuboid(Oak, [0.3, 0.24, -0.32], [0.72, 0.69, 0.34])
        .merged(&drawers(3, [0.42, 0.15], 0.24).transformed(at(0.51, 0.0, 0.34)))
}

fn cabinet() -> Mesh {
    let case = Mesh::default().cuboid(Iron, [-0.56, 0.0, -0.18], [0.56, 0.08, 0.14]).cuboid(
        Oak,
        [-0.6, 0.08, -0.22],
        [0.6, 0.84, 0.19],
    );
    let fronts = [-0.29, 0.29].map(|x| drawers(3, [0.58, 0.24], 0.1).transformed(at(x, 0.0, 0.19)));
    fronts.iter().fold(case, Mesh::merged)
}

fn round_table() -> Mesh {
    let foot = profile([(0.0, 0.0), (0.28, 0.0), (0.26, 0.02), (0.04, 0.06), (0.04, 0.71)]);
    let top = profile([(0.0, 0.71), (0.53, 0.71), (0.55, 0.74), (0.0, 0.74)]);
    Mesh::default().lathe(Iron, DVec3::ZERO, &foot, 20).lathe(Stone, DVec3::ZERO, &top, 32)
}

fn couch(seats: u32) -> Mesh {
    const SEAT_WIDTH: f64 = 0.6;
    let inner = f64::from(seats) * SEAT_WIDTH / 2.0;
    let frame = top_on_legs(Clay, [inner + 0.14, 0.41], 0.15)
        .cuboid(Clay, [-inner, 0.15, -0.3], [inner, 0.3, 0.41])
        .cuboid(Clay, [-inner, 0.15, -0.41], [inner, 0.74, -0.3])
        .cuboid(Clay, [-inner - 0.14, 0.15, -0.41], [-inner, 0.6, 0.41])
        .cuboid(Clay, [inner, 0.15, -0.41], [inner + 0.14, 0.6, 0.41]);
    (0..seats).map(|seat| f64::from(seat) * SEAT_WIDTH - inner).fold(frame, |couch, left| {
        let [left, right] = [left + 0.01, left + SEAT_WIDTH - 0.01];
        couch.cuboid(Clay, [left, 0.3, -0.14], [right, 0.44, 0.43]).cuboid(
            Clay,
            [left, 0.3, -0.3],
            [right, 0.84, -0.15],
        )
    })
}

fn bed() -> Mesh {
    let bed = top_on_legs(Oak, [0.83, 1.03], 0.25)
        .cuboid(Oak, [-0.83, 0.25, -1.03], [0.83, 0.95, -0.99])
        .cuboid(Plaster, [-0.8, 0.25, -0.99], [0.8, 0.48, 1.0])
        .cuboid(Cloth, [-0.82, 0.3, -0.4], [0.82, 0.52, 1.02]);
    [-0.72, 0.08]
        .into_iter()
        .fold(bed, |bed, left| bed.cuboid(Plaster, [left, 0.48, -0.93], [left + 0.64, 0.58, -0.53]))
}

fn rug() -> Mesh {
    Mesh::default().cuboid(Cloth, [-1.2, 0.0, -0.85], [1.2, 0.008, 0.85]).cuboid(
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
