//! Decides in which frame the building appears, at the start of a walk and after a reconnection.

use promenade_render::{RenderError, Renderer};
use std::time::{Duration, Instant};

/// The longest that the building is kept hidden while frames upload it bit by bit.
const MAX_UPLOAD_WAIT: Duration = Duration::from_secs(3);

/// How far the building is from being drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum BuildingState {
    Absent,
    /// The first view has been in memory since this time, and is being copied to the GPU.
    Uploading(Instant),
    Shown,
}

impl BuildingState {
    /// Moves on to the state for the next frame. `is_ready` says whether the first view is in
    /// memory. Uploading it all at once is quickest, but would freeze a running belt's floor grid.
    pub fn advance(
        &mut self,
        is_ready: bool,
        is_belt_running: bool,
        renderer: &mut Renderer,
    ) -> Result<(), RenderError> {
        if *self == Self::Absent || !is_ready {
            *self = if is_ready { Self::Uploading(Instant::now()) } else { Self::Absent };
        }
        let Self::Uploading(since) = *self else { return Ok(()) };
        if renderer.has_pending_uploads() {
            if is_belt_running && since.elapsed() < MAX_UPLOAD_WAIT {
                return Ok(());
            }
            renderer.upload_all()?;
        }
        *self = Self::Shown;
        Ok(())
    }
}
