//! A part of an edge's surface in aspect space, and how curves divide it.
//!
//! Roots only say where to cut. What lies between two cuts is judged halfway, so no decision is ever
//! made at an event, however many coincide there.

use super::curve::{Arc, Curve, phase};
use super::roots::Quartic;

/// Of a sliver. A face that is seen edge-on covers no more than this, and so covers nothing.
const NOTHING: f64 = 1e-4;

/// Over an arc, all between two curves that do not cross. Both hold within it.
#[derive(Clone, Copy)]
pub struct Patch {
    pub arc: Arc,
    pub ends: [Curve; 2],
}

impl Patch {
    /// The least and the most share of the edge that it may reach.
    pub fn reach(&self) -> [f64; 2] {
        let shares = |end: usize, sign: f64| {
            let [fixed, sliding] = self.arc.terms(&self.ends[end]);
            ((sliding * sign).min_element() > 0.0).then(|| -fixed / sliding)
        };
        [
            shares(0, 1.0).map_or(0.0, |each| each.min_element().max(0.0)),
            shares(1, -1.0).map_or(1.0, |each| each.max_element().min(1.0)),
        ]
    }

    /// Its parts, each with whether all these curves hold in it; none if they hold nowhere. A part
    /// outside them that is narrower than the share `sliver` is left out.
    pub fn divided(&self, curves: &[Curve], sliver: f64) -> Option<Vec<(Self, bool)>> {
        let [low, high] = self.ends.each_ref().map(|end| self.arc.terms(end));
        let (mut crossing, mut events) = (Vec::<Curve>::new(), Vec::new());
        for curve in curves {
            let terms = self.arc.terms(curve);
            let at_ends = [Quartic::determinant(terms, low), Quartic::determinant(high, terms)];
            if !at_ends.iter().any(Quartic::may_be_positive) {
                return None;
            }
            if at_ends.iter().any(Quartic::may_be_negative) {
                // With an end these are three edges in line; with each other, the edge and a corner.
                events.extend(at_ends);
                events.extend(
                    crossing.iter().map(|other| Quartic::determinant(terms, self.arc.terms(other))),
                );
                crossing.push(*curve);
            }
        }

        let mut parts = Vec::<([f64; 2], [Curve; 2], bool)>::new();
        for &[from, to] in self.arc.stops(events).array_windows() {
            for (ends, is_inside) in self.across(&crossing, from.midpoint(to), sliver) {
                match parts.iter_mut().rfind(|(arc, old, was_inside)| {
                    arc[1] == from && *old == ends && *was_inside == is_inside
                }) {
                    Some((arc, ..)) => arc[1] = to,
                    None => parts.push(([from, to], ends, is_inside)),
                }
            }
        }
        let each = parts.iter().map(|&([from, to], ends, is_inside)| {
            (Self { arc: Arc::new(from, to), ends }, is_inside)
        });
        parts.iter().any(|part| part.2).then(|| each.collect())
    }

    /// The parts in one view.
    fn across(
        &self,
        curves: &[Curve],
        azimuth: f64,
        sliver: f64,
    ) -> impl Iterator<Item = ([Curve; 2], bool)> + use<> {
        let phase = phase(azimuth);
        let whole = self.ends.map(|end| end.share(phase));
        let (mut inner, mut shares) = (self.ends, whole);
        for curve in curves {
            let (fixed, sliding) = (curve.fixed.dot(phase), curve.sliding.dot(phase));
            // Only its slope says which end a curve may be. Its signs at two ends that nearly meet would be noise.
            match -fixed / sliding {
                share if sliding > 0.0 && share > shares[0] => {
                    (inner[0], shares[0]) = (*curve, share)
                }
                share if sliding < 0.0 && share < shares[1] => {
                    (inner[1], shares[1]) = (*curve, share)
                }
                _ => {}
            }
            if shares[1] - shares[0] < sliver * NOTHING || (sliding == 0.0 && fixed < 0.0) {
                return [Some((self.ends, false)), None, None].into_iter().flatten();
            }
        }
        let before =
            (shares[0] - whole[0] > sliver).then_some(([self.ends[0], inner[0].opposite()], false));
        let after =
            (whole[1] - shares[1] > sliver).then_some(([inner[1].opposite(), self.ends[1]], false));
        [before, Some((inner, true)), after].into_iter().flatten()
    }
}
