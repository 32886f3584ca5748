//! Applies a project's `[[surface]]` entries, which override materials in the building.

use super::lookup::find_objects;
use super::{Project, SurfaceEntry, SurfaceExtent, SurfaceFinish};
use glam::{DAffine3, DVec3};
use promenade_import as import;
use promenade_model::planar::edges;
use promenade_model::{Model, Object, Part, Report, Triangle, area_vector, mirror_material};
use promenade_world::{AlphaMode, Material, Siting};
use std::collections::BTreeMap;

/// A material override of one flat face includes a triangle only if its vertices are within this
/// many metres of that face's plane.
const COPLANAR_TOLERANCE: f64 = 0.003;
/// The linear RGBA base colour of a surface that a project file turns into glass.
const GLASS_COLOUR: [f32; 4] = [0.75, 0.87, 0.9, 0.15];

impl SurfaceEntry {
    /// Returns how much of an object this material override changes. The default is one face, or
    /// the whole object if no position is given. Glass defaults to all the object's triangles of
    /// one material, because both sides of a wall must become transparent.
    pub fn extent(&self) -> SurfaceExtent {
        self.covers.unwrap_or(match (self.at, self.finish) {
            (None, _) => SurfaceExtent::Object,
            (_, Some(SurfaceFinish::Glass)) => SurfaceExtent::Material,
            _ => SurfaceExtent::Face,
        })
    }

    /// Returns `material` with this `[[surface]]` entry's finish (such as glass), colour and
    /// glossiness applied. The caller assigns the entry's texture.
    pub fn apply_to(&self, mut material: Material) -> Material {
        match self.finish {
            Some(SurfaceFinish::Mirror) => material = mirror_material(),
            Some(SurfaceFinish::Glass) => {
                material = Material {
                    colour: GLASS_COLOUR,
                    alpha_mode: AlphaMode::Blend,
                    is_mirror: false,
                    ..mirror_material()
                }
            }
            Some(SurfaceFinish::Opaque) => {
                (material.alpha_mode, material.is_mirror, material.colour[3]) =
                    (AlphaMode::Opaque, false, 1.0)
            }
            None => {}
        }
        if self.colour.is_some() || self.texture.is_some() {
            let colour = self.colour.map_or(glam::Vec3::ONE, |colour| colour.linear());
            material.colour = colour.extend(material.colour[3]).into();
            // An alpha-tested material keeps its texture, which defines its outline.
            material.texture.take_if(|_| !matches!(material.alpha_mode, AlphaMode::Mask { .. }));
        }
        material.roughness = self.polish.map_or(material.roughness, |polish| 1.0 - polish);
        material
    }

    /// Returns the indices into `names` of the objects that this material override changes.
    /// `triangles` returns an object's triangles in world coordinates.
    pub fn find_objects<T: Iterator<Item = Triangle>>(
        &self,
        names: &[&str],
        siting: &Siting,
        triangles: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<usize>, String> {
        let distance = |object: usize, at: DVec3| {
            triangles(object).map(|each| distance(&each, at)).fold(f64::MAX, f64::min)
        };
        find_objects(
            "object",
            (&self.object, self.at.map(|at| siting.to_world(at))),
            names,
            distance,
        )
    }

    /// Returns, for each triangle of one object, whether this material override changes it. Each
    /// triangle is paired with its material. `at` is the point that the override selects, in the
    /// same coordinates as the triangles.
    pub fn select_triangles<M: PartialEq>(
        &self,
        at: Option<DVec3>,
        triangles: &[(M, Triangle)],
    ) -> Vec<bool> {
        let nearest =
            at.and_then(|at| triangles.iter().min_by_key(|(_, each)| distance(each, at).to_bits()));
        let picks = |(material, triangle): &(M, Triangle)| match (self.extent(), nearest) {
            (SurfaceExtent::Object, _) | (_, None) => true,
            (SurfaceExtent::Material, Some((target, _))) => material == target,
            (SurfaceExtent::Face, Some((target, face))) => {
                let normal = area_vector(face).normalize_or_zero();
                material == target
                    && triangle
                        .iter()
                        .all(|&corner| normal.dot(corner - face[0]).abs() <= COPLANAR_TOLERANCE)
            }
        };
        triangles.iter().map(picks).collect()
    }
}

/// Returns the distance from a point to a triangle, or `f64::MAX` if the triangle is degenerate.
fn distance(triangle: &Triangle, point: DVec3) -> f64 {
    let Some(normal) = area_vector(triangle).try_normalize() else { return f64::MAX };
    if edges(triangle).all(|(from, to)| normal.dot((to - from).cross(point - from)) >= 0.0) {
        return normal.dot(point - triangle[0]).abs();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let fraction = (point - from).dot(to - from) / from.distance_squared(to);
        point.distance(from.lerp(to, fraction.clamp(0.0, 1.0)))
    };
    edges(triangle).map(to_edge).fold(f64::MAX, f64::min)
}

/// Applies all of the project's surface entries to a model in world coordinates, and warns of any
/// object or texture that is not found.
pub fn apply_surfaces(model: &mut Model, project: &Project, siting: &Siting, report: &mut Report) {
    let mut textures = BTreeMap::new();
    for surface in &project.surfaces {
        let at = surface.at.map(|at| siting.to_world(at));
        let names = Vec::from_iter(model.objects.iter().map(|object| &*object.name));
        let objects = surface
            .find_objects(&names, siting, |object| model.triangles(&model.objects[object]))
            .inspect_err(|cause| project.warn(report, surface.line, cause));
        let texture = surface.texture.as_ref().and_then(|name| {
            let slot = textures
                .entry(name)
                .or_insert_with(|| import::load_texture(&project.path, name, model, report));
            let warn = |cause: &String| {
                project.warn(
                    report,
                    surface.line,
                    format_args!("left out the texture `{name}`: {cause}"),
                )
            };
            slot.clone().inspect_err(warn).ok()
        });
        objects
            .into_iter()
            .flatten()
            .for_each(|object| apply_to_object(model, object, surface, at, texture));
    }
}

/// Applies a `[[surface]]` material override to one object, by giving it a copy of its mesh in
/// which the selected triangles have the new material.
fn apply_to_object(
    model: &mut Model,
    object: usize,
    surface: &SurfaceEntry,
    at: Option<DVec3>,
    texture: Option<u32>,
) {
    let Object { mesh, transform, .. } = model.objects[object];
    // Other objects may share the mesh, so change a copy.
    let parts = model.meshes[mesh].clone();
    let all = parts.iter().flat_map(|part| {
        part.transformed_triangles(transform).map(|triangle| (part.material, triangle))
    });
    let mut picks = surface.select_triangles(at, &Vec::from_iter(all)).into_iter();
    let mut new_mesh = Vec::new();
    for part in parts {
        let (picked, rest) = part.partition(|_| picks.next() == Some(true));
        new_mesh.extend(rest);
        let Some(mut part) = picked else { continue };
        let mut material = surface.apply_to(model.materials[part.material]);
        if let Some(slot) = texture {
            let (image, width) =
                (&model.textures[slot as usize], surface.texture_size.unwrap_or(1.0));
            let size = [width, width * f64::from(image.height) / f64::from(image.width)];
            (part, material.texture) = (with_planar_uvs(&part, transform, size), Some(slot));
        }
        if surface.colour.is_some() {
            part.colours.clear();
        }
        new_mesh.push(Part { material: model.material(material), ..part });
    }
    model.objects[object].mesh = model.meshes.len();
    model.meshes.push(new_mesh);
}

/// Returns a copy of `part` with texture coordinates projected onto each triangle's plane,
/// repeating every `width` by `height` metres. The image is upright on walls, and aligned with the
/// X axis on floors.
fn with_planar_uvs(part: &Part, transform: DAffine3, [width, height]: [f64; 2]) -> Part {
    let mut mapped = Part::default();
    for &corners in &part.triangles {
        let local = part.triangle(corners);
        let placed = local.map(|corner| transform.transform_point3(corner));
        let normal = area_vector(&placed).normalize_or(DVec3::Y);
        let right =
            if normal.y.abs() > 0.99 { DVec3::X } else { DVec3::Y.cross(normal).normalize() };
        let down = right.cross(normal);
        mapped.uvs.extend(placed.map(|point| {
            glam::dvec2(point.dot(right) / width, point.dot(down) / height).as_vec2()
        }));
        mapped.append(local, [[0, 1, 2]]);
    }
    mapped
}
