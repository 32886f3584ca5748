//! Ray casts against an imported model, for finding floors, walls and ceilings before the model has
//! cells.

use crate::{Model, area_vector};
use glam::{DVec3, Vec3};
use obvhs::bvh2::{Bvh2, builder::build_bvh2_from_tris};
use obvhs::ray::{Ray, RayHit};
use obvhs::{BvhBuildParams, triangle::Triangle};
use rayon::prelude::*;

/// Rays pass through triangles smaller than this, in square metres. These rays only look for
/// floors, walls and ceilings, so most of a model's triangles can be left out.
const MIN_AREA: f64 = 0.004;

/// A ray caster over a model's larger triangles, backed by a bounding volume hierarchy (BVH).
pub struct RayCaster {
    triangles: Vec<Triangle>,
    is_opaque: Vec<bool>,
    bvh: Bvh2,
}

/// The point where a ray hits a triangle.
pub struct SurfaceHit {
    /// The distance from the ray's origin, in metres.
    pub distance: f64,
    /// The triangle's unit normal, flipped to face the ray's origin.
    pub normal: Vec3,
    /// Whether the triangle's material is opaque.
    pub is_opaque: bool,
}

impl RayCaster {
    pub fn new(model: &Model) -> Self {
        let convert = |corners: [DVec3; 3]| {
            let [v0, v1, v2] = corners.map(|corner| corner.as_vec3().into());
            Triangle { v0, v1, v2 }
        };
        let all = model.objects.par_iter().flat_map_iter(|object| {
            let parts = model.meshes[object.mesh].iter();
            parts.flat_map(|part| {
                part.transformed_triangles(object.transform)
                    .map(|corners| (corners, model.is_opaque(part)))
            })
        });
        let large = all.filter(|(corners, _)| area_vector(corners).length() >= MIN_AREA);
        let (triangles, is_opaque): (Vec<Triangle>, _) =
            large.map(|(corners, is_opaque)| (convert(corners), is_opaque)).unzip();
        let bvh = build_bvh2_from_tris(
            &triangles,
            BvhBuildParams::fastest_build(),
            &mut Default::default(),
        );
        Self { triangles, is_opaque, bvh }
    }

    /// Returns the distance to the closest hit along a unit direction, or infinity if the ray hits
    /// nothing.
    pub fn hit_distance(&self, origin: DVec3, direction: Vec3) -> f64 {
        self.closest_hit(origin, direction).map_or(f64::INFINITY, |hit| hit.distance)
    }

    /// Returns the closest hit along a unit direction. Transparent triangles count as hits.
    pub fn closest_hit(&self, origin: DVec3, direction: Vec3) -> Option<SurfaceHit> {
        let ray = Ray::new_inf(origin.as_vec3().into(), direction.into());
        let mut hit = RayHit::none();
        let distance = |ray: &Ray, slot: usize| {
            self.triangles[self.bvh.primitive_indices[slot] as usize].intersect(ray)
        };
        (!self.triangles.is_empty() && self.bvh.ray_traverse(ray, &mut hit, distance)).then(|| {
            let face = self.bvh.primitive_indices[hit.primitive_id as usize] as usize;
            let normal = Vec3::from(self.triangles[face].compute_normal());
            SurfaceHit {
                distance: hit.t.into(),
                normal: -normal * normal.dot(direction).signum(),
                is_opaque: self.is_opaque[face],
            }
        })
    }
}
