use crate::body::Body;
use crate::route::Guide;
use crate::{
    CullEndpoint, CullMode, Culler, Doors, DrawList, Following, Guard, Guidance, Intent, Resident,
    Route, Stance, WalkerSettings, outlines,
};
use glam::{Quat, Vec3};
use promenade_world::{Index, Line, MarkerTriangle, Start, View};
use std::sync::Arc;

/// In a frame of 11 ms, a head turning at 500° a second, or moving at 3.5 m/s.
const GUARD: Guard = Guard { radians: 5.5_f32.to_radians(), metres: 0.04 };
/// After a stall the world goes on from where it was, and does not leap.
const LONGEST_STEP_SECONDS: f32 = 0.1;

/// A person in a world: their body, the doors around them, and what they see.
pub struct Visitor {
    world: Resident,
    body: Body,
    doors: Doors,
    guide: Option<Guide>,
    culler: Culler,
    /// While this is set, the cull keeps its view and its doors wherever the body goes.
    pub is_frozen: bool,
    /// Whether each cull allows for the head's movement before the frame is drawn. It is on by default.
    pub has_guard_band: bool,
    has_fixed_doors: bool,
    /// What the last cull was for.
    view: Option<View>,
}

impl Visitor {
    pub fn new(world: Resident, start: Start, settings: WalkerSettings) -> Self {
        let index: Arc<Index> = world.index().clone();
        Self {
            world,
            body: Body::new(start, settings),
            doors: Doors::at_rest(&index.doors),
            guide: None,
            culler: Culler::new(&index),
            is_frozen: false,
            has_guard_band: true,
            has_fixed_doors: false,
            view: None,
        }
    }

    pub fn receive(&mut self, chunks: &mut CullEndpoint) {
        chunks.receive(&mut self.world);
    }

    /// Holds each door at the given opening from now on.
    pub fn fix_doors(&mut self, openings: &[f32]) {
        self.doors.openings_mut().copy_from_slice(openings);
        self.has_fixed_doors = true;
    }

    pub fn stance(&self) -> Stance {
        self.body.stance()
    }

    /// How far each door is open: 0 is shut, and 1 and −1 are fully open to either side.
    pub fn openings(&self) -> &[f32] {
        self.doors.openings()
    }

    /// Takes up a route that begins at about the feet, or with none leaves off.
    pub fn follow(&mut self, route: Option<(Arc<Route>, Following)>) {
        self.guide = route.and_then(|(route, following)| Guide::new(route, following));
    }

    pub fn guidance(&self) -> Option<Guidance> {
        self.guide.as_ref().map(Guide::guidance)
    }

    /// Adds what shows the way on the floor.
    pub fn add_route_markers(&self, marks: &mut Vec<MarkerTriangle>) {
        self.guide.iter().for_each(|guide| guide.mark(marks));
    }

    pub fn step(&mut self, intent: &Intent, seconds: f32) {
        let seconds = seconds.min(LONGEST_STEP_SECONDS);
        // At the end of a tour the belt moves nobody, until they steer for themselves.
        self.guide.take_if(|guide| guide.guidance().has_arrived && intent.turn != 0.0);
        let steers = |guide: &&mut Guide| guide.following == Following::Guided && !intent.is_flying;
        self.body.step(&self.world, intent, self.guide.as_mut().filter(steers), seconds);
        self.guide.iter_mut().for_each(|guide| guide.keep_up(self.body.stance().feet));
        self.move_doors(seconds);
    }

    /// In place of a step, puts the eyes where a recording has them.
    pub fn place(&mut self, eyes: Vec3, heading: f32, velocity: Vec3, seconds: f32) {
        self.body.place(eyes, heading, velocity);
        self.move_doors(seconds.min(LONGEST_STEP_SECONDS));
    }

    /// From 0 for a head that is clear, to 1 for one that leans through a wall. `head` is relative
    /// to the body, which a lean never moves.
    pub fn head_penetration(&mut self, head: &View) -> f32 {
        let lean = Quat::from_rotation_y(self.stance().heading) * head.position();
        self.body.head_penetration(&self.world, lean)
    }

    fn move_doors(&mut self, seconds: f32) {
        if !self.is_frozen && !self.has_fixed_doors {
            self.doors.step(&self.world.index().doors, self.body.stance().feet, seconds);
        }
    }

    /// Culls for `head`, which is relative to the body, with a guard band and a fallback.
    pub fn cull(&mut self, head: &View, mode: CullMode, list: &mut DrawList) {
        let stance = self.stance();
        let frozen = self.view.filter(|_| self.is_frozen);
        let view = self.view.insert(frozen.unwrap_or(head.carried(stance.eyes, stance.heading)));
        let guard = if self.has_guard_band { GUARD } else { Guard::NONE };
        self.culler.cull(&self.world, (view, guard), self.doors.openings(), mode, list);
        if self.has_guard_band {
            self.culler.add_fallback(&self.world, list);
        }
        list.is_frozen = self.is_frozen;
    }

    /// Adds lines that show the last cull, and gives the number of cells that it reached.
    pub fn add_outlines(&self, lines: &mut Vec<Line>) -> usize {
        outlines::of_cells(&self.culler, &self.world, self.doors.openings(), lines);
        self.view.iter().filter(|_| self.is_frozen).for_each(|view| outlines::of_view(view, lines));
        self.culler.cells_reached().count()
    }

    /// Tells the loader what this list and the body need, and where the body is going.
    pub fn request_chunks(&self, chunks: &CullEndpoint, list: &DrawList, belt_speed: f32) {
        chunks.request(list, self.stance().velocity(belt_speed), self.body.needed());
    }

    /// Whether the body waits for what is around it to be read.
    pub fn is_waiting_for_chunks(&self) -> bool {
        !self.body.needed().iter().all(|&chunk| self.world.has(chunk))
    }
}
