//! Drives the [`Loader`] with blocking reads, and can make them look like those of a slower disk.

use super::{CullEndpoint, DrawEndpoint, Loader, Poll, StreamSettings};
use promenade_world::{Decoder, WorldFile};
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// How long the loader waits before polling again when there is nothing to read.
const IDLE: Duration = Duration::from_millis(3);

type ReadRange = Box<dyn FnMut(Range<u64>) -> io::Result<Vec<u8>> + Send>;

/// A loader together with a source of bytes that blocks, such as a file.
pub struct BlockingLoader {
    pub loader: Loader,
    read: ReadRange,
    decoder: Arc<Decoder>,
    settings: StreamSettings,
    /// The time that a simulated slow disk would take to read the world file's index. The first
    /// call to [`Self::step`] takes this value and tells its caller to wait that long.
    index_delay: Option<Duration>,
    /// The result of the last file read. To imitate a slow disk, it is withheld from the loader
    /// until the next call to [`Self::step`], which comes after the simulated read time.
    arrived: Option<io::Result<Vec<u8>>>,
}

/// The speed of a simulated disk, whose time is added to that of each real read.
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

impl BlockingLoader {
    /// Creates a loader that streams a world from `file`. Also returns the endpoints through which
    /// the cull thread and the draw thread talk to it.
    pub fn for_file(
        mut file: WorldFile,
        settings: StreamSettings,
    ) -> (Self, CullEndpoint, DrawEndpoint) {
        Self::new(file.decoder().clone(), move |range| file.read_range(range), settings)
    }

    /// Creates a loader that gets each range of a world's bytes from `read`.
    pub fn new(
        decoder: Arc<Decoder>,
        read: impl FnMut(Range<u64>) -> io::Result<Vec<u8>> + Send + 'static,
        settings: StreamSettings,
    ) -> (Self, CullEndpoint, DrawEndpoint) {
        let index_delay = Some(settings.disk.time_for(decoder.index_bytes()));
        let (loader, cull, draw) = Loader::new(decoder.clone(), settings.budget, settings.prefetch);
        let read = Box::new(read);
        (Self { loader, read, decoder, settings, index_delay, arrived: None }, cull, draw)
    }

    /// Starts again with nothing loaded, and returns new endpoints that replace the old ones.
    pub fn restart(&mut self) -> (CullEndpoint, DrawEndpoint) {
        let StreamSettings { budget, prefetch, .. } = self.settings;
        let (loader, cull, draw) = Loader::new(self.decoder.clone(), budget, prefetch);
        (self.loader, self.arrived) = (loader, None);
        (cull, draw)
    }

    /// Makes at most one read, and returns how long the caller should wait before the next step.
    /// `now` may come from a real clock or a simulated one.
    pub fn step(&mut self, now: Duration) -> Duration {
        if let Some(delay) = self.index_delay.take() {
            return delay;
        }
        if let Some(outcome) = self.arrived.take() {
            self.loader.complete(now, outcome);
        }
        match self.loader.poll(now) {
            Poll::Read(range) => {
                let delay = self.settings.disk.time_for(range.end - range.start);
                self.arrived = Some((self.read)(range));
                delay
            }
            Poll::Again => Duration::ZERO,
            Poll::Idle => IDLE,
        }
    }
}
