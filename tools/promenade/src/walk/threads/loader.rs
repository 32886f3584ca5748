//! The loader thread, which streams the world's chunks from disk.

use super::Shared;
use crate::loading::LoaderRunner;
use promenade_walk::BlockingLoader;
use std::sync::atomic::Ordering;

/// Runs `loader` until the walk ends. When a reconnected headset needs every chunk again, it
/// restarts the loader, and sends its new connections to the cull and draw threads.
pub fn run(shared: &Shared, loader: BlockingLoader) {
    let mut runner = LoaderRunner::new(loader);
    while shared.is_running() {
        runner.run_while(|| shared.is_running() && !shared.needs_loader.load(Ordering::Acquire));
        if shared.needs_loader.swap(false, Ordering::AcqRel) {
            let (at_cull, at_draw) = runner.reader.restart();
            _ = shared.chunks_for_cull.push(at_cull);
            _ = shared.chunks_for_draw.push(at_draw);
        }
    }
}
