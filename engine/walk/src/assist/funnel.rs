//! Chooses the sideways shift that takes the walker through a doorway or past a corner.
//!
//! It predicts a path for each of a few shifts and takes the cheapest, as in trajectory rollout
//! (Gerkey and Konolige, "Planning and control in unstructured terrain", 2008). The candidates here
//! are shifts and not turns, because the heading belongs to the walker. It is unrelated to the
//! funnel algorithm that straightens routes.

use super::path::{COMFORTABLE_CLEARANCE, Path, STEP, Shift, Surface};
use super::probe::{Probe, Surroundings};
use glam::Vec2;

/// The shifts that are tried to each side, in metres.
const SHIFTS: [f32; 9] = [0.03, 0.07, 0.12, 0.18, 0.25, 0.33, 0.42, 0.52, 0.62];
/// The further shifts that are tried toward the inside of a slow turn, in metres.
const LONG_SHIFTS: [f32; 3] = [0.75, 0.88, 1.0];
/// The largest shift that may take the walker round an obstacle, in metres. A larger one must lead
/// through an opening, so that a walker who heads straight for a column or a table stops before it.
/// On a staircase, any shift is allowed.
const MAX_DODGE: f32 = 0.25;
/// A gap counts as an opening if the body has at most this many metres to spare in it.
const MAX_OPENING_SLACK: f32 = 1.4;
/// The sine of the smallest angle to a wall, 30°, at which the walker is taken to be heading for an
/// opening in it, and not to be passing along it.
const MIN_ENTRY_SINE: f32 = 0.5;
/// Shifts are tried only once the path comes too near an obstacle within this many metres.
const MAX_DISTANCE: f32 = 3.5;
/// A shift ends this many metres before the place that it is meant to clear, if there is room.
const LEAD_DISTANCE: f32 = 0.2;
/// The shortest distance over which a shift is spread, in metres.
const MIN_SHIFT_LENGTH: f32 = 0.25;
/// The shortest distance over which a shift is spread if the way is otherwise blocked, in metres.
const SIDESTEP_LENGTH: f32 = 0.04;
/// The cost of each metre of shift, in the units of [`Path::cost`].
const SHIFT_COST: f32 = 0.5;
/// The cost that is deducted from the shift under way, so that the choice does not flicker.
const HYSTERESIS: f32 = 0.03;
/// A path that is blocked within this many metres of passing an obstacle is a dead end.
const MIN_ONWARD_METRES: f32 = 0.5;
/// If the way is blocked in any case, a shift may shorten the path by this many metres.
const MAX_SHORTFALL: f32 = 0.15;
/// The cost of a dead end.
const DEAD_END_COST: f32 = 20.0;
/// The cost of a shift that may pull the walker into a doorway that they mean to turn past. Such a
/// shift is to the inside of a turn that is still fast, or to the outside of a U-turn.
const UNINTENDED_COST: f32 = 5.0;
/// The cost of a shift that reverses the body while it is rounding a jamb or a corner, for which
/// it would first have to stop.
const DOUBLING_BACK_COST: f32 = 8.0;
/// A shift doubles back if the cosine of its angle to the direction of travel is below this.
const DOUBLING_BACK_COSINE: f32 = -0.4;
/// A path strays from a U-turn if it ends this many metres to the outside of the heading.
const MIN_STRAY: f32 = 0.02;
/// The cost of a path that strays from a U-turn. It outweighs doubling back.
const STRAYING_COST: f32 = 10.0;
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
    /// The path that is being tried, which is kept to reuse its memory.
    candidate: Path,
}

/// The motion that shows where the walker means to go.
pub struct Intent {
    /// The side that the walker is turning to: 1 for left, −1 for right, and 0 for neither.
    pub turn: f32,
    /// Whether that turn has passed a right angle.
    pub is_u_turn: bool,
    /// The side to which the walker has just turned back the way they came, or 0 if they have not.
    pub turned_back: f32,
    /// Whether the body is moving so slowly that a turn is nearly on the spot.
    pub is_pivoting: bool,
    /// The direction of travel, or zero if the body is standing.
    pub direction: Vec2,
}

impl Intent {
    /// Returns the cost of going against the intent on `path`, which has the given `shift`.
    fn cost(&self, start: &Probe, path: &Path, shift: f32) -> f32 {
        let first = path.probes.first().map_or(Vec2::ZERO, |first| (first.at - start.at) / STEP);
        let doubles_back = start.clearance < COMFORTABLE_CLEARANCE
            && first.dot(self.direction) < DOUBLING_BACK_COSINE;
        let is_outward = self.is_u_turn && shift * self.turn > 0.0;
        let is_early = !self.is_pivoting && shift * self.turn < 0.0;
        f32::from(doubles_back) * DOUBLING_BACK_COST
            + f32::from(is_outward || is_early) * UNINTENDED_COST
    }

    /// Returns the cost of a `path` that strays to the outside of a U-turn. A walker whose turn has
    /// swung them into a doorway is thus led back out of it, and not on into the room.
    fn straying_cost(&self, (start, heading): (&Probe, Vec2), path: &Path) -> f32 {
        let to_right = path.probes.last().map_or(0.0, |end| heading.perp().dot(end.at - start.at));
        // A U-turn on a landing is meant to go round the railing.
        let takes_stairs = path.probes.iter().any(Probe::is_on_stairs);
        f32::from(to_right * self.turned_back > MIN_STRAY && !takes_stairs) * STRAYING_COST
    }
}

/// What the path without a shift runs into.
struct StraightAhead {
    blocker: Option<Surface>,
    wall: Option<Surface>,
    /// The length of that path.
    metres: f32,
}

impl Funnel {
    /// Chooses the path for the next `metres` from `start` in the direction `heading`.
    pub fn plan(
        &mut self,
        surroundings: &mut Surroundings,
        (start, heading): (&Probe, Vec2),
        metres: f32,
        intent: &Intent,
    ) {
        self.path.trace(surroundings, (start, heading), Shift::default(), metres);
        self.wall = self.path.wall;
        let under_way = std::mem::take(&mut self.shift);
        let Some(distance) = self.path.tight_after.filter(|&after| after < MAX_DISTANCE) else {
            return;
        };
        let Path { blocker, wall, metres: straight_metres, cost, .. } = self.path;
        let ahead = StraightAhead { blocker, wall, metres: straight_metres };
        let shortest = if blocker.is_some() { SIDESTEP_LENGTH } else { MIN_SHIFT_LENGTH };
        let length = (distance - LEAD_DISTANCE).max(shortest);
        let mut best = cost + if blocker.is_some() { BLOCKED_COST } else { 0.0 };
        best += intent.straying_cost((start, heading), &self.path);
        let fresh = SHIFTS.into_iter().flat_map(|shift| [(shift, 0.0), (-shift, 0.0)]);
        let kept = (under_way != 0.0).then_some((under_way, HYSTERESIS));
        let long = LONG_SHIFTS.into_iter().filter(|_| intent.is_pivoting && intent.turn != 0.0);
        let inward = long.map(|shift| (-intent.turn * shift, 0.0));
        for (shift, bonus) in kept.into_iter().chain(fresh).chain(inward) {
            // The shifts grow in size, so none after one that costs too much can win.
            let base = shift.abs() * SHIFT_COST - bonus;
            if base >= best {
                break;
            }
            let trial = Shift { metres: shift, slope: shift.abs() / length };
            self.candidate.trace(surroundings, (start, heading), trial, metres);
            let mut cost = base + self.candidate.cost + intent.cost(start, &self.candidate, shift);
            cost += intent.straying_cost((start, heading), &self.candidate);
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
        let is_unfinished =
            remaining * self.shift > 0.0 && remaining.abs() <= SHIFTS[SHIFTS.len() - 1];
        self.shift = if is_unfinished { remaining } else { 0.0 };
    }
}

impl StraightAhead {
    /// Returns the cost to add to a shifted path, which is infinite if the path is not allowed.
    fn penalty(
        &self,
        surroundings: &mut Surroundings,
        path: &Path,
        heading: Vec2,
        shift: f32,
    ) -> f32 {
        let is_dodge = shift.abs() <= MAX_DODGE || path.starts_at_stairs();
        let mut passing_cost = |surface: &Surface| {
            let (before, beyond) = path.probes.split_at(path.crossing(surface)? + 1);
            let is_dead_end =
                path.blocker.is_some() && (beyond.len() as f32) < MIN_ONWARD_METRES / STEP;
            (is_dodge || before.iter().rev().any(|probe| is_in_opening(surroundings, probe)))
                .then_some(if is_dead_end { DEAD_END_COST } else { 0.0 })
        };
        if let Some(wall) = &self.wall
            && path.crossing(wall).is_some()
        {
            let is_meant = wall.approach(heading) >= MIN_ENTRY_SINE;
            return passing_cost(wall).filter(|_| is_meant).unwrap_or(f32::INFINITY);
        }
        if let Some(cost) = self.blocker.as_ref().and_then(passing_cost) {
            return cost;
        }
        let goes_as_far = path.blocker.is_none() || path.metres > self.metres - MAX_SHORTFALL;
        match &self.blocker {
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
