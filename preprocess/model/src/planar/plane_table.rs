//! A table of the distinct planes in a model, so that coplanar faces of different objects share one
//! plane.

use super::{CoordinatePlane, STEP};
use crate::{Triangle, area_vector, centroid};
use glam::{DVec3, DVec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An index into a table of distinct planes.
pub type PlaneId = u32;

/// A triangle smaller than this, in square metres, adds no new plane to the table unless it is
/// axis-aligned, because its normal is too imprecise.
const MIN_AREA_FOR_NEW_PLANE: f64 = 0.02;
/// Planes that are not axis-aligned are looked up by hashing their quantised normal and offset.
/// These are the bins per unit of the normal's x, y and z, and the bins per metre of offset.
const BINS_PER_UNIT: DVec4 = DVec4::new(16.0, 16.0, 16.0, 1.0);

/// A table of distinct planes. Axis-aligned planes match exactly, and oblique ones within a
/// tolerance.
#[derive(Default)]
pub struct PlaneTable {
    planes: Vec<CoordinatePlane>,
    axial: FxHashMap<(usize, i64), PlaneId>,
    oblique: FxHashMap<[i32; 4], Vec<PlaneId>>,
}

impl PlaneTable {
    pub fn get(&self, id: PlaneId) -> &CoordinatePlane {
        &self.planes[id as usize]
    }

    /// Groups triangles by the plane that they lie in, and adds planes to the table as needed. A
    /// small oblique triangle that lies in no known plane is left out.
    pub fn group<T: Send + Sync>(
        &mut self,
        mut items: Vec<(Triangle, T)>,
    ) -> BTreeMap<PlaneId, Vec<(Triangle, T)>> {
        // Sort the oblique triangles by descending area, since large ones give accurate planes.
        let is_oblique =
            |(triangle, _): &mut (Triangle, T)| CoordinatePlane::axial_of(triangle).is_none();
        let mut oblique: Vec<_> = items.extract_if(.., is_oblique).collect();
        oblique.par_sort_by_cached_key(|(triangle, _)| !area_vector(triangle).length().to_bits());
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (triangle, tag) in items.into_iter().chain(oblique) {
            if let Some(id) = self.find(&triangle).or_else(|| self.add_plane_of(&triangle)) {
                groups.entry(id).or_default().push((triangle, tag));
            }
        }
        groups
    }

    /// Returns the plane of the table that contains a triangle, if there is one.
    pub fn find(&self, triangle: &Triangle) -> Option<PlaneId> {
        if let Some(plane) = CoordinatePlane::axial_of(triangle) {
            return self.axial.get(&axial_key(&plane)?).copied();
        }
        let normal = area_vector(triangle).try_normalize()?;
        let near = self.oblique.get(&bin(normal, centroid(triangle), DVec4::splat(0.5)))?;
        near.iter().copied().find(|&id| self.get(id).contains_all(triangle))
    }

    /// Adds a triangle's plane to the table, and returns its id. Returns `None` if the triangle is
    /// not axis-aligned and is too small to give an accurate normal.
    fn add_plane_of(&mut self, triangle: &Triangle) -> Option<PlaneId> {
        let area = area_vector(triangle);
        let oblique = || CoordinatePlane::through(centroid(triangle), area.normalize());
        let is_large_enough = area.length() >= MIN_AREA_FOR_NEW_PLANE;
        Some(self.intern(
            &CoordinatePlane::axial_of(triangle).or_else(|| is_large_enough.then(oblique))?,
        ))
    }

    /// Returns the id of a plane, and first adds the plane if the table has no equal one.
    pub fn intern(&mut self, plane: &CoordinatePlane) -> PlaneId {
        let (id, nearest_to_origin) = (self.planes.len() as PlaneId, plane.normal * plane.offset);
        let known = match axial_key(plane) {
            Some(key) => self.axial.get(&key),
            None => (self.oblique.get(&bin(plane.normal, nearest_to_origin, DVec4::splat(0.5))))
                .and_then(|near| near.iter().find(|&&id| self.get(id) == plane)),
        };
        if let Some(&known) = known {
            return known;
        }
        self.planes.push(*plane);
        if let Some(key) = axial_key(plane) {
            self.axial.insert(key, id);
            return id;
        }
        // Add the plane to every bin that one of its faces could hash to, with either winding.
        for corner in 0..32 {
            let rounding = DVec4::from_array([0, 1, 2, 3].map(|bit| f64::from(corner >> bit & 1)));
            let normal = if corner < 16 { plane.normal } else { -plane.normal };
            self.oblique
                .entry(bin(normal, nearest_to_origin, rounding * 0.998 + 0.001))
                .or_default()
                .push(id);
        }
        id
    }
}

fn axial_key(plane: &CoordinatePlane) -> Option<(usize, i64)> {
    Some((plane.axis()?, (plane.offset / STEP).round() as i64))
}

fn bin(normal: DVec3, point: DVec3, rounding: DVec4) -> [i32; 4] {
    (normal.extend(normal.dot(point)) * BINS_PER_UNIT + rounding).floor().as_ivec4().to_array()
}
