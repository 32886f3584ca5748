//! Puts the chunks in order of importance for loading.
//!
//! The nearest proxy meshes (low-detail stand-ins for unloaded geometry) come first, then the
//! collision geometry around the body, then what is in view, and then what may come into view soon.

use super::Prefetch;
use super::channel::Demand;
use super::prefetcher::{HORIZONS, Prefetcher};
use super::ranking::{IMMINENT, LoadRequest, NOW, READ_FRACTION, Ranking, SOON};
use super::residency::Residency;
use super::slot::{Slot, sort_by_distance};
use glam::Vec3;
use promenade_world::{Bounds, ChunkId, ChunkKind, Index};

/// Proxy meshes (low-detail stand-ins for unloaded geometry) are loaded ahead of all other chunks
/// until they fill this fraction of the memory budget.
const PROXY_FRACTION: f64 = 0.08;
/// At most this many bytes of low-detail proxy meshes are loaded ahead of all other chunks. The
/// limit is lifted while the visible geometry does not fit in the memory budget.
const MAX_PROXY_BYTES: u64 = 2_000_000;
/// The fraction of the memory budget that low-detail proxy meshes may take while the visible
/// geometry does not fit at full detail.
const SHOWN_PROXY_FRACTION: f64 = 0.3;
/// Once the visible geometry has exceeded the memory budget, it counts as fitting again only with
/// this fraction of the budget to spare. This stops the low-detail meshes that stand in for it from
/// being loaded and evicted repeatedly.
const SPARE_FRACTION: f64 = 0.1;
/// The lowest-detail version of the whole world, which stands in for unloaded geometry, is loaded
/// only if it takes at most this fraction of the memory budget.
const COARSEST_FRACTION: f64 = 0.2;
/// The distance that the walker must move before a list of chunks is sorted by distance again.
const RESORT_METRES: f32 = 1.0;

/// Names the data that the walker needs now but that does not fit in the memory budget. Later
/// variants are more severe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shortage {
    /// Part of the visible geometry does not fit in the memory budget, and is drawn with less
    /// detail.
    View,
    /// The geometry around the walker does not fit in memory. Collisions cannot be checked, so the
    /// walker cannot move.
    Body,
}

/// The loader's current choice of which chunks to read and which to keep in memory.
pub struct Plan {
    pub shortage: Option<Shortage>,
    /// A box of eye positions for which everything visible, in any direction, is in memory, or
    /// `None` if no such box is known.
    pub prefetched_bounds: Option<Bounds>,
    prefetch: Prefetch,
    prefetcher: Prefetcher,
    ranking: Ranking,
    /// The chunk that holds the lowest-detail version of the whole world, if the world has one. It
    /// is drawn in place of geometry that is not loaded.
    coarsest: Option<Slot>,
    proxies: DistanceSortedSlots,
    /// Whether the visible geometry exceeds the memory budget, so that low-detail proxy meshes are
    /// drawn for part of it.
    shows_proxies: bool,
    /// Every chunk that is used for drawing, for prefetching by distance alone. The list is empty
    /// unless the strategy is [`Prefetch::Distance`].
    all_slots: DistanceSortedSlots,
    around_body: Vec<Slot>,
    in_view: Vec<Slot>,
    scratch: Vec<Slot>,
}

impl Plan {
    pub fn new(index: &Index, prefetch: Prefetch) -> Self {
        let proxies = || index.proxies.iter();
        let is_drawn = |&id: &ChunkId| {
            !matches!(index.chunks[id as usize].kind, ChunkKind::Names | ChunkKind::NavMesh)
        };
        let drawn = (0..index.chunks.len() as ChunkId).filter(is_drawn);
        let all_slots = drawn.filter(|_| prefetch == Prefetch::Distance);
        Self {
            shortage: None,
            prefetched_bounds: None,
            prefetch,
            prefetcher: Prefetcher::new(index),
            ranking: Ranking::default(),
            coarsest: proxies().find_map(|each| Some(Slot::on_device(each.coarsest?.chunk))),
            proxies: DistanceSortedSlots::new(
                proxies().map(|each| Slot::on_device(each.coarse.chunk)),
            ),
            shows_proxies: false,
            all_slots: DistanceSortedSlots::new(
                all_slots.map(|chunk| Slot::for_drawing(index, chunk)),
            ),
            around_body: Vec::new(),
            in_view: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Returns the chunks that should be read from the file, each with its priority.
    pub fn requests(&self) -> &[LoadRequest] {
        &self.ranking.requests
    }

    /// Decides which chunks to read for the cull thread's request `demand`, and marks in
    /// `residency` the chunks to keep. `has_begun` is false while the walk is waiting for its first
    /// view.
    pub fn make(&mut self, demand: &Demand, has_begun: bool, residency: &mut Residency) {
        let index = residency.world.index().clone();
        self.around_body.clear();
        self.around_body.extend(demand.around_body.iter().copied().map(Slot::on_host));
        self.in_view.clear();
        self.in_view.extend(demand.in_view.iter().map(|&chunk| Slot::for_drawing(&index, chunk)));
        sort_by_distance(&mut self.in_view, &index, demand.position);
        residency.track_walker(demand, &self.around_body, &self.in_view);

        self.ranking.begin(residency);
        self.add_proxies(&index, demand.position, has_begun, residency);
        self.ranking.add(residency, NOW, &self.around_body);
        self.ranking.add(residency, NOW, &self.in_view);
        let lacks = |slots: &[Slot]| !slots.iter().all(|&slot| residency.will_have(slot));
        self.shortage = (lacks(&self.around_body).then_some(Shortage::Body))
            .or(lacks(&self.in_view).then_some(Shortage::View));

        // If the full surroundings do not fit, prefer what was seen recently, as it is the most
        // likely to be seen again.
        self.scratch.clear();
        self.scratch.extend(residency.recently_seen());
        self.ranking.add(residency, NOW, &self.scratch);
        self.scratch.clear();
        self.scratch.extend(demand.ahead_of_body.iter().copied().map(Slot::on_host));
        self.ranking.add(residency, IMMINENT, &self.scratch);
        match self.prefetch {
            Prefetch::Portals => self.add_horizons(demand, residency),
            Prefetch::Distance => {
                self.ranking.add(residency, SOON, self.all_slots.sorted(&index, demand.position));
            }
            Prefetch::None => {}
        }
    }

    /// Adds proxy meshes (low-detail stand-ins for unloaded geometry) to the chunks to load,
    /// nearest first. If the visible geometry does not fit in memory, the proxies for it come
    /// first. Otherwise, the walk may begin without waiting for any proxies.
    fn add_proxies(
        &mut self,
        index: &Index,
        position: Vec3,
        has_begun: bool,
        residency: &mut Residency,
    ) {
        let coarsest = self
            .coarsest
            .filter(|&slot| residency.bytes(slot) <= residency.fraction(COARSEST_FRACTION));
        let needed = self.in_view.iter().chain(&self.around_body).chain(&coarsest);
        let spare = if self.shows_proxies { SPARE_FRACTION } else { 0.0 };
        self.shows_proxies = needed.map(|&slot| residency.bytes(slot)).sum::<u64>()
            > residency.fraction(READ_FRACTION - PROXY_FRACTION - spare);
        let bytes = match self.shows_proxies {
            true => residency.fraction(SHOWN_PROXY_FRACTION),
            false => residency.fraction(PROXY_FRACTION).min(MAX_PROXY_BYTES),
        };
        let priority = if has_begun || self.shows_proxies { NOW } else { SOON };

        let shown = self.in_view.iter().filter(|_| self.shows_proxies);
        let for_view = shown.flat_map(|slot| index.proxies_for(slot.chunk()));
        self.scratch.clear();
        self.scratch.extend(for_view.map(|each| Slot::on_device(each.coarse.chunk)));
        let all = self.scratch.iter().chain(self.proxies.sorted(index, position));
        self.ranking.add_up_to(bytes, residency, priority, all);
        self.ranking.add(residency, priority, coarsest.as_slice());
    }

    /// Adds to the chunks to load those that may be needed within each of several look-ahead times
    /// (horizons), shortest first. Then adds low-detail proxy meshes for more distant geometry.
    fn add_horizons(&mut self, demand: &Demand, residency: &mut Residency) {
        let Self { ranking, prefetcher, .. } = self;
        for (horizon, priority) in (0..HORIZONS).zip(IMMINENT..) {
            // Skip the query while the budget is full or much more urgent reads are pending.
            if !ranking.is_past_read_limit
                && ranking.requests.iter().all(|load| load.priority + 1 >= priority)
            {
                prefetcher.refresh(horizon, &residency.world, demand);
            }
            ranking.add(residency, priority, prefetcher.slots(horizon));
        }
        let is_kept = |&slot: &Slot| residency.has(slot) && residency.is_planned(slot);
        self.prefetched_bounds =
            prefetcher.complete_bounds().filter(|_| prefetcher.slots(0).iter().all(is_kept));
        let distant_proxy_bytes = residency.fraction(PROXY_FRACTION);
        ranking.add_up_to(distant_proxy_bytes, residency, IMMINENT + HORIZONS, &self.proxies.slots);
    }
}

/// A list of chunks that is kept roughly sorted by distance from the walker.
struct DistanceSortedSlots {
    slots: Vec<Slot>,
    sorted_at: Vec3,
}

impl DistanceSortedSlots {
    fn new(slots: impl Iterator<Item = Slot>) -> Self {
        let mut slots: Vec<Slot> = slots.collect();
        slots.dedup();
        Self { slots, sorted_at: Vec3::INFINITY }
    }

    fn sorted(&mut self, index: &Index, position: Vec3) -> &[Slot] {
        if position.distance(self.sorted_at) >= RESORT_METRES {
            sort_by_distance(&mut self.slots, index, position);
            self.sorted_at = position;
        }
        &self.slots
    }
}
