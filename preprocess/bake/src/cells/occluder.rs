//! Collects the surfaces that block visibility, as convex polygons.

use crate::carve::CarvedSolid;
use crate::doors::AnalysedDoor;
use glam::DVec3;
use promenade_model::planar::{Face, PlaneId, PlaneTable, Region, Shape, polygon_area};
use promenade_world::Gate;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The maximum number of sloping planes that are used as occluders. A model with more has terrain
/// or a curved roof, whose facets each hide very little.
const MAX_SLOPING_PLANES: usize = 400;

/// A convex polygon that blocks visibility.
#[derive(Clone)]
pub struct Occluder {
    /// The plane that the polygon lies in.
    pub plane: PlaneId,
    pub polygon: Vec<DVec3>,
    /// The polygon's area, in square metres.
    pub area: f64,
    /// The condition under which the polygon blocks the view, or `None` if it always does. Part of
    /// a door blocks while the door is closed. An invisible face inside a solid blocks while the
    /// eye is outside that solid.
    pub gate: Option<Gate>,
}

impl Occluder {
    pub fn new(plane: PlaneId, polygon: Vec<DVec3>, gate: Option<Gate>) -> Self {
        Self { plane, area: polygon_area(&polygon), polygon, gate }
    }
}

/// Returns all occluders, and adds any new planes to `planes`. First come the solids' faces, merged
/// where they are coplanar. Then come the invisible faces that seal a solid where an arch or
/// similar feature was cut out, and the cross-sections of closed doors.
pub fn occluders(
    carved: &[CarvedSolid],
    doors: &[AnalysedDoor],
    planes: &mut PlaneTable,
) -> Vec<Occluder> {
    let mut by_plane = BTreeMap::<PlaneId, Vec<&Shape>>::new();
    for face in carved.iter().flat_map(|solid| &solid.shell) {
        by_plane.entry(planes.intern(&face.plane)).or_default().push(&face.shape);
    }
    keep_largest_slopes(&mut by_plane, planes);
    let merged = by_plane.into_par_iter().flat_map_iter(|(id, shapes)| {
        let faces = planes.get(id).faces(Region::union_of(shapes));
        faces.flat_map(move |face| convex_pieces(id, &face, None))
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
        all.extend(convex_pieces(planes.intern(&face.plane), face, Some(gate)));
    }
    all
}

/// Removes all sloping planes except the [`MAX_SLOPING_PLANES`] with the most area.
fn keep_largest_slopes(by_plane: &mut BTreeMap<PlaneId, Vec<&Shape>>, planes: &PlaneTable) {
    let slopes = by_plane
        .iter()
        .filter(|&(&id, _)| planes.get(id).axis().is_none() && !planes.get(id).is_vertical());
    let mut areas = Vec::from_iter(
        slopes.map(|(&id, shapes)| (id, shapes.iter().map(|shape| shape.area()).sum::<f64>())),
    );
    areas.sort_by(|a, b| b.1.total_cmp(&a.1));
    areas.iter().skip(MAX_SLOPING_PLANES).for_each(|(id, _)| _ = by_plane.remove(id));
}

/// Decomposes a face into trapezoids, and returns an occluder for each.
fn convex_pieces(id: PlaneId, face: &Face, gate: Option<Gate>) -> Vec<Occluder> {
    let lifted =
        |corners: [glam::DVec2; 4]| corners.map(|corner| face.plane.unproject(corner)).to_vec();
    face.shape
        .trapezoids()
        .into_iter()
        .map(|piece| Occluder::new(id, lifted(piece), gate))
        .collect()
}
