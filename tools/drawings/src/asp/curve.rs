//! Coordinates and curves in the aspect space of one edge.
//!
//! A point of this space is a parameter `t` along the edge, from 0 to 1, and an azimuth. Every
//! view-dependent quantity is linear in the azimuth's *trigonometric basis*, (sin, cos, 1).

use super::roots::Quartic;
use glam::DVec3;

/// Returns (sin, cos, 1) for an azimuth in radians.
pub fn trig_basis(azimuth: f64) -> DVec3 {
    let (sine, cosine) = azimuth.sin_cos();
    DVec3::new(sine, cosine, 1.0)
}

/// The ray directions of all views at one elevation.
#[derive(Clone, Copy)]
pub struct Orbit {
    /// The length of a ray's horizontal component.
    horizontal: f64,
    /// A ray's vertical component.
    vertical: f64,
}

impl Orbit {
    /// Returns the orbit whose rays point towards a viewer at `elevation` radians.
    pub fn at(elevation: f64) -> Self {
        Self { horizontal: elevation.cos(), vertical: elevation.sin() }
    }

    /// Returns the orbit whose rays point the opposite way.
    pub fn reversed(self) -> Self {
        Self { horizontal: -self.horizontal, vertical: -self.vertical }
    }

    /// Returns the ray direction at the azimuth with the given trigonometric basis.
    pub fn direction(self, trig_basis: DVec3) -> DVec3 {
        DVec3::new(
            self.horizontal * trig_basis.x,
            self.vertical * trig_basis.z,
            self.horizontal * trig_basis.y,
        )
    }

    /// Returns the coefficients `c` for which `c · trig_basis` equals the dot product of `vector`
    /// and the ray direction, at every azimuth.
    pub fn coefficients(self, vector: DVec3) -> DVec3 {
        DVec3::new(self.horizontal * vector.x, self.horizontal * vector.z, self.vertical * vector.y)
    }
}

/// The inequality `(constant + t × slope) · trig_basis ≥ 0`, and the curve that bounds it. On the
/// curve, the edge appears to cross another edge, as in equation 1 of Seales and Dyer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    pub constant: DVec3,
    pub slope: DVec3,
}

impl Curve {
    /// The inequality t ≥ 0.
    pub const START: Self = Self::linear(0.0, 1.0);
    /// The inequality t ≤ 1.
    pub const END: Self = Self::linear(1.0, -1.0);

    /// Returns the inequality `at_start + t × rate ≥ 0`, which does not depend on the azimuth.
    pub const fn linear(at_start: f64, rate: f64) -> Self {
        Self { constant: DVec3::new(0.0, 0.0, at_start), slope: DVec3::new(0.0, 0.0, rate) }
    }

    /// Returns the same curve with the inequality reversed.
    pub fn negated(self) -> Self {
        Self { constant: -self.constant, slope: -self.slope }
    }

    /// Returns the edge parameter at which the curve crosses an azimuth. The result is clamped to
    /// [0, 1], even when the two edges appear parallel.
    #[inline]
    pub fn parameter_at(&self, trig_basis: DVec3) -> f64 {
        let t = -self.constant.dot(trig_basis) / self.slope.dot(trig_basis);
        if t > 0.0 { t.min(1.0) } else { 0.0 }
    }
}

/// An interval of azimuths in radians, shorter than π. An arc of zero length is a single view.
#[derive(Clone, Copy)]
pub struct AzimuthArc {
    pub from: f64,
    pub to: f64,
    /// The control points of the rational quadratic Bézier curve that the trigonometric basis
    /// traces over the arc.
    pub controls: [DVec3; 3],
}

impl AzimuthArc {
    pub fn new(from: f64, to: f64) -> Self {
        let middle = trig_basis(from.midpoint(to)).with_z(((to - from) / 2.0).cos());
        Self { from, to, controls: [trig_basis(from), middle, trig_basis(to)] }
    }

    /// Returns the trigonometric basis at the midpoint of the arc.
    pub fn middle(&self) -> DVec3 {
        self.controls[1].with_z(1.0)
    }

    /// Returns a curve's constant and slope terms over the arc, as Bernstein coefficients of
    /// quadratics.
    pub fn terms(&self, curve: &Curve) -> [DVec3; 2] {
        [curve.constant, curve.slope]
            .map(|coefficients| self.controls.map(|control| coefficients.dot(control)).into())
    }

    /// Returns whether two curves that bound the same end of a span differ by at most `tolerance`
    /// in the edge parameter throughout the arc. The test can give false negatives.
    pub fn stay_close(&self, curves: [&Curve; 2], tolerance: f64) -> bool {
        let [[constant, slope], other] = curves.map(|curve| self.terms(curve));
        let difference = |by: f64| Quartic::determinant([constant + slope * by, slope], other);
        !difference(tolerance).may_be_negative() && !difference(-tolerance).may_be_positive()
    }

    /// Returns the ends of the arc and every azimuth between them at which one of `quartics`
    /// changes sign, in ascending order.
    pub fn breakpoints(&self, quartics: impl IntoIterator<Item = Quartic>) -> Vec<f64> {
        /// The angle in radians within which events count as simultaneous.
        const MIN_EVENT_GAP: f64 = 1e-8;
        let (mut breakpoints, spread) = (Vec::new(), ((self.to - self.from) / 4.0).tan());
        quartics.into_iter().for_each(|quartic| quartic.roots(&mut breakpoints));
        breakpoints.iter_mut().for_each(|root| {
            *root = self.from.midpoint(self.to) + 2.0 * ((2.0 * *root - 1.0) * spread).atan()
        });
        breakpoints.retain(|&azimuth| azimuth > self.from && azimuth < self.to - MIN_EVENT_GAP);
        breakpoints.push(self.from);
        breakpoints.sort_by(f64::total_cmp);
        breakpoints.dedup_by(|later, earlier| *later - *earlier < MIN_EVENT_GAP);
        breakpoints.push(self.to);
        breakpoints
    }
}
