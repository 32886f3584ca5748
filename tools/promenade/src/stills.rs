//! Culls and draws single views for `render` and `bench`, blocking until their chunks are loaded.

use crate::config::{DoorMode, ViewSettings};
use promenade_render::{Offscreen, Output};
use promenade_session::Pose;
use promenade_walk::Viewer;
use promenade_world::{Chunk, ChunkId, Device, Draw, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Builds the draw lists for still images. It loads everything in view first, with no memory limit.
pub struct StillRenderer {
    pub viewer: Viewer,
    settings: ViewSettings,
    /// The state of the doors if they open as the camera approaches, or `None` if they are fixed.
    automatic_doors: Option<promenade_walk::Doors>,
}

impl StillRenderer {
    pub fn new(file: WorldFile, settings: ViewSettings, door_mode: Option<DoorMode>) -> Self {
        let (doors, mut viewer) =
            (DoorMode::initial_state(door_mode, file.index()), Viewer::new(file));
        viewer.mode = settings.cull;
        viewer.openings_mut().copy_from_slice(doors.openings());
        Self {
            viewer,
            settings,
            automatic_doors: (door_mode == Some(DoorMode::Auto)).then_some(doors),
        }
    }

    /// Converts a pose in the source model's coordinates to a view in world coordinates.
    pub fn view(&self, pose: &Pose) -> View {
        let siting = &self.viewer.index().siting;
        let orientation = look(siting.yaw_to_world(pose.yaw), pose.pitch.to_radians() as f32);
        self.settings.view(pose.eyes_in(siting), orientation)
    }

    /// Advances automatic doors by `seconds`, for a walker at `feet`. Fixed doors do not move.
    pub fn move_doors(&mut self, feet: glam::Vec3, seconds: f32) {
        if let Some(doors) = &mut self.automatic_doors {
            doors.step(&self.viewer.index().doors, feet, seconds);
            self.viewer.openings_mut().copy_from_slice(doors.openings());
        }
    }

    /// Alternates culling and loading until everything in view is in memory, and uploads the new
    /// chunks to `output`. Returns the duration of the last cull.
    pub fn cull(
        &mut self,
        view: &View,
        mut output: Option<&mut Offscreen>,
    ) -> anyhow::Result<Duration> {
        let time = loop {
            let started = Instant::now();
            self.viewer.cull(view);
            let time = started.elapsed();
            let upload =
                |id, chunk: &Chunk| output.iter_mut().for_each(|output| upload(output, id, chunk));
            if !self.viewer.read_missing(upload)? {
                break time;
            }
        };
        if let Some(output) = output {
            output.renderer().upload_all()?;
        }
        self.viewer.select(view);
        Ok(time)
    }

    /// Returns the draw list from the last call to [`Self::cull`].
    pub fn draws(&self) -> &[Draw] {
        self.viewer.draws()
    }
}

/// Creates an offscreen render target. Pass it to every call of [`StillRenderer::cull`], because
/// each chunk is uploaded only when it is first loaded.
pub fn open_output(index: Arc<Index>, settings: &ViewSettings) -> anyhow::Result<Offscreen> {
    let mut output = Offscreen::new(index, settings.size, settings.is_stereo)?;
    output.renderer().exposure().compensation_stops = settings.compensation_stops;
    Ok(output)
}

/// Draws a frame, waits for the GPU to finish, and returns the elapsed time.
pub fn timed_draw(output: &mut Offscreen, view: &View, draws: &[Draw]) -> anyhow::Result<Duration> {
    let started = Instant::now();
    output.draw(view, draws)?;
    output.wait()?;
    Ok(started.elapsed())
}

fn upload(output: &mut Offscreen, id: ChunkId, chunk: &Chunk) {
    let (renderer, chunk) = (output.renderer(), chunk.clone());
    let source = if renderer.prefers_decoded_textures() { chunk.decoded() } else { chunk };
    renderer.upload(id, source.into(), Default::default());
}

/// Returns the indices of the objects that have at least one cluster in a draw list.
pub fn objects(draws: &[Draw]) -> BTreeSet<u32> {
    draws.iter().filter_map(|draw| draw.cluster.object).collect()
}

/// Returns the number of triangles in a draw list.
pub fn triangles(draws: &[Draw]) -> u64 {
    draws.iter().map(|draw| u64::from(draw.cluster.index_count / 3)).sum()
}
