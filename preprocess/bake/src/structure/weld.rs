//! Closes the hairline cracks that rounding errors leave between walls, floors and doors.
//!
//! Vertices move onto the planes of nearby axis-aligned faces, by at most a quarter of a millimetre
//! on each axis. The welded vertices are also the ones drawn, so a crack is never closed for
//! culling but visible on screen.

use glam::{DAffine3, DVec3};
use promenade_model::planar::{STEP, grid_key};
use promenade_model::{Mesh, Model, Object, Role, area_vector};
use promenade_world::DBounds;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// The maximum distance that welding moves a vertex along one axis, in steps of the 15 µm grid that
/// vertices are snapped to.
const WELD_DISTANCE: i64 = 16;

/// The axis-aligned planes that vertices snap to, which closes hairline cracks. Each axis has a
/// list of plane offsets in ascending order, in grid steps of about 15 µm.
pub struct WeldPlanes([Vec<i64>; 3]);

impl WeldPlanes {
    /// Collects the planes for vertices to snap to, from the model's nearly axis-aligned faces. Of
    /// planes within a quarter of a millimetre of each other, the one with the most area is kept.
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
            let mut offsets = BTreeSet::new();
            for (offset, _) in by_area {
                if offsets.range(weld_range(offset)).next().is_none() {
                    offsets.insert(offset);
                }
            }
            offsets.into_iter().collect()
        }))
    }

    /// Snaps each coordinate of a point to the nearest axis-aligned plane within a quarter of a
    /// millimetre, or else to the 15 µm grid of vertex positions.
    pub fn weld(&self, point: DVec3) -> DVec3 {
        let key = grid_key(point);
        let steps = [0, 1, 2].map(|axis| nearest(&self.0[axis], key[axis]).unwrap_or(key[axis]));
        DVec3::from_array(steps.map(|steps| steps as f64 * STEP))
    }

    /// Closes hairline cracks in occluders, doors and objects that are not instanced, by giving
    /// each a welded copy of its mesh in world coordinates. Other objects keep their shared meshes.
    pub fn weld_objects(&self, model: &mut Model, is_occluder: &[bool]) {
        let uses = model.mesh_uses();
        let welded = model.objects.par_iter().zip(is_occluder).map(|(object, &is_occluder)| {
            let is_welded = is_occluder || object.role == Role::Door || uses[object.mesh] == 1;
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

    /// Returns a welded copy of an object's mesh, in world coordinates.
    fn welded(&self, mesh: &Mesh, object: &Object) -> Mesh {
        let matrix = object.transform.matrix3;
        let normal_matrix = matrix.inverse().transpose().as_mat3();
        let mut mesh = mesh.clone();
        for part in &mut mesh {
            part.positions
                .iter_mut()
                .for_each(|p| *p = self.weld(object.transform.transform_point3(*p)));
            part.normals.iter_mut().for_each(|normal| *normal = normal_matrix * *normal);
            if matrix.determinant() < 0.0 {
                part.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            }
        }
        mesh
    }
}

fn weld_range(offset: i64) -> RangeInclusive<i64> {
    offset.saturating_sub(WELD_DISTANCE)..=offset.saturating_add(WELD_DISTANCE)
}

/// Returns the plane offset nearest to `to`, if one is within [`WELD_DISTANCE`], the furthest that
/// a vertex may be moved. `offsets` must be sorted.
fn nearest(offsets: &[i64], to: i64) -> Option<i64> {
    let range = weld_range(to);
    let following = &offsets[offsets.partition_point(|offset| offset < range.start())..];
    let near = following.iter().copied().take_while(|offset| range.contains(offset));
    near.min_by_key(|offset| (offset - to).abs())
}
