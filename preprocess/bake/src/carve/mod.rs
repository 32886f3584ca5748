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

use crate::structure::Solid;
use promenade_model::planar::{Face, Sheet};
use promenade_model::{Triangle, total_area};
use promenade_world::DBounds;

/// In square metres: the spandrels and the soffit of an arch 10 m wide and 1 m deep.
const LARGEST_CUTTING: f64 = 40.0;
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

impl Cutting {
    fn area(&self) -> f64 {
        self.faces.iter().map(|face| face.shape.area()).sum::<f64>() + total_area(&self.slanted)
    }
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
        let reach = unit.bounds.grown(Sheet::SLANT_TOLERANCE);
        let is_inside = |face: &Face| reach.contains(face.bounds().centre());
        let is_wall =
            |face: &Face| face.sheet.is_upright() && face.shape.area() >= SEMIAXIAL_WALL_AREA;
        // A dome is refused here, before the work of cutting it out.
        if total_area(&unit.slanted) > LARGEST_CUTTING
            || slanted_faces.iter().any(|face| is_wall(face) && is_inside(face))
        {
            continue;
        }
        let cut = cut::cut(solid, &carved.shell, unit);
        if cut.cutting.area() > LARGEST_CUTTING {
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
