//! The frustum used for culling: a view frustum swept over a box of possible eye positions.

use super::beam::{Beam, MIN_OFFSET, Offsets};
use glam::{Quat, Vec3, Vec3A, Vec4};
use promenade_world::{Bounds, Fov, Octant};

/// The union of the view frusta of all eye positions in a box. It has no near or far plane.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    eyes: Bounds,
    /// The directions of the frustum's four corner rays, or `None` if it covers every direction.
    edges: Option<[Vec3; 4]>,
    /// The x, y and z components of the side planes' inward normals, with one SIMD lane per side.
    normals: [Vec4; 3],
}

impl Frustum {
    pub fn new(eyes: Bounds, orientation: Quat, fov: Option<Fov>) -> Self {
        let edges = fov.map(|fov| fov.corners().map(|corner| orientation * corner));
        Self::with_edges(eyes, edges)
    }

    /// Returns this frustum reflected in a mirror with the given normal. `eyes` is the box of eye
    /// positions, already reflected.
    pub fn reflected(&self, eyes: Bounds, normal: Vec3) -> Self {
        let reversed = |[a, b, c, d]: [Vec3; 4]| [d, c, b, a].map(|edge| edge.reflect(normal));
        Self::with_edges(eyes, self.edges.map(reversed))
    }

    fn with_edges(eyes: Bounds, edges: Option<[Vec3; 4]>) -> Self {
        let inward =
            |side: usize| edges.map_or(Vec3::ZERO, |all| all[(side + 1) % 4].cross(all[side]));
        let inward = [0, 1, 2, 3].map(inward);
        let normals = [0, 1, 2].map(|axis| Vec4::from_array(inward.map(|normal| normal[axis])));
        Self { eyes, edges, normals }
    }

    /// Returns whether a box may intersect the frustum. The test is conservative.
    #[inline]
    pub fn intersects(&self, bounds: &Bounds) -> bool {
        let (min, max) = (bounds.min - self.eyes.max, bounds.max - self.eyes.min);
        let furthest =
            |axis: usize| (self.normals[axis] * min[axis]).max(self.normals[axis] * max[axis]);
        !(furthest(0) + furthest(1) + furthest(2)).cmplt(Vec4::ZERO).any()
    }

    /// Returns the inward normals of the four side planes.
    pub fn side_normals(&self) -> [Vec3; 4] {
        [0, 1, 2, 3].map(|side| Vec3::from_array(self.normals.map(|components| components[side])))
    }

    /// Returns a beam (a convex set of view directions) that encloses the frustum's directions in
    /// `octant`, for portal traversal to start from. Returns `None` if there are no such
    /// directions.
    pub fn beam(&self, octant: Octant) -> Option<Beam> {
        let Some(edges) = self.edges else { return Some(Beam::WHOLE_OCTANT) };
        let edges = edges.map(|edge| Vec3A::from(edge * octant.signs()));
        if edges.into_iter().reduce(Vec3A::max)?.min_element() < 0.0 {
            return None;
        }
        // Each of the three clips adds at most one corner. The spare slots allow for rounding.
        let (mut corners, mut count) = ([Vec3A::ZERO; 12], 4);
        corners[..4].copy_from_slice(&edges);
        for axis in 0..3 {
            let (old, old_count) = (corners, std::mem::take(&mut count));
            for (from, to) in (0..old_count).map(|n| (old[n], old[(n + 1) % old_count])) {
                let crosses = (from[axis] < 0.0) != (to[axis] < 0.0);
                let crossing = crosses.then(|| from.lerp(to, from[axis] / (from[axis] - to[axis])));
                for corner in crossing.into_iter().chain((to[axis] >= 0.0).then_some(to)) {
                    corners[count] = corner;
                    count += 1;
                }
            }
        }
        let beam_to_corner = |&corner: &Vec3A| {
            Beam::to_box(Offsets {
                min: (corner - 1e-5).max(Vec3A::splat(MIN_OFFSET)),
                max: corner + 1e-5,
            })
        };
        corners[..count].iter().map(beam_to_corner).reduce(|all, each| all.union(&each))
    }
}
