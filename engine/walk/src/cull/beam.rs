//! A set of directions in one octant, as six numbers.
//!
//! Mirror the octant to be the positive one. A direction d then reaches a box exactly when
//! dᵢ / dⱼ ≤ maxᵢ / minⱼ for each of the six pairs of axes (Eisemann and others, "Fast ray/axis-aligned
//! bounding box overlap tests using ray slopes", 2007). So six bounds on those ratios are the exact
//! outline of any axial portal, and the least of each is the exact view through a row of them.
//!
//! Luebke and Georges ("Portals and mirrors", 1995) carry a rectangle on the screen, which is loose
//! around a door seen from the side. A grid of bits is loose around the slit beneath it.

use glam::{Vec3A, Vec3Swizzles};
use promenade_world::Plane;

/// Stands for zero below a fraction, so that every ratio, and every product of two, is finite.
pub const TINY: f32 = 1e-9;

/// The offsets from every eye to every point of a box, mirrored.
#[derive(Clone, Copy)]
pub struct Offsets {
    /// At least [`TINY`]: the rest of the box is not in the octant.
    pub min: Vec3A,
    pub max: Vec3A,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam {
    /// Bounds x / y, y / z and z / x.
    pub over_next: Vec3A,
    /// Bounds y / x, z / y and x / z.
    pub next_over: Vec3A,
}

impl Beam {
    pub const WHOLE_OCTANT: Self =
        Self { over_next: Vec3A::splat(1e15), next_over: Vec3A::splat(1e15) };

    #[inline]
    pub fn to(Offsets { min, max }: Offsets) -> Self {
        Self { over_next: max / min.yzx(), next_over: max.yzx() / min }
    }

    /// Toward the part of a box that lies on a plane, whose offset may be out by `spread`. Seen
    /// along its plane, a slanted portal is much narrower than its box.
    #[inline]
    pub fn to_plane(offsets @ Offsets { min, max }: Offsets, plane: Plane, spread: f32) -> Self {
        let normal = Vec3A::from(plane.normal);
        // On the plane, each part of a direction is at most `reach`, less a multiple of the part
        // that `turn` brings to its lane, whatever the third part is.
        let bound = |turn: fn(Vec3A) -> Vec3A, third: fn(Vec3A) -> Vec3A| {
            let reach = |corner: Vec3A| (plane.offset - third(normal * corner)) / normal;
            let reach = reach(min).max(reach(max)) + spread / normal.abs();
            let bound = (reach / turn(min)).max(reach / turn(max)) - turn(normal) / normal;
            let is_steep = normal.abs().cmpgt(Vec3A::splat(0.01));
            Vec3A::select(is_steep, bound.max(Vec3A::splat(TINY)), Vec3A::INFINITY)
        };
        let (over_next, over_last) = (bound(Vec3A::yzx, Vec3A::zxy), bound(Vec3A::zxy, Vec3A::yzx));
        Self::to(offsets).least(&Self { over_next, next_over: over_last.yzx() })
    }

    #[inline]
    fn least(&self, other: &Self) -> Self {
        Self {
            over_next: self.over_next.min(other.over_next),
            next_over: self.next_over.min(other.next_over),
        }
    }

    /// The directions in both. Each ratio is also bounded by the product of the two others that
    /// lead to it, and the test against a box is exact only once that has been applied.
    #[inline]
    pub fn narrowed(&self, other: &Self) -> Self {
        let both @ Self { over_next, next_over } = self.least(other);
        both.least(&Self {
            over_next: next_over.yzx() * next_over.zxy(),
            next_over: over_next.yzx() * over_next.zxy(),
        })
    }

    /// The least beam that holds both.
    #[inline]
    pub fn around(&self, other: &Self) -> Self {
        Self {
            over_next: self.over_next.max(other.over_next),
            next_over: self.next_over.max(other.next_over),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        (self.over_next * self.next_over).cmplt(Vec3A::ONE).any()
    }

    /// Roughly its solid angle: the product of the two narrowest of its three projections.
    #[inline]
    pub fn size(&self) -> f32 {
        let (a, b) = (self.over_next, self.next_over);
        let widths = (a * b - 1.0) / ((a + 1.0) * (b + 1.0));
        (widths * widths.yzx()).min_element()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(beam: &Beam, ray: Vec3A) -> bool {
        (ray / ray.yzx()).cmple(beam.over_next).all()
            && (ray.yzx() / ray).cmple(beam.next_over).all()
    }

    /// The classic test of slabs, which shares nothing with ours.
    fn reaches(ray: Vec3A, Offsets { min, max }: Offsets) -> bool {
        (min / ray).max_element() <= (max / ray).min_element()
    }

    #[test]
    fn a_beam_through_three_boxes_holds_exactly_the_rays_that_reach_them_all() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut unit = || Vec3A::new(random.f32(), random.f32(), random.f32());
        let mut counts = [0; 2];
        for _ in 0..2000 {
            let boxes = [1.0, 3.0, 9.0].map(|distance| {
                let min = (unit() - 0.2) * distance;
                Offsets { min: min.max(Vec3A::splat(TINY)), max: min + (unit() + 0.21) * distance }
            });
            let beam =
                boxes.iter().fold(Beam::WHOLE_OCTANT, |beam, &each| beam.narrowed(&Beam::to(each)));
            for ray in (0..50).map(|_| unit()) {
                assert_eq!(holds(&beam, ray), boxes.iter().all(|&each| reaches(ray, each)));
                counts[usize::from(holds(&beam, ray))] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count > 5000), "{counts:?}");
    }

    #[test]
    fn a_slanted_portal_holds_its_rays_and_is_narrower_than_its_box() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut unit = || Vec3A::new(random.f32(), random.f32(), random.f32());
        let mut sizes = [0.0; 2];
        for _ in 0..2000 {
            let (corner, across, up) = (
                unit() * 6.0 - 1.0,
                unit() * 2.0 - 1.0,
                (unit() - 0.5) * Vec3A::new(0.1, 4.0, 0.1),
            );
            let [min, max] = [Vec3A::min, Vec3A::max]
                .map(|pick| corner + pick(across, Vec3A::ZERO) + pick(up, Vec3A::ZERO));
            let offsets = Offsets { min: min.max(Vec3A::splat(TINY)), max };
            let normal = across.cross(up).normalize();
            let beam = Beam::to_plane(
                offsets,
                Plane { normal: normal.into(), offset: normal.dot(corner) },
                0.001,
            );
            let rays =
                (0..20).map(|_| unit()).map(|share| corner + across * share.x + up * share.y);
            assert!(rays.filter(|ray| ray.min_element() > 0.001).all(|ray| holds(&beam, ray)));
            if min.min_element() > 0.5 {
                sizes =
                    [sizes[0] + beam.narrowed(&beam).size(), sizes[1] + Beam::to(offsets).size()];
            }
        }
        assert!(sizes[0] < 0.85 * sizes[1], "{sizes:?}");
    }
}
