//! The cull and the draw of a walk, on one thread that waits for its chunks.

use crate::config::{Doors, ViewSettings};
use crate::path_file::Pose;
use promenade_render::{Offscreen, Output};
use promenade_walk::{Culler, DrawList, Guard, Resident, Selection};
use promenade_world::{Device, Draw, Index, View, WorldFile};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub struct Studio {
    pub file: WorldFile,
    world: Resident,
    culler: Culler,
    list: DrawList,
    doors: (Option<Doors>, promenade_walk::Doors),
    pub settings: ViewSettings,
    selection: Selection,
}

impl Studio {
    pub fn new(file: WorldFile, settings: ViewSettings, doors: Option<Doors>) -> Self {
        let index = file.index().clone();
        Self {
            culler: Culler::new(&index),
            doors: (doors, Doors::standing(doors, &index)),
            world: Resident::empty(index),
            list: DrawList::default(),
            selection: Selection::default(),
            file,
            settings,
        }
    }

    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// It must be given to every cull, from the first on, to get its chunks.
    pub fn camera(&self) -> anyhow::Result<Offscreen> {
        let mut camera = Offscreen::new(
            self.world.index().clone(),
            self.settings.size,
            self.settings.is_stereo,
        )?;
        camera.renderer().exposure().extra_stops = self.settings.extra_stops;
        Ok(camera)
    }

    pub fn view(&self, pose: &Pose) -> View {
        pose.view(&self.index().siting, &self.settings)
    }

    /// With automatic doors, moves them on for a walker who is here.
    pub fn pass(&mut self, feet: glam::Vec3, seconds: f32) {
        if let (Some(Doors::Auto), doors) = &mut self.doors {
            doors.step(&self.world.index().doors, feet, seconds);
        }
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
                self.doors.1.openings(),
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
                let chunk = self.file.read(id)?;
                if let Some(renderer) = camera.as_mut().map(|camera| camera.renderer()) {
                    let decodes = renderer.prefers_decoded_textures();
                    let source = if decodes { chunk.clone().decoded() } else { chunk.clone() };
                    renderer.upload(id, source.into(), Default::default());
                }
                self.world.set(id, Some(chunk.into()));
            }
        };
        if let Some(camera) = camera {
            camera.renderer().upload_all()?;
        }
        self.selection.select(&self.list, view, &self.world, &self.world);
        // The ground that we add is for walking on, and is no part of the model.
        self.selection.draws.retain(|draw| !self.world.index().is_ground(&draw.cluster));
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
        &self.selection.draws
    }
}

/// Those of which any part is drawn.
pub fn objects(draws: &[Draw]) -> BTreeSet<u32> {
    draws.iter().filter_map(|draw| draw.cluster.object).collect()
}

pub fn triangles(draws: &[Draw]) -> u64 {
    draws.iter().map(|draw| u64::from(draw.cluster.index_count / 3)).sum()
}

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}
