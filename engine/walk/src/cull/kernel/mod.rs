//! Draws a footprint into a mask: with AVX2 where the processor has it, and otherwise with the
//! scalar twin, which gives the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod scalar;

use super::footprint::Footprint;
use super::mask::{Band, Mask};

#[derive(Clone, Copy)]
pub enum Kernel {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Kernel {
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Scalar
    }

    /// Sets `clipped` to the squares of `mask` that the footprint touches. False if there are none.
    #[inline]
    pub fn clip(self, mask: &Mask, footprint: &Footprint, clipped: &mut Mask) -> bool {
        match self {
            Self::Scalar => clip(mask, clipped, |band| scalar::clip_band(mask, band, footprint)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.clip(mask, footprint, clipped),
        }
    }
}

#[inline(always)]
fn clip(mask: &Mask, clipped: &mut Mask, clip_band: impl Fn(usize) -> Option<Band>) -> bool {
    clipped.occupied = 0;
    for band in mask.occupied_bands() {
        if let Some(rows) = clip_band(band) {
            clipped.bands[band] = rows;
            clipped.occupied |= 1 << band;
        }
    }
    clipped.occupied != 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec3;

    #[test]
    fn the_vector_kernel_and_its_scalar_twin_agree() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut partial = 0;
        for _ in 0..5000 {
            let mut mask = Mask { occupied: random.u8(..), ..Mask::EMPTY };
            mask.bands.as_flattened_mut().fill_with(|| random.u64(..));
            let mut footprint = Footprint::EVERYTHING;
            for _ in 0..random.usize(0..=7) {
                let mut part = || if random.u8(..5) == 0 { 0.0 } else { random.f32() * 2.0 - 1.0 };
                let (x, y) = (part(), part());
                footprint.keep(Vec3::new(x, y, 10.0 + part() * 20.0 - 32.0 * (x + y)));
            }
            let [vector, scalar] = [Kernel::best(), Kernel::Scalar].map(|kernel| {
                let mut clipped = Mask::EMPTY;
                (kernel.clip(&mask, &footprint, &mut clipped), clipped.rows().collect::<Vec<_>>())
            });
            assert_eq!(vector, scalar);
            partial += usize::from(scalar.0 && !mask.rows().eq(scalar.1));
        }
        assert!(partial > 2000);
    }
}
