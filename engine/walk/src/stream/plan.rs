//! Ranks what is wanted, and draws the lines that the budget sets.
//!
//! What is before the first line is read. What is before the second is kept if it is in memory.
//! The gap between them stops a chunk at the edge of the budget from coming and going.

use super::Prefetch;
use super::holdings::Holdings;
use super::link::Request;
use super::outlook::Outlook;
use super::slot::{Slot, sort_by_distance};
use glam::Vec3;
use promenade_world::{ChunkId, Index};

/// As shares of the budget. The rest is for chunks on their way in and out.
pub const READ_SHARE: f64 = 0.85;
const KEPT_SHARE: f64 = 0.92;
/// The nearest stand-ins come before everything, up to this share and this many bytes…
const STAND_IN_SHARE: f64 = 0.08;
const STAND_IN_BYTES: u64 = 2_000_000;
/// …or up to this share when the view does not fit, so that they will be seen.
const SHOWN_STAND_IN_SHARE: f64 = 0.3;
/// The coarsest chunk is left out if it would take more.
const COARSEST_SHARE: f64 = 0.2;
/// A list of the whole world's chunks is sorted again when the walker has moved this far.
const SORTING_METRES: f32 = 1.0;

/// What is needed now is in tier 0, and each horizon in the next.
#[derive(Clone, Copy)]
pub struct Wish {
    pub slot: Slot,
    pub tier: usize,
}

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
    prefetch: Prefetch,
    outlook: Outlook,
    coarsest: Vec<Slot>,
    stand_ins: ByDistance,
    everything: ByDistance,
    needed: Vec<Slot>,
    ranking: Ranking,
}

impl Plan {
    pub fn new(index: &Index, prefetch: Prefetch) -> Self {
        let stand_ins = || index.stand_ins.iter();
        let coarsest =
            stand_ins().find_map(|each| each.coarsest).map(|run| Slot::on_device(run.chunk));
        let chunks =
            (0..index.chunks.len() as ChunkId - 1).filter(|_| prefetch == Prefetch::Distance);
        Self {
            shortage: None,
            prefetch,
            outlook: Outlook::new(index),
            coarsest: coarsest.into_iter().collect(),
            stand_ins: ByDistance::new(stand_ins().map(|each| Slot::on_device(each.coarse.chunk))),
            everything: ByDistance::new(chunks.map(|chunk| Slot::for_drawing(index, chunk))),
            needed: Vec::new(),
            ranking: Ranking::default(),
        }
    }

    /// What to read that is not yet in memory. Within a tier, the nearest comes first.
    pub fn wishes(&self) -> &[Wish] {
        &self.ranking.wishes
    }

    /// Also marks in `holdings` what is to be kept. Before a walk has begun, stand-ins can wait.
    pub fn make(&mut self, request: &Request, has_begun: bool, holdings: &mut Holdings) {
        let index = holdings.world.index().clone();
        self.needed.clear();
        self.needed.extend(request.in_view.iter().map(|&chunk| Slot::for_drawing(&index, chunk)));
        sort_by_distance(&mut self.needed, &index, request.position);
        let view_bytes: u64 = self.needed.iter().map(|&slot| holdings.bytes(slot)).sum();
        let (stand_in_bytes, stand_in_tier) = match view_bytes
            > holdings.share(READ_SHARE - STAND_IN_SHARE)
        {
            true => (holdings.share(SHOWN_STAND_IN_SHARE), 0),
            false => {
                (holdings.share(STAND_IN_SHARE).min(STAND_IN_BYTES), if has_begun { 0 } else { 2 })
            }
        };

        let ranking = &mut self.ranking;
        ranking.begin(holdings);
        let stand_ins = self.stand_ins.sorted(&index, request.position);
        for (slots, bytes) in
            [(stand_ins, stand_in_bytes), (&self.coarsest, holdings.share(COARSEST_SHARE))]
        {
            let count = holdings.fitting(slots, bytes);
            ranking.add(holdings, stand_in_tier, slots[..count].iter().copied());
        }
        ranking.add(holdings, 0, request.under_foot.iter().copied().map(Slot::on_host));
        let for_body = ranking.is_past_first_line.then_some(Shortage::Body);
        ranking.add(holdings, 0, self.needed.iter().copied());
        let lacks_view = self.needed.iter().any(|&slot| !holdings.is_planned(slot));
        self.shortage = for_body.or(lacks_view.then_some(Shortage::View));

        match self.prefetch {
            Prefetch::Portals => {
                for number in 0..self.outlook.horizons.len() {
                    // A survey can wait while the disk has more urgent work.
                    let is_next = ranking.wishes.iter().all(|wish| wish.tier >= number);
                    if is_next && !ranking.is_past_first_line {
                        self.outlook.refresh(number, &holdings.world, request);
                    }
                    ranking.add(
                        holdings,
                        number + 1,
                        self.outlook.horizons[number].slots.iter().copied(),
                    );
                }
                let count = holdings.fitting(stand_ins, holdings.share(2.0 * STAND_IN_SHARE));
                ranking.add(
                    holdings,
                    self.outlook.horizons.len() + 1,
                    stand_ins[..count].iter().copied(),
                );
            }
            Prefetch::Distance => ranking.add(
                holdings,
                2,
                self.everything.sorted(&index, request.position).iter().copied(),
            ),
            Prefetch::None => {}
        }
    }
}

#[derive(Default)]
struct Ranking {
    wishes: Vec<Wish>,
    bytes: u64,
    /// The most that one chunk takes besides, while it is on its way to the device.
    transit_bytes: u64,
    is_past_first_line: bool,
    is_past_second_line: bool,
}

impl Ranking {
    fn begin(&mut self, holdings: &mut Holdings) {
        self.wishes.clear();
        (self.bytes, self.transit_bytes, self.is_past_first_line, self.is_past_second_line) =
            (0, 0, false, false);
        holdings.begin_plan();
    }

    fn add(&mut self, holdings: &mut Holdings, tier: usize, slots: impl Iterator<Item = Slot>) {
        for slot in slots {
            if self.is_past_second_line || holdings.is_planned(slot) {
                continue;
            }
            let bytes = self.bytes + holdings.bytes(slot);
            let transit_bytes = self.transit_bytes.max(holdings.transit_bytes(slot));
            let fits =
                |share| bytes <= holdings.share(share) && bytes + transit_bytes <= holdings.budget;
            let (is_read, is_kept) =
                (fits(READ_SHARE) && !self.is_past_first_line, fits(KEPT_SHARE));
            // A texture may be far larger than anything else, and is not to shut the rest out.
            if !is_read && !holdings.is_texture(slot) {
                (self.is_past_first_line, self.is_past_second_line) = (true, !is_kept);
            }
            if is_read || is_kept && holdings.has(slot) {
                (self.bytes, self.transit_bytes) = (bytes, transit_bytes);
                holdings.plan_for(slot);
                self.wishes.extend(holdings.should_read(slot).then_some(Wish { slot, tier }));
            }
        }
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
