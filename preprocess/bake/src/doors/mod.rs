//! Doors: which objects they are, how they open, and what they hide when shut.

mod leaves;

pub use leaves::Movement;

use crate::structure::Solid;
use glam::DVec3;
use promenade_model::planar::{Face, Region, Sheet, is_within_reach, section, snapped};
use promenade_model::{BakeError, Model, Object, Role, Triangle, area_vector};
use promenade_world::{Door, Hinge};
use rayon::prelude::*;
use regex_lite::Regex;
use std::collections::BTreeMap;

/// The two faces of a leaf are no further apart than this.
const THICKEST_LEAF: f64 = 0.15;

pub struct Pattern(Regex);

impl Pattern {
    pub fn new(pattern: &str) -> Result<Self, BakeError> {
        let explain =
            |error: regex_lite::Error| BakeError::DoorPattern(pattern.into(), error.to_string());
        Regex::new(pattern).map(Self).map_err(explain)
    }

    /// An empty pattern matches no name.
    pub fn mark(&self, model: &mut Model) {
        for object in &mut model.objects {
            let matches = !self.0.as_str().is_empty() && self.0.is_match(&object.name);
            if matches || object.name.starts_with("IfcDoor") {
                object.role = Role::Door;
            }
        }
    }
}

pub struct FoundDoor {
    pub door: Door,
    pub hinges: Vec<Hinge>,
    /// For each triangle of each part in turn.
    pub movements: Vec<Movement>,
    /// What its opaque parts cover of the plane through the middle of its leaf.
    pub section: Vec<Face>,
}

pub fn find(model: &Model) -> Vec<FoundDoor> {
    let doors =
        model.objects.par_iter().enumerate().filter(|(_, object)| object.role == Role::Door);
    doors.map(|(index, object)| examine(model, index, object)).collect()
}

fn examine(model: &Model, index: usize, object: &Object) -> FoundDoor {
    let triangles: Vec<Triangle> = model.triangles(object).collect();
    let through = way_through(&triangles);
    let (hinges, movements) = leaves::find(&triangles, through);
    let opaque: Vec<Triangle> =
        model.opaque_triangles(object).filter(|t| is_within_reach(t)).collect();
    FoundDoor {
        door: Door {
            bounds: model.object_bounds(object).rounded_outward(),
            through: through.as_vec3(),
            object: index as u32,
            state: Default::default(),
        },
        hinges,
        movements,
        section: middle_sheet(&opaque, through).map_or(Vec::new(), |sheet| covered(opaque, sheet)),
    }
}

/// The way that the largest upright triangle faces, with a sign that winding cannot change.
fn way_through(triangles: &[Triangle]) -> DVec3 {
    let level = triangles.iter().map(|triangle| area_vector(triangle).with_y(0.0));
    let largest = level.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let normal = largest.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
    let axis = normal.abs().max_position();
    if normal[axis].abs() > 1.0 - 1e-12 {
        DVec3::AXES[axis]
    } else {
        normal * normal[axis].signum()
    }
}

/// Midway between the two planes that hold the most of the door; in the one, if it has no thickness.
fn middle_sheet(opaque: &[Triangle], through: DVec3) -> Option<Sheet> {
    let mut by_millimetre = BTreeMap::<i64, (f64, f64)>::new();
    for triangle in opaque {
        let (area, depth) = (area_vector(triangle).dot(through).abs(), triangle[0].dot(through));
        by_millimetre.entry((depth * 1000.0).round() as i64).or_insert((0.0, depth)).0 += area;
    }
    let mut planes: Vec<(f64, f64)> = by_millimetre.into_values().collect();
    planes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let &(area, depth) = planes.first()?;
    let is_other_face =
        |other: &&(f64, f64)| other.0 > area / 2.0 && (other.1 - depth).abs() < THICKEST_LEAF;
    let middle =
        depth.midpoint(planes[1..].iter().find(is_other_face).map_or(depth, |other| other.1));
    Some(match DVec3::AXES.iter().position(|&axis| axis == through) {
        Some(axis) => Sheet::axial(axis, snapped(middle)),
        None => Sheet::through(through * middle, through),
    })
}

fn covered(opaque: Vec<Triangle>, sheet: Sheet) -> Vec<Face> {
    let mut regions = vec![sheet.region(opaque.iter().filter(|triangle| sheet.holds(*triangle)))];
    let closed = Solid::split(opaque).into_iter().filter(|solid| solid.is_closed);
    regions.extend(closed.map(|solid| section(&solid.triangles, &sheet)));
    sheet.faces(Region::union_of(regions.iter().flat_map(Region::shapes))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_pattern_takes_doors_and_no_other_words() {
        let pattern = Pattern::new(&crate::BakeSettings::default().door_pattern).unwrap().0;
        for name in ["Door", "front_door.001", "Doors: Single Flush", "Tür 12"] {
            assert!(pattern.is_match(name), "{name}");
        }
        for name in ["Outdoor bench", "doormat", "IfcWall 2doorX"] {
            assert!(!pattern.is_match(name), "{name}");
        }
    }
}
