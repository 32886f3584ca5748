//! Splits an object's triangles into connected solids, and merges a solid's triangles into planar
//! faces.

use glam::DVec3;
use promenade_model::connected::connected;
use promenade_model::planar::{CoordinatePlane, Face, PlaneTable, edges, grid_key};
use promenade_model::{Triangle, area_vector};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A set of triangles that are connected by their edges. It need not be closed.
pub struct Solid {
    pub triangles: Vec<Triangle>,
    pub bounds: DBounds,
    /// Whether every edge belongs to an even number of triangles. Such a solid has a well-defined
    /// inside, whatever its winding.
    pub is_closed: bool,
    /// The planar faces that are not axis-aligned. The list is empty until
    /// [`Self::find_slanted_faces`] is called.
    pub slanted_faces: Vec<Face>,
}

impl Solid {
    /// Splits triangles into edge-connected solids.
    pub fn split(triangles: Vec<Triangle>) -> Vec<Self> {
        Self::split_with_indices(&triangles).into_iter().map(|(_, solid)| solid).collect()
    }

    /// Splits triangles into edge-connected solids, and returns each with the indices of its
    /// triangles.
    pub fn split_with_indices(triangles: &[Triangle]) -> Vec<(Vec<usize>, Self)> {
        let mut by_edge = FxHashMap::<_, (usize, bool)>::default();
        let mut adjacent = Vec::new();
        for (index, triangle) in triangles.iter().enumerate() {
            for (a, b) in edges(&triangle.map(grid_key)).filter(|(a, b)| a != b) {
                let (first, is_even) = by_edge.entry((a.min(b), a.max(b))).or_insert((index, true));
                *is_even = !*is_even;
                adjacent.push((*first, index));
            }
        }
        let mut has_boundary_edge = vec![false; triangles.len()];
        by_edge.values().for_each(|&(first, is_even)| has_boundary_edge[first] |= !is_even);

        let solids = connected(triangles.len(), adjacent).into_iter().map(|members| {
            let triangles: Vec<_> = members.iter().map(|&member| triangles[member]).collect();
            let solid = Self {
                bounds: DBounds::around(triangles.iter().flatten().copied()),
                is_closed: !members.iter().any(|&member| has_boundary_edge[member]),
                slanted_faces: Vec::new(),
                triangles,
            };
            (members, solid)
        });
        solids.collect()
    }

    /// Merges the axis-aligned triangles into planar faces, which do not depend on the
    /// triangulation.
    pub fn axial_faces(&self) -> Vec<Face> {
        let mut groups = BTreeMap::<_, (CoordinatePlane, Vec<&Triangle>)>::new();
        for triangle in &self.triangles {
            let Some(plane) = CoordinatePlane::axial_of(triangle) else { continue };
            let key = (plane.axis(), grid_key(plane.normal * plane.offset));
            groups.entry(key).or_insert((plane, Vec::new())).1.push(triangle);
        }
        groups.into_values().flat_map(|(plane, group)| plane.faces(plane.region(group))).collect()
    }

    /// Returns the triangles that are neither axis-aligned nor degenerate.
    pub fn slanted_triangles(&self) -> impl Iterator<Item = &Triangle> {
        let has_area = |triangle: &&Triangle| area_vector(triangle) != DVec3::ZERO;
        self.triangles
            .iter()
            .filter(|triangle| CoordinatePlane::axial_of(triangle).is_none())
            .filter(has_area)
    }

    /// Fills [`Self::slanted_faces`] by merging the slanted triangles that lie in one of `planes`.
    pub fn find_slanted_faces(&mut self, planes: &PlaneTable) {
        let mut groups = BTreeMap::<_, Vec<&Triangle>>::new();
        for triangle in self.slanted_triangles() {
            groups.entry(planes.find(triangle)).or_default().push(triangle);
        }
        let known = groups.into_iter().filter_map(|(id, group)| Some((planes.get(id?), group)));
        self.slanted_faces =
            known.flat_map(|(plane, group)| plane.faces(plane.region(group))).collect();
    }
}
