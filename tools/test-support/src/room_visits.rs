//! Sends a simulated [`Person`] to every reachable room of a building, and measures how they fare.

use crate::person::Person;
use crate::walker::Speedometer;
use fastrand::Rng;
use glam::Vec3;
use promenade_walk::{
    Avatar, BodyState, GuidanceMode, MoveInput, ResidentChunks, Router, Trip, WalkerSettings,
};
use promenade_world::{Door, Index, WorldFile};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The speed of the belt, in metres per second.
const BELT_SPEED: f32 = 1.3;
/// The person gives up after this many times the belt's time for the route, plus
/// [`SPARE_SECONDS`].
const PATIENCE: f32 = 2.0;
const SPARE_SECONDS: f32 = 20.0;
/// A person who strays gets a new route at most this often, in seconds, as in a real walk.
const REROUTE_SECONDS: f32 = 1.0;
/// The person has arrived within this many metres of the route's end, as in a real walk.
const ARRIVAL_METRES: f32 = 1.0;
/// The person is at a doorway within this many metres of its door.
const DOORWAY_METRES: f32 = 0.75;
/// Below this speed, in metres per second, the person counts as stopped.
const STOPPED_SPEED: f32 = 0.2;
/// The person faces their route if it lies within this many radians of their heading.
const FACING_ANGLE: f32 = 45_f32.to_radians();

/// The conditions of a series of visits.
#[derive(Clone, Copy)]
pub struct Conditions {
    pub is_assisted: bool,
    /// The seed for the order of the rooms and for the person's errors.
    pub seed: u64,
    /// The duration of one simulation step, in seconds.
    pub tick: f32,
}

/// The outcome of the walk to one room.
#[derive(Default)]
pub struct Visit {
    pub room: u32,
    /// Whether the person stood in the room, within a metre of the route's end, in time.
    pub is_reached: bool,
    pub seconds: f32,
    /// The length of the route as first planned, in metres.
    pub metres: f32,
    /// The longest time for which the person was stopped at a doorway that the route ahead leads
    /// through, while they faced the route.
    pub hold_seconds: f32,
    /// The longest such stop, whichever way the person faced. It includes turning on the spot.
    pub stop_seconds: f32,
    /// The hardest braking of the feet, in metres per second squared.
    pub braking: f32,
    /// The real time that each step of the avatar took.
    pub step_times: Vec<Duration>,
    /// The state of the body after each step.
    pub trail: Vec<BodyState>,
}

/// A person who visits the rooms of a building one after another, in a random order.
pub struct RoomVisits {
    conditions: Conditions,
    index: Arc<Index>,
    router: Router,
    avatar: Avatar,
    person: Person,
    move_input: MoveInput,
    /// The rooms that are still to be visited, last first.
    rooms: Vec<u32>,
}

impl RoomVisits {
    /// Puts the person at the world's start. A room is reachable if a route from there leads to it.
    pub fn new(file: &mut WorldFile, conditions: Conditions) -> Self {
        let (index, world) = (file.index().clone(), ResidentChunks::whole(file).unwrap());
        let mut router = Router::new(index.clone(), file.navmesh().unwrap());
        let mut rooms = Vec::from_iter((0..index.rooms.len() as u32).filter(|&room| {
            let route = router.plan(index.start.feet, &Trip::Nearest(vec![room]));
            route.is_some_and(|route| !route.legs.is_empty())
        }));
        Rng::with_seed(conditions.seed).shuffle(&mut rooms);
        Self {
            avatar: Avatar::new(world, index.start, WalkerSettings::default()),
            person: Person::new(conditions.seed),
            move_input: MoveInput { is_assisted: conditions.is_assisted, ..MoveInput::default() },
            conditions,
            index,
            router,
            rooms,
        }
    }

    /// Marks the route to `room` and returns its length, or `None` if there is no route.
    fn mark_route(&mut self, room: u32) -> Option<f32> {
        let feet = self.avatar.body_state().feet;
        let route = Arc::new(self.router.plan(feet, &Trip::Nearest(vec![room]))?);
        self.person.follow(route.legs.first()?.points());
        self.avatar.follow(Some((route.clone(), GuidanceMode::Marked)));
        Some(route.metres())
    }

    /// Returns whether the person is at a doorway that the route ahead leads through.
    fn is_at_doorway(&self, feet: Vec3) -> bool {
        let distance = |door: &Door, feet: Vec3| door.bounds.distance(feet + Vec3::Y);
        self.index.doors.iter().any(|door| {
            distance(door, feet) < DOORWAY_METRES
                && self.person.route_ahead().iter().any(|&point| distance(door, point) < 0.15)
        })
    }

    fn has_reached(&self, room: u32, feet: Vec3) -> bool {
        self.index.rooms[room as usize].holds(feet)
            && self.router.destination(room).is_some_and(|end| end.distance(feet) < ARRIVAL_METRES)
    }

    fn walk_to(&mut self, room: u32) -> Visit {
        let Some(metres) = self.mark_route(room) else { return Visit { room, ..Visit::default() } };
        let (mut visit, tick) = (Visit { room, metres, ..Visit::default() }, self.conditions.tick);
        let (mut held, mut stopped, mut routed_at) = (0.0, 0.0, 0.0);
        let mut speedometer = Speedometer::default();
        while !visit.is_reached && visit.seconds < PATIENCE * metres / BELT_SPEED + SPARE_SECONDS {
            self.move_input.turn = self.person.steer(&self.avatar.body_state(), tick);
            self.move_input.belt += f64::from(BELT_SPEED * tick);
            let started = Instant::now();
            self.avatar.step(&self.move_input, tick);
            visit.step_times.push(started.elapsed());
            let body = self.avatar.body_state();
            visit.seconds += tick;
            visit.trail.push(body);
            speedometer.record(body.feet, tick);
            visit.braking = speedometer.braking;

            let is_stopped = speedometer.speed.is_some_and(|speed| speed < STOPPED_SPEED)
                && self.is_at_doorway(body.feet);
            let is_facing = self.person.bearing(&body).abs() < FACING_ANGLE;
            stopped = if is_stopped { stopped + tick } else { 0.0 };
            held = if is_stopped && is_facing { held + tick } else { 0.0 };
            visit.stop_seconds = visit.stop_seconds.max(stopped);
            visit.hold_seconds = visit.hold_seconds.max(held);

            visit.is_reached = self.has_reached(room, body.feet);
            let is_lost = self.avatar.route_progress().is_none_or(|progress| progress.is_off_route);
            if is_lost && visit.seconds > routed_at + REROUTE_SECONDS {
                routed_at = visit.seconds;
                self.mark_route(room);
            }
        }
        visit
    }
}

impl Iterator for RoomVisits {
    type Item = Visit;

    /// Walks to the next room. A person who fails is put there, so that one trap counts once.
    fn next(&mut self) -> Option<Visit> {
        let room = self.rooms.pop()?;
        let visit = self.walk_to(room);
        if !visit.is_reached {
            let eyes =
                self.router.destination(room)? + Vec3::Y * WalkerSettings::default().eye_height;
            self.avatar.place(eyes, self.avatar.body_state().heading, Vec3::ZERO, 0.0);
        }
        Some(visit)
    }
}
