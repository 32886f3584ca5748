//! Gives parts of the building other materials.

use super::reference::meant;
use super::{Covers, Project, Surface, SurfaceFinish};
use glam::{DAffine3, DVec3};
use promenade_import as import;
use promenade_model::planar::edges;
use promenade_model::{Model, Object, Part, Report, Triangle, area_vector, silvered};
use promenade_world::{AlphaMode, Material, Siting};
use std::collections::BTreeMap;

/// In metres: how far a face may be from a plane and still be in it.
const FLATNESS: f64 = 0.003;
const GLASS: [f32; 4] = [0.75, 0.87, 0.9, 0.15];

impl Surface {
    /// Glass has to be so on both sides of a wall.
    pub fn extent(&self) -> Covers {
        self.covers.unwrap_or(match (self.at, self.finish) {
            (None, _) => Covers::Object,
            (_, Some(SurfaceFinish::Glass)) => Covers::Material,
            _ => Covers::Face,
        })
    }

    /// What it makes of a material, but for giving it a texture.
    pub fn over(&self, mut material: Material) -> Material {
        match self.finish {
            Some(SurfaceFinish::Mirror) => material = silvered(),
            Some(SurfaceFinish::Glass) => {
                material = Material {
                    colour: GLASS,
                    alpha_mode: AlphaMode::Blend,
                    is_mirror: false,
                    ..silvered()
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
            // A cut-out's shape is in its texture.
            material.texture.take_if(|_| !matches!(material.alpha_mode, AlphaMode::Mask { .. }));
        }
        material.roughness = self.polish.map_or(material.roughness, |polish| 1.0 - polish);
        material
    }

    /// The objects that it changes, as positions among their names. Their triangles are in the world.
    pub fn finds<T: Iterator<Item = Triangle>>(
        &self,
        names: &[&str],
        siting: &Siting,
        triangles: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<usize>, String> {
        let distance = |object: usize, at: DVec3| {
            triangles(object).map(|each| distance(&each, at)).fold(f64::MAX, f64::min)
        };
        meant("object", (&self.object, self.at.map(|at| siting.to_world(at))), names, distance)
    }

    /// Which of one object's triangles it changes. Each comes with its material, and `at` is in their coordinates.
    pub fn picks<M: PartialEq>(&self, at: Option<DVec3>, triangles: &[(M, Triangle)]) -> Vec<bool> {
        let nearest =
            at.and_then(|at| triangles.iter().min_by_key(|(_, each)| distance(each, at).to_bits()));
        let picks = |(material, triangle): &(M, Triangle)| match (self.extent(), nearest) {
            (Covers::Object, _) | (_, None) => true,
            (Covers::Material, Some((own, _))) => material == own,
            (Covers::Face, Some((own, face))) => {
                let normal = area_vector(face).normalize_or_zero();
                material == own
                    && triangle.iter().all(|&corner| normal.dot(corner - face[0]).abs() <= FLATNESS)
            }
        };
        triangles.iter().map(picks).collect()
    }
}

fn distance(triangle: &Triangle, point: DVec3) -> f64 {
    let Some(normal) = area_vector(triangle).try_normalize() else { return f64::MAX };
    if edges(triangle).all(|(from, to)| normal.dot((to - from).cross(point - from)) >= 0.0) {
        return normal.dot(point - triangle[0]).abs();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let share = (point - from).dot(to - from) / from.distance_squared(to);
        point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    edges(triangle).map(to_edge).fold(f64::MAX, f64::min)
}

/// The model is in the world's coordinates.
pub fn repaint(model: &mut Model, project: &Project, siting: &Siting, report: &mut Report) {
    let mut textures = BTreeMap::new();
    for surface in &project.surfaces {
        let at = surface.at.map(|at| siting.to_world(at));
        let names = Vec::from_iter(model.objects.iter().map(|object| &*object.name));
        let objects = surface
            .finds(&names, siting, |object| model.triangles(&model.objects[object]))
            .inspect_err(|cause| project.warn(report, surface.line, cause));
        let texture = surface.texture.as_ref().and_then(|name| {
            let slot = textures
                .entry(name)
                .or_insert_with(|| import::picture(&project.path, name, model, report));
            let warn = |cause: &String| {
                project.warn(report, surface.line, format_args!("the texture `{name}`: {cause}"))
            };
            slot.clone().inspect_err(warn).ok()
        });
        objects.into_iter().flatten().for_each(|object| paint(model, object, surface, at, texture));
    }
}

fn paint(
    model: &mut Model,
    object: usize,
    surface: &Surface,
    at: Option<DVec3>,
    texture: Option<u32>,
) {
    let Object { mesh, transform, .. } = model.objects[object];
    // The mesh may be shared, and the other objects keep it as it was.
    let parts = model.meshes[mesh].clone();
    let all = parts
        .iter()
        .flat_map(|part| part.placed(transform).map(|triangle| (part.material, triangle)));
    let mut picks = surface.picks(at, &Vec::from_iter(all)).into_iter();
    let mut painted = Vec::new();
    for part in parts {
        let (picked, rest) = part.divided(|_| picks.next() == Some(true));
        painted.extend(rest);
        let Some(mut part) = picked else { continue };
        let mut material = surface.over(model.materials[part.material]);
        if let Some(slot) = texture {
            let (own, across) =
                (&model.textures[slot as usize], surface.texture_size.unwrap_or(1.0));
            let size = [across, across * f64::from(own.height) / f64::from(own.width)];
            (part, material.texture) = (papered(&part, transform, size), Some(slot));
        }
        if surface.colour.is_some() {
            part.colours.clear();
        }
        painted.push(Part { material: model.material(material), ..part });
    }
    model.objects[object].mesh = model.meshes.len();
    model.meshes.push(painted);
}

/// With a picture of this size laid on each face: upright on a wall, and along the building on a floor.
fn papered(part: &Part, transform: DAffine3, [width, height]: [f64; 2]) -> Part {
    let mut papered = Part::default();
    for &corners in &part.triangles {
        let own = part.triangle(corners);
        let placed = own.map(|corner| transform.transform_point3(corner));
        let normal = area_vector(&placed).normalize_or(DVec3::Y);
        let right =
            if normal.y.abs() > 0.99 { DVec3::X } else { DVec3::Y.cross(normal).normalize() };
        let down = right.cross(normal);
        papered.uvs.extend(
            placed.map(|at| glam::dvec2(at.dot(right) / width, at.dot(down) / height).as_vec2()),
        );
        papered.append(own, [[0, 1, 2]]);
    }
    papered
}
