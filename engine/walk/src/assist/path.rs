//! Predicts the path of a walker who keeps their heading, shifts sideways by a given distance, and
//! slides along whatever they graze. *Clearance* is the distance from the body's axis to the
//! nearest obstacle.

use super::probe::{CONTACT, Probe, Surroundings};
use glam::Vec2;

/// The length of one step of a predicted path, in metres.
pub const STEP: f32 = 0.1;
/// The sine of the steepest angle, 50°, at which the walker slides along an obstacle. One that is
/// met more squarely blocks the path.
pub const MAX_SLIDE_SINE: f32 = 0.766;
/// The clearance at which a predicted path slides along an obstacle, in metres.
const SLIDE_CLEARANCE: f32 = 0.24;
/// A path that passes an obstacle with less clearance than this, in metres, is worth improving.
pub const COMFORTABLE_CLEARANCE: f32 = 0.32;
/// A path's cost grows as its clearance falls below this many metres.
const PREFERRED_CLEARANCE: f32 = 0.37;
/// The cost of each metre by which obstacles push a path aside.
const PUSH_COST: f32 = 4.0;
/// The cost of each metre of clearance that one step of a path lacks.
const CLEARANCE_COST: f32 = 0.5;
/// The most times that one step is pushed out of obstacles before the path counts as blocked.
const MAX_PUSHES: usize = 3;
/// A path is blocked if one of its steps advances by less than this many metres.
const MIN_PROGRESS: f32 = 0.3 * STEP;
/// A direction is parallel to a surface if the sine of the angle between them is below this.
pub const PARALLEL_SINE: f32 = 0.002;
/// An obstacle is a wall to follow once the path has run close beside it for this many metres.
const MIN_WALL_LENGTH: f32 = 0.45;
/// Two unit normals belong to the same wall if their dot product exceeds this.
const SAME_WALL_COSINE: f32 = 0.99;
/// The distance from an obstacle at which the body's centre stops on a staircase, in metres. On a
/// winding one, a railing is always nearer than the usual distance.
const STAIR_STANDOFF: f32 = 0.35;
/// A path leads onto a staircase if it takes a stair within this many steps.
const STEPS_TO_STAIRS: usize = 5;

/// The tangent to an obstacle's surface, seen from above.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    point: Vec2,
    /// The unit vector from the obstacle to the walker's side of it.
    pub normal: Vec2,
    /// Whether the walker meets the obstacle on a staircase.
    pub is_on_stairs: bool,
    /// Whether the obstacle is a part of the building that has yet to load.
    pub is_unloaded: bool,
}

impl Surface {
    fn nearest_to(probe: &Probe) -> Self {
        Self::at(probe, probe.normal, probe.clearance)
    }

    /// Returns the surface with the given `normal` that lies `metres` from a probe.
    fn at(probe: &Probe, normal: Vec2, metres: f32) -> Self {
        let (is_on_stairs, is_unloaded) = (probe.is_on_stairs(), probe.is_unloaded);
        Self { point: probe.at - normal * metres, normal, is_on_stairs, is_unloaded }
    }

    /// Returns the distance of a point from the surface, in metres. It is negative behind it.
    pub fn distance(&self, point: Vec2) -> f32 {
        self.normal.dot(point - self.point)
    }

    /// Returns the distance by which a metre in `direction` approaches the surface.
    pub fn approach(&self, direction: Vec2) -> f32 {
        -self.normal.dot(direction)
    }

    /// Returns the unit vector along the surface that is nearest to `direction`.
    pub fn tangent(&self, direction: Vec2) -> Vec2 {
        self.normal.perp() * self.normal.perp().dot(direction).signum()
    }
}

/// A sideways shift that is spread evenly over a distance.
#[derive(Clone, Copy, Default)]
pub struct Shift {
    /// The size of the shift, in metres to the right of the heading.
    pub metres: f32,
    /// The sideways distance for each metre forward, which is never negative.
    pub slope: f32,
}

/// A predicted path.
#[derive(Default)]
pub struct Path {
    /// The position after each step.
    pub probes: Vec<Probe>,
    /// The length of the path, in metres.
    pub metres: f32,
    /// The obstacle that ends the path early, if one does.
    pub blocker: Option<Surface>,
    /// The first wall that the path closes in on or slides along.
    pub wall: Option<Surface>,
    /// The distance along the path at which it first comes uncomfortably near an obstacle.
    pub tight_after: Option<f32>,
    /// A measure of how much the path scrapes along obstacles.
    pub cost: f32,
    /// The surface that the path is closing in on, and the path's length when it began to.
    slide: Option<(Surface, f32)>,
}

impl Path {
    /// Replaces the path with one that runs about `metres` from `start` in the direction `heading`.
    pub fn trace(
        &mut self,
        surroundings: &mut Surroundings,
        (start, heading): (&Probe, Vec2),
        mut shift: Shift,
        metres: f32,
    ) {
        self.probes.clear();
        *self = Self { probes: std::mem::take(&mut self.probes), ..Self::default() };
        let comfortable = COMFORTABLE_CLEARANCE.min(start.clearance - 0.005);
        let mut probe = *start;
        for _ in 0..(metres / STEP).ceil() as usize {
            let forward = STEP / shift.slope.hypot(1.0);
            let aside = shift.metres.abs().min(forward * shift.slope).copysign(shift.metres);
            shift.metres -= aside;
            let offset = (heading * forward + heading.perp() * aside).normalize_or_zero() * STEP;
            let next = surroundings.step(&probe, probe.at + offset);
            if next.clearance < comfortable {
                self.tight_after.get_or_insert(self.metres);
            }
            match self.slide(surroundings, &probe, next, heading) {
                Ok(next) => {
                    self.metres += next.at.distance(probe.at);
                    self.probes.push(next);
                    probe = next;
                }
                Err(blocker) => {
                    self.tight_after.get_or_insert(self.metres);
                    self.blocker = Some(blocker);
                    return;
                }
            }
        }
    }

    /// Pushes the step from `from` to `to` out of the obstacles that it grazes, and adds its cost.
    /// Returns the obstacle if one blocks the step.
    fn slide(
        &mut self,
        surroundings: &mut Surroundings,
        from: &Probe,
        mut to: Probe,
        heading: Vec2,
    ) -> Result<Probe, Surface> {
        let unpushed = to;
        let direction = (to.at - from.at) / STEP;
        for _ in 0..MAX_PUSHES {
            if to.clearance >= SLIDE_CLEARANCE - 0.001 {
                break;
            }
            let approach = (-to.normal.dot(heading)).min(-to.normal.dot(direction));
            if approach > MAX_SLIDE_SINE || to.clearance == 0.0 {
                return Err(Surface::nearest_to(&to));
            }
            to = surroundings.step(from, to.at + to.normal * (SLIDE_CLEARANCE - to.clearance));
        }
        // The path is wedged between two obstacles, neither of which it meets squarely.
        if to.clearance < CONTACT || to.at.distance(from.at) < MIN_PROGRESS {
            return Err(Surface::at(&to, -heading, CONTACT));
        }
        // What lies squarely ahead is not scraped, and braking deals with it.
        if -to.normal.dot(heading) <= MAX_SLIDE_SINE {
            self.cost += (PREFERRED_CLEARANCE - to.clearance).max(0.0) * CLEARANCE_COST;
        }
        self.cost += to.at.distance(unpushed.at) * PUSH_COST;
        let surface = Surface::nearest_to(&to);
        self.note_slide((surface.approach(heading) > PARALLEL_SINE).then_some(surface));
        Ok(to)
    }

    /// Records the surface that the latest step closed in on, if any, and recognises a wall.
    fn note_slide(&mut self, surface: Option<Surface>) {
        self.slide = surface.map(|surface| {
            self.slide
                .filter(|(first, _)| first.normal.dot(surface.normal) > SAME_WALL_COSINE)
                .unwrap_or((surface, self.metres))
        });
        if self.slide.is_some_and(|(_, since)| self.metres - since >= MIN_WALL_LENGTH) {
            self.wall = self.wall.or(surface);
        }
    }

    /// Returns whether the path begins on a staircase, or within half a metre of one.
    pub fn starts_at_stairs(&self) -> bool {
        self.probes.iter().take(STEPS_TO_STAIRS).any(Probe::is_on_stairs)
    }

    /// Returns the index of the first position on the path that lies behind `surface`.
    pub fn crossing(&self, surface: &Surface) -> Option<usize> {
        self.probes.iter().position(|probe| surface.distance(probe.at) < 0.0)
    }

    /// Returns the distance along the path at which the body's centre is `standoff` metres from the
    /// obstacle that blocks it, or infinity if nothing does. The standoff is shorter on stairs.
    pub fn stopping_distance(&self, start: &Probe, heading: Vec2, standoff: f32) -> f32 {
        let Some(blocker) = self.blocker else { return f32::INFINITY };
        let standoff = if blocker.is_on_stairs { STAIR_STANDOFF } else { standoff };
        let end = self.probes.last().unwrap_or(start);
        let approach = blocker.approach(heading).max(MAX_SLIDE_SINE);
        (self.metres + (blocker.distance(end.at) - standoff) / approach).max(0.0)
    }
}
