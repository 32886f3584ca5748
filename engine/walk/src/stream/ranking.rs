//! Takes slots in order of importance, and draws the lines that the budget sets.
//!
//! What is before the first line is read. What is before the second is kept if it is in memory.
//! The gap between them stops a chunk at the edge of the budget from coming and going.

use super::holdings::Holdings;
use super::slot::Slot;

/// As shares of the budget. The rest is for chunks on their way in and out.
pub const READ_SHARE: f64 = 0.85;
const KEPT_SHARE: f64 = 0.92;

/// How soon something is to be read: now, or by one of the horizons, counted from 1.
pub type Tier = usize;
pub const NOW: Tier = 0;
/// A walk begins once this is in memory.
pub const IMMINENT: Tier = 1;
pub const SOON: Tier = 2;

#[derive(Clone, Copy)]
pub struct Wish {
    pub slot: Slot,
    pub tier: Tier,
}

#[derive(Default)]
pub struct Ranking {
    /// What to read. Within a tier, the nearest comes first.
    pub wishes: Vec<Wish>,
    bytes: u64,
    /// The most that one chunk takes besides, while it is on its way to the device.
    transit_bytes: u64,
    pub is_past_first_line: bool,
    is_past_second_line: bool,
}

impl Ranking {
    pub fn begin(&mut self, holdings: &mut Holdings) {
        self.wishes.clear();
        *self = Self { wishes: std::mem::take(&mut self.wishes), ..Self::default() };
        holdings.begin_plan();
    }

    pub fn add(&mut self, holdings: &mut Holdings, tier: Tier, slots: &[Slot]) {
        self.add_up_to(u64::MAX, holdings, tier, slots);
    }

    /// Stops at the first that would add more than `most_bytes` in all.
    pub fn add_up_to<'a>(
        &mut self,
        most_bytes: u64,
        holdings: &mut Holdings,
        tier: Tier,
        slots: impl IntoIterator<Item = &'a Slot>,
    ) {
        let limit = self.bytes.saturating_add(most_bytes);
        for &slot in slots {
            if holdings.is_planned(slot) {
                continue;
            }
            let bytes = self.bytes + holdings.bytes(slot);
            if self.is_past_second_line || bytes > limit {
                return;
            }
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
