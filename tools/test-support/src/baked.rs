//! Bakes a world inside a test, and culls it without a renderer.

use super::{SIZE, folder_with};
use glam::DVec3;
use promenade_preprocess::{BakeSettings, Light, Silent, bake};
use promenade_samples::ProceduralScene;
use promenade_walk::{CullMode, Culler, DrawList, GuardBand, ResidentChunks, Selection};
use promenade_world::{Draw, Eye, Fov, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::path::PathBuf;
use tempfile::TempDir;

/// A world that was baked into a temporary folder and then loaded completely into memory.
pub struct Baked {
    /// The temporary folder, which holds the source files and `world.walk`.
    pub folder: TempDir,
    pub world: ResidentChunks,
    /// The names of the world's objects, indexed by object id.
    pub objects: Vec<String>,
}

impl Baked {
    /// Bakes a scene without light.
    pub fn new(scene: &ProceduralScene) -> Self {
        Self::from_files(&[("model.glb", &scene.glb())])
    }

    /// Bakes a scene without light, through a project file `model.toml` that contains `text`.
    pub fn project(scene: &ProceduralScene, text: &str) -> Self {
        let text = format!("model = 'model.glb'\n{text}");
        Self::from_files(&[("model.toml", text.as_bytes()), ("model.glb", &scene.glb())])
    }

    /// Writes files, given as names and contents, and bakes the first one without light.
    pub fn from_files(files: &[(&str, &[u8])]) -> Self {
        Self::with_settings(files, &[files[0].0], &settings_with_light(Light::None))
    }

    /// Writes files, given as names and contents, and bakes those named in `models` together.
    pub fn with_settings(
        files: &[(&str, &[u8])],
        models: &[&str],
        settings: &BakeSettings,
    ) -> Self {
        let folder = folder_with(files);
        let path = folder.path().join("world.walk");
        let models = Vec::from_iter(models.iter().map(|name| folder.path().join(name)));
        bake(&models, &path, settings, &Silent).unwrap();
        let mut file = WorldFile::open(&path).unwrap();
        let objects = file.names().unwrap().to_vec();
        Self { world: ResidentChunks::whole(&mut file).unwrap(), objects, folder }
    }

    /// Returns the path of the `.walk` file.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("world.walk")
    }

    /// Opens the `.walk` file again.
    pub fn file(&self) -> WorldFile {
        WorldFile::open(&self.path()).unwrap()
    }

    /// Loads a second complete copy of the world, for a caller that needs to own one.
    pub fn load_whole(&self) -> ResidentChunks {
        ResidentChunks::whole(&mut self.file()).unwrap()
    }

    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// Returns an eye with a 90° field of view. The position and the yaw are in the source model's
    /// coordinates, and both angles are in degrees.
    pub fn eye(&self, position: impl Into<DVec3>, yaw: f64, pitch: f32) -> Eye {
        let siting = self.index().siting;
        Eye {
            position: siting.to_world(position.into()).as_vec3(),
            orientation: look(siting.yaw_to_world(yaw), pitch.to_radians()),
            fov: Fov::centred(90_f32.to_radians(), SIZE),
        }
    }

    /// Returns a list with one value for each door of the world, all equal to `opening`. 0 means
    /// shut, and 1 or -1 means fully open in one direction or the other.
    pub fn door_openings(&self, opening: f32) -> Vec<f32> {
        vec![opening; self.index().doors.len()]
    }

    /// Culls the world for exactly this view, without widening it to allow for head movement before
    /// the frame is drawn. `openings` says how far each door is open.
    pub fn draw_list(&self, view: &View, openings: &[f32], mode: CullMode) -> DrawList {
        let mut list = DrawList::default();
        Culler::new(self.index()).cull(
            &self.world,
            (view, GuardBand::NONE),
            openings,
            mode,
            &mut list,
        );
        list
    }

    /// Culls the world for a view, and returns the draws that a frame would submit.
    pub fn draws(&self, view: &View, openings: &[f32], mode: CullMode) -> Vec<Draw> {
        self.select(&self.draw_list(view, openings, mode), view).draws
    }

    /// Returns the draws of the whole world, with culling off.
    pub fn all_draws(&self, openings: &[f32]) -> Vec<Draw> {
        self.draws(&View::mono(self.eye([0.0; 3], 0.0, 0.0)), openings, CullMode::None)
    }

    /// Chooses what a frame draws for `view` from `list`, the result of a cull that may have been
    /// made for an earlier view.
    pub fn select(&self, list: &DrawList, view: &View) -> Selection {
        let mut selection = Selection::default();
        selection.select(list, view, &self.world, &self.world);
        selection
    }

    /// Returns the names of the objects that `draws` belong to.
    pub fn object_names(&self, draws: &[Draw]) -> BTreeSet<&str> {
        let objects = draws.iter().filter_map(|draw| draw.cluster.object);
        objects.map(|object| self.objects[object as usize].as_str()).collect()
    }
}

/// Returns the default bake settings with the given light quality.
pub fn settings_with_light(light: Light) -> BakeSettings {
    let mut settings = BakeSettings::default();
    settings.light = light;
    settings
}

/// Returns whether a model file bakes without an error. Panics if the bake succeeds but the world
/// does not open.
pub fn can_bake(name: &str, bytes: &[u8]) -> bool {
    let folder = folder_with(&[(name, bytes)]);
    let (model, world) = (folder.path().join(name), folder.path().join("world.walk"));
    bake(&[model], &world, &settings_with_light(Light::None), &Silent).is_ok_and(|_| {
        WorldFile::open(&world).unwrap();
        true
    })
}
