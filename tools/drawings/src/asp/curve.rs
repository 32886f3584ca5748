//! Aspect space, for one edge: a share `s` of the way along it, and an azimuth.
//!
//! All that depends on the view is linear in its *phase*: the azimuth's sine, its cosine, and 1.

use super::roots::Quartic;
use glam::DVec3;

pub fn phase(azimuth: f64) -> DVec3 {
    let (sine, cosine) = azimuth.sin_cos();
    DVec3::new(sine, cosine, 1.0)
}

/// The rays of all views at one elevation.
#[derive(Clone, Copy)]
pub struct Orbit {
    level: f64,
    up: f64,
}

impl Orbit {
    /// They go toward the viewer.
    pub fn at(elevation: f64) -> Self {
        Self { level: elevation.cos(), up: elevation.sin() }
    }

    pub fn reversed(self) -> Self {
        Self { level: -self.level, up: -self.up }
    }

    pub fn way(self, phase: DVec3) -> DVec3 {
        DVec3::new(self.level * phase.x, self.up * phase.z, self.level * phase.y)
    }

    /// Its product with a phase is the vector's with the way.
    pub fn form(self, vector: DVec3) -> DVec3 {
        DVec3::new(self.level * vector.x, self.level * vector.z, self.up * vector.y)
    }
}

/// It holds where `(fixed + s × sliding) · phase` is not negative. Where that is zero, the edge
/// seems to cross another, as in the paper's equation 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    pub fixed: DVec3,
    pub sliding: DVec3,
}

impl Curve {
    pub const START: Self = Self::linear(0.0, 1.0);
    pub const END: Self = Self::linear(1.0, -1.0);

    /// The same in every view.
    pub const fn linear(at_start: f64, slope: f64) -> Self {
        Self { fixed: DVec3::new(0.0, 0.0, at_start), sliding: DVec3::new(0.0, 0.0, slope) }
    }

    pub fn opposite(self) -> Self {
        Self { fixed: -self.fixed, sliding: -self.sliding }
    }

    /// Kept on the edge, even where the two seem parallel.
    #[inline]
    pub fn share(&self, phase: DVec3) -> f64 {
        let share = -self.fixed.dot(phase) / self.sliding.dot(phase);
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }
}

/// Azimuths from one to another, less than half a turn on. A single view is an arc of no length.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: f64,
    pub to: f64,
    /// The phases, as a rational Bézier curve.
    pub controls: [DVec3; 3],
}

impl Arc {
    pub fn new(from: f64, to: f64) -> Self {
        let middle = phase(from.midpoint(to)).with_z(((to - from) / 2.0).cos());
        Self { from, to, controls: [phase(from), middle, phase(to)] }
    }

    pub fn middle(&self) -> DVec3 {
        self.controls[1].with_z(1.0)
    }

    /// A curve's two terms along it, as quadratics.
    pub fn terms(&self, curve: &Curve) -> [DVec3; 2] {
        [curve.fixed, curve.sliding]
            .map(|form| self.controls.map(|control| form.dot(control)).into())
    }

    /// Whether two curves that hold on the same side stay within a share of each other. It errs toward no.
    pub fn keeps_together(&self, curves: [&Curve; 2], share: f64) -> bool {
        let [[fixed, sliding], other] = curves.map(|curve| self.terms(curve));
        let apart = |by: f64| Quartic::determinant([fixed + sliding * by, sliding], other);
        !apart(share).may_be_negative() && !apart(-share).may_be_positive()
    }

    /// Its ends, and between them in order each azimuth where one of these changes sign.
    pub fn stops(&self, quartics: impl IntoIterator<Item = Quartic>) -> Vec<f64> {
        /// In radians. Events that are nearer are one event.
        const INSTANT: f64 = 1e-8;
        let (mut stops, spread) = (Vec::new(), ((self.to - self.from) / 4.0).tan());
        quartics.into_iter().for_each(|quartic| quartic.roots(&mut stops));
        stops.iter_mut().for_each(|root| {
            *root = self.from.midpoint(self.to) + 2.0 * ((2.0 * *root - 1.0) * spread).atan()
        });
        stops.retain(|&stop| stop > self.from && stop < self.to - INSTANT);
        stops.push(self.from);
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|later, earlier| *later - *earlier < INSTANT);
        stops.push(self.to);
        stops
    }
}
