//! The imported model: named objects that place shared meshes, with their materials, rooms and
//! lamps.
//!
//! Lengths are in metres, Y is up, and colours are linear.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{AlphaMode, DBounds, Material, Texture};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The three corners of a triangle, anticlockwise as seen from its front.
pub type Triangle = [DVec3; 3];

/// Returns the vector along a triangle's front normal whose length is the triangle's area.
pub fn area_vector([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a) / 2.0
}

pub fn total_area(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|triangle| area_vector(triangle).length()).sum()
}

pub fn centroid([a, b, c]: &Triangle) -> DVec3 {
    (*a + *b + *c) / 3.0
}

/// A building as imported, before it is cut into clusters and cells.
#[derive(Clone, Default)]
pub struct Model {
    pub objects: Vec<Object>,
    pub meshes: Vec<Mesh>,
    /// The model's materials. Until they are written to a baked world, a material's `texture` is an
    /// index into [`Model::textures`].
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub rooms: Vec<Room>,
    pub lamps: Vec<Lamp>,
}

/// A punctual light: a point, spot or directional light with no geometry, in glTF's units.
#[derive(Clone, Copy, Debug)]
pub struct Lamp {
    /// The transform from the lamp's local space, where it is at the origin and points along −Z.
    pub frame: DAffine3,
    /// The intensity along the lamp's axis for each colour channel, in candela, or in lux for a
    /// directional light.
    pub intensity: Vec3,
    /// How the intensity varies with direction.
    pub kind: LampKind,
    /// The distance beyond which the lamp gives no light, in metres. `None` means no limit.
    pub range: Option<f32>,
}

/// The type of a punctual light, which sets how its intensity varies with direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LampKind {
    /// A point light, which is equally bright in every direction.
    Point,
    /// A spotlight, with its inner and outer cone angles in radians from its axis. The intensity is
    /// full inside the inner cone and zero outside the outer one.
    Spot([f32; 2]),
    /// A directional light, such as the sun.
    Directional,
    /// A ceiling lamp that the bake adds: a small sphere that emits mostly along its axis.
    Pendant,
}

impl Lamp {
    /// Returns the unit direction in which the lamp points.
    pub fn axis(&self) -> Vec3 {
        (-self.frame.z_axis).as_vec3().normalize_or(Vec3::NEG_Y)
    }
}

/// A room of the model. Unlike [`promenade_world::Room`], it is stored as 3D points and vectors, so
/// any affine transform can be applied to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Room {
    pub name: String,
    pub long_name: String,
    pub storey: String,
    /// A point on the room's floor.
    pub point: DVec3,
    /// The vector from the floor to the ceiling.
    pub rise: DVec3,
    /// The boundary loops of the floor, including its holes.
    pub outline: Vec<Vec<DVec3>>,
}

impl Room {
    /// Converts the room to the form that a baked world stores, with its outline projected onto the
    /// XZ plane.
    pub fn baked(&self) -> promenade_world::Room {
        let project =
            |corners: &Vec<DVec3>| corners.iter().map(|corner| corner.xz().as_vec2()).collect();
        promenade_world::Room {
            name: self.name.clone(),
            long_name: self.long_name.clone(),
            storey: self.storey.clone(),
            point: self.point.as_vec3(),
            height: self.rise.y as f32,
            outline: self.outline.iter().map(project).collect(),
        }
    }
}

/// The rotation from Z-up coordinates to Y-up coordinates. It maps (x, y, z) to (x, z, −y).
pub const Z_UP: DAffine3 = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);

/// A named instance of a mesh.
#[derive(Clone)]
pub struct Object {
    pub name: String,
    /// An index into [`Model::meshes`].
    pub mesh: usize,
    /// The transform from the mesh's coordinates to the model's.
    pub transform: DAffine3,
    pub role: Role,
}

/// What an object is for, which decides how the stages of a bake treat it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A static part of the building.
    Fixed,
    /// A door of the building.
    Door,
    /// An item of furniture that the user's project file places. It is never used as an occluder
    /// when visibility is computed.
    Furniture,
    /// The glowing shade of a lamp in an item of furniture, which is the previous object in the
    /// model's list. The light bake ignores the shade, since a separate [`Lamp`] gives the light.
    Lampshade,
    /// The ground plane that the bake adds around the building.
    Ground,
    /// The glowing disc that marks a ceiling lamp that the bake adds. The light bake ignores the
    /// disc, since a separate [`Lamp`] gives the light.
    Luminaire,
}

impl Role {
    /// Returns whether objects with this role appear in the baked world's list of named objects.
    /// The building's parts, doors and furniture do, but the ground, for example, does not.
    pub fn is_named(self) -> bool {
        matches!(self, Self::Fixed | Self::Door | Self::Furniture)
    }

    /// Returns whether objects with this role take part in the light bake. The others neither emit,
    /// receive nor block light.
    pub fn is_lit(self) -> bool {
        !matches!(self, Self::Lampshade | Self::Luminaire)
    }
}

/// A mesh, as a list of parts that each have one material.
pub type Mesh = Vec<Part>;

/// An indexed triangle list with one material. Each vertex attribute is either empty or as long as
/// `positions`.
#[derive(Clone, Default)]
pub struct Part {
    /// An index into [`Model::materials`].
    pub material: usize,
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colours: Vec<[u8; 4]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Part {
    /// Returns the triangle whose corners are the vertices with the three given indices.
    pub fn triangle(&self, corners: [u32; 3]) -> Triangle {
        corners.map(|corner| self.positions[corner as usize])
    }

    /// Appends vertices and triangles. The triangles' indices refer to the appended `positions`.
    pub fn append(
        &mut self,
        positions: impl IntoIterator<Item = DVec3>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let first = self.positions.len() as u32;
        self.positions.extend(positions);
        self.triangles.extend(triangles.into_iter().map(|corners| corners.map(|n| first + n)));
    }

    /// Returns a transformed copy of the part. A mirroring transform also reverses the winding, so
    /// that front faces stay in front.
    pub fn transformed(&self, transform: DAffine3) -> Self {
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

    /// Splits the part into the triangles that pass `test` and those that fail it. A half with no
    /// triangles is `None`. `test` is called once for each triangle, in order.
    pub fn partition(
        &self,
        mut test: impl FnMut([u32; 3]) -> bool,
    ) -> (Option<Self>, Option<Self>) {
        let (passed, rest) = self.triangles.iter().partition(|&&corners| test(corners));
        let with =
            |triangles: Vec<_>| (!triangles.is_empty()).then(|| Self { triangles, ..self.clone() });
        (with(passed), with(rest))
    }

    /// Returns the part's triangles after a transform. A mirroring transform also reverses the
    /// winding, so that front faces stay in front.
    pub fn transformed_triangles(&self, transform: DAffine3) -> impl Iterator<Item = Triangle> {
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        self.triangles.iter().map(move |&corners| {
            let [a, b, c] = self.triangle(corners).map(|point| transform.transform_point3(point));
            if is_mirrored { [a, c, b] } else { [a, b, c] }
        })
    }
}

/// The minimum alpha of glass. Fully clear glass would be invisible, and people would walk into it.
pub const MIN_GLASS_ALPHA: f32 = 0.15;

/// The linear colour of the ground that a bake adds around the building.
pub const GROUND_COLOUR: [f32; 3] = [0.26, 0.27, 0.22];

/// Returns an opaque, untextured, fully rough material of the given linear colour.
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

/// Returns whether a material with the given glTF metallic and roughness factors is a mirror.
pub fn is_mirror(metallic: f32, roughness: f32) -> bool {
    metallic >= 0.9 && roughness <= 0.1
}

/// Returns whether a material's name has the word "mirror" but not "frame", in English, German,
/// French, Spanish or Italian. This finds mirrors in formats that have no metallic and roughness
/// factors.
pub fn names_a_mirror(name: &str) -> bool {
    let name = name.to_lowercase();
    let has = |words: &[&str]| {
        name.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
    };
    has(&["mirror", "spiegel", "miroir", "espejo", "specchio"])
        && !has(&["frame", "rahmen", "cadre", "marco", "cornice"])
}

/// Returns the default mirror material.
pub fn mirror_material() -> Material {
    Material { roughness: 0.0, is_mirror: true, ..matte([0.88, 0.9, 0.89]) }
}

impl Model {
    /// Returns the objects that the baked world lists by name: the building's parts, doors and
    /// furniture, but not what the bake adds, such as the ground. See [`Role::is_named`].
    pub fn source_objects(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.role.is_named())
    }

    /// Returns an object's triangles in the model's coordinates.
    pub fn triangles(&self, object: &Object) -> impl Iterator<Item = Triangle> {
        self.meshes[object.mesh]
            .iter()
            .flat_map(|part| part.transformed_triangles(object.transform))
    }

    /// Returns the triangles of every object, in the model's coordinates.
    pub fn all_triangles(&self) -> impl Iterator<Item = Triangle> {
        self.objects.iter().flat_map(|object| self.triangles(object))
    }

    /// Returns those of an object's triangles that have an opaque material, in the model's
    /// coordinates.
    pub fn opaque_triangles(&self, object: &Object) -> impl Iterator<Item = Triangle> {
        let parts = self.meshes[object.mesh].iter();
        parts
            .filter(|part| self.is_opaque(part))
            .flat_map(|part| part.transformed_triangles(object.transform))
    }

    pub fn is_opaque(&self, part: &Part) -> bool {
        self.materials[part.material].alpha_mode == AlphaMode::Opaque
    }

    /// Returns the number of triangles, counting a shared mesh once for each object that uses it.
    pub fn triangle_count(&self) -> u64 {
        let parts = self.objects.iter().flat_map(|object| &self.meshes[object.mesh]);
        parts.map(|part| part.triangles.len() as u64).sum()
    }

    pub fn object_bounds(&self, object: &Object) -> DBounds {
        DBounds::around(self.triangles(object).flatten())
    }

    pub fn bounds(&self) -> DBounds {
        let boxes = self.objects.par_iter().map(|object| self.object_bounds(object));
        boxes.reduce(|| DBounds::EMPTY, |a, b| a.union(&b))
    }

    /// Returns the number of objects that use each mesh.
    pub fn mesh_uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.meshes.len()];
        self.objects.iter().for_each(|object| uses[object.mesh] += 1);
        uses
    }

    /// Applies a transform to every object, lamp and room.
    pub fn transform(&mut self, transform: DAffine3) {
        self.objects.iter_mut().for_each(|object| object.transform = transform * object.transform);
        self.lamps.iter_mut().for_each(|lamp| lamp.frame = transform * lamp.frame);
        for Room { point, rise, outline, .. } in &mut self.rooms {
            let points = outline.iter_mut().flatten().chain([point]);
            points.for_each(|point| *point = transform.transform_point3(*point));
            *rise = transform.transform_vector3(*rise);
        }
    }

    /// Adds a mesh, and an object that places it with the identity transform.
    pub fn add(&mut self, name: String, role: Role, mesh: Mesh) {
        let transform = DAffine3::IDENTITY;
        self.objects.push(Object { name, mesh: self.meshes.len(), transform, role });
        self.meshes.push(mesh);
    }

    /// Returns the index of a material, and first adds the material if the model has no equal one.
    pub fn material(&mut self, material: Material) -> usize {
        self.materials.iter().position(|known| *known == material).unwrap_or_else(|| {
            self.materials.push(material);
            self.materials.len() - 1
        })
    }

    /// Appends another model. A room of the other model is dropped if this model has a room of the
    /// same name within 10 cm of it.
    pub fn join(&mut self, mut other: Self) {
        other.objects.iter_mut().for_each(|object| object.mesh += self.meshes.len());
        other.meshes.iter_mut().flatten().for_each(|part| part.material += self.materials.len());
        let slots = other.materials.iter_mut().filter_map(|material| material.texture.as_mut());
        slots.for_each(|slot| *slot += self.textures.len() as u32);
        let is_duplicate = |a: &Room, b: &Room| a.name == b.name && a.point.distance(b.point) < 0.1;
        other.rooms.retain(|new| !self.rooms.iter().any(|old| is_duplicate(old, new)));
        self.objects.extend(other.objects);
        self.meshes.extend(other.meshes);
        self.materials.extend(other.materials);
        self.textures.extend(other.textures);
        self.rooms.extend(other.rooms);
        self.lamps.extend(other.lamps);
    }
}
