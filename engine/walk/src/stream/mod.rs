//! Keeps in memory what the walker will see soonest, within a budget.
//!
//! The cull thread asks through a [`Feed`]. The [`Loader`] looks ahead through the portals
//! (`outlook`), orders what it finds (`plan`), cuts that to the budget (`ranking`), evicts
//! (`holdings`) and reads (`reader`). Chunks come back through the feed, and to the draw thread
//! through its [`Scenery`].

mod holdings;
mod link;
mod loader;
mod outlook;
mod plan;
mod ranking;
mod reach;
mod reader;
mod slot;

pub use link::{Feed, Scenery, Totals};
pub use loader::{Loader, Turn};
pub use plan::Shortage;

use serde::Deserialize;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreamSettings {
    /// Bytes, for every copy of every chunk in host and device memory, and for the tables that
    /// grow with the world.
    pub budget: u64,
    pub prefetch: Prefetch,
    pub disk: Disk,
}

impl StreamSettings {
    pub fn with_budget(budget: u64) -> Self {
        Self { budget, prefetch: Prefetch::default(), disk: Disk::INSTANT }
    }
}

/// What is read besides what is needed now. All but the first are there to be compared with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Prefetch {
    /// What could be seen soonest, through the portals.
    #[default]
    Portals,
    /// What is nearest.
    Distance,
    None,
}

/// The time that is added to each read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disk {
    pub bytes_per_second: f64,
    pub latency: Duration,
}

impl Disk {
    pub const INSTANT: Self = Self { bytes_per_second: f64::INFINITY, latency: Duration::ZERO };

    fn time_for(&self, bytes: u64) -> Duration {
        let transfer = Duration::try_from_secs_f64(bytes as f64 / self.bytes_per_second);
        self.latency.saturating_add(transfer.unwrap_or(Duration::MAX))
    }
}
