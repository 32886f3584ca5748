//! Beams, which represent the view directions that pass through a sequence of portals. A beam is a
//! convex set of directions within one octant, stored as six bounds on slopes.
//!
//! Coordinates are mirrored so that the octant is the positive one. A direction d then hits a box
//! exactly when dᵢ / dⱼ ≤ maxᵢ / minⱼ for all six ordered pairs of axes (Eisemann and others, "Fast
//! ray/axis-aligned bounding box overlap tests using ray slopes", 2007). Six bounds on those slopes
//! therefore describe the exact silhouette of an axis-aligned portal, and their component-wise
//! minimum describes the exact view through a sequence of such portals.
//!
//! Luebke and Georges ("Portals and mirrors", 1995) use a screen-space rectangle instead, which
//! fits loosely around a door seen at an angle. A coverage mask fits loosely around the gap under a
//! door.

use glam::{Vec3A, Vec3Swizzles};
use promenade_world::Plane;

/// The smallest allowed component of an eye-to-box vector. Culling divides by these components to
/// get ray slopes, so this stands in for zero to keep slopes and their products finite.
pub const MIN_OFFSET: f32 = 1e-9;

/// The bounding box of all vectors from a possible eye position to a point of a target box, from
/// which the view directions that hit the target are found. Culling handles one octant of
/// directions at a time, with axes flipped to make that octant positive.
#[derive(Clone, Copy)]
pub struct Offsets {
    /// The minimum corner of the box of vectors from the eyes to a target. It is clamped to
    /// [`MIN_OFFSET`], just above zero, as only directions with positive components are traced.
    pub min: Vec3A,
    pub max: Vec3A,
}

/// The view directions that remain after looking through a sequence of portals. The set is convex
/// and lies in one octant, with axes flipped so that all components are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam {
    /// The upper bounds on x / y, y / z and z / x, for the beam's all-positive directions.
    pub slopes: Vec3A,
    /// The upper bounds on y / x, z / y and x / z, for the beam's all-positive directions.
    pub inverse_slopes: Vec3A,
}

impl Beam {
    pub const WHOLE_OCTANT: Self =
        Self { slopes: Vec3A::splat(1e15), inverse_slopes: Vec3A::splat(1e15) };

    /// Returns the set of view directions that hit a box, given the range of eye-to-box vectors.
    #[inline]
    pub fn to_box(Offsets { min, max }: Offsets) -> Self {
        Self { slopes: max / min.yzx(), inverse_slopes: max.yzx() / min }
    }

    /// Returns a conservative set of the view directions through a portal that is not axis-aligned.
    /// The portal is the part of the eye-relative box `offsets` that lies on `plane`, whose
    /// position may be wrong by up to `tolerance`. At a grazing angle, the set is far smaller than
    /// that for the box.
    #[inline]
    pub fn to_plane(offsets @ Offsets { min, max }: Offsets, plane: Plane, tolerance: f32) -> Self {
        let normal = Vec3A::from(plane.normal);
        // The plane equation bounds each component by `intercept` minus a multiple of a second
        // component, whatever the third is. The two swizzles select those other components.
        let bound = |second: fn(Vec3A) -> Vec3A, third: fn(Vec3A) -> Vec3A| {
            let intercept = |corner: Vec3A| (plane.offset - third(normal * corner)) / normal;
            let intercept = intercept(min).max(intercept(max)) + tolerance / normal.abs();
            let bound =
                (intercept / second(min)).max(intercept / second(max)) - second(normal) / normal;
            let is_well_conditioned = normal.abs().cmpgt(Vec3A::splat(0.01));
            Vec3A::select(is_well_conditioned, bound.max(Vec3A::splat(MIN_OFFSET)), Vec3A::INFINITY)
        };
        let (slopes, previous_slopes) =
            (bound(Vec3A::yzx, Vec3A::zxy), bound(Vec3A::zxy, Vec3A::yzx));
        Self::to_box(offsets).min_bounds(&Self { slopes, inverse_slopes: previous_slopes.yzx() })
    }

    /// Intersects two sets of view directions, each stored as upper bounds on ratios such as x / y,
    /// by taking the smaller of each bound. Unlike [`Self::intersection`], it does not go on to
    /// tighten each bound by using the others.
    #[inline]
    fn min_bounds(&self, other: &Self) -> Self {
        Self {
            slopes: self.slopes.min(other.slopes),
            inverse_slopes: self.inverse_slopes.min(other.inverse_slopes),
        }
    }

    /// Returns the view directions that are in both sets, as when looking through two portals in
    /// turn.
    ///
    /// A set is stored as upper bounds on ratios such as x / y. Each bound is also tightened by
    /// using x / y = (x / z) (z / y), without which later tests against boxes would not be exact.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        let both @ Self { slopes, inverse_slopes } = self.min_bounds(other);
        both.min_bounds(&Self {
            slopes: inverse_slopes.yzx() * inverse_slopes.zxy(),
            inverse_slopes: slopes.yzx() * slopes.zxy(),
        })
    }

    /// Returns the smallest beam (a convex set of view directions) that contains both beams.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            slopes: self.slopes.max(other.slopes),
            inverse_slopes: self.inverse_slopes.max(other.inverse_slopes),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        (self.slopes * self.inverse_slopes).cmplt(Vec3A::ONE).any()
    }

    /// Estimates the solid angle of this set of directions, as the product of the two smallest
    /// angular widths among its projections onto the three coordinate planes.
    #[inline]
    pub fn solid_angle(&self) -> f32 {
        let (a, b) = (self.slopes, self.inverse_slopes);
        let widths = (a * b - 1.0) / ((a + 1.0) * (b + 1.0));
        (widths * widths.yzx()).min_element()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contains(beam: &Beam, ray: Vec3A) -> bool {
        (ray / ray.yzx()).cmple(beam.slopes).all()
            && (ray.yzx() / ray).cmple(beam.inverse_slopes).all()
    }

    /// Tests a ray against a box with the slab method, as an independent reference.
    fn hits_box(ray: Vec3A, Offsets { min, max }: Offsets) -> bool {
        (min / ray).max_element() <= (max / ray).min_element()
    }

    #[test]
    fn a_beam_through_three_boxes_contains_exactly_the_rays_that_hit_them_all() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut unit = || Vec3A::new(random.f32(), random.f32(), random.f32());
        let mut counts = [0; 2];
        for _ in 0..2000 {
            let boxes = [1.0, 3.0, 9.0].map(|distance| {
                let min = (unit() - 0.2) * distance;
                Offsets {
                    min: min.max(Vec3A::splat(MIN_OFFSET)),
                    max: min + (unit() + 0.21) * distance,
                }
            });
            let beam = boxes
                .iter()
                .fold(Beam::WHOLE_OCTANT, |beam, &each| beam.intersection(&Beam::to_box(each)));
            for ray in (0..50).map(|_| unit()) {
                assert_eq!(contains(&beam, ray), boxes.iter().all(|&each| hits_box(ray, each)));
                counts[usize::from(contains(&beam, ray))] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count > 5000), "{counts:?}");
    }

    #[test]
    fn a_beam_to_a_slanted_portal_contains_its_rays_and_is_narrower_than_its_box() {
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
            let offsets = Offsets { min: min.max(Vec3A::splat(MIN_OFFSET)), max };
            let normal = across.cross(up).normalize();
            let beam = Beam::to_plane(
                offsets,
                Plane { normal: normal.into(), offset: normal.dot(corner) },
                0.001,
            );
            let rays = (0..20)
                .map(|_| unit())
                .map(|fraction| corner + across * fraction.x + up * fraction.y);
            assert!(rays.filter(|ray| ray.min_element() > 0.001).all(|ray| contains(&beam, ray)));
            if min.min_element() > 0.5 {
                sizes = [
                    sizes[0] + beam.intersection(&beam).solid_angle(),
                    sizes[1] + Beam::to_box(offsets).solid_angle(),
                ];
            }
        }
        assert!(sizes[0] < 0.85 * sizes[1], "{sizes:?}");
    }
}
