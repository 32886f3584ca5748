//! The planes of a model, each named once, so that coplanar faces of different objects meet.

use super::{STEP, Sheet};
use crate::{Triangle, area_vector, centroid};
use glam::{DVec3, DVec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub type SheetId = u32;

/// The normal of a smaller triangle is too uncertain to found a slanted sheet on.
const MIN_FOUNDING_AREA: f64 = 0.02;
/// The bins in which slanted sheets are looked up, per unit of normal and per metre of offset.
const BINS: DVec4 = DVec4::new(16.0, 16.0, 16.0, 1.0);

#[derive(Default)]
pub struct Sheets {
    all: Vec<Sheet>,
    axial: FxHashMap<(usize, i64), SheetId>,
    slanted: FxHashMap<[i32; 4], Vec<SheetId>>,
}

impl Sheets {
    pub fn get(&self, id: SheetId) -> &Sheet {
        &self.all[id as usize]
    }

    /// Sorts triangles by sheet, founding sheets as needed. Small slanted ones may get none.
    pub fn group<T: Send + Sync>(
        &mut self,
        mut items: Vec<(Triangle, T)>,
    ) -> BTreeMap<SheetId, Vec<(Triangle, T)>> {
        // The largest slanted ones go first, since they give the truest planes.
        let is_slanted = |(triangle, _): &mut (Triangle, T)| Sheet::axial_of(triangle).is_none();
        let mut slanted: Vec<_> = items.extract_if(.., is_slanted).collect();
        slanted.par_sort_by_cached_key(|(triangle, _)| !area_vector(triangle).length().to_bits());
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (triangle, tag) in items.into_iter().chain(slanted) {
            if let Some(id) = self.find(&triangle).or_else(|| self.found(&triangle)) {
                groups.entry(id).or_default().push((triangle, tag));
            }
        }
        groups
    }

    /// The known sheet that a triangle lies in.
    pub fn find(&self, triangle: &Triangle) -> Option<SheetId> {
        if let Some(sheet) = Sheet::axial_of(triangle) {
            return self.axial.get(&axial_key(&sheet)?).copied();
        }
        let normal = area_vector(triangle).try_normalize()?;
        let near = self.slanted.get(&bin(normal, centroid(triangle), DVec4::splat(0.5)))?;
        near.iter().copied().find(|&id| self.get(id).holds(triangle))
    }

    fn found(&mut self, triangle: &Triangle) -> Option<SheetId> {
        let area = area_vector(triangle);
        let slanted = || Sheet::through(centroid(triangle), area.normalize());
        let is_founder = area.length() >= MIN_FOUNDING_AREA;
        Some(self.intern(&Sheet::axial_of(triangle).or_else(|| is_founder.then(slanted))?))
    }

    /// The name of a sheet, which is added if it is new.
    pub fn intern(&mut self, sheet: &Sheet) -> SheetId {
        let (id, foot) = (self.all.len() as SheetId, sheet.normal * sheet.offset);
        let known = match axial_key(sheet) {
            Some(key) => self.axial.get(&key),
            None => (self.slanted.get(&bin(sheet.normal, foot, DVec4::splat(0.5))))
                .and_then(|near| near.iter().find(|&&id| self.get(id) == sheet)),
        };
        if let Some(&known) = known {
            return known;
        }
        self.all.push(*sheet);
        if let Some(key) = axial_key(sheet) {
            self.axial.insert(key, id);
            return id;
        }
        // It goes in every bin that a face of it could fall in, whichever way that is wound.
        for corner in 0..32 {
            let rounding = DVec4::from_array([0, 1, 2, 3].map(|bit| f64::from(corner >> bit & 1)));
            let normal = if corner < 16 { sheet.normal } else { -sheet.normal };
            self.slanted.entry(bin(normal, foot, rounding * 0.998 + 0.001)).or_default().push(id);
        }
        id
    }
}

fn axial_key(sheet: &Sheet) -> Option<(usize, i64)> {
    Some((sheet.axis()?, (sheet.offset / STEP).round() as i64))
}

fn bin(normal: DVec3, point: DVec3, rounding: DVec4) -> [i32; 4] {
    (normal.extend(normal.dot(point)) * BINS + rounding).floor().as_ivec4().to_array()
}
