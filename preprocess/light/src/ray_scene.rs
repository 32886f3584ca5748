//! The building's triangles with their optical properties, and ray queries against them.

use crate::building::{Building, NONE};
use crate::bvh::Bvh4;
use crate::colour::luminance;
use crate::planes::LightmapPlanes;
use crate::sources::LightSources;
use glam::{Vec2, Vec3, Vec4};
use promenade_model::Role;
use promenade_model::clusters::ClusterInstance;
use promenade_model::texture::average_colour_at;
use promenade_world::{AlphaMode, Bounds, Rgb9e5, Vertex};
use rayon::prelude::*;
use std::ops::ControlFlow;

/// Albedos above this are reduced for the light bake, since real paint reflects no more.
const MAX_ALBEDO: f32 = 0.85;
/// The albedo that is used for pure white. A pure white surface has usually had no colour assigned,
/// and at full albedo its room would be lit so evenly that shapes would disappear.
const WHITE_ALBEDO: f32 = 0.6;
/// The minimum transmittance of one face of glass, before tinting. Exporters often make glass too
/// opaque so that it can be seen, which would keep daylight out.
const MIN_GLASS_TRANSMITTANCE: f32 = 0.75;
/// The alpha above which a blended or masked face blocks light completely.
const OPAQUE_ALPHA: f32 = 0.9;

/// A triangle in world coordinates, with the properties that a ray hit needs.
#[derive(Clone, Copy)]
pub struct SceneTriangle {
    /// The triangle's first corner, in world coordinates.
    corner: Vec3,
    /// The vectors from the triangle's first corner to its other two.
    edges: [Vec3; 2],
    /// The triangle's index among the triangles of all clusters, in cluster order.
    pub index: u32,
    /// The albedo if the triangle is opaque, and otherwise its transmittance.
    colour: Rgb9e5,
    /// The index of the plane whose lightmap covers the triangle, or [`NONE`] if the triangle is
    /// lit at its vertices.
    pub plane: u32,
    /// The index of the area light that the triangle is part of, or [`NONE`] if it is not emissive.
    pub source: u32,
    /// The luminance of the triangle's base colour, from 0 to 255. It is used to choose exposures.
    pub albedo_luminance: u8,
    pub is_opaque: bool,
    /// Whether the triangle moves when a door opens.
    pub is_door_part: bool,
}

impl SceneTriangle {
    pub fn corners(&self) -> [Vec3; 3] {
        [self.corner, self.corner + self.edges[0], self.corner + self.edges[1]]
    }

    /// Returns the front normal, with a length of twice the triangle's area.
    #[inline]
    pub fn scaled_normal(&self) -> Vec3 {
        self.edges[0].cross(self.edges[1])
    }

    /// Returns the albedo if the triangle is opaque, and otherwise its transmittance.
    #[inline]
    pub fn colour(&self) -> Vec3 {
        self.colour.colour()
    }
}

/// The triangles and light positions of a building, each in a bounding volume hierarchy (BVH).
pub struct RayScene {
    faces: Vec<SceneTriangle>,
    bvh: Bvh4,
    /// The centre of each light source.
    light_positions: Vec<Vec3>,
    light_bvh: Bvh4,
}

/// The result of a closest-hit ray query.
pub struct Hit<'a> {
    /// The opaque triangle that the ray hit, or `None` if the ray reached the sky.
    pub face: Option<&'a SceneTriangle>,
    /// The distance to the hit, in metres. It is `f32::MAX` for the sky.
    pub distance: f32,
    /// The combined transmittance of the transparent faces in front of the hit.
    pub transmittance: Vec3,
}

impl RayScene {
    /// Builds the scene that the light bake casts rays against. If `has_sky` is false, the ground
    /// that the bake adds around the building is black and reflects no light.
    pub fn new(
        building: &Building,
        planes: &LightmapPlanes,
        sources: &LightSources,
        has_sky: bool,
    ) -> Self {
        let (clusters, mut count) = (building.clusters, 0);
        let first_faces = Vec::from_iter(clusters.instances.iter().map(|placed| {
            let triangle_count = clusters.pieces[placed.piece].geometry.indices.len() as u32 / 3;
            count += triangle_count;
            count - triangle_count
        }));
        let lit_clusters =
            clusters.instances.par_iter().enumerate().filter(|(_, placed)| placed.role.is_lit());
        let faces = lit_clusters.flat_map_iter(|(cluster, placed)| {
            let geometry = &clusters.pieces[placed.piece].geometry;
            let is_black = placed.role == Role::Ground && !has_sky;
            let all = clusters
                .triangles(placed)
                .zip(geometry.indices.as_chunks::<3>().0)
                .zip(first_faces[cluster]..);
            all.map(move |((corners, indices), index)| {
                let [a, b, c] = corners.map(|corner| corner.as_vec3());
                let vertices = indices.map(|vertex| &geometry.vertices[usize::from(vertex)]);
                let (rgba, alpha_mode) = mean_colour(building, placed, vertices);
                let (colour, is_opaque) = light_response(rgba, alpha_mode);
                SceneTriangle {
                    corner: a,
                    edges: [b - a, c - a],
                    index,
                    colour: Rgb9e5::of(if is_black { Vec3::ZERO } else { colour }),
                    plane: planes.plane_of(cluster, vertices[0].chart).unwrap_or(NONE),
                    source: sources.of_cluster[cluster],
                    albedo_luminance: (255.0 * luminance(rgba.truncate())) as u8,
                    is_opaque,
                    is_door_part: placed.motion.is_some(),
                }
            })
        });
        let faces: Vec<SceneTriangle> =
            faces.filter(|face| face.scaled_normal().length().is_normal()).collect();
        let bvh = Bvh4::new(&faces.par_iter().map(SceneTriangle::corners).collect::<Vec<_>>());
        let light_positions = Vec::from_iter(sources.all.iter().map(|source| source.centre));
        let light_bvh = Bvh4::new(&Vec::from_iter(light_positions.iter().map(|&light| [light; 3])));
        Self { faces, bvh, light_positions, light_bvh }
    }

    /// Returns whether the centre of any light source lies in a box.
    pub fn has_light_in(&self, bounds: &Bounds) -> bool {
        self.light_bvh.any_in_box(bounds, |light| bounds.contains(self.light_positions[light]))
    }

    /// Returns the closest opaque triangle along a unit direction. If `ignores_doors` is true, the
    /// ray passes through the moving parts of doors.
    #[inline]
    pub fn closest_hit(&self, origin: Vec3, direction: Vec3, ignores_doors: bool) -> Hit<'_> {
        const MAX_PANES: usize = 8;
        let mut hit = Hit { face: None, distance: f32::MAX, transmittance: Vec3::ONE };
        let (mut panes, mut count) = ([(0.0, Rgb9e5(0)); MAX_PANES], 0);
        self.bvh.trace(origin, direction, hit.distance, |face, distance| {
            match &self.faces[face] {
                face if ignores_doors && face.is_door_part => {}
                face if face.is_opaque => (hit.face, hit.distance) = (Some(face), distance),
                face => {
                    panes[count.min(MAX_PANES - 1)] = (distance, face.colour);
                    count += 1;
                }
            }
            ControlFlow::Continue(hit.distance)
        });
        let passed = panes[..count.min(MAX_PANES)].iter().filter(|pane| pane.0 < hit.distance);
        Hit { transmittance: passed.map(|pane| pane.1.colour()).product(), ..hit }
    }

    /// Casts a shadow ray along a unit direction, and returns the transmittance over `length`
    /// metres. `is_ignored` is given each hit triangle and its distance, and returns true to skip
    /// it.
    #[inline]
    pub fn transmittance(
        &self,
        origin: Vec3,
        direction: Vec3,
        length: f32,
        is_ignored: impl Fn(&SceneTriangle, f32) -> bool,
    ) -> Vec3 {
        let mut transmittance = Vec3::ONE;
        self.bvh.trace(origin, direction, length, |face, distance| {
            let face = &self.faces[face];
            if !is_ignored(face, distance) {
                transmittance =
                    if face.is_opaque { Vec3::ZERO } else { transmittance * face.colour() };
            }
            if transmittance == Vec3::ZERO {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(length)
            }
        });
        transmittance
    }

    /// Returns whether any light can pass along the straight line between two points.
    pub fn is_unoccluded(&self, from: Vec3, to: Vec3) -> bool {
        let (direction, length) = (to - from).normalize_and_length();
        length == 0.0 || self.transmittance(from, direction, length, |_, _| false) != Vec3::ZERO
    }

    /// Calls `predicate` on each opaque triangle whose bounding box touches `bounds`. Stops and
    /// returns true as soon as the predicate returns true.
    pub fn any_in_box(
        &self,
        bounds: &Bounds,
        mut predicate: impl FnMut(&SceneTriangle) -> bool,
    ) -> bool {
        self.bvh.any_in_box(bounds, |face| {
            let face = &self.faces[face];
            face.is_opaque && Bounds::around(face.corners()).touches(bounds) && predicate(face)
        })
    }
}

/// Returns a triangle's mean RGBA base colour, from its material, vertex colours and texture, and
/// its material's alpha mode.
fn mean_colour(
    building: &Building,
    placed: &ClusterInstance,
    vertices: [&Vertex; 3],
) -> (Vec4, AlphaMode) {
    let material = building.material_of(placed);
    let tint = vertices.iter().map(|vertex| Vec4::from(vertex.colour.map(f32::from))).sum::<Vec4>()
        / (3.0 * 255.0);
    let texture = material.texture.map_or([1.0; 4], |slot| {
        let [a, b, c] = vertices.map(|vertex| Vec2::from(vertex.uv));
        let uv_extent = (a.max(b).max(c) - a.min(b).min(c)).max_element();
        average_colour_at(&building.model.textures[slot as usize], (a + b + c) / 3.0, uv_extent)
    });
    let rgba = Vec4::from(material.colour) * tint * Vec4::from(texture);
    (rgba.max(Vec4::ZERO).min(Vec4::ONE), material.alpha_mode)
}

/// Returns `(albedo, true)` for a surface that blocks light, and `(transmittance, false)` for one
/// that lets light through.
fn light_response(rgba: Vec4, alpha_mode: AlphaMode) -> (Vec3, bool) {
    let (colour, alpha) = (rgba.truncate(), rgba.w);
    match alpha_mode {
        AlphaMode::Blend if alpha <= OPAQUE_ALPHA => {
            let hue = (colour + 0.01) / (colour.max_element() + 0.01);
            (hue.powf(alpha / 2.0) * (1.0 - alpha).max(MIN_GLASS_TRANSMITTANCE), false)
        }
        AlphaMode::Mask { .. } if alpha <= OPAQUE_ALPHA => (Vec3::splat(1.0 - alpha), false),
        _ => {
            let excess = ((colour.max_element() - MAX_ALBEDO) / (1.0 - MAX_ALBEDO)).max(0.0);
            (colour * (1.0 - (1.0 - WHITE_ALBEDO) * excess), true)
        }
    }
}
