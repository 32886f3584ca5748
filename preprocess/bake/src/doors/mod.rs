//! Finds the doors in a model, how each one opens, and what each one hides while it is closed.

mod leaves;

pub use leaves::Movement;

use crate::structure::Solid;
use glam::DVec3;
use promenade_model::planar::{CoordinatePlane, Face, Region, fits_grid, section, snapped};
use promenade_model::{BakeError, Model, Object, Role, Triangle, area_vector};
use promenade_world::{Door, Hinge};
use rayon::prelude::*;
use regex_lite::Regex;
use std::collections::BTreeMap;

/// The maximum distance between the front and back faces of a door's swinging panel, in metres.
const MAX_LEAF_THICKNESS: f64 = 0.15;

/// The compiled `door_pattern` setting, which recognises doors by their object names.
pub struct DoorPattern(Regex);

impl DoorPattern {
    pub fn new(pattern: &str) -> Result<Self, BakeError> {
        let explain =
            |error: regex_lite::Error| BakeError::DoorPattern(pattern.into(), error.to_string());
        Regex::new(pattern).map(Self).map_err(explain)
    }

    /// Marks as a door every object whose name matches the pattern or starts with `IfcDoor`. An
    /// empty pattern matches no name.
    pub fn mark_doors(&self, model: &mut Model) {
        for object in &mut model.objects {
            let matches = !self.0.as_str().is_empty() && self.0.is_match(&object.name);
            if matches || object.name.starts_with("IfcDoor") {
                object.role = Role::Door;
            }
        }
    }
}

/// A door, with the hinges and the occluder that were inferred from its geometry.
pub struct AnalysedDoor {
    pub door: Door,
    /// The hinge of each of the door's swinging panels.
    pub hinges: Vec<Hinge>,
    /// How each of the door's triangles moves when it opens, in the order of the mesh's parts.
    pub movements: Vec<Movement>,
    /// The cross-section of the door's opaque parts, midway between the front and back of its
    /// panel. It is an occluder while the door is closed.
    pub section: Vec<Face>,
}

/// Works out how each object that is marked as a door opens, and what it hides while closed.
pub fn find(model: &Model) -> Vec<AnalysedDoor> {
    let doors =
        model.objects.par_iter().enumerate().filter(|(_, object)| object.role == Role::Door);
    doors.map(|(index, object)| analyse(model, index, object)).collect()
}

fn analyse(model: &Model, index: usize, object: &Object) -> AnalysedDoor {
    let triangles: Vec<Triangle> = model.triangles(object).collect();
    let through = doorway_normal(&triangles);
    let (hinges, movements) = leaves::find(&triangles, through);
    let opaque: Vec<Triangle> = model.opaque_triangles(object).filter(|t| fits_grid(t)).collect();
    AnalysedDoor {
        door: Door {
            bounds: model.object_bounds(object).rounded_outward(),
            through: through.as_vec3(),
            object: index as u32,
            state: Default::default(),
        },
        hinges,
        movements,
        section: mid_plane(&opaque, through)
            .map_or(Vec::new(), |plane| cross_section(opaque, plane)),
    }
}

/// Returns the direction through a doorway: the horizontal unit normal of the door's largest
/// upright triangle. Its largest component is made positive, so that winding does not matter.
fn doorway_normal(triangles: &[Triangle]) -> DVec3 {
    let horizontal = triangles.iter().map(|triangle| area_vector(triangle).with_y(0.0));
    let largest = horizontal.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let normal = largest.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
    let axis = normal.abs().max_position();
    if normal[axis].abs() > 1.0 - 1e-12 {
        DVec3::AXES[axis]
    } else {
        normal * normal[axis].signum()
    }
}

/// Returns the plane midway between the front and back of a door's panel, which are the planes with
/// the most opaque area. For a panel of zero thickness, returns the panel's own plane.
fn mid_plane(opaque: &[Triangle], through: DVec3) -> Option<CoordinatePlane> {
    let mut by_millimetre = BTreeMap::<i64, (f64, f64)>::new();
    for triangle in opaque {
        let (area, depth) = (area_vector(triangle).dot(through).abs(), triangle[0].dot(through));
        by_millimetre.entry((depth * 1000.0).round() as i64).or_insert((0.0, depth)).0 += area;
    }
    let mut planes: Vec<(f64, f64)> = by_millimetre.into_values().collect();
    planes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let &(area, depth) = planes.first()?;
    let is_other_face =
        |other: &&(f64, f64)| other.0 > area / 2.0 && (other.1 - depth).abs() < MAX_LEAF_THICKNESS;
    let middle =
        depth.midpoint(planes[1..].iter().find(is_other_face).map_or(depth, |other| other.1));
    Some(match DVec3::AXES.iter().position(|&axis| axis == through) {
        Some(axis) => CoordinatePlane::axial(axis, snapped(middle)),
        None => CoordinatePlane::through(through * middle, through),
    })
}

/// Returns the parts of a plane that are covered by a coplanar triangle or lie inside a closed
/// solid.
fn cross_section(opaque: Vec<Triangle>, plane: CoordinatePlane) -> Vec<Face> {
    let mut regions =
        vec![plane.region(opaque.iter().filter(|triangle| plane.contains_all(*triangle)))];
    let closed = Solid::split(opaque).into_iter().filter(|solid| solid.is_closed);
    regions.extend(closed.map(|solid| section(&solid.triangles, &plane)));
    plane.faces(Region::union_of(regions.iter().flat_map(Region::shapes))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_pattern_matches_doors_and_no_other_words() {
        let pattern = DoorPattern::new(&crate::BakeSettings::default().door_pattern).unwrap().0;
        for name in ["Door", "front_door.001", "Doors: Single Flush", "Tür 12"] {
            assert!(pattern.is_match(name), "{name}");
        }
        for name in ["Outdoor bench", "doormat", "IfcWall 2doorX"] {
            assert!(!pattern.is_match(name), "{name}");
        }
    }
}
