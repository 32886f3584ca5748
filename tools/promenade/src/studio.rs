//! The cull and the draw of a walk, on one thread that waits for its chunks.

use crate::config::{Doors, ViewSettings};
use crate::path_file::Pose;
use promenade_render::{Offscreen, Output};
use promenade_walk::{Culler, DrawList, Guard, Resident};
use promenade_world::{Draw, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub struct Studio {
    pub file: WorldFile,
    world: Resident,
    culler: Culler,
    list: DrawList,
    openings: Vec<f32>,
    pub settings: ViewSettings,
    /// What the last cull chose.
    pub draws: Vec<Draw>,
}

impl Studio {
    pub fn new(file: WorldFile, settings: ViewSettings, doors: Option<Doors>) -> Self {
        let index = file.index().clone();
        Self {
            culler: Culler::new(&index),
            openings: vec![f32::from(doors == Some(Doors::Open)); index.doors.len()],
            world: Resident::empty(index),
            list: DrawList::default(),
            draws: Vec::new(),
            file,
            settings,
        }
    }

    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// It must be given to every cull, from the first on, to get its chunks.
    pub fn camera(&self) -> anyhow::Result<Offscreen> {
        Ok(Offscreen::new(self.world.index().clone(), self.settings.size, self.settings.is_stereo)?)
    }

    pub fn view(&self, pose: &Pose) -> View {
        let siting = self.index().siting;
        let orientation = look(siting.yaw_to_world(pose.yaw), pose.pitch.to_radians() as f32);
        self.settings.view(siting.to_world(pose.eyes).as_vec3(), orientation)
    }

    /// Culls until nothing is missing, and gives the time of the last cull.
    pub fn cull(
        &mut self,
        view: &View,
        mut camera: Option<&mut Offscreen>,
    ) -> anyhow::Result<Duration> {
        let time = loop {
            let (started, mode) = (Instant::now(), self.settings.cull);
            self.culler.cull(
                &self.world,
                (view, Guard::NONE),
                &self.openings,
                mode,
                &mut self.list,
            );
            let time = started.elapsed();
            let missing: Vec<_> =
                self.list.needed().iter().copied().filter(|&id| !self.world.has(id)).collect();
            if missing.is_empty() {
                break time;
            }
            for id in missing {
                let chunk = Some(self.file.read(id)?);
                camera.iter_mut().for_each(|camera| camera.renderer().set_chunk(id, chunk.clone()));
                self.world.set(id, chunk);
            }
        };
        if let Some(camera) = camera {
            camera.renderer().upload_all()?;
            camera.wait()?;
        }
        self.list.select(view, &mut self.draws);
        // The ground that we add is for walking on, and is no part of the model.
        self.draws.retain(|draw| draw.cluster.object.is_some());
        Ok(time)
    }

    /// Gives the time until the device has finished.
    pub fn draw(&self, view: &View, camera: &mut Offscreen) -> anyhow::Result<Duration> {
        let started = Instant::now();
        camera.draw(view, &self.draws)?;
        camera.wait()?;
        Ok(started.elapsed())
    }

    /// Those of which any part is in `draws`.
    pub fn objects(&self) -> BTreeSet<u32> {
        self.draws.iter().filter_map(|draw| draw.cluster.object).collect()
    }

    pub fn triangles(&self) -> u64 {
        self.draws.iter().map(|draw| u64::from(draw.cluster.index_count / 3)).sum()
    }
}

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}
