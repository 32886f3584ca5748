//! SIMD kernels that test a beam (a convex set of view directions) against the eight boxes of a BVH
//! node.
//!
//! The AVX2 kernel runs where the processor supports it. Elsewhere, a portable kernel tests four
//! boxes at a time with `glam` vectors. Both match the scalar reference bit for bit.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;
#[cfg(test)]
mod scalar;

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;
pub use portable::Portable;

use super::beam::{Beam, MIN_OFFSET, Offsets};
use glam::{Vec3, Vec3A};
use promenade_world::{Bounds, BvhNode, LANES, Octant};

/// Tests a set of view directions against a BVH node's boxes, using one SIMD instruction set.
pub trait Kernel: Copy {
    /// Returns a mask with one bit per box of `node`. A bit is set if a ray from one of `eyes`, in
    /// one of the directions in `beam`, hits the box, and the box is not wholly outside a frustum
    /// plane.
    fn reached(self, node: &BvhNode, eyes: &OctantEyes, beam: &Beam) -> u8;

    /// Hints that the processor should load `node` into its cache.
    fn prefetch(self, _node: &BvhNode) {}

    /// Runs `work` with the CPU features that this implementation needs, such as AVX2, enabled. The
    /// features apply only to code that is inlined into `work`.
    fn run_with_features(self, work: impl FnOnce()) {
        work();
    }
}

/// The viewpoint against which BVH boxes are culled: a box of possible eye positions, and the
/// frustum's side planes. Culling handles one octant of view directions at a time, and flips the
/// axes to make that octant positive, so that the same code serves all eight.
pub struct OctantEyes {
    pub octant: Octant,
    /// The factor for each axis, 1 or −1, that makes the octant's view directions positive.
    pub signs: Vec3A,
    /// The minimum corner of the box of possible eye positions, after multiplying by `signs`.
    pub min: Vec3A,
    /// The maximum corner of the box of possible eye positions, after multiplying by `signs`.
    pub max: Vec3A,
    /// The normals of the frustum's side planes that cut the current octant of view directions, for
    /// culling boxes. Each is multiplied by `signs`, and stored as `[max(n, 0), max(-n, 0)]`.
    frustum_planes: [[Vec3A; 2]; 4],
    frustum_plane_count: usize,
}

impl OctantEyes {
    pub fn new(bounds: &Bounds, octant: Octant, frustum: [Vec3; 4]) -> Self {
        let (Bounds { min, max }, signs) = (octant.mirrored(bounds), Vec3A::from(octant.signs()));
        let (mut frustum_planes, mut frustum_plane_count) = ([[Vec3A::ZERO; 2]; 4], 0);
        for normal in frustum.map(|normal| Vec3A::from(normal) * signs) {
            frustum_planes[frustum_plane_count] =
                [normal.max(Vec3A::ZERO), (-normal).max(Vec3A::ZERO)];
            frustum_plane_count += usize::from(normal.min_element() < 0.0);
        }
        Self {
            octant,
            signs,
            min: min.into(),
            max: max.into(),
            frustum_planes,
            frustum_plane_count,
        }
    }

    #[inline(always)]
    fn frustum_planes(&self) -> &[[Vec3A; 2]] {
        &self.frustum_planes[..self.frustum_plane_count]
    }

    /// Returns the coordinates on `axis` of the near and far faces of a node's boxes.
    #[inline(always)]
    fn slabs<'a>(&self, node: &'a BvhNode, axis: usize) -> [&'a [f32; LANES]; 2] {
        let first = usize::from(self.octant.is_negative(axis));
        [&node.corners[first][axis], &node.corners[1 - first][axis]]
    }

    /// Returns the range of vectors from any eye position to any point of `bounds` (the Minkowski
    /// difference of the two boxes), with axes flipped so that the view directions are positive.
    #[inline(always)]
    pub fn offsets(&self, bounds: &Bounds) -> Offsets {
        let [one, other] = [bounds.min, bounds.max].map(|corner| Vec3A::from(corner) * self.signs);
        Offsets {
            min: (one.min(other) - self.max).max(Vec3A::splat(MIN_OFFSET)),
            max: one.max(other) - self.min,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn the_simd_kernels_agree_with_the_scalar_reference() {
        let (mut random, mut partial) = (fastrand::Rng::with_seed(4), 0);
        for octant in (0..1000).flat_map(|_| Octant::all()) {
            let mut unit = || Vec3::new(random.f32(), random.f32(), random.f32());
            let mut node = BvhNode::default();
            for lane in 0..LANES {
                let (min, size) = (unit() * 8.0 - 5.0, (unit() * 6.0 - 1.0).max(Vec3::ZERO));
                for axis in 0..3 {
                    node.corners[0][axis][lane] = min[axis];
                    node.corners[1][axis][lane] = min[axis] + size[axis];
                }
            }
            let frustum = [0; 4].map(|_| (unit() - 0.2) * octant.signs());
            let eyes =
                OctantEyes::new(&Bounds::around([unit() * 0.1, unit() * 0.1]), octant, frustum);
            let corners = [0.0, 1.0].map(|_| (unit() * 3.0 - 0.4) * octant.signs());
            let beam = Beam::to_box(eyes.offsets(&Bounds::around(corners)));

            let expected = scalar::reached(&node, &eyes, &beam);
            assert_eq!(Portable.reached(&node, &eyes, &beam), expected);
            #[cfg(target_arch = "x86_64")]
            assert!(
                Avx2::detect().is_none_or(|avx2| avx2.reached(&node, &eyes, &beam) == expected)
            );
            partial += usize::from(expected != 0 && expected != u8::MAX);
        }
        assert!(partial > 3000, "{partial}");
    }
}
