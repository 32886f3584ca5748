//! Decides which chunks to hold, and reads them.

mod prefetch;

use crate::Resident;
use glam::Vec3;
use prefetch::Prefetch;
use promenade_world::{Chunk, ChunkId, FileError, WorldFile};

/// The plan is made again once the walker has moved this far, or its velocity has changed so much.
const REPLAN_METRES: f32 = 0.3;
const REPLAN_METRES_PER_SECOND: f32 = 0.5;

/// What the loader needs to know about the walker.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub position: Vec3,
    pub velocity: Vec3,
    /// What is in view or under foot now. These come first, and are held whatever the budget.
    pub needed: Vec<ChunkId>,
}

/// A chunk that has been read or, with none, the news that it has been dropped.
#[derive(Clone, Debug)]
pub struct Delivery {
    pub id: ChunkId,
    pub chunk: Option<Chunk>,
}

pub struct Streamer {
    file: WorldFile,
    held: Resident,
    held_bytes: u64,
    budget: u64,
    prefetch: Prefetch,
    planned_for: Option<Request>,
    /// What to hold, soonest needed first. Those before `next` are held.
    wanted: Vec<ChunkId>,
    next: usize,
    /// Plans are numbered; each chunk has the number of the last one that wanted it.
    plan: u64,
    last_wanted: Vec<u64>,
    is_damaged: Vec<bool>,
}

impl Streamer {
    /// `budget` is in bytes, as the chunks are held in memory.
    pub fn new(file: WorldFile, budget: u64) -> Self {
        let index = file.index().clone();
        Self {
            file,
            held_bytes: 0,
            budget,
            prefetch: Prefetch::default(),
            planned_for: None,
            wanted: Vec::new(),
            next: 0,
            plan: 0,
            last_wanted: vec![0; index.chunks.len()],
            is_damaged: vec![false; index.chunks.len()],
            held: Resident::empty(index),
        }
    }

    /// Once a step has nothing left to do, this means that what is needed now does not fit.
    pub fn is_over_budget(&self) -> bool {
        self.held_bytes > self.budget
    }

    /// Reads or drops one chunk; none if all that is wanted is held. A chunk that cannot be read
    /// gives its error once, and is passed over from then on.
    pub fn step(&mut self, request: &Request) -> Result<Option<Delivery>, FileError> {
        if self.is_stale(request) {
            self.replan(request);
        }
        let is_settled = |&&id: &&ChunkId| self.held.has(id) || self.is_damaged[id as usize];
        self.next += self.wanted[self.next..].iter().take_while(is_settled).count();
        let wanted = self.wanted.get(self.next).copied();

        if self.held_bytes + wanted.map_or(0, |id| self.bytes(id)) > self.budget
            && let Some(id) = self.longest_unwanted()
        {
            self.held.set(id, None);
            self.held_bytes -= self.bytes(id);
            return Ok(Some(Delivery { id, chunk: None }));
        }
        let Some(id) = wanted else { return Ok(None) };
        let chunk = self.file.read(id).inspect_err(|_| self.is_damaged[id as usize] = true)?;
        if matches!(chunk, Chunk::Sector(_)) {
            // Its portals and visible sets let the plan see further.
            self.planned_for = None;
        }
        self.held.set(id, Some(chunk.clone()));
        self.held_bytes += self.bytes(id);
        Ok(Some(Delivery { id, chunk: Some(chunk) }))
    }

    fn bytes(&self, id: ChunkId) -> u64 {
        self.held.index().chunks[id as usize].unpacked_bytes
    }

    fn is_stale(&self, request: &Request) -> bool {
        self.planned_for.as_ref().is_none_or(|old| {
            let is_planned =
                |&id: &ChunkId| self.last_wanted[id as usize] == self.plan && self.held.has(id);
            old.position.distance(request.position) > REPLAN_METRES
                || old.velocity.distance(request.velocity) > REPLAN_METRES_PER_SECOND
                || old.needed != request.needed && !request.needed.iter().all(is_planned)
        })
    }

    fn replan(&mut self, request: &Request) {
        self.planned_for = Some(request.clone());
        (self.plan, self.next) = (self.plan + 1, 0);
        self.wanted.clear();
        let (entries, mut bytes) = (&self.held.index().chunks, 0);
        let mut want = |id: ChunkId, limit: u64| {
            if self.last_wanted[id as usize] != self.plan {
                bytes += entries[id as usize].unpacked_bytes;
                if bytes > limit {
                    return false;
                }
                self.last_wanted[id as usize] = self.plan;
                self.wanted.push(id);
            }
            true
        };
        request.needed.iter().for_each(|&id| _ = want(id, u64::MAX));
        self.prefetch.rank(&self.held, request, |id| want(id, self.budget));
    }

    fn longest_unwanted(&self) -> Option<ChunkId> {
        let held = (0..self.last_wanted.len() as ChunkId).filter(|&id| self.held.has(id));
        let oldest = held.min_by_key(|&id| self.last_wanted[id as usize]);
        oldest.filter(|&id| self.last_wanted[id as usize] != self.plan)
    }
}
