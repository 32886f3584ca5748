//! Chooses the sideways shift that takes the walker through a doorway or past a corner.
//!
//! It predicts a path for each of a few shifts and takes the cheapest, as in trajectory rollout
//! (Gerkey and Konolige, "Planning and control in unstructured terrain", 2008). The candidates here
//! are shifts and not turns, because the heading belongs to the walker.

use super::path::{Path, Shift, Surface};
use super::probe::{Probe, Surroundings};
use glam::Vec2;

/// The shifts that are tried to each side, in metres.
const SHIFTS: [f32; 9] = [0.03, 0.07, 0.12, 0.18, 0.25, 0.33, 0.42, 0.52, 0.62];
/// The largest shift that may take the walker round an obstacle, in metres. A larger one must lead
/// through an opening, so that a walker who heads straight for a column or a table stops before it.
const MAX_DODGE: f32 = 0.25;
/// A gap counts as an opening if the body has at most this many metres to spare in it.
const MAX_OPENING_SLACK: f32 = 1.4;
/// The sine of the smallest angle to a wall, 30°, at which the walker is taken to be heading for an
/// opening in it, and not to be passing along it.
const MIN_ENTRY_SINE: f32 = 0.5;
/// Shifts are tried only once the tight place is within this many metres.
const MAX_DISTANCE: f32 = 3.5;
/// A shift ends this many metres before the tight place, if there is room.
const LEAD_DISTANCE: f32 = 0.2;
/// The shortest distance over which a shift is spread, in metres.
const MIN_SHIFT_LENGTH: f32 = 0.25;
/// The shortest distance over which a shift is spread if the way is otherwise blocked, in metres.
const SIDESTEP_LENGTH: f32 = 0.04;
/// The cost of each metre of shift, in the units of [`Path::cost`].
const SHIFT_COST: f32 = 0.5;
/// The cost that is deducted from the shift under way, so that the choice does not flicker.
const HYSTERESIS: f32 = 0.03;
/// The cost of a path that does not get past the obstacle straight ahead.
const BLOCKED_COST: f32 = 100.0;

/// The choice of a sideways shift, and the path that results.
#[derive(Default)]
pub struct Funnel {
    /// The chosen path.
    pub path: Path,
    /// The wall that the walker would slide along without a shift.
    pub wall: Option<Surface>,
    /// What remains of the chosen shift, in metres.
    shift: f32,
    candidate: Path,
}

/// What the path without a shift runs into.
struct Encounter {
    blocker: Option<Surface>,
    wall: Option<Surface>,
    metres: f32,
}

impl Funnel {
    /// Chooses the path for the next `metres` from `start` in the direction `heading`.
    pub fn plan(
        &mut self,
        surroundings: &mut Surroundings,
        (start, heading): (&Probe, Vec2),
        metres: f32,
    ) {
        self.path.trace(surroundings, (start, heading), Shift::default(), metres);
        self.wall = self.path.wall;
        let under_way = std::mem::take(&mut self.shift);
        let Some(distance) = self.path.tight_after.filter(|&after| after < MAX_DISTANCE) else {
            return;
        };
        let Path { blocker, wall, metres: straight_metres, cost, .. } = self.path;
        let ahead = Encounter { blocker, wall, metres: straight_metres };
        let shortest = if blocker.is_some() { SIDESTEP_LENGTH } else { MIN_SHIFT_LENGTH };
        let length = (distance - LEAD_DISTANCE).max(shortest);
        let mut best = cost + if blocker.is_some() { BLOCKED_COST } else { 0.0 };
        let fresh = SHIFTS.into_iter().flat_map(|shift| [(shift, 0.0), (-shift, 0.0)]);
        let kept = (under_way != 0.0).then_some((under_way, HYSTERESIS));
        for (shift, bonus) in kept.into_iter().chain(fresh) {
            let base = shift.abs() * SHIFT_COST - bonus;
            if base >= best {
                break;
            }
            let trial = Shift { metres: shift, slope: shift.abs() / length };
            self.candidate.trace(surroundings, (start, heading), trial, metres);
            let mut cost = base + self.candidate.cost;
            if cost < best {
                cost += ahead.penalty(surroundings, &self.candidate, heading, shift);
            }
            if cost < best {
                (best, self.shift) = (cost, shift);
                std::mem::swap(&mut self.path, &mut self.candidate);
            }
        }
    }

    /// Deducts the distance that the body has moved sideways from the shift under way.
    pub fn advance(&mut self, sideways: f32) {
        let remaining = self.shift - sideways;
        let is_left = remaining * self.shift > 0.0 && remaining.abs() <= SHIFTS[SHIFTS.len() - 1];
        self.shift = if is_left { remaining } else { 0.0 };
    }
}

impl Encounter {
    /// Returns the cost to add to a shifted path, which is infinite if the path is not allowed.
    fn penalty(
        &self,
        surroundings: &mut Surroundings,
        path: &Path,
        heading: Vec2,
        shift: f32,
    ) -> f32 {
        let is_dodge = shift.abs() <= MAX_DODGE;
        let mut passes = |surface: &Surface| {
            path.crossing(surface).is_some_and(|index| {
                let approach = &path.probes[..=index];
                is_dodge || approach.iter().rev().any(|probe| is_in_opening(surroundings, probe))
            })
        };
        if let Some(wall) = &self.wall
            && path.crossing(wall).is_some()
        {
            let is_meant = wall.approach(heading) >= MIN_ENTRY_SINE && passes(wall);
            return if is_meant { 0.0 } else { f32::INFINITY };
        }
        let goes_as_far = path.blocker.is_none() || path.metres > self.metres - 0.15;
        match &self.blocker {
            Some(blocker) if passes(blocker) => 0.0,
            Some(_) if is_dodge && goes_as_far && self.wall.is_none() => BLOCKED_COST,
            None if is_dodge && path.blocker.is_none() && self.wall.is_none() => 0.0,
            _ => f32::INFINITY,
        }
    }
}

/// Returns whether a probe is close to one obstacle, and has another on the opposite side.
fn is_in_opening(surroundings: &mut Surroundings, probe: &Probe) -> bool {
    probe.normal != Vec2::ZERO
        && surroundings.free_distance(probe, probe.normal, MAX_OPENING_SLACK).is_finite()
}
