//! Subtraction leaves an edge's surface in more patches than it has events. This puts them together.

use super::curve::{Arc, Curve, phase};
use super::look::Look;
use super::patch::Patch;
use crate::scene::SLIVER;
use std::f64::consts::{FRAC_PI_4, TAU};

/// A visible stretch of an edge, from the event that makes it to the one that ends it.
#[derive(Clone, Copy)]
pub struct Life {
    /// If the first is the greater, it lasts through zero.
    pub azimuths: [f64; 2],
    pub ends: [Curve; 2],
    pub look: Look,
}

/// `length` is the edge's.
pub fn lives(mut patches: Vec<(Patch, Look)>, length: f64) -> Vec<Life> {
    let tolerance = 2.5 * SLIVER / length;
    patches.sort_by(|a, b| b.0.arc.from.total_cmp(&a.0.arc.from));
    let mut stops =
        Vec::from_iter(patches.iter().flat_map(|(patch, _)| [patch.arc.from, patch.arc.to]));
    stops.sort_by(f64::total_cmp);
    stops.dedup();

    let (mut present, mut living, mut ended) = (Vec::new(), Vec::<Life>::new(), Vec::new());
    for &[from, to] in stops.array_windows() {
        present.extend(std::iter::from_fn(|| patches.pop_if(|(patch, _)| patch.arc.from <= from)));
        present.retain(|(patch, _)| patch.arc.to > from);
        let mut row = row(&mut present, [from, to], tolerance);
        for new in &mut row {
            if let Some(old) = living.iter().position(|old| goes_on_as(old, new, tolerance)) {
                let old = living.swap_remove(old);
                *new = Life { azimuths: [old.azimuths[0], to], ..old };
            }
        }
        ended.append(&mut living);
        living = row;
    }
    for last in living {
        let is_its_rest = |first: &&mut Life| {
            last.azimuths[1] == TAU
                && first.azimuths[0] == 0.0
                && goes_on_as(&last, first, tolerance)
        };
        match ended.iter_mut().find(is_its_rest) {
            Some(first) => {
                *first = Life { azimuths: [last.azimuths[0], first.azimuths[1]], ..last }
            }
            None => ended.push(last),
        }
    }
    ended
}

/// The stretches between two azimuths that have no event between them.
fn row(present: &mut [(Patch, Look)], azimuths: [f64; 2], tolerance: f64) -> Vec<Life> {
    let (phase, mut row) = (phase(azimuths[0].midpoint(azimuths[1])), Vec::<Life>::new());
    present.sort_by(|a, b| a.0.ends[0].share(phase).total_cmp(&b.0.ends[0].share(phase)));
    let is_wide = |(Patch { ends, .. }, _): &&(Patch, Look)| {
        ends[1].share(phase) - ends[0].share(phase) > tolerance / 100.0
    };
    for &(Patch { ends, .. }, look) in present.iter().filter(is_wide) {
        match row.last_mut() {
            Some(last)
                if last.look == look
                    && ends[0].share(phase) - last.ends[1].share(phase) < tolerance =>
            {
                last.ends[1] = ends[1]
            }
            _ => row.push(Life { azimuths, ends, look }),
        }
    }
    row
}

/// Whether the old curves would do as well for the new stretch, as when two tiles have their sides in line.
fn goes_on_as(old: &Life, new: &Life, tolerance: f64) -> bool {
    let [from, to] = new.azimuths;
    let count = ((to - from) / FRAC_PI_4).ceil();
    let stop = |part: u32| from + (to - from) * f64::from(part) / count;
    let agree = |part: u32| {
        let arc = Arc::new(stop(part), stop(part + 1));
        old.ends
            .iter()
            .zip(&new.ends)
            .all(|(old, new)| old == new || arc.keeps_together([old, new], tolerance))
    };
    old.look == new.look && (0..count as u32).all(agree)
}
