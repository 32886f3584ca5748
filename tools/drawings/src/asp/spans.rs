//! Merges the visible fragments of an edge into sections that last for as much of the view's orbit
//! as possible. Subtracting occluders cuts the edge at many azimuths where nothing visibly changes,
//! and this module removes those cuts.

use super::appearance::EdgeAppearance;
use super::curve::{AzimuthArc, Curve, trig_basis};
use super::patch::Patch;
use crate::brep::MIN_LENGTH;
use std::f64::consts::{FRAC_PI_4, TAU};

/// A visible section of an edge, with the range of view azimuths over which it exists.
#[derive(Clone, Copy)]
pub struct Lifetime {
    /// The azimuths at which the section appears and vanishes, in radians. If the first is greater,
    /// the range wraps through zero.
    pub azimuths: [f64; 2],
    pub ends: [Curve; 2],
    pub appearance: EdgeAppearance,
}

/// Merges `patches`, the visible fragments of an edge that is `length` metres long, into sections
/// that each last for as wide a range of view azimuths as possible.
pub fn lifetimes(mut patches: Vec<(Patch, EdgeAppearance)>, length: f64) -> Vec<Lifetime> {
    let tolerance = 2.5 * MIN_LENGTH / length;
    patches.sort_by(|a, b| b.0.arc.from.total_cmp(&a.0.arc.from));
    let mut breakpoints =
        Vec::from_iter(patches.iter().flat_map(|(patch, _)| [patch.arc.from, patch.arc.to]));
    breakpoints.sort_by(f64::total_cmp);
    breakpoints.dedup();

    let (mut present, mut active, mut ended) = (Vec::new(), Vec::<Lifetime>::new(), Vec::new());
    for &[from, to] in breakpoints.array_windows() {
        present.extend(std::iter::from_fn(|| patches.pop_if(|(patch, _)| patch.arc.from <= from)));
        present.retain(|(patch, _)| patch.arc.to > from);
        let mut sections = sections(&mut present, [from, to], tolerance);
        for new in &mut sections {
            if let Some(old) = active.iter().position(|old| continues(old, new, tolerance)) {
                let old = active.swap_remove(old);
                *new = Lifetime { azimuths: [old.azimuths[0], to], ..old };
            }
        }
        ended.append(&mut active);
        active = sections;
    }
    for last in active {
        let is_continuation = |first: &&mut Lifetime| {
            last.azimuths[1] == TAU
                && first.azimuths[0] == 0.0
                && continues(&last, first, tolerance)
        };
        match ended.iter_mut().find(is_continuation) {
            Some(first) => {
                *first = Lifetime { azimuths: [last.azimuths[0], first.azimuths[1]], ..last }
            }
            None => ended.push(last),
        }
    }
    ended
}

/// Returns the visible sections of an edge, in order along it, over a range of view azimuths that
/// all the fragments in `present` cover. Adjacent fragments with the same appearance are joined.
fn sections(
    present: &mut [(Patch, EdgeAppearance)],
    azimuths: [f64; 2],
    tolerance: f64,
) -> Vec<Lifetime> {
    let (trig_basis, mut sections) =
        (trig_basis(azimuths[0].midpoint(azimuths[1])), Vec::<Lifetime>::new());
    present.sort_by(|a, b| {
        a.0.ends[0].parameter_at(trig_basis).total_cmp(&b.0.ends[0].parameter_at(trig_basis))
    });
    let is_wide = |(Patch { ends, .. }, _): &&(Patch, EdgeAppearance)| {
        ends[1].parameter_at(trig_basis) - ends[0].parameter_at(trig_basis) > tolerance / 100.0
    };
    for &(Patch { ends, .. }, appearance) in present.iter().filter(is_wide) {
        match sections.last_mut() {
            Some(last)
                if last.appearance == appearance
                    && ends[0].parameter_at(trig_basis) - last.ends[1].parameter_at(trig_basis)
                        < tolerance =>
            {
                last.ends[1] = ends[1]
            }
            _ => sections.push(Lifetime { azimuths, ends, appearance }),
        }
    }
    sections
}

/// Returns whether `new`, a visible section of an edge, merely continues `old` as the view turns
/// further, so that the two can be merged. They must be drawn alike, and their endpoints must agree
/// to within `tolerance`, a fraction of the edge's length.
fn continues(old: &Lifetime, new: &Lifetime, tolerance: f64) -> bool {
    let [from, to] = new.azimuths;
    let count = ((to - from) / FRAC_PI_4).ceil();
    let boundary = |part: u32| from + (to - from) * f64::from(part) / count;
    let agree = |part: u32| {
        let arc = AzimuthArc::new(boundary(part), boundary(part + 1));
        old.ends
            .iter()
            .zip(&new.ends)
            .all(|(old, new)| old == new || arc.stay_close([old, new], tolerance))
    };
    old.appearance == new.appearance && (0..count as u32).all(agree)
}
