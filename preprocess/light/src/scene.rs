//! Every triangle as light meets it, and rays among them.

use crate::building::{Building, NONE};
use crate::colour::luminance;
use crate::hierarchy::Hierarchy;
use crate::planes::Planes;
use crate::sources::Sources;
use glam::{Vec2, Vec3, Vec4};
use promenade_model::Role;
use promenade_model::clusters::Placed;
use promenade_model::texture::colour_around;
use promenade_world::{AlphaMode, Bounds, Rgb9e5, Vertex};
use rayon::prelude::*;
use std::ops::ControlFlow;

/// No paint gives back more. A model that is whiter has had no colours chosen, and its rooms would be
/// as even as fog, so pure white gives back only the second.
const WHITEST: f32 = 0.85;
const UNPAINTED: f32 = 0.6;
/// Exporters make glass murky so that it can be seen. Each face still lets this much daylight in.
const DIMMEST_GLASS: f32 = 0.75;
/// What covers more than this is solid.
const SOLID_ALPHA: f32 = 0.9;

#[derive(Clone, Copy)]
pub struct Face {
    corner: Vec3,
    sides: [Vec3; 2],
    /// Counted through all the clusters in turn.
    pub number: u32,
    /// What it gives back if it is solid, and otherwise what it lets through.
    colour: Rgb9e5,
    /// Where it has a lightmap, and where it glows.
    pub sheet: u32,
    pub source: u32,
    /// How light it looks, in 255ths.
    pub paleness: u8,
    pub is_solid: bool,
    pub moves: bool,
}

impl Face {
    pub fn corners(&self) -> [Vec3; 3] {
        [self.corner, self.corner + self.sides[0], self.corner + self.sides[1]]
    }

    /// Toward its front, and twice as long as its area.
    #[inline]
    pub fn facing(&self) -> Vec3 {
        self.sides[0].cross(self.sides[1])
    }

    #[inline]
    pub fn colour(&self) -> Vec3 {
        self.colour.colour()
    }
}

pub struct Scene {
    faces: Vec<Face>,
    tree: Hierarchy,
    /// Where the sources are.
    lamps: Vec<Vec3>,
    lamp_tree: Hierarchy,
}

pub struct Hit<'a> {
    /// None for the sky.
    pub face: Option<&'a Face>,
    pub distance: f32,
    /// What the glass on the way lets through.
    pub filter: Vec3,
}

impl Scene {
    /// With no sky, the ground that we add gives nothing back.
    pub fn new(building: &Building, planes: &Planes, sources: &Sources, has_sky: bool) -> Self {
        let (clusters, mut count) = (building.clusters, 0);
        let first_faces = Vec::from_iter(clusters.placed.iter().map(|placed| {
            let own = clusters.pieces[placed.piece].geometry.indices.len() as u32 / 3;
            count += own;
            count - own
        }));
        let present =
            clusters.placed.par_iter().enumerate().filter(|(_, placed)| placed.role.is_lit());
        let faces = present.flat_map_iter(|(cluster, placed)| {
            let geometry = &clusters.pieces[placed.piece].geometry;
            let is_black = placed.role == Role::Ground && !has_sky;
            let all = clusters
                .triangles(placed)
                .zip(geometry.indices.as_chunks::<3>().0)
                .zip(first_faces[cluster]..);
            all.map(move |((corners, indices), number)| {
                let [a, b, c] = corners.map(|corner| corner.as_vec3());
                let vertices = indices.map(|index| &geometry.vertices[usize::from(index)]);
                let (look, finish) = look(building, placed, vertices);
                let (colour, is_solid) = response(look, finish);
                Face {
                    corner: a,
                    sides: [b - a, c - a],
                    number,
                    colour: Rgb9e5::of(if is_black { Vec3::ZERO } else { colour }),
                    sheet: planes.sheet_of(cluster, vertices[0].chart).unwrap_or(NONE),
                    source: sources.of_cluster[cluster],
                    paleness: (255.0 * luminance(look.truncate())) as u8,
                    is_solid,
                    moves: placed.motion.is_some(),
                }
            })
        });
        let faces: Vec<Face> = faces.filter(|face| face.facing().length().is_normal()).collect();
        let tree = Hierarchy::new(&faces.par_iter().map(Face::corners).collect::<Vec<_>>());
        let lamps = Vec::from_iter(sources.all.iter().map(|source| source.centre));
        let lamp_tree = Hierarchy::new(&Vec::from_iter(lamps.iter().map(|&lamp| [lamp; 3])));
        Self { faces, tree, lamps, lamp_tree }
    }

    pub fn has_lamp_in(&self, bounds: &Bounds) -> bool {
        self.lamp_tree.find_near(bounds, |lamp| bounds.contains(self.lamps[lamp]))
    }

    /// The first solid face along a unit direction.
    #[inline]
    pub fn first(&self, from: Vec3, direction: Vec3, passes_doors: bool) -> Hit<'_> {
        const MAX_PANES: usize = 8;
        let mut hit = Hit { face: None, distance: f32::MAX, filter: Vec3::ONE };
        let (mut panes, mut count) = ([(0.0, Rgb9e5(0)); MAX_PANES], 0);
        self.tree.trace(from, direction, hit.distance, |face, distance| {
            match &self.faces[face] {
                face if passes_doors && face.moves => {}
                face if face.is_solid => (hit.face, hit.distance) = (Some(face), distance),
                face => {
                    panes[count.min(MAX_PANES - 1)] = (distance, face.colour);
                    count += 1;
                }
            }
            ControlFlow::Continue(hit.distance)
        });
        let passed = panes[..count.min(MAX_PANES)].iter().filter(|pane| pane.0 < hit.distance);
        Hit { filter: passed.map(|pane| pane.1.colour()).product(), ..hit }
    }

    /// What gets through along a unit direction. Faces that it `passes`, at their distances, are not there.
    #[inline]
    pub fn filter(
        &self,
        from: Vec3,
        direction: Vec3,
        length: f32,
        passes: impl Fn(&Face, f32) -> bool,
    ) -> Vec3 {
        let mut filter = Vec3::ONE;
        self.tree.trace(from, direction, length, |face, distance| {
            let face = &self.faces[face];
            if !passes(face, distance) {
                filter = if face.is_solid { Vec3::ZERO } else { filter * face.colour() };
            }
            if filter == Vec3::ZERO {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(length)
            }
        });
        filter
    }

    /// Whether nothing solid is between two points.
    pub fn joins(&self, from: Vec3, to: Vec3) -> bool {
        let (direction, length) = (to - from).normalize_and_length();
        length == 0.0 || self.filter(from, direction, length, |_, _| false) != Vec3::ZERO
    }

    /// Visits the solid faces whose boxes touch a box, until one is found.
    pub fn find_near(&self, bounds: &Bounds, mut is_found: impl FnMut(&Face) -> bool) -> bool {
        self.tree.find_near(bounds, |face| {
            let face = &self.faces[face];
            face.is_solid && Bounds::around(face.corners()).touches(bounds) && is_found(face)
        })
    }
}

/// A triangle's mean colour and alpha.
fn look(building: &Building, placed: &Placed, vertices: [&Vertex; 3]) -> (Vec4, AlphaMode) {
    let material = building.material_of(placed);
    let tint = vertices.iter().map(|vertex| Vec4::from(vertex.colour.map(f32::from))).sum::<Vec4>()
        / (3.0 * 255.0);
    let texture = material.texture.map_or([1.0; 4], |slot| {
        let [a, b, c] = vertices.map(|vertex| Vec2::from(vertex.uv));
        let breadth = (a.max(b).max(c) - a.min(b).min(c)).max_element();
        colour_around(&building.model.textures[slot as usize], (a + b + c) / 3.0, breadth)
    });
    let look = Vec4::from(material.colour) * tint * Vec4::from(texture);
    (look.max(Vec4::ZERO).min(Vec4::ONE), material.alpha_mode)
}

/// What it gives back if it is solid, or else lets through, and which.
fn response(look: Vec4, alpha_mode: AlphaMode) -> (Vec3, bool) {
    let (colour, alpha) = (look.truncate(), look.w);
    match alpha_mode {
        AlphaMode::Blend if alpha <= SOLID_ALPHA => {
            let hue = (colour + 0.01) / (colour.max_element() + 0.01);
            (hue.powf(alpha / 2.0) * (1.0 - alpha).max(DIMMEST_GLASS), false)
        }
        AlphaMode::Mask { .. } if alpha <= SOLID_ALPHA => (Vec3::splat(1.0 - alpha), false),
        _ => {
            let excess = ((colour.max_element() - WHITEST) / (1.0 - WHITEST)).max(0.0);
            (colour * (1.0 - (1.0 - UNPAINTED) * excess), true)
        }
    }
}
