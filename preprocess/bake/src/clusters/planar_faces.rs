//! Groups a mesh's connected, coplanar triangles into planar faces by region growing.

use super::IndexedTriangle;
use glam::DVec3;
use promenade_model::planar::grid_key;
use promenade_model::{Part, area_vector};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;

/// A triangle joins a planar face only if its vertices are within this many metres of the plane of
/// the face's largest triangle.
const TOLERANCE: f64 = 0.0007;

/// A set of connected, coplanar triangles.
pub struct PlanarFace {
    pub triangles: Vec<IndexedTriangle>,
    pub normal: DVec3,
    /// The total area of the triangles, in square metres.
    pub area: f64,
    /// The diagonal of the face's bounding box, in metres.
    pub length: f64,
}

impl PlanarFace {
    /// Returns the face's approximate width in metres: its area divided by its length.
    pub fn width(&self) -> f64 {
        self.area / self.length
    }

    /// Returns whether any vertex normal differs from the face normal, as on a facet of a curved
    /// surface.
    pub fn is_smooth_shaded(&self, part: &Part) -> bool {
        let vertex_normal = |&corner: &u32| part.normals.get(corner as usize)?.try_normalize();
        let mut normals = self.triangles.iter().flatten().filter_map(vertex_normal);
        normals.any(|normal| normal.as_dvec3().dot(self.normal).abs() < 0.998)
    }
}

/// Groups `triangles`, which index the vertices of `part`, into planar faces. Each face grows from
/// the largest triangle that is not yet in a face.
pub fn find(part: &Part, triangles: &[IndexedTriangle], metres_per_unit: f64) -> Vec<PlanarFace> {
    let keys = |triangle: usize| {
        part.triangle(triangles[triangle]).map(|corner| grid_key(corner * metres_per_unit))
    };
    let mut triangles_at_vertex = FxHashMap::<_, Vec<usize>>::default();
    for triangle in 0..triangles.len() {
        keys(triangle)
            .into_iter()
            .for_each(|key| triangles_at_vertex.entry(key).or_default().push(triangle));
    }
    let areas =
        Vec::from_iter(triangles.iter().map(|&corners| {
            area_vector(&part.triangle(corners)) * metres_per_unit * metres_per_unit
        }));
    let mut seeds = Vec::from_iter(0..triangles.len());
    seeds.sort_by_cached_key(|&seed| !areas[seed].length().to_bits());

    let (mut faces, mut is_taken) = (Vec::new(), vec![false; triangles.len()]);
    for seed in seeds {
        if std::mem::replace(&mut is_taken[seed], true) {
            continue;
        }
        let normal = areas[seed].normalize_or(DVec3::Y);
        let origin = part.triangle(triangles[seed])[0];
        let is_coplanar = |triangle: usize| {
            let corners = part.triangle(triangles[triangle]);
            areas[triangle].dot(normal).abs() >= 0.9 * areas[triangle].length()
                && corners
                    .iter()
                    .all(|corner| (corner - origin).dot(normal).abs() * metres_per_unit < TOLERANCE)
        };
        let (mut members, mut next) = (vec![seed], 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for key in keys(member) {
                triangles_at_vertex.entry(key).or_default().retain(|&other| {
                    if !is_taken[other] && is_coplanar(other) {
                        is_taken[other] = true;
                        members.push(other);
                    }
                    !is_taken[other]
                });
            }
        }
        members.sort_unstable();
        let area = members.iter().map(|&member| areas[member].length()).sum();
        let triangles = Vec::from_iter(members.into_iter().map(|member| triangles[member]));
        let corners = triangles.iter().flat_map(|&corners| part.triangle(corners));
        let length = DBounds::around(corners).size().length() * metres_per_unit;
        faces.push(PlanarFace { triangles, normal, area, length });
    }
    faces
}
