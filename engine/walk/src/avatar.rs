//! The state that the cull thread updates on each tick: the body, the doors, route guidance and the
//! culler.

use crate::body::Body;
use crate::route::Guide;
use crate::{
    BodyState, CullEndpoint, CullMode, Culler, Doors, DrawList, GuardBand, GuidanceMode, MoveInput,
    ResidentChunks, Route, RouteProgress, WalkerSettings, outlines,
};
use glam::{Quat, Vec3};
use promenade_world::{Index, Line, MarkerTriangle, Start, View};
use std::sync::Arc;

/// The margin by which each cull is widened, to allow for head movement before the frame is drawn.
/// It covers a head that turns at 500° per second or moves at 3.5 m/s for one frame of 11 ms.
const GUARD_BAND: GuardBand = GuardBand { radians: 5.5_f32.to_radians(), metres: 0.04 };
/// The longest time step that is simulated. The rest of a longer step is dropped, so that the body
/// and the doors do not jump after a stall.
const MAX_STEP_SECONDS: f32 = 0.1;

/// A person who is walking through a world. An avatar moves the body, animates the doors and culls
/// the view.
pub struct Avatar {
    world: ResidentChunks,
    body: Body,
    doors: Doors,
    guide: Option<Guide>,
    culler: Culler,
    /// Whether culling is frozen for debugging. While it is, each cull reuses the last view and the
    /// doors stand still, but the body can still move.
    pub is_frozen: bool,
    /// Whether each cull is widened by a margin (the guard band) in case the head moves before the
    /// frame is drawn. The default is true.
    pub has_guard_band: bool,
    has_fixed_doors: bool,
    /// The view of the last cull, in world coordinates.
    view: Option<View>,
}

impl Avatar {
    pub fn new(world: ResidentChunks, start: Start, settings: WalkerSettings) -> Self {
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

    /// Adds the chunks that the loader has delivered, and removes those that it has evicted.
    pub fn receive(&mut self, chunks: &mut CullEndpoint) {
        chunks.receive(&mut self.world);
    }

    /// Drops every chunk, so that another loader can deliver them afresh.
    pub fn drop_chunks(&mut self) {
        self.culler = Culler::new(self.world.index());
        self.world = ResidentChunks::empty(self.world.index().clone());
    }

    /// Sets how far each door is open, and stops the doors from moving again. `openings` must have
    /// one value from −1 to 1 for each door.
    pub fn fix_doors(&mut self, openings: &[f32]) {
        self.doors.openings_mut().copy_from_slice(openings);
        self.has_fixed_doors = true;
    }

    /// Returns the body's current pose and velocity.
    pub fn body_state(&self) -> BodyState {
        self.body.body_state()
    }

    /// Returns how far each door is open. Zero is closed, and 1 and −1 are fully open in opposite
    /// directions.
    pub fn openings(&self) -> &[f32] {
        self.doors.openings()
    }

    /// Starts following a route, which should begin near the feet. `None` ends the current route.
    pub fn follow(&mut self, route: Option<(Arc<Route>, GuidanceMode)>) {
        self.guide = route.and_then(|(route, mode)| Guide::new(route, mode));
    }

    /// Returns the progress along the current route, if there is one.
    pub fn route_progress(&self) -> Option<RouteProgress> {
        self.guide.as_ref().map(Guide::route_progress)
    }

    /// Appends the triangles that mark the current route on the floor.
    pub fn add_route_markers(&self, markers: &mut Vec<MarkerTriangle>) {
        self.guide.iter().for_each(|guide| guide.append_markers(markers));
    }

    /// Advances the body, the route guidance and the doors by `seconds`.
    pub fn step(&mut self, move_input: &MoveInput, seconds: f32) {
        let seconds = seconds.min(MAX_STEP_SECONDS);
        // At the end of a guided route the belt stops moving the body. A turn input ends the route
        // and returns control to the walker.
        self.guide.take_if(|guide| guide.route_progress().has_arrived && move_input.turn != 0.0);
        let steers =
            |guide: &&mut Guide| guide.mode == GuidanceMode::Guided && !move_input.is_flying;
        self.body.step(&self.world, move_input, self.guide.as_mut().filter(steers), seconds);
        self.guide.iter_mut().for_each(|guide| guide.update_progress(self.body.body_state().feet));
        self.move_doors(seconds);
    }

    /// Teleports the eyes to a given pose, and advances the doors by `seconds`. It is called
    /// instead of [`Self::step`] while a recorded camera path is replayed. The belt's travel
    /// during that time does not move the body afterwards.
    pub fn place(&mut self, eyes: Vec3, heading: f32, velocity: Vec3, seconds: f32) {
        self.body.place(eyes, heading, velocity, seconds);
        self.move_doors(seconds.min(MAX_STEP_SECONDS));
    }

    /// Returns how far the head has leaned into a wall, from 0 when it is clear to 1 when it is in
    /// or beyond the wall. `head` is in the body's local space. Leaning never moves the body.
    pub fn head_penetration(&mut self, head: &View) -> f32 {
        let lean = Quat::from_rotation_y(self.body_state().heading) * head.position();
        self.body.head_penetration(&self.world, lean)
    }

    fn move_doors(&mut self, seconds: f32) {
        if !self.is_frozen && !self.has_fixed_doors {
            self.doors.step(&self.world.index().doors, self.body.body_state().feet, seconds);
        }
    }

    /// Fills `list` with the clusters that are visible from `head`, which is in the body's local
    /// space.
    ///
    /// If `self.has_guard_band` is set, the cull is widened in case the head moves a little before
    /// drawing. The list then also gets a potentially visible set to draw if the head moves
    /// farther.
    pub fn cull(&mut self, head: &View, mode: CullMode, list: &mut DrawList) {
        let body_state = self.body_state();
        let frozen = self.view.filter(|_| self.is_frozen);
        let view =
            self.view.insert(frozen.unwrap_or(head.to_world(body_state.eyes, body_state.heading)));
        let guard_band = if self.has_guard_band { GUARD_BAND } else { GuardBand::NONE };
        self.culler.cull(&self.world, (view, guard_band), self.doors.openings(), mode, list);
        if self.has_guard_band {
            self.culler.add_fallback(&self.world, list);
        }
        list.is_frozen = self.is_frozen;
    }

    /// Appends debug lines that show the cells and portals of the last cull. Returns the number of
    /// cells that the cull reached.
    pub fn add_outlines(&self, lines: &mut Vec<Line>) -> usize {
        outlines::append_cells(&self.culler, &self.world, self.doors.openings(), lines);
        self.view
            .iter()
            .filter(|_| self.is_frozen)
            .for_each(|view| outlines::append_frusta(view, lines));
        self.culler.cells_reached().count()
    }

    /// Asks the loader for the chunks that the culling result `list` and collision detection need,
    /// and sends it the body's velocity for prefetching. `belt_speed` is the treadmill's speed, in
    /// metres per second.
    pub fn request_chunks(&self, chunks: &CullEndpoint, list: &DrawList, belt_speed: f32) {
        let velocity = self.body_state().velocity(belt_speed);
        let (needed, look_ahead) = (self.body.needed(), self.body.look_ahead());
        let near = look_ahead.near().iter().filter(|chunk| !needed.contains(chunk));
        chunks.request(list, velocity, needed.iter().chain(near), look_ahead.far());
    }

    /// Returns whether the body cannot move because the geometry around it is not loaded.
    pub fn is_waiting_for_chunks(&self) -> bool {
        !self.body.needed().iter().all(|&chunk| self.world.has(chunk))
    }
}
