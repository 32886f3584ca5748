//! The window of directions that a query looks through, from every one of its eyes.

use super::beam::{Beam, Offsets, TINY};
use glam::{Quat, Vec3, Vec3A, Vec4};
use promenade_world::{Bounds, Fov, Octant};

#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    eyes: Bounds,
    /// The directions of its edges; none if it takes in every direction.
    edges: Option<[Vec3; 4]>,
    /// The inward normals of its sides, a lane each, axis by axis.
    normals: [Vec4; 3],
}

impl Frustum {
    pub fn new(eyes: Bounds, orientation: Quat, window: Option<Fov>) -> Self {
        let edges = window.map(|window| window.corners().map(|corner| orientation * corner));
        Self::with_edges(eyes, edges)
    }

    /// In a mirror that faces this way, behind which the eyes are there.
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

    /// Whether a box may be in view, were nothing in the way.
    #[inline]
    pub fn meets(&self, bounds: &Bounds) -> bool {
        let (min, max) = (bounds.min - self.eyes.max, bounds.max - self.eyes.min);
        let furthest =
            |axis: usize| (self.normals[axis] * min[axis]).max(self.normals[axis] * max[axis]);
        !(furthest(0) + furthest(1) + furthest(2)).cmplt(Vec4::ZERO).any()
    }

    /// The inward normals.
    pub fn sides(&self) -> [Vec3; 4] {
        [0, 1, 2, 3].map(|side| Vec3::from_array(self.normals.map(|parts| parts[side])))
    }

    /// The least beam around its part of an octant, if it has any.
    pub fn beam(&self, octant: Octant) -> Option<Beam> {
        let Some(edges) = self.edges else { return Some(Beam::WHOLE_OCTANT) };
        let edges = edges.map(|edge| Vec3A::from(edge * octant.signs()));
        if edges.into_iter().reduce(Vec3A::max)?.min_element() < 0.0 {
            return None;
        }
        // Each of the three cuts adds a corner at most, but for rounding.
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
        let around = |&corner: &Vec3A| {
            Beam::to(Offsets { min: (corner - 1e-5).max(Vec3A::splat(TINY)), max: corner + 1e-5 })
        };
        corners[..count].iter().map(around).reduce(|all, each| all.around(&each))
    }
}
