//! Rays for finding floors, walls and ceilings before there are any cells.

use crate::{Model, area_vector};
use glam::{DVec3, Vec3};
use obvhs::bvh2::{Bvh2, builder::build_bvh2_from_tris};
use obvhs::ray::{Ray, RayHit};
use obvhs::{BvhBuildParams, triangle::Triangle};
use rayon::prelude::*;

/// In square metres. Most triangles are smaller, and no floor or wall is made of those.
const MIN_AREA: f64 = 0.004;

/// Rays against the larger faces of a model.
pub struct Rays {
    triangles: Vec<Triangle>,
    is_opaque: Vec<bool>,
    tree: Bvh2,
}

pub struct Met {
    pub distance: f64,
    /// On the side that the ray came from.
    pub normal: Vec3,
    pub is_opaque: bool,
}

impl Rays {
    pub fn new(model: &Model) -> Self {
        let convert = |corners: [DVec3; 3]| {
            let [v0, v1, v2] = corners.map(|corner| corner.as_vec3().into());
            Triangle { v0, v1, v2 }
        };
        let all = model.objects.par_iter().flat_map_iter(|object| {
            let parts = model.meshes[object.mesh].iter();
            parts.flat_map(|part| {
                part.placed(object.transform).map(|corners| (corners, model.is_opaque(part)))
            })
        });
        let large = all.filter(|(corners, _)| area_vector(corners).length() >= MIN_AREA);
        let (triangles, is_opaque): (Vec<Triangle>, _) =
            large.map(|(corners, is_opaque)| (convert(corners), is_opaque)).unzip();
        let tree = build_bvh2_from_tris(
            &triangles,
            BvhBuildParams::fastest_build(),
            &mut Default::default(),
        );
        Self { triangles, is_opaque, tree }
    }

    /// The distance to the first face along a unit direction; infinite if there is none.
    pub fn reach(&self, from: DVec3, direction: Vec3) -> f64 {
        self.first(from, direction).map_or(f64::INFINITY, |met| met.distance)
    }

    pub fn first(&self, from: DVec3, direction: Vec3) -> Option<Met> {
        let ray = Ray::new_inf(from.as_vec3().into(), direction.into());
        let mut hit = RayHit::none();
        let distance = |ray: &Ray, slot: usize| {
            self.triangles[self.tree.primitive_indices[slot] as usize].intersect(ray)
        };
        (!self.triangles.is_empty() && self.tree.ray_traverse(ray, &mut hit, distance)).then(|| {
            let face = self.tree.primitive_indices[hit.primitive_id as usize] as usize;
            let normal = Vec3::from(self.triangles[face].compute_normal());
            Met {
                distance: hit.t.into(),
                normal: -normal * normal.dot(direction).signum(),
                is_opaque: self.is_opaque[face],
            }
        })
    }
}
