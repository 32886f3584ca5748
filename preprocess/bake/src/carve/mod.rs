//! Carving, which turns walls with arched or round openings into axis-aligned occluders. It follows
//! Lei and Ouhyoung, "Carving: a novel method of visibility preprocessing for un-restricted
//! three-dimensional environments" (The Visual Computer, 1997).
//!
//! A face is *axial* if it is perpendicular to a coordinate axis, and *semiaxial* if it is vertical
//! but not axial. The bounding box of each connected group of nonaxial faces is subtracted from its
//! solid. The removed surface is a *cutting*, and *caps* close the cut. What remains is an axial
//! shell, in which an arch has become a rectangular opening that needs only one portal.
//!
//! We depart from the paper in these ways:
//! - Coplanar triangles are merged first. Otherwise every diagonal would be a nonaxial edge.
//! - A cap is computed as a cross-section of the solid instead of a traced chain of edges, so
//!   winding does not matter. An open mesh has no inside and gets no caps.
//! - A group is not carved if that would remove too much area or a semiaxial wall. Its planar faces
//!   occlude with their exact outlines.
//! - Only occlusion uses the result. The original triangles are drawn, because cutting them would
//!   create T-junctions. A cutting is therefore a detail object: it is drawn but never occludes.

mod cut;
#[cfg(test)]
mod tests;
mod units;

use crate::structure::Solid;
use promenade_model::planar::{CoordinatePlane, Face};
use promenade_model::{Triangle, total_area};
use promenade_world::DBounds;

/// To get a simpler occluder, a copy of each solid has its curved features, such as arches, removed
/// along with the box around them. A feature is kept if its surface is larger than this, in square
/// metres.
const MAX_CUTTING_AREA: f64 = 40.0;
/// A vertical face that is not axis-aligned counts as a wall if it has at least this area, in
/// square metres. A wall is never cut away when its solid is simplified into an occluder.
const SEMIAXIAL_WALL_AREA: f64 = 2.0;

/// A solid reduced to simple occluders, by cutting a box out around each arch or similar feature.
pub struct CarvedSolid {
    /// The bounds of the solid. Where a box was cut out of the solid, invisible faces seal the
    /// hole, and those faces occlude only for a viewpoint outside these bounds.
    pub bounds: DBounds,
    /// The solid's original faces that serve as occluders after features such as arches have been
    /// cut out. They include any slanted faces that were not cut away.
    pub shell: Vec<Face>,
    /// The new faces that close the solid where a box was cut out. They occlude but are never
    /// drawn.
    pub caps: Vec<Face>,
    /// The surfaces that the solid lost, one for each box that was cut out around a feature such as
    /// an arch.
    pub cuttings: Vec<Cutting>,
}

/// The surface that a solid lost when a box was cut out around a feature such as an arch. It is
/// still drawn, but does not occlude.
pub struct Cutting {
    /// The parts of a solid's axis-aligned faces that were removed when a box was cut out of it.
    pub faces: Vec<Face>,
    /// The removed triangles that are not axis-aligned, such as the underside of an arch.
    pub slanted: Vec<Triangle>,
}

impl Cutting {
    fn area(&self) -> f64 {
        self.faces.iter().map(|face| face.shape.area()).sum::<f64>() + total_area(&self.slanted)
    }
}

/// Simplifies a solid for use as an occluder, by cutting a box out around each arch, round window
/// or other small feature that is not axis-aligned.
pub fn carve(solid: &Solid) -> CarvedSolid {
    let mut carved = CarvedSolid {
        bounds: solid.bounds,
        shell: solid.axial_faces(),
        caps: Vec::new(),
        cuttings: Vec::new(),
    };
    let mut slanted_faces = solid.slanted_faces.clone();
    for unit in units::find(solid, &carved.shell) {
        let padded = unit.bounds.grown(CoordinatePlane::SLANT_TOLERANCE);
        let is_inside = |face: &Face| padded.contains(face.bounds().centre());
        let is_wall =
            |face: &Face| face.plane.is_vertical() && face.shape.area() >= SEMIAXIAL_WALL_AREA;
        // Reject large features, such as domes, before the expensive cut.
        if total_area(&unit.slanted) > MAX_CUTTING_AREA
            || slanted_faces.iter().any(|face| is_wall(face) && is_inside(face))
        {
            continue;
        }
        let cut = cut::cut(solid, &carved.shell, unit);
        if cut.cutting.area() > MAX_CUTTING_AREA {
            continue;
        }
        slanted_faces.retain(|face| !is_inside(face));
        carved.shell = cut.shell;
        carved.caps.extend(cut.caps);
        carved.cuttings.push(cut.cutting);
    }
    carved.shell.extend(slanted_faces);
    carved
}
