//! All that blocks sight, in convex pieces.

use crate::carve::Carved;
use crate::doors::FoundDoor;
use glam::DVec3;
use promenade_model::planar::{Face, Region, Shape, SheetId, Sheets, polygon_area};
use promenade_world::Gate;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// More sloping planes than this are terrain or a shell, whose facets each hide next to nothing.
const MAX_SLOPES: usize = 400;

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
    keep_largest_slopes(&mut by_sheet, sheets);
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

fn keep_largest_slopes(by_sheet: &mut BTreeMap<SheetId, Vec<&Shape>>, sheets: &Sheets) {
    let slopes = by_sheet
        .iter()
        .filter(|&(&id, _)| sheets.get(id).axis().is_none() && !sheets.get(id).is_upright());
    let mut areas = Vec::from_iter(
        slopes.map(|(&id, shapes)| (id, shapes.iter().map(|shape| shape.area()).sum::<f64>())),
    );
    areas.sort_by(|a, b| b.1.total_cmp(&a.1));
    areas.iter().skip(MAX_SLOPES).for_each(|(id, _)| _ = by_sheet.remove(id));
}

fn pieces(id: SheetId, face: &Face, gate: Option<Gate>) -> Vec<Occluder> {
    let lifted = |corners: [glam::DVec2; 4]| corners.map(|corner| face.sheet.lift(corner)).to_vec();
    face.shape
        .trapezoids()
        .into_iter()
        .map(|piece| Occluder::new(id, lifted(piece), gate))
        .collect()
}
