//! Carving: Lei and Ouhyoung, "Carving: a novel method of visibility preprocessing for
//! un-restricted three-dimensional environments" (The Visual Computer, 1997).
//!
//! Each cluster of nonaxial faces is boxed and cut out of its solid. What is left, with caps over
//! the wounds, is an axial shell: an arch becomes a rectangular opening, and so a single portal.
//!
//! Where we depart from the paper:
//! - Coplanar triangles are merged first. Otherwise every diagonal would be a nonaxial edge.
//! - A cap is a section of the solid, not a traced chain of edges, so winding does not matter.
//!   An open mesh has no inside and gets no caps.
//! - A cluster that would cost the shell too much, or that holds a semiaxial wall, is not carved.
//!   Its flat faces occlude with their true outlines.
//! - Only occlusion uses the result. The original triangles are drawn, since cutting them would
//!   open T-junctions; so a cutting is a detail object in that it is drawn and never occludes.

mod cut;
#[cfg(test)]
mod tests;
mod units;

use crate::model::Triangle;
use crate::planar::Face;
use crate::structure::Solid;
use promenade_world::DBounds;

/// The axial area that one cutting may take from the shell: both spandrels of a 10 m arch.
const MOST_AREA_LOST: f64 = 25.0;
/// An upright slanted face of this area is a wall, and is worth more as an occluder.
const SEMIAXIAL_WALL_AREA: f64 = 2.0;

pub struct Carved {
    /// The bounds of the solid. Its caps hold only for an eye outside them.
    pub bounds: DBounds,
    pub shell: Vec<Face>,
    pub caps: Vec<Face>,
    pub cuttings: Vec<Cutting>,
}

/// The surface that one carving box took from a solid.
pub struct Cutting {
    pub faces: Vec<Face>,
    pub slanted: Vec<Triangle>,
}

pub fn carve(solid: &Solid) -> Carved {
    let mut carved = Carved {
        bounds: solid.bounds,
        shell: solid.axial_faces(),
        caps: Vec::new(),
        cuttings: Vec::new(),
    };
    let mut slanted_faces = solid.slanted_faces.clone();
    for unit in units::find(solid, &carved.shell) {
        let is_inside = |face: &Face| unit.bounds.grown(0.001).contains(face.bounds().centre());
        let is_wall =
            |face: &Face| face.sheet.is_upright() && face.shape.area() >= SEMIAXIAL_WALL_AREA;
        if slanted_faces.iter().any(|face| is_wall(face) && is_inside(face)) {
            continue;
        }
        let Some(cut) = cut::cut(solid, &carved.shell, unit.clone(), MOST_AREA_LOST) else {
            continue;
        };
        slanted_faces.retain(|face| !is_inside(face));
        carved.shell = cut.shell;
        carved.caps.extend(cut.caps);
        carved.cuttings.push(cut.cutting);
    }
    carved.shell.extend(slanted_faces);
    carved
}
