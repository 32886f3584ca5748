//! Closes the hairline cracks that rounding leaves between walls, floors and doors.
//!
//! Corners move, by a quarter of a millimetre at most, onto the planes of nearby axial faces. The
//! welded corners are the ones drawn, so no crack is sealed for culling and left open on screen.

use glam::{DAffine3, DVec3};
use promenade_model::planar::{STEP, grid_key};
use promenade_model::{Mesh, Model, Object, Role, area_vector};
use promenade_world::DBounds;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// In steps of the grid.
const WELD_DISTANCE: i64 = 16;

/// For each axis, the coordinates at which axial faces lie, in steps of the grid and rising.
pub struct Levels([Vec<i64>; 3]);

impl Levels {
    pub fn of(model: &Model) -> Self {
        let mut areas: [BTreeMap<i64, f64>; 3] = Default::default();
        for triangle in model.all_triangles() {
            let (area, bounds) = (area_vector(&triangle).length(), DBounds::around(triangle));
            let axis = bounds.size().min_position();
            if area >= super::MIN_AREA && bounds.size()[axis] <= WELD_DISTANCE as f64 * STEP {
                *areas[axis].entry(grid_key(bounds.centre())[axis]).or_default() += area;
            }
        }
        Self(areas.map(|areas| {
            let mut by_area: Vec<_> = areas.into_iter().collect();
            by_area.sort_by(|a, b| b.1.total_cmp(&a.1));
            let mut levels = BTreeSet::new();
            for (level, _) in by_area {
                if levels.range(within_reach_of(level)).next().is_none() {
                    levels.insert(level);
                }
            }
            levels.into_iter().collect()
        }))
    }

    pub fn weld(&self, point: DVec3) -> DVec3 {
        let key = grid_key(point);
        let steps = [0, 1, 2].map(|axis| nearest(&self.0[axis], key[axis]).unwrap_or(key[axis]));
        DVec3::from_array(steps.map(|steps| steps as f64 * STEP))
    }

    /// Gives welded meshes of their own to the objects that occlude, to doors, which do so when
    /// shut, and to those that share nothing anyway.
    pub fn weld_objects(&self, model: &mut Model, occludes: &[bool]) {
        let uses = model.mesh_uses();
        let welded = model.objects.par_iter().zip(occludes).map(|(object, &occludes)| {
            let is_welded = occludes || object.role == Role::Door || uses[object.mesh] == 1;
            is_welded.then(|| self.welded(&model.meshes[object.mesh], object))
        });
        for (mesh, object) in welded.collect::<Vec<_>>().into_iter().zip(&mut model.objects) {
            let Some(mesh) = mesh else { continue };
            (object.mesh, object.transform) = (model.meshes.len(), DAffine3::IDENTITY);
            model.meshes.push(mesh);
        }
        for (uses, mesh) in model.mesh_uses().into_iter().zip(&mut model.meshes) {
            if uses == 0 {
                mesh.clear();
            }
        }
    }

    fn welded(&self, mesh: &Mesh, object: &Object) -> Mesh {
        let matrix = object.transform.matrix3;
        let for_normals = matrix.inverse().transpose().as_mat3();
        let mut mesh = mesh.clone();
        for part in &mut mesh {
            part.positions
                .iter_mut()
                .for_each(|p| *p = self.weld(object.transform.transform_point3(*p)));
            part.normals.iter_mut().for_each(|normal| *normal = for_normals * *normal);
            if matrix.determinant() < 0.0 {
                part.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            }
        }
        mesh
    }
}

fn within_reach_of(level: i64) -> RangeInclusive<i64> {
    level.saturating_sub(WELD_DISTANCE)..=level.saturating_add(WELD_DISTANCE)
}

fn nearest(levels: &[i64], to: i64) -> Option<i64> {
    let reach = within_reach_of(to);
    let onward = &levels[levels.partition_point(|level| level < reach.start())..];
    let near = onward.iter().copied().take_while(|level| reach.contains(level));
    near.min_by_key(|level| (level - to).abs())
}
