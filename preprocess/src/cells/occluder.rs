use crate::carve::Carved;
use crate::doors::FoundDoor;
use crate::planar::{Face, Region, Shape, SheetId, Sheets, polygon_area};
use glam::DVec3;
use promenade_world::Gate;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A convex piece of something that blocks sight.
#[derive(Clone)]
pub struct Occluder {
    pub sheet: SheetId,
    pub polygon: Vec<DVec3>,
    pub area: f64,
    /// Set on a section through a solid, which does not always block.
    pub gate: Option<Gate>,
}

impl Occluder {
    pub fn new(sheet: SheetId, polygon: Vec<DVec3>, gate: Option<Gate>) -> Self {
        Self { sheet, area: polygon_area(&polygon), polygon, gate }
    }
}

/// The carved shells, merged across solids, then their caps and the sections of shut doors.
pub fn occluders(carved: &[Carved], doors: &[FoundDoor], sheets: &mut Sheets) -> Vec<Occluder> {
    let mut by_sheet = BTreeMap::<SheetId, Vec<&Shape>>::new();
    for face in carved.iter().flat_map(|solid| &solid.shell) {
        by_sheet.entry(sheets.intern(&face.sheet)).or_default().push(&face.shape);
    }
    let merged = by_sheet.into_par_iter().flat_map_iter(|(id, shapes)| {
        let faces = sheets.get(id).faces(Region::union_of(shapes));
        faces.flat_map(move |face| pieces(id, &face, None))
    });
    let mut all: Vec<Occluder> = merged.collect();

    let caps = carved.iter().flat_map(|solid| {
        solid.caps.iter().map(|cap| (cap, Gate::Cap(solid.bounds.rounded_outward())))
    });
    let leaves = doors
        .iter()
        .zip(0..)
        .flat_map(|(door, index)| door.section.iter().map(move |face| (face, Gate::Door(index))));
    for (face, gate) in caps.chain(leaves) {
        all.extend(pieces(sheets.intern(&face.sheet), face, Some(gate)));
    }
    all
}

fn pieces(id: SheetId, face: &Face, gate: Option<Gate>) -> Vec<Occluder> {
    let lifted = |corners: [glam::DVec2; 4]| corners.map(|corner| face.sheet.lift(corner)).to_vec();
    face.shape
        .trapezoids()
        .into_iter()
        .map(|piece| Occluder::new(id, lifted(piece), gate))
        .collect()
}
