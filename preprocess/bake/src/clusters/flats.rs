//! The flat faces of a mesh, each of any number of joined triangles.

use super::Corners;
use glam::DVec3;
use promenade_model::planar::grid_key;
use promenade_model::{Part, area_vector};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;

/// How far a corner may lie from the plane of its face's largest triangle, in metres.
const TOLERANCE: f64 = 0.0007;

/// Its measures are in metres.
pub struct Flat {
    pub triangles: Vec<Corners>,
    pub normal: DVec3,
    pub area: f64,
    pub length: f64,
}

impl Flat {
    pub fn width(&self) -> f64 {
        self.area / self.length
    }

    /// Whether its normals make it look like a part of something curved.
    pub fn is_rounded(&self, part: &Part) -> bool {
        let given = |&corner: &u32| part.normals.get(corner as usize)?.try_normalize();
        let mut normals = self.triangles.iter().flatten().filter_map(given);
        normals.any(|normal| normal.as_dvec3().dot(self.normal).abs() < 0.998)
    }
}

/// `metres` is the length of the mesh's unit.
pub fn of(part: &Part, triangles: &[Corners], metres: f64) -> Vec<Flat> {
    let keys = |triangle: usize| {
        part.triangle(triangles[triangle]).map(|corner| grid_key(corner * metres))
    };
    let mut users = FxHashMap::<_, Vec<usize>>::default();
    for triangle in 0..triangles.len() {
        keys(triangle).into_iter().for_each(|key| users.entry(key).or_default().push(triangle));
    }
    let areas = Vec::from_iter(
        triangles.iter().map(|&corners| area_vector(&part.triangle(corners)) * metres * metres),
    );
    let mut seeds = Vec::from_iter(0..triangles.len());
    seeds.sort_by_cached_key(|&seed| !areas[seed].length().to_bits());

    let (mut flats, mut is_taken) = (Vec::new(), vec![false; triangles.len()]);
    for seed in seeds {
        if std::mem::replace(&mut is_taken[seed], true) {
            continue;
        }
        let normal = areas[seed].normalize_or(DVec3::Y);
        let origin = part.triangle(triangles[seed])[0];
        let lies_in_it = |triangle: usize| {
            let corners = part.triangle(triangles[triangle]);
            areas[triangle].dot(normal).abs() >= 0.9 * areas[triangle].length()
                && corners
                    .iter()
                    .all(|corner| (corner - origin).dot(normal).abs() * metres < TOLERANCE)
        };
        let (mut members, mut next) = (vec![seed], 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for key in keys(member) {
                users.entry(key).or_default().retain(|&other| {
                    if !is_taken[other] && lies_in_it(other) {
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
        let length = DBounds::around(corners).size().length() * metres;
        flats.push(Flat { triangles, normal, area, length });
    }
    flats
}
