//! Streaming: keeps in memory the chunks that the walker will see soonest, within a memory budget.
//!
//! The cull thread says what it needs through a [`CullEndpoint`]. The [`Loader`] then looks ahead
//! through the portals (`prefetcher`), orders what it finds (`plan`), cuts that to the budget
//! (`ranking`), evicts (`residency`) and chooses byte ranges to read (`scheduler`). Decoded chunks
//! come back through the same endpoint, and to the draw thread through a [`DrawEndpoint`].
//!
//! The loader does no I/O, so it can serve a network as well as a disk. [`BlockingLoader`] pairs it
//! with a file.

mod blocking;
mod channel;
mod failures;
mod loader;
mod plan;
mod prefetcher;
mod ranking;
mod reachability;
mod residency;
mod scheduler;
mod slot;

pub use blocking::{BlockingLoader, Disk};
pub use channel::{CullEndpoint, DrawEndpoint, StreamStats};
pub use loader::{Loader, Poll};
pub use plan::Shortage;

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StreamSettings {
    /// The memory budget, in bytes. It covers the chunks of the world in host and device memory,
    /// and the lookup tables whose size depends on the world's.
    pub budget: u64,
    pub prefetch: Prefetch,
    pub disk: Disk,
}

impl StreamSettings {
    pub fn with_budget(budget: u64) -> Self {
        Self { budget, prefetch: Prefetch::default(), disk: Disk::INSTANT }
    }
}

/// The strategy for reading chunks before they are needed. A walk always uses the default, and the
/// others exist to be compared with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Prefetch {
    /// Reads what could be seen soonest through the portals.
    #[default]
    Portals,
    /// Reads what is nearest in a straight line.
    Distance,
    /// Reads only what is needed now.
    None,
}
