//! Tracks the walker's progress along a route and, in guided mode, steers automatically.
//!
//! The usual method, pure pursuit (Coulter, 1992), would need a turning circle wider than a room at
//! a comfortable turn rate. Instead, the body stays on the route and turns separately to face along
//! it. It slows while it faces away from the route, so at a dead end it turns on the spot.

use super::{Leg, Route, markers};
use crate::{Turning, WalkerSettings};
use glam::{Vec3, Vec3Swizzles};
use promenade_world::{MarkerTriangle, heading_of};
use std::f32::consts::{PI, TAU};
use std::sync::Arc;

/// Automatic steering moves the body towards the point this many metres ahead on the route.
const MOVE_LOOKAHEAD: f32 = 0.2;
/// A guided walker has reached a stop when they are within this many metres of it.
const GUIDED_ARRIVAL_RADIUS: f32 = MOVE_LOOKAHEAD / 2.0;
/// Automatic steering turns the body to face the point this many metres ahead on the route.
const HEADING_LOOKAHEAD: f32 = 1.2;
/// The distance before each stop on a route over which the body slows down, in metres.
const BRAKING_DISTANCE: f32 = 0.8;
/// The lowest fraction of the walker's speed to which the body slows as it nears a stop on a route.
const MIN_SPEED_FACTOR: f32 = 0.2;
/// Automatic steering slows the body while it faces away from the route. It starts to slow at the
/// first of these angles, in radians, and stands still at the second.
const SLOWDOWN_ANGLES: [f32; 2] = [30_f32.to_radians(), 75_f32.to_radians()];
/// The time constant with which automatic steering turns the body to face along the route.
const HEADING_SECONDS: f32 = 0.4;
/// The time constant that smooths changes in speed and turn rate.
const SMOOTHING_SECONDS: f32 = 0.1;
/// Below this walking speed, in metres per second, automatic steering turns more slowly in
/// proportion, so that the view does not rotate while the walker stands still.
const FULL_TURN_RATE_SPEED: f32 = 0.4;
/// Automatic steering treats a turn speed setting below this, in degrees per second, as this value,
/// so that a route can always be followed.
const MIN_TURN_SPEED: f32 = 20.0;
/// The range to which the user's snap turn angle is clamped during automatic steering, in degrees.
const SNAP_ANGLE_RANGE: [f32; 2] = [10.0, 45.0];
/// The distance from the route, in metres, beyond which the walker needs a new route.
const OFF_ROUTE_DISTANCE: f32 = 1.5;

/// How the walker is helped to follow a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuidanceMode {
    /// The route is marked on the floor, and the walker steers.
    Marked,
    /// The route is marked on the floor, and steering is automatic.
    Guided,
}

/// The walker's progress along a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteProgress {
    /// The index in [`Route::legs`] of the stop-to-stop path that the walker is on.
    pub leg: usize,
    /// The index of the room that is the route's next stop.
    pub room: u32,
    /// The distance along the route to its next stop.
    pub metres_left: f32,
    /// Whether the walker has reached the route's last stop.
    pub has_arrived: bool,
    /// Whether the walker is so far from the route that a new one is needed.
    pub is_off_route: bool,
    /// The direction in which the route continues. Not normalised.
    direction: Vec3,
}

impl RouteProgress {
    /// Returns the angle from `heading` to the direction of the route, in radians to the left.
    pub fn turn_from(&self, heading: f32) -> f32 {
        turn_between(heading, self.direction)
    }
}

/// Returns the angle from `heading` to `direction`, in radians to the left, between −π and π.
fn turn_between(heading: f32, direction: Vec3) -> f32 {
    (heading_of(direction) - heading + PI).rem_euclid(TAU) - PI
}

/// The movement and rotation that automatic steering along a route chooses for one simulation step.
#[derive(Clone, Copy, Default)]
pub struct SteeringCommand {
    /// The body's displacement, in world space, for each metre that the walker walks forwards.
    pub displacement: Vec3,
    /// The rate of smooth turning, in radians per second to the left.
    pub turn_rate: f32,
    /// The angle of a snap turn to make at once, in radians to the left.
    pub snap: f32,
}

/// The state of one walker following one route.
pub struct Guide {
    /// The route being followed, which has at least one stop.
    route: Arc<Route>,
    pub mode: GuidanceMode,
    /// The index in [`Route::legs`] of the stop-to-stop path that the walker is on.
    leg: usize,
    /// The walker's distance along the route from the previous stop, or from the start.
    metres: f32,
    /// The smoothed fraction of the user's walking speed at which the body moves. It falls at sharp
    /// turns and near stops.
    speed_factor: f32,
    /// The smoothed turn rate, in radians per second to the left.
    turn_rate: f32,
    has_arrived: bool,
    is_off_route: bool,
}

impl Guide {
    /// Starts at the beginning of `route`. Returns `None` if the route has no stops.
    pub fn new(route: Arc<Route>, mode: GuidanceMode) -> Option<Self> {
        let (leg, metres, speed_factor, turn_rate, has_arrived, is_off_route) = Default::default();
        (!route.legs.is_empty()).then_some(Self {
            route,
            mode,
            leg,
            metres,
            speed_factor,
            turn_rate,
            has_arrived,
            is_off_route,
        })
    }

    fn leg(&self) -> &Leg {
        &self.route.legs[self.leg]
    }

    pub fn route_progress(&self) -> RouteProgress {
        let Self { leg, has_arrived, is_off_route, .. } = *self;
        let metres_left = self.leg().metres() - self.metres;
        let direction = self.leg().at(self.metres + HEADING_LOOKAHEAD) - self.leg().at(self.metres);
        RouteProgress {
            leg,
            room: self.leg().room,
            metres_left,
            has_arrived,
            is_off_route,
            direction,
        }
    }

    /// Returns the distance in which a guided walker must come to rest, in metres. It is to the
    /// next stop, or back to the last one if `speed` is negative.
    pub fn metres_to_stop(&self, speed: f32) -> f32 {
        // The stop lies just inside the radius of arrival, so that the walker does arrive.
        let ahead = self.leg().metres() - self.metres - 0.95 * GUIDED_ARRIVAL_RADIUS;
        if speed < 0.0 { self.metres } else { ahead }
    }

    /// Updates the progress along the route from the position of the feet. When the walker reaches
    /// a stop, the following stop becomes the target.
    pub fn update_progress(&mut self, feet: Vec3) {
        let arrival_radius =
            if self.mode == GuidanceMode::Guided { GUIDED_ARRIVAL_RADIUS } else { 1.0 };
        self.metres = self.leg().progress(feet, self.metres, OFF_ROUTE_DISTANCE);
        self.is_off_route =
            !self.has_arrived && self.leg().at(self.metres).distance(feet) > OFF_ROUTE_DISTANCE;
        if !self.is_off_route && self.leg().metres() - self.metres < arrival_radius {
            self.has_arrived = self.leg + 1 == self.route.legs.len();
            if !self.has_arrived {
                (self.leg, self.metres) = (self.leg + 1, 0.0);
            }
        }
    }

    /// Steers automatically along the route: returns the body's movement and rotation for a step of
    /// `seconds`. `speed` is the walker's own forward speed, in metres per second.
    pub fn steer(
        &mut self,
        (feet, heading): (Vec3, f32),
        speed: f32,
        settings: &WalkerSettings,
        seconds: f32,
    ) -> SteeringCommand {
        let toward = |ahead: f32| (self.leg().at(self.metres + ahead) - feet).with_y(0.0);
        let turn_to = |direction: Vec3| turn_between(heading, direction);
        let (to_target, to_lookahead) = (
            if speed < 0.0 { -toward(-MOVE_LOOKAHEAD) } else { toward(MOVE_LOOKAHEAD) },
            toward(HEADING_LOOKAHEAD),
        );
        let (deviation, remaining) =
            (turn_to(toward(MOVE_LOOKAHEAD)), self.leg().metres() - self.metres);
        // Limit the look-ahead angle, so that the view does not turn early at a sharp corner.
        let max_bend = SLOWDOWN_ANGLES[0];
        let bend =
            to_lookahead.xz().try_normalize().zip(toward(MOVE_LOOKAHEAD).xz().try_normalize());
        let error = deviation
            + bend.map_or(0.0, |(to_lookahead, to_target)| {
                to_lookahead.angle_to(to_target).clamp(-max_bend, max_bend)
            });
        let error = if self.has_arrived || speed <= 0.0 { 0.0 } else { error };

        let facing = ((SLOWDOWN_ANGLES[1] - deviation.abs())
            / (SLOWDOWN_ANGLES[1] - SLOWDOWN_ANGLES[0]))
            .clamp(0.0, 1.0);
        let speed_factor = if self.has_arrived {
            0.0
        } else {
            facing * (remaining / BRAKING_DISTANCE).clamp(MIN_SPEED_FACTOR, 1.0)
        };
        let max_turn_rate = settings.turn_speed.max(MIN_TURN_SPEED).to_radians()
            * (speed / FULL_TURN_RATE_SPEED).clamp(0.0, 1.0);
        let blend = 1.0 - (-seconds / SMOOTHING_SECONDS).exp();
        self.speed_factor += (speed_factor - self.speed_factor) * blend;
        self.turn_rate += ((error / HEADING_SECONDS).clamp(-max_turn_rate, max_turn_rate)
            - self.turn_rate)
            * blend;

        let displacement = (to_target / MOVE_LOOKAHEAD).clamp_length_max(1.0) * self.speed_factor;
        let snap = settings.snap_angle.clamp(SNAP_ANGLE_RANGE[0], SNAP_ANGLE_RANGE[1]).to_radians();
        match settings.turning {
            Turning::Smooth => {
                SteeringCommand { displacement, turn_rate: self.turn_rate, snap: 0.0 }
            }
            Turning::Snap if error.abs() < 0.6 * snap => {
                SteeringCommand { displacement, ..SteeringCommand::default() }
            }
            Turning::Snap => {
                SteeringCommand { displacement, turn_rate: 0.0, snap: snap.copysign(error) }
            }
        }
    }

    /// Appends the triangles of the floor markers ahead of the walker.
    pub fn append_markers(&self, triangles: &mut Vec<MarkerTriangle>) {
        markers::append(self.leg(), self.metres, triangles);
    }
}

/// One sample of the camera path of an automatic tour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TourPose {
    /// The midpoint between the eyes, in world space.
    pub eyes: Vec3,
    /// The yaw of the view, in radians to the left of −Z.
    pub heading: f32,
    /// The index of the room that is the tour's next stop.
    pub room: u32,
}

impl Route {
    /// Returns camera poses at intervals of `seconds` for a guided walk along the route at the
    /// configured speed. The first pose faces along the route.
    pub fn tour_poses(
        self: &Arc<Self>,
        settings: WalkerSettings,
        seconds: f32,
    ) -> impl Iterator<Item = TourPose> + use<> {
        let settings = WalkerSettings {
            turning: Turning::Smooth,
            speed: settings.speed.max(FULL_TURN_RATE_SPEED),
            ..settings
        };
        let mut guide = Guide::new(self.clone(), GuidanceMode::Guided);
        let first = guide.as_ref().map_or(Vec3::ZERO, |guide| {
            guide.leg().at(HEADING_LOOKAHEAD / 2.0) - guide.leg().at(0.0)
        });
        let mut heading = heading_of(first);
        std::iter::from_fn(move || {
            let state = guide.as_mut()?;
            let (feet, leg) = (state.leg().at(state.metres), state.leg());
            let pose = TourPose {
                eyes: leg.eyes(state.metres, settings.eye_height),
                heading,
                room: leg.room,
            };
            let steering = state.steer((feet, heading), settings.speed, &settings, seconds);
            heading += steering.turn_rate * seconds;
            state.metres += state.speed_factor * settings.speed * seconds;
            if state.metres >= state.leg().metres() {
                (state.leg, state.metres) = (state.leg + 1, 0.0);
            }
            guide.take_if(|state| state.leg == state.route.legs.len());
            Some(pose)
        })
    }
}
