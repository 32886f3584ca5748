//! Prefetch by portal adjacency (Funkhouser, Séquin and Teller, "Management of large amounts of
//! data in interactive building walkthroughs", 1992).
//!
//! For each of several horizons in time, we find the cells that the walker could reach, and ask for
//! all that can be seen from there in any direction, since a head turns faster than a disk reads.
//! They take each cell's whole PVS. We flood the portals inside it from where the eyes could be,
//! which asks for far less in a long corridor, and still means something out of doors.

use super::channel::Demand;
use super::reachability::{Motion, Reachability};
use super::slot::{Slot, sort_by_distance};
use crate::doors::OPEN_WITHIN;
use crate::nearby::Nearby;
use crate::{Culler, Resident};
use glam::Vec3;
use promenade_world::{Bounds, ChunkKind, Index};

pub const HORIZONS: usize = 5;
const HORIZON_SECONDS: [f32; HORIZONS] = [0.15, 0.4, 1.0, 2.0, 4.0];
/// Up to this horizon, what the body could touch is wanted too.
const TOUCHING_SECONDS: f32 = 1.0;
/// What the body's own search takes in, around its eyes.
const BODY: Bounds = Bounds::new(Vec3::new(-0.8, -2.6, -0.8), Vec3::new(0.8, 0.9, 0.8));
/// A horizon is surveyed again once its end has moved by this fraction of its radius.
const DRIFT: f32 = 0.25;

pub struct Prefetcher {
    horizons: [Horizon; HORIZONS],
    reach: Reachability,
    culler: Culler,
    nearby: Nearby,
    openings: Vec<f32>,
}

struct Horizon {
    seconds: f32,
    /// The walker's position, and where that would have been at the horizon.
    surveyed_for: [Vec3; 2],
    /// Every cell that this touches was looked out of.
    core: Option<Bounds>,
    slots: Vec<Slot>,
    /// What the survey would have looked into, had it been in memory.
    awaited: Vec<Slot>,
}

impl Prefetcher {
    pub fn new(index: &Index) -> Self {
        let horizon = |seconds| Horizon {
            seconds,
            surveyed_for: [Vec3::INFINITY; 2],
            core: None,
            slots: Vec::new(),
            awaited: Vec::new(),
        };
        Self {
            horizons: HORIZON_SECONDS.map(horizon),
            reach: Reachability::default(),
            culler: Culler::new(index),
            nearby: Nearby::default(),
            openings: Vec::new(),
        }
    }

    /// The nearest first.
    pub fn slots(&self, horizon: usize) -> &[Slot] {
        &self.horizons[horizon].slots
    }

    /// A box from all of which the first horizon was surveyed, with no cell on the way unknown.
    pub fn surveyed_whole(&self) -> Option<Bounds> {
        let first = &self.horizons[0];
        first.core.filter(|_| first.awaited.is_empty())
    }

    /// Surveys one horizon again, if it is out of date.
    pub fn refresh(&mut self, number: usize, world: &Resident, demand: &Demand) {
        let (horizon, index) = (&mut self.horizons[number], world.index());
        let motion = Motion { position: demand.position, velocity: demand.velocity };
        let ends = [motion.position, motion.position + motion.velocity * horizon.seconds];
        let drift = ends[0]
            .distance(horizon.surveyed_for[0])
            .max(ends[1].distance(horizon.surveyed_for[1]));
        if drift < DRIFT * motion.radius(horizon.seconds)
            && !horizon.awaited.iter().any(|slot| world.has(slot.chunk()))
        {
            return;
        }

        let eyes = self.reach.search(world, &motion, horizon.seconds);
        let at_doors = Bounds::new(
            eyes.min - Vec3::new(OPEN_WITHIN, 0.0, OPEN_WITHIN),
            eyes.max + Vec3::new(OPEN_WITHIN, 0.0, OPEN_WITHIN),
        );
        let doors = index.doors.iter().zip(&demand.openings);
        self.openings.clear();
        self.openings.extend(
            doors.map(|(door, &now)| if door.bounds.touches(&at_doors) { 1.0 } else { now }),
        );

        let seen = self.culler.survey(world, (eyes, &self.reach.cells), &self.openings);
        horizon.slots.clear();
        horizon.slots.extend(seen.map(|chunk| Slot::for_drawing(index, chunk)));
        if horizon.seconds <= TOUCHING_SECONDS {
            self.nearby.gather(world, &Bounds::new(eyes.min + BODY.min, eyes.max + BODY.max));
            horizon.slots.extend(self.nearby.chunks.iter().copied().map(Slot::on_host));
        }
        sort_by_distance(&mut horizon.slots, index, motion.position);

        let is_awaited = |slot: &&Slot| {
            let kind = index.chunks[slot.chunk() as usize].kind;
            matches!(kind, ChunkKind::Sector | ChunkKind::ClusterTable) && !world.has(slot.chunk())
        };
        horizon.awaited.clear();
        horizon.awaited.extend(horizon.slots.iter().filter(is_awaited));
        (horizon.surveyed_for, horizon.core) = (ends, Some(motion.coasting(horizon.seconds)));
    }
}
