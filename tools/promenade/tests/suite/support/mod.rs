pub mod boards;
pub mod browser;
pub mod buildings;
pub mod desktop;
pub mod drawings;
pub mod obj;
pub mod process;
pub mod rays;
pub mod simulation;
pub mod surface;
pub mod walker;

use glam::{DVec3, Quat, Vec3};
use promenade_preprocess::{BakeSettings, Light, Silent, bake};
use promenade_render::{Offscreen, Output};
use promenade_samples::Scene;
use promenade_walk::{CullMode, Culler, DrawList, Guard, Resident, Selection};
use promenade_world::{Device, Draw, Eye, Fov, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub const SIZE: [u32; 2] = [200, 160];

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

    pub fn draws(&self, view: &View, openings: &[f32], mode: CullMode) -> Vec<Draw> {
        let mut list = DrawList::default();
        Culler::new(self.index()).cull(&self.world, (view, Guard::NONE), openings, mode, &mut list);
        self.select(&list, view).draws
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

    /// At the centre of each pixel, for one eye.
    pub fn radiance(&self, camera: &mut Offscreen, eye: Eye) -> Vec<Vec3> {
        let view = View::mono(eye);
        let draws = self.draws(&view, &self.doors(0.0), CullMode::default());
        camera.measure(&view, &draws).unwrap().radiance.chunks(3).map(Vec3::from_slice).collect()
    }

    /// Of a floor, seen from just above.
    pub fn radiance_at(&self, camera: &mut Offscreen, [x, y, z]: [f64; 3]) -> Vec3 {
        let eye = Eye { fov: Fov::centred(0.02, SIZE), ..self.eye([x, y + 0.1, z], 0.0, -90.0) };
        self.radiance(camera, eye)[(SIZE[0] * (SIZE[1] + 1) / 2) as usize]
    }

    /// A renderer that has every chunk.
    pub fn camera(&self, is_stereo: bool) -> Offscreen {
        let (mut file, mut output) =
            (self.file(), Offscreen::new(self.world.index().clone(), SIZE, is_stereo).unwrap());
        for id in 0..self.index().chunks.len() as u32 {
            output.renderer().upload(
                id,
                file.read(id).unwrap().decoded().into(),
                Default::default(),
            );
        }
        output.renderer().upload_all().unwrap();
        output
    }
}

pub fn with_light(light: Light) -> BakeSettings {
    let mut settings = BakeSettings::default();
    settings.light = light;
    settings
}

pub fn photograph(camera: &mut Offscreen, view: &View, draws: &[Draw]) -> Vec<[u8; 4]> {
    assert_eq!(camera.draw(view, draws).unwrap().missing, 0);
    camera.pixels().unwrap().as_chunks().0.to_vec()
}

pub fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new("."))).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

pub fn png(picture: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// Each eye sees 49° outward and 37° inward, and is turned 10° outward.
pub fn canted(middle: Eye) -> View {
    let (outward, inward) = (49_f32.to_radians().tan(), 37_f32.to_radians().tan());
    let eye = |side: usize, left, right, turn: f32| Eye {
        orientation: middle.orientation * Quat::from_rotation_y(turn.to_radians()),
        fov: Fov { left, right, ..middle.fov },
        ..View::parallel(middle).eyes()[side]
    };
    View::stereo(eye(0, -outward, inward, 10.0), eye(1, -inward, outward, -10.0))
}

pub fn triangles(draws: &[Draw]) -> u32 {
    draws.iter().map(|draw| draw.cluster.index_count / 3).sum()
}

pub fn differing(a: &[[u8; 4]], b: &[[u8; 4]]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// Casts rays through both eyes, and fails if one finds what is not among `draws`.
#[track_caller]
pub fn assert_complete(baked: &Baked, rays: &rays::Rays, view: &View, draws: &[Draw]) -> usize {
    let (names, mut random) = (baked.names(draws), fastrand::Rng::with_seed(1));
    let eyes = view.eyes().iter().cycle().take(400);
    let hits = eyes.flat_map(|eye| rays.seen(eye, random.f32(), random.f32()));
    hits.inspect(|hit| assert!(names.contains(hit.name), "{} is missing from {view:?}", hit.name))
        .count()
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

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}
