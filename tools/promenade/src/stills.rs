//! Culls and draws single views, waiting for whatever they need from the disk.

use crate::config::{Doors, ViewSettings};
use promenade_render::{Offscreen, Output};
use promenade_session::Pose;
use promenade_walk::Viewer;
use promenade_world::{Chunk, ChunkId, Device, Draw, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub struct StillRenderer {
    pub viewer: Viewer,
    settings: ViewSettings,
    /// None unless they open as in a walk.
    automatic_doors: Option<promenade_walk::Doors>,
}

impl StillRenderer {
    pub fn new(file: WorldFile, settings: ViewSettings, choice: Option<Doors>) -> Self {
        let (doors, mut viewer) = (Doors::standing(choice, file.index()), Viewer::new(file));
        viewer.mode = settings.cull;
        viewer.openings_mut().copy_from_slice(doors.openings());
        Self { viewer, settings, automatic_doors: (choice == Some(Doors::Auto)).then_some(doors) }
    }

    pub fn view(&self, pose: &Pose) -> View {
        let siting = &self.viewer.index().siting;
        let orientation = look(siting.yaw_to_world(pose.yaw), pose.pitch.to_radians() as f32);
        self.settings.view(pose.eyes_in(siting), orientation)
    }

    /// With automatic doors, moves them on for a walker who is here.
    pub fn move_doors(&mut self, feet: glam::Vec3, seconds: f32) {
        if let Some(doors) = &mut self.automatic_doors {
            doors.step(&self.viewer.index().doors, feet, seconds);
            self.viewer.openings_mut().copy_from_slice(doors.openings());
        }
    }

    /// Culls until nothing is missing, and gives the time of the last cull.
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

    /// What the last cull chose.
    pub fn draws(&self) -> &[Draw] {
        self.viewer.draws()
    }
}

/// Opens an offscreen image. It must be given to every cull, from the first, to get its chunks.
pub fn open_output(index: Arc<Index>, settings: &ViewSettings) -> anyhow::Result<Offscreen> {
    let mut output = Offscreen::new(index, settings.size, settings.is_stereo)?;
    output.renderer().exposure().extra_stops = settings.extra_stops;
    Ok(output)
}

/// Draws a frame, and returns the time until the device has finished it.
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

/// Those of which any part is drawn.
pub fn objects(draws: &[Draw]) -> BTreeSet<u32> {
    draws.iter().filter_map(|draw| draw.cluster.object).collect()
}

pub fn triangles(draws: &[Draw]) -> u64 {
    draws.iter().map(|draw| u64::from(draw.cluster.index_count / 3)).sum()
}
