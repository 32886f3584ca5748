//! A building as imported: named objects that place shared meshes.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{AlphaMode, DBounds, Material, Texture};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub type Triangle = [DVec3; 3];

/// Perpendicular to a triangle, and as long as its area.
pub fn area_vector([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a) / 2.0
}

pub fn total_area(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|triangle| area_vector(triangle).length()).sum()
}

pub fn centroid([a, b, c]: &Triangle) -> DVec3 {
    (*a + *b + *c) / 3.0
}

#[derive(Clone, Default)]
pub struct Model {
    pub objects: Vec<Object>,
    pub meshes: Vec<Mesh>,
    /// Until they are packed, their textures are positions in `textures`.
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub rooms: Vec<Room>,
    pub lamps: Vec<Lamp>,
}

/// A light with no shape of its own, in glTF's units.
#[derive(Clone, Copy, Debug)]
pub struct Lamp {
    /// It is at the origin of this, and shines along −Z.
    pub frame: DAffine3,
    /// In candela along its axis, or in lux if it is distant.
    pub intensity: Vec3,
    pub shine: Shine,
    /// In metres. It gives nothing further away.
    pub range: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shine {
    AllRound,
    /// In full up to the first angle from its axis, and not past the second.
    Spot([f32; 2]),
    Distant,
    /// One of ours: a ball that shines mostly along its axis.
    Pendant,
}

impl Lamp {
    pub fn axis(&self) -> Vec3 {
        (-self.frame.z_axis).as_vec3().normalize_or(Vec3::NEG_Y)
    }
}

/// As [`promenade_world::Room`], but in a form that any transform can move.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Room {
    pub name: String,
    pub long_name: String,
    pub storey: String,
    pub point: DVec3,
    /// From the floor to the ceiling.
    pub rise: DVec3,
    pub outline: Vec<Vec<DVec3>>,
}

impl Room {
    pub fn baked(&self) -> promenade_world::Room {
        let flat =
            |corners: &Vec<DVec3>| corners.iter().map(|corner| corner.xz().as_vec2()).collect();
        promenade_world::Room {
            name: self.name.clone(),
            long_name: self.long_name.clone(),
            storey: self.storey.clone(),
            point: self.point.as_vec3(),
            height: self.rise.y as f32,
            outline: self.outline.iter().map(flat).collect(),
        }
    }
}

/// Takes a source's x, y, z to x, z, −y.
pub const Z_UP: DAffine3 = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);

#[derive(Clone)]
pub struct Object {
    pub name: String,
    pub mesh: usize,
    pub transform: DAffine3,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Fixed,
    Door,
    /// A project's, which never occludes.
    Furniture,
    /// The part of the furniture before it that glows. Like a fitting, it only shows where a lamp is.
    Shade,
    /// These two are what we add.
    Ground,
    /// It shows where one of our lamps is.
    Fitting,
}

impl Role {
    /// Whether it is an object of the world, with a name.
    pub fn is_named(self) -> bool {
        matches!(self, Self::Fixed | Self::Door | Self::Furniture)
    }

    /// Otherwise it neither gives light, nor takes it, nor stops it.
    pub fn is_lit(self) -> bool {
        !matches!(self, Self::Shade | Self::Fitting)
    }
}

pub type Mesh = Vec<Part>;

/// Triangles of one material. Each attribute is empty, or as long as `positions`.
#[derive(Clone, Default)]
pub struct Part {
    pub material: usize,
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colours: Vec<[u8; 4]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Part {
    pub fn triangle(&self, corners: [u32; 3]) -> Triangle {
        corners.map(|corner| self.positions[corner as usize])
    }

    /// Adds triangles whose corners count from the first of these positions.
    pub fn append(
        &mut self,
        positions: impl IntoIterator<Item = DVec3>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let first = self.positions.len() as u32;
        self.positions.extend(positions);
        self.triangles.extend(triangles.into_iter().map(|corners| corners.map(|n| first + n)));
    }

    pub fn moved(&self, transform: DAffine3) -> Self {
        let (mut part, normals) = (self.clone(), transform.matrix3.inverse().transpose().as_mat3());
        part.positions.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
        part.normals
            .iter_mut()
            .for_each(|normal| *normal = (normals * *normal).normalize_or_zero());
        if transform.matrix3.determinant() < 0.0 {
            part.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        part
    }

    /// The triangles that pass a test, which is asked in their order, and the rest. Neither is empty.
    pub fn divided(&self, mut test: impl FnMut([u32; 3]) -> bool) -> (Option<Self>, Option<Self>) {
        let (passed, rest) = self.triangles.iter().partition(|&&corners| test(corners));
        let with =
            |triangles: Vec<_>| (!triangles.is_empty()).then(|| Self { triangles, ..self.clone() });
        (with(passed), with(rest))
    }

    /// Its triangles after a transform. They keep facing outward if that is a mirror.
    pub fn placed(&self, transform: DAffine3) -> impl Iterator<Item = Triangle> {
        let is_mirror = transform.matrix3.determinant() < 0.0;
        self.triangles.iter().map(move |&corners| {
            let [a, b, c] = self.triangle(corners).map(|point| transform.transform_point3(point));
            if is_mirror { [a, c, b] } else { [a, b, c] }
        })
    }
}

/// Fully clear glass would be invisible, and people would walk into it.
pub const FAINTEST_GLASS: f32 = 0.15;

/// The linear colour of the ground that a bake adds around the building.
pub const GROUND_COLOUR: [f32; 3] = [0.26, 0.27, 0.22];

/// A plain material of this linear colour.
pub fn matte([red, green, blue]: [f32; 3]) -> Material {
    Material {
        colour: [red, green, blue, 1.0],
        emission: [0.0; 3],
        texture: None,
        texture_colour: [1.0; 4],
        alpha_mode: AlphaMode::Opaque,
        unlit: false,
        roughness: 1.0,
        is_mirror: false,
    }
}

/// Whether a material with these factors of glTF is a mirror.
pub fn is_mirror(metallic: f32, roughness: f32) -> bool {
    metallic >= 0.9 && roughness <= 0.1
}

/// Where a format cannot say so, a material's name may.
pub fn names_a_mirror(name: &str) -> bool {
    let name = name.to_lowercase();
    let has = |words: &[&str]| {
        name.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
    };
    has(&["mirror", "spiegel", "miroir", "espejo", "specchio"])
        && !has(&["frame", "rahmen", "cadre", "marco", "cornice"])
}

pub fn silvered() -> Material {
    Material { roughness: 0.0, is_mirror: true, ..matte([0.88, 0.9, 0.89]) }
}

impl Model {
    pub fn source_objects(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.role.is_named())
    }

    pub fn triangles(&self, object: &Object) -> impl Iterator<Item = Triangle> {
        self.meshes[object.mesh].iter().flat_map(|part| part.placed(object.transform))
    }

    pub fn all_triangles(&self) -> impl Iterator<Item = Triangle> {
        self.objects.iter().flat_map(|object| self.triangles(object))
    }

    /// The triangles that nothing shows through.
    pub fn opaque_triangles(&self, object: &Object) -> impl Iterator<Item = Triangle> {
        let parts = self.meshes[object.mesh].iter();
        parts.filter(|part| self.is_opaque(part)).flat_map(|part| part.placed(object.transform))
    }

    pub fn is_opaque(&self, part: &Part) -> bool {
        self.materials[part.material].alpha_mode == AlphaMode::Opaque
    }

    pub fn triangle_count(&self) -> u64 {
        let parts = self.objects.iter().flat_map(|object| &self.meshes[object.mesh]);
        parts.map(|part| part.triangles.len() as u64).sum()
    }

    pub fn object_bounds(&self, object: &Object) -> DBounds {
        DBounds::around(self.triangles(object).flatten())
    }

    pub fn bounds(&self) -> DBounds {
        let each = self.objects.par_iter().map(|object| self.object_bounds(object));
        each.reduce(|| DBounds::EMPTY, |a, b| a.union(&b))
    }

    /// How many objects place each mesh.
    pub fn mesh_uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.meshes.len()];
        self.objects.iter().for_each(|object| uses[object.mesh] += 1);
        uses
    }

    pub fn transform(&mut self, transform: DAffine3) {
        self.objects.iter_mut().for_each(|object| object.transform = transform * object.transform);
        self.lamps.iter_mut().for_each(|lamp| lamp.frame = transform * lamp.frame);
        for Room { point, rise, outline, .. } in &mut self.rooms {
            let points = outline.iter_mut().flatten().chain([point]);
            points.for_each(|point| *point = transform.transform_point3(*point));
            *rise = transform.transform_vector3(*rise);
        }
    }

    /// Adds an object with a mesh of its own, where that lies.
    pub fn add(&mut self, name: String, role: Role, mesh: Mesh) {
        let transform = DAffine3::IDENTITY;
        self.objects.push(Object { name, mesh: self.meshes.len(), transform, role });
        self.meshes.push(mesh);
    }

    /// The position of this material, which is added if it is new.
    pub fn material(&mut self, material: Material) -> usize {
        self.materials.iter().position(|known| *known == material).unwrap_or_else(|| {
            self.materials.push(material);
            self.materials.len() - 1
        })
    }

    /// Takes in all of another model. A room that both have is kept once.
    pub fn join(&mut self, mut other: Self) {
        other.objects.iter_mut().for_each(|object| object.mesh += self.meshes.len());
        other.meshes.iter_mut().flatten().for_each(|part| part.material += self.materials.len());
        let slots = other.materials.iter_mut().filter_map(|material| material.texture.as_mut());
        slots.for_each(|slot| *slot += self.textures.len() as u32);
        let is_twin = |a: &Room, b: &Room| a.name == b.name && a.point.distance(b.point) < 0.1;
        other.rooms.retain(|new| !self.rooms.iter().any(|old| is_twin(old, new)));
        self.objects.extend(other.objects);
        self.meshes.extend(other.meshes);
        self.materials.extend(other.materials);
        self.textures.extend(other.textures);
        self.rooms.extend(other.rooms);
        self.lamps.extend(other.lamps);
    }
}
