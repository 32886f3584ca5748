//! Coordinates and curves that describe which part of an edge is visible as the view orbits.
//!
//! They lie in the edge's *aspect space*, whose axes are a position `t` along the edge, from 0 to
//! 1, and the view's azimuth. Every view-dependent quantity is linear in the azimuth's
//! *trigonometric basis*, (sin, cos, 1).

use super::roots::Quartic;
use glam::DVec3;

/// Returns (sin, cos, 1) for an azimuth in radians.
pub fn trig_basis(azimuth: f64) -> DVec3 {
    let (sine, cosine) = azimuth.sin_cos();
    DVec3::new(sine, cosine, 1.0)
}

/// The ray directions of all orthographic views that circle the model at one elevation angle.
#[derive(Clone, Copy)]
pub struct Orbit {
    /// The horizontal component of a unit view ray: the cosine of the view's elevation, negated if
    /// the ray points away from the viewer.
    horizontal: f64,
    /// The vertical component of a unit view ray: the sine of the view's elevation, negated if the
    /// ray points away from the viewer.
    vertical: f64,
}

impl Orbit {
    /// Returns the ray directions towards a viewer who circles the model at `elevation` radians.
    pub fn at(elevation: f64) -> Self {
        Self { horizontal: elevation.cos(), vertical: elevation.sin() }
    }

    /// Returns the same view rays pointing the opposite way, for finding what lies behind an edge.
    pub fn reversed(self) -> Self {
        Self { horizontal: -self.horizontal, vertical: -self.vertical }
    }

    /// Returns the view ray's direction at one azimuth, given as that azimuth's (sin, cos, 1).
    pub fn direction(self, trig_basis: DVec3) -> DVec3 {
        DVec3::new(
            self.horizontal * trig_basis.x,
            self.vertical * trig_basis.z,
            self.horizontal * trig_basis.y,
        )
    }

    /// Expresses the dot product of `vector` and the view ray as a function of the azimuth: returns
    /// the `c` for which that product equals `c · (sin, cos, 1)` at every azimuth.
    pub fn coefficients(self, vector: DVec3) -> DVec3 {
        DVec3::new(self.horizontal * vector.x, self.horizontal * vector.z, self.vertical * vector.y)
    }
}

/// One boundary of the visible part of an edge as the view orbits, such as where another edge
/// appears to cross it (equation 1 of Seales and Dyer). It is stored as the inequality
/// `(constant + t × slope) · (sin a, cos a, 1) ≥ 0`, for azimuth `a` and position `t` on the edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    pub constant: DVec3,
    pub slope: DVec3,
}

impl Curve {
    /// The boundary at an edge's start point: t ≥ 0, where t runs from 0 to 1 along the edge.
    pub const START: Self = Self::linear(0.0, 1.0);
    /// The boundary at an edge's end point: t ≤ 1, where t runs from 0 to 1 along the edge.
    pub const END: Self = Self::linear(1.0, -1.0);

    /// Returns a boundary that stays at one point of an edge in every view: the inequality
    /// `at_start + t × rate ≥ 0`, where t runs from 0 to 1 along the edge.
    pub const fn linear(at_start: f64, rate: f64) -> Self {
        Self { constant: DVec3::new(0.0, 0.0, at_start), slope: DVec3::new(0.0, 0.0, rate) }
    }

    /// Returns the same boundary with its inequality reversed, so that it selects the other side.
    pub fn negated(self) -> Self {
        Self { constant: -self.constant, slope: -self.slope }
    }

    /// Returns where one end of an edge's visible part lies in one view, from 0 at the edge's start
    /// to 1 at its end. `trig_basis` is (sin, cos, 1) of the view's azimuth.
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
    /// The control points of a rational quadratic Bézier curve that traces (sin a, cos a, 1) for
    /// each azimuth a in this range. With them, the azimuths at which visibility changes can be
    /// found as roots of polynomials.
    pub controls: [DVec3; 3],
}

impl AzimuthArc {
    pub fn new(from: f64, to: f64) -> Self {
        let middle = trig_basis(from.midpoint(to)).with_z(((to - from) / 2.0).cos());
        Self { from, to, controls: [trig_basis(from), middle, trig_basis(to)] }
    }

    /// Returns (sin a, cos a, 1), where a is the middle of this range of view azimuths. Its dot
    /// product with coefficients (p, q, r) evaluates p sin a + q cos a + r.
    pub fn middle(&self) -> DVec3 {
        self.controls[1].with_z(1.0)
    }

    /// Rewrites `curve`, a boundary of an edge's visible part, so that its crossings with other
    /// boundaries can be found as polynomial roots. Returns the Bernstein coefficients of two
    /// quadratics over this range of view azimuths: the curve's `constant` and its `slope`.
    pub fn terms(&self, curve: &Curve) -> [DVec3; 2] {
        [curve.constant, curve.slope]
            .map(|coefficients| self.controls.map(|control| coefficients.dot(control)).into())
    }

    /// Returns whether two estimates of the same end of an edge's visible part stay within
    /// `tolerance` of each other throughout this range of view azimuths. `tolerance` is a fraction
    /// of the edge's length. The test can give false negatives.
    pub fn stay_close(&self, curves: [&Curve; 2], tolerance: f64) -> bool {
        let [[constant, slope], other] = curves.map(|curve| self.terms(curve));
        let difference = |by: f64| Quartic::determinant([constant + slope * by, slope], other);
        !difference(tolerance).may_be_negative() && !difference(-tolerance).may_be_positive()
    }

    /// Returns, in ascending order, the azimuths at which visibility may change: the two ends of
    /// this range, and every azimuth between them at which one of `quartics` changes sign.
    pub fn breakpoints(&self, quartics: impl IntoIterator<Item = Quartic>) -> Vec<f64> {
        /// Changes of visibility whose azimuths are closer than this, in radians, count as one.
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
