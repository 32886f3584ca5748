//! An object's triangles as solids, and those as flat faces.

use glam::DVec3;
use promenade_model::connected::connected;
use promenade_model::planar::{Face, Sheet, Sheets, edges, grid_key};
use promenade_model::{Triangle, area_vector};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Triangles that are joined by their edges.
pub struct Solid {
    pub triangles: Vec<Triangle>,
    pub bounds: DBounds,
    /// Every edge has an even number of triangles, so there is an inside, however they are wound.
    pub is_closed: bool,
    /// What the triangles that are not axial merge into, where they lie in a known sheet.
    pub slanted_faces: Vec<Face>,
}

impl Solid {
    pub fn split(triangles: Vec<Triangle>) -> Vec<Self> {
        Self::groups(&triangles).into_iter().map(|(_, solid)| solid).collect()
    }

    /// Each solid, with the positions in `triangles` that it was made from.
    pub fn groups(triangles: &[Triangle]) -> Vec<(Vec<usize>, Self)> {
        let mut by_edge = FxHashMap::<_, (usize, bool)>::default();
        let mut links = Vec::new();
        for (index, triangle) in triangles.iter().enumerate() {
            for (a, b) in edges(&triangle.map(grid_key)).filter(|(a, b)| a != b) {
                let (first, is_even) = by_edge.entry((a.min(b), a.max(b))).or_insert((index, true));
                *is_even = !*is_even;
                links.push((*first, index));
            }
        }
        let mut has_loose_edge = vec![false; triangles.len()];
        by_edge.values().for_each(|&(first, is_even)| has_loose_edge[first] |= !is_even);

        let solids = connected(triangles.len(), links).into_iter().map(|members| {
            let triangles: Vec<_> = members.iter().map(|&member| triangles[member]).collect();
            let solid = Self {
                bounds: DBounds::around(triangles.iter().flatten().copied()),
                is_closed: !members.iter().any(|&member| has_loose_edge[member]),
                slanted_faces: Vec::new(),
                triangles,
            };
            (members, solid)
        });
        solids.collect()
    }

    /// Its axial triangles, merged. This forgets how the exporter triangulated them.
    pub fn axial_faces(&self) -> Vec<Face> {
        let mut groups = BTreeMap::<_, (Sheet, Vec<&Triangle>)>::new();
        for triangle in &self.triangles {
            let Some(sheet) = Sheet::axial_of(triangle) else { continue };
            let key = (sheet.axis(), grid_key(sheet.normal * sheet.offset));
            groups.entry(key).or_insert((sheet, Vec::new())).1.push(triangle);
        }
        groups.into_values().flat_map(|(sheet, group)| sheet.faces(sheet.region(group))).collect()
    }

    pub fn slanted_triangles(&self) -> impl Iterator<Item = &Triangle> {
        let has_area = |triangle: &&Triangle| area_vector(triangle) != DVec3::ZERO;
        self.triangles
            .iter()
            .filter(|triangle| Sheet::axial_of(triangle).is_none())
            .filter(has_area)
    }

    pub fn find_slanted_faces(&mut self, sheets: &Sheets) {
        let mut groups = BTreeMap::<_, Vec<&Triangle>>::new();
        for triangle in self.slanted_triangles() {
            groups.entry(sheets.find(triangle)).or_default().push(triangle);
        }
        let known = groups.into_iter().filter_map(|(id, group)| Some((sheets.get(id?), group)));
        self.slanted_faces =
            known.flat_map(|(sheet, group)| sheet.faces(sheet.region(group))).collect();
    }
}
