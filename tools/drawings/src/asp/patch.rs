//! Splits a *patch*, a section of an edge over a range of view azimuths, into the parts that an
//! occluder does and does not cover.
//!
//! Polynomial roots only choose the azimuths at which to cut. Each interval between cuts is then
//! classified at its midpoint, so visibility is never evaluated just where it changes, and
//! simultaneous changes need no special case.

use super::curve::{AzimuthArc, Curve, trig_basis};
use super::roots::Quartic;

/// An occluded stretch of an edge is ignored if it is shorter than this fraction of the shortest
/// line that is drawn. A face seen edge-on covers less than that, and so hides nothing.
const NEGLIGIBLE_FRACTION: f64 = 1e-4;

/// A section of an edge over a range of view azimuths. Its two endpoints may slide along the edge
/// as the view turns, but never cross.
#[derive(Clone, Copy)]
pub struct Patch {
    pub arc: AzimuthArc,
    /// The two endpoints of this section of an edge, each as a position along the edge that varies
    /// with the view's azimuth. The one nearer the edge's start comes first.
    pub ends: [Curve; 2],
}

impl Patch {
    /// Returns conservative bounds on the stretch of the edge that this section covers at any of
    /// its view azimuths, from 0 at the edge's start to 1 at its end.
    pub fn parameter_range(&self) -> [f64; 2] {
        let parameters = |end: usize, sign: f64| {
            let [constant, slope] = self.arc.terms(&self.ends[end]);
            ((slope * sign).min_element() > 0.0).then(|| -constant / slope)
        };
        [
            parameters(0, 1.0).map_or(0.0, |values| values.min_element().max(0.0)),
            parameters(1, -1.0).map_or(1.0, |values| values.max_element().min(1.0)),
        ]
    }

    /// Splits this section of an edge by an occluder, which covers it where the inequalities of all
    /// `curves` hold. Returns each part with whether it is covered, or `None` if no part is.
    /// Uncovered parts shorter than `min_width`, a fraction of the edge's length, are dropped.
    pub fn split(&self, curves: &[Curve], min_width: f64) -> Option<Vec<(Self, bool)>> {
        let [low, high] = self.ends.each_ref().map(|end| self.arc.terms(end));
        let (mut crossing, mut events) = (Vec::<Curve>::new(), Vec::new());
        for curve in curves {
            let terms = self.arc.terms(curve);
            let at_ends = [Quartic::determinant(terms, low), Quartic::determinant(high, terms)];
            if !at_ends.iter().any(Quartic::may_be_positive) {
                return None;
            }
            if at_ends.iter().any(Quartic::may_be_negative) {
                // Crossing an end of the patch is an edge-edge-edge event. Crossing another of the
                // curves is an edge-vertex event.
                events.extend(at_ends);
                events.extend(
                    crossing.iter().map(|other| Quartic::determinant(terms, self.arc.terms(other))),
                );
                crossing.push(*curve);
            }
        }

        let mut parts = Vec::<([f64; 2], [Curve; 2], bool)>::new();
        for &[from, to] in self.arc.breakpoints(events).array_windows() {
            for (ends, is_inside) in self.split_at_azimuth(&crossing, from.midpoint(to), min_width)
            {
                match parts.iter_mut().rfind(|(arc, old, was_inside)| {
                    arc[1] == from && *old == ends && *was_inside == is_inside
                }) {
                    Some((arc, ..)) => arc[1] = to,
                    None => parts.push(([from, to], ends, is_inside)),
                }
            }
        }
        let values = parts.iter().map(|&([from, to], ends, is_inside)| {
            (Self { arc: AzimuthArc::new(from, to), ends }, is_inside)
        });
        parts.iter().any(|part| part.2).then(|| values.collect())
    }

    /// Splits this section of an edge, in one view, into the parts before, behind and after an
    /// occluder. The occluder covers the edge where the inequalities of all `curves` hold. Returns
    /// each part's endpoints, and whether it is covered.
    fn split_at_azimuth(
        &self,
        curves: &[Curve],
        azimuth: f64,
        min_width: f64,
    ) -> impl Iterator<Item = ([Curve; 2], bool)> + use<> {
        let trig_basis = trig_basis(azimuth);
        let whole = self.ends.map(|end| end.parameter_at(trig_basis));
        let (mut inner, mut parameters) = (self.ends, whole);
        for curve in curves {
            let (constant, slope) = (curve.constant.dot(trig_basis), curve.slope.dot(trig_basis));
            // The slope alone decides which end a curve bounds. The curve's signs at the two ends
            // would be numerical noise when the ends nearly coincide.
            match -constant / slope {
                t if slope > 0.0 && t > parameters[0] => (inner[0], parameters[0]) = (*curve, t),
                t if slope < 0.0 && t < parameters[1] => (inner[1], parameters[1]) = (*curve, t),
                _ => {}
            }
            if parameters[1] - parameters[0] < min_width * NEGLIGIBLE_FRACTION
                || (slope == 0.0 && constant < 0.0)
            {
                return [Some((self.ends, false)), None, None].into_iter().flatten();
            }
        }
        let before = (parameters[0] - whole[0] > min_width)
            .then_some(([self.ends[0], inner[0].negated()], false));
        let after = (whole[1] - parameters[1] > min_width)
            .then_some(([inner[1].negated(), self.ends[1]], false));
        [before, Some((inner, true)), after].into_iter().flatten()
    }
}
