//! Decides what matters most: proxy meshes, the body, the view, and then what may be seen soon.

use super::Prefetch;
use super::channel::Demand;
use super::prefetcher::{HORIZONS, Prefetcher};
use super::ranking::{IMMINENT, LoadRequest, NOW, READ_FRACTION, Ranking, SOON};
use super::residency::Residency;
use super::slot::{Slot, sort_by_distance};
use glam::Vec3;
use promenade_world::{Bounds, ChunkId, ChunkKind, Index};

/// Stand-ins come before everything, up to this fraction of the budget and this many bytes…
const PROXY_FRACTION: f64 = 0.08;
const PROXY_BYTES: u64 = 2_000_000;
/// …or up to this fraction from when the view does not fit until it fits with this fraction to spare.
const SHOWN_PROXY_FRACTION: f64 = 0.3;
const SPARE_FRACTION: f64 = 0.1;
/// The coarsest chunk is left out if it would take more.
const COARSEST_FRACTION: f64 = 0.2;
/// A list of the whole world's chunks is sorted again when the walker has moved this far.
const SORTING_METRES: f32 = 1.0;

/// What is needed now, and is not within the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Shortage {
    /// Some of the view stays coarse.
    View,
    /// What is around the body, which therefore cannot move.
    Body,
}

pub struct Plan {
    pub shortage: Option<Shortage>,
    /// All that can be seen from within this box, in any direction, is in memory.
    pub all_round: Option<Bounds>,
    prefetch: Prefetch,
    prefetcher: Prefetcher,
    ranking: Ranking,
    coarsest: Option<Slot>,
    proxies: ByDistance,
    shows_proxies: bool,
    /// Only for [`Prefetch::Distance`].
    everything: ByDistance,
    around_body: Vec<Slot>,
    in_view: Vec<Slot>,
    scratch: Vec<Slot>,
}

impl Plan {
    pub fn new(index: &Index, prefetch: Prefetch) -> Self {
        let proxies = || index.proxies.iter();
        let is_drawn = |&id: &ChunkId| {
            !matches!(index.chunks[id as usize].kind, ChunkKind::Names | ChunkKind::Walkways)
        };
        let drawn = (0..index.chunks.len() as ChunkId).filter(is_drawn);
        let everything = drawn.filter(|_| prefetch == Prefetch::Distance);
        Self {
            shortage: None,
            all_round: None,
            prefetch,
            prefetcher: Prefetcher::new(index),
            ranking: Ranking::default(),
            coarsest: proxies().find_map(|each| Some(Slot::on_device(each.coarsest?.chunk))),
            proxies: ByDistance::new(proxies().map(|each| Slot::on_device(each.coarse.chunk))),
            shows_proxies: false,
            everything: ByDistance::new(everything.map(|chunk| Slot::for_drawing(index, chunk))),
            around_body: Vec::new(),
            in_view: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn requests(&self) -> &[LoadRequest] {
        &self.ranking.requests
    }

    /// Also marks in `residency` what is to be kept.
    pub fn make(&mut self, demand: &Demand, has_begun: bool, residency: &mut Residency) {
        let index = residency.world.index().clone();
        self.around_body.clear();
        self.around_body.extend(demand.around_body.iter().copied().map(Slot::on_host));
        self.in_view.clear();
        self.in_view.extend(demand.in_view.iter().map(|&chunk| Slot::for_drawing(&index, chunk)));
        sort_by_distance(&mut self.in_view, &index, demand.position);
        residency.follow(demand, &self.around_body, &self.in_view);

        self.ranking.begin(residency);
        self.add_proxies(&index, demand.position, has_begun, residency);
        self.ranking.add(residency, NOW, &self.around_body);
        self.ranking.add(residency, NOW, &self.in_view);
        let lacks = |slots: &[Slot]| !slots.iter().all(|&slot| residency.will_have(slot));
        self.shortage = (lacks(&self.around_body).then_some(Shortage::Body))
            .or(lacks(&self.in_view).then_some(Shortage::View));

        // Where not all round fits, what was just seen is likelier to be seen than what was not.
        self.scratch.clear();
        self.scratch.extend(residency.just_seen());
        self.ranking.add(residency, NOW, &self.scratch);
        match self.prefetch {
            Prefetch::Portals => self.add_horizons(demand, residency),
            Prefetch::Distance => {
                self.ranking.add(residency, SOON, self.everything.sorted(&index, demand.position));
            }
            Prefetch::None => {}
        }
    }

    /// Those for what is in view, then the nearest. Before a walk has begun they can wait.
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
            false => residency.fraction(PROXY_FRACTION).min(PROXY_BYTES),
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

    fn add_horizons(&mut self, demand: &Demand, residency: &mut Residency) {
        let Self { ranking, prefetcher, .. } = self;
        for (horizon, priority) in (0..HORIZONS).zip(IMMINENT..) {
            // A survey can wait while the disk has more urgent work.
            if !ranking.is_past_read_limit
                && ranking.requests.iter().all(|load| load.priority + 1 >= priority)
            {
                prefetcher.refresh(horizon, &residency.world, demand);
            }
            ranking.add(residency, priority, prefetcher.slots(horizon));
        }
        let is_kept = |&slot: &Slot| residency.has(slot) && residency.is_planned(slot);
        self.all_round =
            prefetcher.surveyed_whole().filter(|_| prefetcher.slots(0).iter().all(is_kept));
        let further = residency.fraction(PROXY_FRACTION);
        ranking.add_up_to(further, residency, IMMINENT + HORIZONS, &self.proxies.slots);
    }
}

struct ByDistance {
    slots: Vec<Slot>,
    sorted_at: Vec3,
}

impl ByDistance {
    fn new(slots: impl Iterator<Item = Slot>) -> Self {
        let mut slots: Vec<Slot> = slots.collect();
        slots.dedup();
        Self { slots, sorted_at: Vec3::INFINITY }
    }

    fn sorted(&mut self, index: &Index, position: Vec3) -> &[Slot] {
        if position.distance(self.sorted_at) >= SORTING_METRES {
            sort_by_distance(&mut self.slots, index, position);
            self.sorted_at = position;
        }
        &self.slots
    }
}
