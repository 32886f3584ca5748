//! Predicts which chunks will be needed in the next few seconds.
//!
//! For each of several time horizons, the prefetcher finds the cells that the walker could reach.
//! It then lists every chunk that is visible from there in any direction, since a head turns faster
//! than a disk reads.
//!
//! The method follows Funkhouser, Séquin and Teller, "Management of large amounts of data in
//! interactive building walkthroughs" (1992). They load each reachable cell's whole potentially
//! visible set. We traverse the portals within that set from the possible eye positions, which
//! requests far less in a long corridor and still culls outdoors.

use super::channel::Demand;
use super::reachability::{Motion, Reachability};
use super::slot::{Slot, sort_by_distance};
use crate::doors::OPEN_DISTANCE;
use crate::nearby::Nearby;
use crate::{Culler, ResidentChunks};
use glam::Vec3;
use promenade_world::{Bounds, ChunkKind, Index};

pub const HORIZONS: usize = 5;
/// The times that the prefetcher looks ahead, from the shortest to the longest.
const HORIZON_SECONDS: [f32; HORIZONS] = [0.15, 0.4, 1.0, 2.0, 4.0];
/// Collision geometry is prefetched only for this many seconds ahead. Predictions that look further
/// ahead cover only what is drawn.
const COLLISION_HORIZON_SECONDS: f32 = 1.0;
/// The box around the eyes within which collision geometry is prefetched, in metres.
const COLLISION_BOUNDS: Bounds = Bounds::new(Vec3::new(-0.8, -2.6, -0.8), Vec3::new(0.8, 0.9, 0.8));
/// A prediction of the chunks needed in the next few seconds is redone once the walker's current or
/// expected position has shifted far enough. The threshold is this fraction of the distance that
/// the walker could stray from a straight path in those seconds.
const MAX_DRIFT_FRACTION: f32 = 0.25;

/// Predicts the chunks that may be needed within each of several look-ahead times.
pub struct Prefetcher {
    horizons: [Horizon; HORIZONS],
    reachability: Reachability,
    culler: Culler,
    nearby: Nearby,
    openings: Vec<f32>,
}

/// A prediction of the chunks needed within one look-ahead time, such as the next 0.4 s, with the
/// data that shows when it is out of date.
struct Horizon {
    seconds: f32,
    /// The walker's position when this prefetch prediction was made, and where they were expected
    /// to be `seconds` later. The prediction is redone when either has shifted too far.
    queried_for: [Vec3; 2],
    /// A box of eye positions for which this prefetch prediction lists every visible chunk, even if
    /// the eyes pass through a wall. It is `None` before the first prediction.
    covered_bounds: Option<Bounds>,
    slots: Vec<Slot>,
    /// The unloaded chunks of cells and cluster metadata that left this prefetch prediction
    /// incomplete. The prediction is redone when one of them arrives.
    missing: Vec<Slot>,
}

impl Prefetcher {
    pub fn new(index: &Index) -> Self {
        let horizon = |seconds| Horizon {
            seconds,
            queried_for: [Vec3::INFINITY; 2],
            covered_bounds: None,
            slots: Vec::new(),
            missing: Vec::new(),
        };
        Self {
            horizons: HORIZON_SECONDS.map(horizon),
            reachability: Reachability::default(),
            culler: Culler::new(index),
            nearby: Nearby::default(),
            openings: Vec::new(),
        }
    }

    /// Returns the chunks that may be needed within the look-ahead time with index `horizon`,
    /// nearest first and with textures last.
    pub fn slots(&self, horizon: usize) -> &[Slot] {
        &self.horizons[horizon].slots
    }

    /// Returns a box of eye positions for which the shortest-term prefetch list holds every visible
    /// chunk. Returns `None` if that list is incomplete, because cells or cluster metadata were not
    /// loaded when it was made.
    pub fn complete_bounds(&self) -> Option<Bounds> {
        let first = &self.horizons[0];
        first.covered_bounds.filter(|_| first.missing.is_empty())
    }

    /// Predicts again the chunks needed within the look-ahead time with index `number`, if the last
    /// prediction is out of date.
    pub fn refresh(&mut self, number: usize, world: &ResidentChunks, demand: &Demand) {
        let (horizon, index) = (&mut self.horizons[number], world.index());
        let motion = Motion { position: demand.position, velocity: demand.velocity };
        let ends = [motion.position, motion.position + motion.velocity * horizon.seconds];
        let drift =
            ends[0].distance(horizon.queried_for[0]).max(ends[1].distance(horizon.queried_for[1]));
        if drift < MAX_DRIFT_FRACTION * motion.radius(horizon.seconds)
            && !horizon.missing.iter().any(|slot| world.has(slot.chunk()))
        {
            return;
        }

        let eyes = self.reachability.search(world, &motion, horizon.seconds);
        let door_range = Bounds::new(
            eyes.min - Vec3::new(OPEN_DISTANCE, 0.0, OPEN_DISTANCE),
            eyes.max + Vec3::new(OPEN_DISTANCE, 0.0, OPEN_DISTANCE),
        );
        let doors = index.doors.iter().zip(&demand.openings);
        self.openings.clear();
        self.openings.extend(
            doors.map(
                |(door, &opening)| if door.bounds.touches(&door_range) { 1.0 } else { opening },
            ),
        );

        let seen =
            self.culler.prefetch_set(world, (eyes, &self.reachability.cells), &self.openings);
        horizon.slots.clear();
        horizon.slots.extend(seen.map(|chunk| Slot::for_drawing(index, chunk)));
        if horizon.seconds <= COLLISION_HORIZON_SECONDS {
            self.nearby.gather(
                world,
                &Bounds::new(eyes.min + COLLISION_BOUNDS.min, eyes.max + COLLISION_BOUNDS.max),
            );
            horizon.slots.extend(self.nearby.chunks.iter().copied().map(Slot::on_host));
        }
        sort_by_distance(&mut horizon.slots, index, motion.position);

        let is_missing = |slot: &&Slot| {
            let kind = index.chunks[slot.chunk() as usize].kind;
            matches!(kind, ChunkKind::Sector | ChunkKind::ClusterTable) && !world.has(slot.chunk())
        };
        horizon.missing.clear();
        horizon.missing.extend(horizon.slots.iter().filter(is_missing));
        (horizon.queried_for, horizon.covered_bounds) =
            (ends, Some(motion.coasting_bounds(horizon.seconds)));
    }
}
