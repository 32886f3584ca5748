//! Keeps track of someone on a route, and steers them along it.
//!
//! Pure pursuit (Coulter, 1992) would need a turning circle, and at a comfortable rate of turn that
//! is wider than a room. So the body keeps to the route while its heading follows, and where the
//! heading falls behind, a metre of belt moves it less. At a dead end it turns on the spot.

use super::{Leg, Route, marks};
use crate::{Turning, WalkerSettings};
use glam::{Vec3, Vec3Swizzles};
use promenade_world::{MarkerTriangle, heading_of};
use std::f32::consts::{PI, TAU};
use std::sync::Arc;

/// In metres along the route: where the body makes for, and where it faces.
const AIM: f32 = 0.2;
const GAZE: f32 = 1.2;
/// It slows over this distance before a room's middle, to this share of its pace.
const BRAKING: f32 = 0.8;
const CREEP: f32 = 0.2;
/// Between these angles from the heading to the route, the pace falls to nothing.
const SIDEWAYS: [f32; 2] = [30_f32.to_radians(), 75_f32.to_radians()];
/// The time constants of the heading's approach, and of changes in pace and in the rate of turn.
const TURNING_SECONDS: f32 = 0.4;
const EASING_SECONDS: f32 = 0.1;
/// In metres a second. Below it the view turns more slowly, and at rest not at all.
const AMBLE: f32 = 0.4;
/// In degrees, whatever the settings say: a route has to be followed.
const SLOWEST_TURN: f32 = 20.0;
const SNAPS: [f32; 2] = [10.0, 45.0];
/// In metres. Whoever is further from the route needs a new one.
const ASTRAY: f32 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Following {
    /// The way is marked on the floor.
    Marked,
    /// It also steers.
    Guided,
}

/// How someone is getting on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Guidance {
    /// The leg that they are on, and the room at its end.
    pub leg: usize,
    pub room: u32,
    /// To that room.
    pub metres_left: f32,
    pub has_arrived: bool,
    pub is_astray: bool,
    /// The way that the route goes on from here.
    onward: Vec3,
}

impl Guidance {
    /// In radians to the left, from a heading to the way on.
    pub fn turn_from(&self, heading: f32) -> f32 {
        turn_between(heading, self.onward)
    }
}

/// The short way round.
fn turn_between(heading: f32, way: Vec3) -> f32 {
    (heading_of(way) - heading + PI).rem_euclid(TAU) - PI
}

/// What the guide makes of a step.
#[derive(Clone, Copy, Default)]
pub struct Course {
    /// Where a metre forward takes the body.
    pub way: Vec3,
    /// In radians a second, and radians, to the left.
    pub turn_rate: f32,
    pub snap: f32,
}

pub struct Guide {
    /// It has a leg at least.
    route: Arc<Route>,
    pub following: Following,
    leg: usize,
    metres: f32,
    pace: f32,
    turn_rate: f32,
    has_arrived: bool,
    is_astray: bool,
}

impl Guide {
    pub fn new(route: Arc<Route>, following: Following) -> Option<Self> {
        let (leg, metres, pace, turn_rate, has_arrived, is_astray) = Default::default();
        (!route.legs.is_empty()).then_some(Self {
            route,
            following,
            leg,
            metres,
            pace,
            turn_rate,
            has_arrived,
            is_astray,
        })
    }

    fn leg(&self) -> &Leg {
        &self.route.legs[self.leg]
    }

    pub fn guidance(&self) -> Guidance {
        let Self { leg, has_arrived, is_astray, .. } = *self;
        let metres_left = self.leg().metres() - self.metres;
        let onward = self.leg().at(self.metres + GAZE) - self.leg().at(self.metres);
        Guidance { leg, room: self.leg().room, metres_left, has_arrived, is_astray, onward }
    }

    pub fn keep_up(&mut self, feet: Vec3) {
        let near_enough = if self.following == Following::Guided { AIM / 2.0 } else { 1.0 };
        self.metres = self.leg().progress(feet, self.metres, ASTRAY);
        self.is_astray = !self.has_arrived && self.leg().at(self.metres).distance(feet) > ASTRAY;
        if !self.is_astray && self.leg().metres() - self.metres < near_enough {
            self.has_arrived = self.leg + 1 == self.route.legs.len();
            if !self.has_arrived {
                (self.leg, self.metres) = (self.leg + 1, 0.0);
            }
        }
    }

    /// `speed` is the person's own, forward, in metres a second.
    pub fn steer(
        &mut self,
        (feet, heading): (Vec3, f32),
        speed: f32,
        settings: &WalkerSettings,
        seconds: f32,
    ) -> Course {
        let toward = |ahead: f32| (self.leg().at(self.metres + ahead) - feet).with_y(0.0);
        let turn_to = |way: Vec3| turn_between(heading, way);
        let (aim, gaze) = (if speed < 0.0 { -toward(-AIM) } else { toward(AIM) }, toward(GAZE));
        let (askew, left) = (turn_to(toward(AIM)), self.leg().metres() - self.metres);
        // Round a sharp corner, what lies further on is no way to face yet.
        let sharpest = SIDEWAYS[0];
        let bend = gaze.xz().try_normalize().zip(toward(AIM).xz().try_normalize());
        let error =
            askew + bend.map_or(0.0, |(gaze, aim)| gaze.angle_to(aim).clamp(-sharpest, sharpest));
        let error = if self.has_arrived || speed <= 0.0 { 0.0 } else { error };

        let facing = ((SIDEWAYS[1] - askew.abs()) / (SIDEWAYS[1] - SIDEWAYS[0])).clamp(0.0, 1.0);
        let pace = if self.has_arrived { 0.0 } else { facing * (left / BRAKING).clamp(CREEP, 1.0) };
        let fastest =
            settings.turn_speed.max(SLOWEST_TURN).to_radians() * (speed / AMBLE).clamp(0.0, 1.0);
        let share = 1.0 - (-seconds / EASING_SECONDS).exp();
        self.pace += (pace - self.pace) * share;
        self.turn_rate +=
            ((error / TURNING_SECONDS).clamp(-fastest, fastest) - self.turn_rate) * share;

        let way = (aim / AIM).clamp_length_max(1.0) * self.pace;
        let snap = settings.snap_angle.clamp(SNAPS[0], SNAPS[1]).to_radians();
        match settings.turning {
            Turning::Smooth => Course { way, turn_rate: self.turn_rate, snap: 0.0 },
            Turning::Snap if error.abs() < 0.6 * snap => Course { way, ..Course::default() },
            Turning::Snap => Course { way, turn_rate: 0.0, snap: snap.copysign(error) },
        }
    }

    pub fn mark(&self, marks: &mut Vec<MarkerTriangle>) {
        marks::along(self.leg(), self.metres, marks);
    }
}

/// A moment of a route that is walked at an even speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    pub eyes: Vec3,
    pub heading: f32,
    /// The room that it is on the way to.
    pub room: u32,
}

impl Route {
    /// As a guide would take someone at the walking speed, so many seconds apart. It starts facing its way.
    pub fn stations(
        self: &Arc<Self>,
        settings: WalkerSettings,
        seconds: f32,
    ) -> impl Iterator<Item = Station> + use<> {
        let settings = WalkerSettings {
            turning: Turning::Smooth,
            speed: settings.speed.max(AMBLE),
            ..settings
        };
        let mut guide = Guide::new(self.clone(), Following::Guided);
        let first = guide
            .as_ref()
            .map_or(Vec3::ZERO, |guide| guide.leg().at(GAZE / 2.0) - guide.leg().at(0.0));
        let mut heading = heading_of(first);
        std::iter::from_fn(move || {
            let own = guide.as_mut()?;
            let (feet, leg) = (own.leg().at(own.metres), own.leg());
            let station = Station {
                eyes: leg.eyes(own.metres, settings.eye_height),
                heading,
                room: leg.room,
            };
            let course = own.steer((feet, heading), settings.speed, &settings, seconds);
            heading += course.turn_rate * seconds;
            own.metres += own.pace * settings.speed * seconds;
            if own.metres >= own.leg().metres() {
                (own.leg, own.metres) = (own.leg + 1, 0.0);
            }
            guide.take_if(|own| own.leg == own.route.legs.len());
            Some(station)
        })
    }
}
