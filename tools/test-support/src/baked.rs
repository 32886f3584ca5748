//! Worlds that are baked inside a test, and what is drawn of them.

use super::{SIZE, folder_with};
use glam::DVec3;
use promenade_preprocess::{BakeSettings, Light, Silent, bake};
use promenade_samples::Scene;
use promenade_walk::{CullMode, Culler, DrawList, Guard, Resident, Selection};
use promenade_world::{Draw, Eye, Fov, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::path::PathBuf;
use tempfile::TempDir;

/// A world in a folder of its own, and whole in memory.
pub struct Baked {
    pub folder: TempDir,
    pub world: Resident,
    pub objects: Vec<String>,
}

impl Baked {
    pub fn new(scene: &Scene) -> Self {
        Self::from_files(&[("model.glb", &scene.glb())])
    }

    /// A project, `model.toml`, that says this of a scene.
    pub fn project(scene: &Scene, text: &str) -> Self {
        let text = format!("model = 'model.glb'\n{text}");
        Self::from_files(&[("model.toml", text.as_bytes()), ("model.glb", &scene.glb())])
    }

    /// The first file is the model.
    pub fn from_files(files: &[(&str, &[u8])]) -> Self {
        Self::with(files, &[files[0].0], &with_light(Light::None))
    }

    pub fn with(files: &[(&str, &[u8])], models: &[&str], settings: &BakeSettings) -> Self {
        let folder = folder_with(files);
        let path = folder.path().join("world.walk");
        let models = Vec::from_iter(models.iter().map(|name| folder.path().join(name)));
        bake(&models, &path, settings, &Silent).unwrap();
        let mut file = WorldFile::open(&path).unwrap();
        let objects = file.names().unwrap().to_vec();
        Self { world: Resident::whole(&mut file).unwrap(), objects, folder }
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("world.walk")
    }

    pub fn file(&self) -> WorldFile {
        WorldFile::open(&self.path()).unwrap()
    }

    /// Another copy in memory, for a visitor to own.
    pub fn whole(&self) -> Resident {
        Resident::whole(&mut self.file()).unwrap()
    }

    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// An eye, given in the source's coordinates and in degrees.
    pub fn eye(&self, position: impl Into<DVec3>, yaw: f64, pitch: f32) -> Eye {
        let siting = self.index().siting;
        Eye {
            position: siting.to_world(position.into()).as_vec3(),
            orientation: look(siting.yaw_to_world(yaw), pitch.to_radians()),
            fov: Fov::centred(90_f32.to_radians(), SIZE),
        }
    }

    pub fn doors(&self, opening: f32) -> Vec<f32> {
        vec![opening; self.index().doors.len()]
    }

    pub fn list(&self, view: &View, openings: &[f32], mode: CullMode) -> DrawList {
        let mut list = DrawList::default();
        Culler::new(self.index()).cull(&self.world, (view, Guard::NONE), openings, mode, &mut list);
        list
    }

    pub fn draws(&self, view: &View, openings: &[f32], mode: CullMode) -> Vec<Draw> {
        self.select(&self.list(view, openings, mode), view).draws
    }

    /// With no culling.
    pub fn all_draws(&self, openings: &[f32]) -> Vec<Draw> {
        self.draws(&View::mono(self.eye([0.0; 3], 0.0, 0.0)), openings, CullMode::None)
    }

    pub fn select(&self, list: &DrawList, view: &View) -> Selection {
        let mut selection = Selection::default();
        selection.select(list, view, &self.world, &self.world);
        selection
    }

    pub fn names(&self, draws: &[Draw]) -> BTreeSet<&str> {
        let objects = draws.iter().filter_map(|draw| draw.cluster.object);
        objects.map(|object| self.objects[object as usize].as_str()).collect()
    }
}

pub fn with_light(light: Light) -> BakeSettings {
    let mut settings = BakeSettings::default();
    settings.light = light;
    settings
}

/// Whether a file bakes into a world that opens. It must not panic, whatever the file holds.
pub fn bakes(name: &str, bytes: &[u8]) -> bool {
    let folder = folder_with(&[(name, bytes)]);
    let (model, world) = (folder.path().join(name), folder.path().join("world.walk"));
    bake(&[model], &world, &with_light(Light::None), &Silent).is_ok_and(|_| {
        WorldFile::open(&world).unwrap();
        true
    })
}
