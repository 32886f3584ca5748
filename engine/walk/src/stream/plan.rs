//! Decides what matters most: proxy meshes, the body, the view, and then what may be seen soon.

use super::Prefetch;
use super::holdings::Holdings;
use super::link::Request;
use super::outlook::{HORIZONS, Outlook};
use super::ranking::{IMMINENT, NOW, READ_SHARE, Ranking, SOON, Wish};
use super::slot::{Slot, sort_by_distance};
use glam::Vec3;
use promenade_world::{Bounds, Index};

/// Stand-ins come before everything, up to this share of the budget and this many bytes…
const PROXY_SHARE: f64 = 0.08;
const PROXY_BYTES: u64 = 2_000_000;
/// …or up to this share from when the view does not fit until it fits with this share to spare.
const SHOWN_PROXY_SHARE: f64 = 0.3;
const SPARE_SHARE: f64 = 0.1;
/// The coarsest chunk is left out if it would take more.
const COARSEST_SHARE: f64 = 0.2;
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
    outlook: Outlook,
    ranking: Ranking,
    coarsest: Option<Slot>,
    proxies: ByDistance,
    shows_proxies: bool,
    /// Only for [`Prefetch::Distance`].
    everything: ByDistance,
    under_foot: Vec<Slot>,
    in_view: Vec<Slot>,
    scratch: Vec<Slot>,
}

impl Plan {
    pub fn new(index: &Index, prefetch: Prefetch) -> Self {
        let proxies = || index.proxies.iter();
        let drawn = 0..index.walkways_chunk();
        let everything = drawn.filter(|_| prefetch == Prefetch::Distance);
        Self {
            shortage: None,
            all_round: None,
            prefetch,
            outlook: Outlook::new(index),
            ranking: Ranking::default(),
            coarsest: proxies().find_map(|each| Some(Slot::on_device(each.coarsest?.chunk))),
            proxies: ByDistance::new(proxies().map(|each| Slot::on_device(each.coarse.chunk))),
            shows_proxies: false,
            everything: ByDistance::new(everything.map(|chunk| Slot::for_drawing(index, chunk))),
            under_foot: Vec::new(),
            in_view: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn wishes(&self) -> &[Wish] {
        &self.ranking.wishes
    }

    /// Also marks in `holdings` what is to be kept.
    pub fn make(&mut self, request: &Request, has_begun: bool, holdings: &mut Holdings) {
        let index = holdings.world.index().clone();
        self.under_foot.clear();
        self.under_foot.extend(request.under_foot.iter().copied().map(Slot::on_host));
        self.in_view.clear();
        self.in_view.extend(request.in_view.iter().map(|&chunk| Slot::for_drawing(&index, chunk)));
        sort_by_distance(&mut self.in_view, &index, request.position);
        holdings.follow(request, &self.under_foot, &self.in_view);

        self.ranking.begin(holdings);
        self.add_proxies(&index, request.position, has_begun, holdings);
        self.ranking.add(holdings, NOW, &self.under_foot);
        self.ranking.add(holdings, NOW, &self.in_view);
        let lacks = |slots: &[Slot]| !slots.iter().all(|&slot| holdings.will_have(slot));
        self.shortage = (lacks(&self.under_foot).then_some(Shortage::Body))
            .or(lacks(&self.in_view).then_some(Shortage::View));

        // Where not all round fits, what was just seen is likelier to be seen than what was not.
        self.scratch.clear();
        self.scratch.extend(holdings.just_seen());
        self.ranking.add(holdings, NOW, &self.scratch);
        match self.prefetch {
            Prefetch::Portals => self.add_horizons(request, holdings),
            Prefetch::Distance => {
                self.ranking.add(holdings, SOON, self.everything.sorted(&index, request.position));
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
        holdings: &mut Holdings,
    ) {
        let coarsest =
            self.coarsest.filter(|&slot| holdings.bytes(slot) <= holdings.share(COARSEST_SHARE));
        let needed = self.in_view.iter().chain(&self.under_foot).chain(&coarsest);
        let spare = if self.shows_proxies { SPARE_SHARE } else { 0.0 };
        self.shows_proxies = needed.map(|&slot| holdings.bytes(slot)).sum::<u64>()
            > holdings.share(READ_SHARE - PROXY_SHARE - spare);
        let bytes = match self.shows_proxies {
            true => holdings.share(SHOWN_PROXY_SHARE),
            false => holdings.share(PROXY_SHARE).min(PROXY_BYTES),
        };
        let tier = if has_begun || self.shows_proxies { NOW } else { SOON };

        let shown = self.in_view.iter().filter(|_| self.shows_proxies);
        let for_view = shown.flat_map(|slot| index.proxies_for(slot.chunk()));
        self.scratch.clear();
        self.scratch.extend(for_view.map(|each| Slot::on_device(each.coarse.chunk)));
        let all = self.scratch.iter().chain(self.proxies.sorted(index, position));
        self.ranking.add_up_to(bytes, holdings, tier, all);
        self.ranking.add(holdings, tier, coarsest.as_slice());
    }

    fn add_horizons(&mut self, request: &Request, holdings: &mut Holdings) {
        let Self { ranking, outlook, .. } = self;
        for (horizon, tier) in (0..HORIZONS).zip(IMMINENT..) {
            // A survey can wait while the disk has more urgent work.
            if !ranking.is_past_first_line
                && ranking.wishes.iter().all(|wish| wish.tier + 1 >= tier)
            {
                outlook.refresh(horizon, &holdings.world, request);
            }
            ranking.add(holdings, tier, outlook.slots(horizon));
        }
        let is_kept = |&slot: &Slot| holdings.has(slot) && holdings.is_planned(slot);
        self.all_round = outlook.surveyed_whole().filter(|_| outlook.slots(0).iter().all(is_kept));
        let further = holdings.share(PROXY_SHARE);
        ranking.add_up_to(further, holdings, IMMINENT + HORIZONS, &self.proxies.slots);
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
