//! Decides when a chunk that could not be loaded is tried again.
//!
//! A read can fail for a moment, as on a network drive, so it is retried with exponential backoff.
//! A chunk that arrives but does not decode is damaged, and reading it again would not help.

use promenade_world::ChunkId;
use std::collections::BTreeMap;
use std::time::Duration;

/// The wait before the second retry of a failed read. The first retry is immediate, and each after
/// the second waits twice as long as the last, up to [`MAX_BACKOFF`].
const FIRST_BACKOFF: Duration = Duration::from_millis(100);
const MAX_BACKOFF: Duration = Duration::from_secs(3);

/// The chunks whose last load failed.
#[derive(Default)]
pub struct Failures {
    chunks: BTreeMap<ChunkId, Failure>,
    /// The current time, on the caller's clock.
    pub now: Duration,
}

#[derive(Default)]
struct Failure {
    /// The number of consecutive failed reads of this chunk.
    count: u32,
    retry_at: Duration,
}

impl Failures {
    pub fn may_read(&self, chunk: ChunkId) -> bool {
        self.chunks.get(&chunk).is_none_or(|failure| failure.retry_at <= self.now)
    }

    /// Returns whether `chunk` has failed to load, and so must be read on its own. Neighbouring
    /// chunks normally share one read, which a single bad spot on the disk would fail for all of
    /// them.
    pub fn must_read_alone(&self, chunk: ChunkId) -> bool {
        self.chunks.contains_key(&chunk)
    }

    /// Records a failed read and schedules a retry. Returns true on the second failure in a row
    /// only, which is when the user should be told.
    pub fn note_read_error(&mut self, chunk: ChunkId) -> bool {
        let failure = self.chunks.entry(chunk).or_default();
        let backoff = failure.count.checked_sub(1).map_or(Duration::ZERO, |doublings| {
            FIRST_BACKOFF.saturating_mul(2_u32.saturating_pow(doublings)).min(MAX_BACKOFF)
        });
        failure.count = failure.count.saturating_add(1);
        failure.retry_at = self.now.saturating_add(backoff);
        failure.count == 2
    }

    pub fn note_damage(&mut self, chunk: ChunkId) {
        self.chunks.entry(chunk).or_default().retry_at = Duration::MAX;
    }

    pub fn note_success(&mut self, chunk: ChunkId) {
        self.chunks.remove(&chunk);
    }
}
