use crate::model::{Model, area_vector};
use glam::{DVec3, Vec3};
use obvhs::bvh2::{Bvh2, builder::build_bvh2_from_tris};
use obvhs::ray::{Ray, RayHit};
use obvhs::{BvhBuildParams, triangle::Triangle};
use rayon::prelude::*;

/// In square metres. Most triangles are smaller, and no floor or wall is made of those.
const LEAST_AREA: f64 = 0.004;

/// Rays against the larger faces of a model.
pub struct Rays {
    triangles: Vec<Triangle>,
    tree: Bvh2,
}

impl Rays {
    pub fn new(model: &Model) -> Self {
        let convert = |corners: [DVec3; 3]| {
            let [v0, v1, v2] = corners.map(|corner| corner.as_vec3().into());
            Triangle { v0, v1, v2 }
        };
        let all = model.objects.par_iter().flat_map_iter(|object| model.triangles(object));
        let large = all.filter(|corners| area_vector(corners).length() >= LEAST_AREA);
        let triangles: Vec<Triangle> = large.map(convert).collect();
        let tree = build_bvh2_from_tris(
            &triangles,
            BvhBuildParams::fastest_build(),
            &mut Default::default(),
        );
        Self { triangles, tree }
    }

    /// The distance to the first face along a unit direction; infinite if there is none.
    pub fn reach(&self, from: DVec3, direction: Vec3) -> f64 {
        let (ray, mut hit) =
            (Ray::new_inf(from.as_vec3().into(), direction.into()), RayHit::none());
        let distance = |ray: &Ray, slot: usize| {
            self.triangles[self.tree.primitive_indices[slot] as usize].intersect(ray)
        };
        if !self.triangles.is_empty() && self.tree.ray_traverse(ray, &mut hit, distance) {
            hit.t.into()
        } else {
            f64::INFINITY
        }
    }
}
