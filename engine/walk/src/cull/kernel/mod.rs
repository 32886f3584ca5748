//! Tests a beam against the eight boxes of a block: with AVX2 where the processor has it, and
//! otherwise four at a time in whatever vectors `glam` has. Both give the bits of the scalar twin.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;
#[cfg(test)]
mod scalar;

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;
pub use portable::Portable;

use super::beam::{Beam, Offsets, TINY};
use glam::{Vec3, Vec3A};
use promenade_world::{Block, Bounds, LANES, Octant};

pub trait Kernel: Copy {
    /// A bit for each box that a direction of the beam reaches from some eye, and that is not
    /// wholly beyond a side of the frustum.
    fn reached(self, block: &Block, eyes: &Eyes, beam: &Beam) -> u8;

    /// Starts to bring a block into the cache.
    fn fetch(self, _block: &Block) {}

    /// Runs `work`, compiled for this kernel's instructions if it is inlined.
    fn enabled(self, work: impl FnOnce()) {
        work();
    }
}

/// A box of eyes, looking into one octant.
pub struct Eyes {
    pub octant: Octant,
    pub signs: Vec3A,
    /// The mirrored box.
    pub min: Vec3A,
    pub max: Vec3A,
    /// The frustum's sides are tilted, so no beam can follow them. These are the positive and the
    /// negative parts of their mirrored normals, for those that pass through the octant.
    tilted: [[Vec3A; 2]; 4],
    tilted_count: usize,
}

impl Eyes {
    pub fn new(bounds: &Bounds, octant: Octant, frustum: [Vec3; 4]) -> Self {
        let (Bounds { min, max }, signs) = (octant.mirrored(bounds), Vec3A::from(octant.signs()));
        let (mut tilted, mut tilted_count) = ([[Vec3A::ZERO; 2]; 4], 0);
        for normal in frustum.map(|normal| Vec3A::from(normal) * signs) {
            tilted[tilted_count] = [normal.max(Vec3A::ZERO), (-normal).max(Vec3A::ZERO)];
            tilted_count += usize::from(normal.min_element() < 0.0);
        }
        Self { octant, signs, min: min.into(), max: max.into(), tilted, tilted_count }
    }

    #[inline(always)]
    fn tilted(&self) -> &[[Vec3A; 2]] {
        &self.tilted[..self.tilted_count]
    }

    /// Along one axis, the sides of a block's boxes that a sightline meets first, and last.
    #[inline(always)]
    fn sides<'a>(&self, block: &'a Block, axis: usize) -> [&'a [f32; LANES]; 2] {
        let first = usize::from(self.octant.is_negative(axis));
        [&block.corners[first][axis], &block.corners[1 - first][axis]]
    }

    /// A box is widened by the box of eyes, which is exactly its own parallax.
    #[inline(always)]
    pub fn offsets(&self, bounds: &Bounds) -> Offsets {
        let [one, other] = [bounds.min, bounds.max].map(|corner| Vec3A::from(corner) * self.signs);
        Offsets {
            min: (one.min(other) - self.max).max(Vec3A::splat(TINY)),
            max: one.max(other) - self.min,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn the_vector_kernels_agree_with_their_scalar_twin() {
        let (mut random, mut partial) = (fastrand::Rng::with_seed(4), 0);
        for octant in (0..1000).flat_map(|_| Octant::all()) {
            let mut unit = || Vec3::new(random.f32(), random.f32(), random.f32());
            let mut block = Block::default();
            for lane in 0..LANES {
                let (min, size) = (unit() * 8.0 - 5.0, (unit() * 6.0 - 1.0).max(Vec3::ZERO));
                for axis in 0..3 {
                    block.corners[0][axis][lane] = min[axis];
                    block.corners[1][axis][lane] = min[axis] + size[axis];
                }
            }
            let frustum = [0; 4].map(|_| (unit() - 0.2) * octant.signs());
            let eyes = Eyes::new(&Bounds::around([unit() * 0.1, unit() * 0.1]), octant, frustum);
            let corners = [0.0, 1.0].map(|_| (unit() * 3.0 - 0.4) * octant.signs());
            let beam = Beam::to(eyes.offsets(&Bounds::around(corners)));

            let expected = scalar::reached(&block, &eyes, &beam);
            assert_eq!(Portable.reached(&block, &eyes, &beam), expected);
            #[cfg(target_arch = "x86_64")]
            assert!(
                Avx2::detect().is_none_or(|avx2| avx2.reached(&block, &eyes, &beam) == expected)
            );
            partial += usize::from(expected != 0 && expected != u8::MAX);
        }
        assert!(partial > 3000, "{partial}");
    }
}
