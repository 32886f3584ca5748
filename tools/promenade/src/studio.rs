//! The cull and the draw of a walk, on one thread that waits for its chunks.

use crate::config::{Doors, ViewSettings};
use crate::path_file::Pose;
use promenade_render::{Offscreen, Output};
use promenade_walk::Viewer;
use promenade_world::{Chunk, ChunkId, Device, Draw, View, WorldFile};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub struct Studio {
    pub viewer: Viewer,
    settings: ViewSettings,
    /// None unless they open as in a walk.
    automatic_doors: Option<promenade_walk::Doors>,
}

impl Studio {
    pub fn new(file: WorldFile, settings: ViewSettings, choice: Option<Doors>) -> Self {
        let (doors, mut viewer) = (Doors::standing(choice, file.index()), Viewer::new(file));
        viewer.mode = settings.cull;
        viewer.openings_mut().copy_from_slice(doors.openings());
        Self { viewer, settings, automatic_doors: (choice == Some(Doors::Auto)).then_some(doors) }
    }

    /// It must be given to every cull, from the first on, to get its chunks.
    pub fn camera(&self) -> anyhow::Result<Offscreen> {
        let ViewSettings { size, is_stereo, extra_stops, .. } = self.settings;
        let mut camera = Offscreen::new(self.viewer.file().index().clone(), size, is_stereo)?;
        camera.renderer().exposure().extra_stops = extra_stops;
        Ok(camera)
    }

    pub fn view(&self, pose: &Pose) -> View {
        pose.view(&self.viewer.index().siting, &self.settings)
    }

    /// With automatic doors, moves them on for a walker who is here.
    pub fn pass(&mut self, feet: glam::Vec3, seconds: f32) {
        if let Some(doors) = &mut self.automatic_doors {
            doors.step(&self.viewer.index().doors, feet, seconds);
            self.viewer.openings_mut().copy_from_slice(doors.openings());
        }
    }

    /// Culls until nothing is missing, and gives the time of the last cull.
    pub fn cull(
        &mut self,
        view: &View,
        mut camera: Option<&mut Offscreen>,
    ) -> anyhow::Result<Duration> {
        let time = loop {
            let started = Instant::now();
            self.viewer.cull(view);
            let time = started.elapsed();
            let upload =
                |id, chunk: &Chunk| camera.iter_mut().for_each(|camera| upload(camera, id, chunk));
            if !self.viewer.read_missing(upload)? {
                break time;
            }
        };
        if let Some(camera) = camera {
            camera.renderer().upload_all()?;
        }
        self.viewer.select(view);
        Ok(time)
    }

    /// Gives the time until the device has finished.
    pub fn draw(&self, view: &View, camera: &mut Offscreen) -> anyhow::Result<Duration> {
        let started = Instant::now();
        camera.draw(view, self.draws())?;
        camera.wait()?;
        Ok(started.elapsed())
    }

    /// What the last cull chose.
    pub fn draws(&self) -> &[Draw] {
        self.viewer.draws()
    }
}

fn upload(camera: &mut Offscreen, id: ChunkId, chunk: &Chunk) {
    let (renderer, chunk) = (camera.renderer(), chunk.clone());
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
