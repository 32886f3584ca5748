//! Builds the 2D BSP tree that divides the lightmap on one side of a plane. The surface is halved
//! into small tiles, and each tile is then cut along the lines where other geometry touches it.

use super::contacts::{self, CONTACT_HEIGHT, Contact};
use super::tree::{Cover, Leaf, Node};
use crate::building::NONE;
use crate::planes::{ConvexPolygon, LightmapPlanes, Line, PlaneFrame, RAY_OFFSET};
use crate::ray_scene::{RayScene, SceneTriangle};
use glam::{Vec2, Vec3};
use promenade_world::Bounds;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The maximum width of a lightmap tile, in texels. A wider tile is halved or gets coarser texels.
const TILE_TEXELS: f32 = 12.0;
/// A large lightmap tile gets coarser texels if no geometry or light is within this distance, in
/// metres. Half the tile's length is used instead if that is greater.
const OPEN_SPACE_DISTANCE: f32 = 6.0;
/// Nearby geometry makes a lightmap keep fine texels, unless it is just another layer of the same
/// floor or wall. A face counts as such a layer if it is parallel to the lightmap, within 1 m of
/// it, and longer than this, in metres.
const MIN_SLAB_LENGTH: f32 = 20.0;
/// The maximum number of nested cuts in a lightmap tile. Tiles are cut along the lines where
/// geometry, such as a wall, touches them, so that light does not leak underneath.
const MAX_CUTS: usize = 14;
/// The distance by which the outline of a lightmap region (BSP leaf) is shrunk so that rays do not
/// start inside walls, in metres.
const LEAF_MARGIN: f32 = 0.006;
/// The floor under a shut door is lit as though the door were open. Only lightmap regions narrower
/// than this, in metres, are treated that way.
const MAX_DOOR_THICKNESS: f32 = 0.15;

/// The 2D BSP tree that divides the lightmap on one side of a plane, with the data that is needed
/// to build it.
pub struct TreeBuilder<'a> {
    pub nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
    side: u32,
    frame: PlaneFrame,
    scene: &'a RayScene,
}

/// Whether a tile (a rectangular part of a plane's lightmap) is kept whole or divided further.
enum TileAction {
    /// Keep the tile whole, with the given texel spacing in metres.
    Keep(f32),
    /// Split the tile along the given line.
    Halve(Line),
}

/// Decides whether the lightmap tile that holds `polygons` is halved or kept whole. A large tile in
/// open space is kept whole, with coarser texels.
fn choose_action(
    polygons: &[ConvexPolygon],
    frame: &PlaneFrame,
    scene: &RayScene,
    spacing: f32,
) -> TileAction {
    let [min, max] = ConvexPolygon::bounding_rectangle(polygons);
    let (axis, tiles) =
        ((max - min).max_position(), (max - min).max_element() / (TILE_TEXELS * spacing));
    let distance = OPEN_SPACE_DISTANCE.max((max - min).max_element() / 2.0);
    let neighbourhood = frame.bounds([min - distance, max + distance], distance);
    let is_same_slab = |face: &SceneTriangle| {
        let heights = Vec3::from(face.corners().map(|corner| frame.height(corner)));
        let (low, high) = (heights.min_element().max(0.0), heights.max_element());
        let is_long = || Bounds::around(face.corners()).size().length() > MIN_SLAB_LENGTH;
        high <= RAY_OFFSET || high < 1.0 && high < low + CONTACT_HEIGHT && is_long()
    };
    let is_in_the_open = || {
        !scene.has_light_in(&neighbourhood)
            && !scene.any_in_box(&neighbourhood, |face| !is_same_slab(face))
    };
    let line = Line {
        normal: Vec2::AXES[axis],
        offset: (min.midpoint(max)[axis] / spacing).round() * spacing,
    };
    let can_halve = min[axis] < line.offset - spacing && line.offset + spacing < max[axis];
    match tiles {
        ..=1.0 => TileAction::Keep(spacing),
        _ if !can_halve || is_in_the_open() => {
            TileAction::Keep(spacing * tiles.log2().ceil().exp2())
        }
        _ => TileAction::Halve(line),
    }
}

/// Estimates the number of lightmap texels on both sides of every plane, except the ground that the
/// bake adds around the building. Counting stops soon after the total exceeds `limit`.
pub fn count_texels(planes: &LightmapPlanes, scene: &RayScene, spacing: f32, limit: f32) -> f32 {
    let count = AtomicU64::new(0);
    let sides = (0..2 * planes.entries.len()).into_par_iter();
    sides.filter(|side| Some(side / 2) != planes.ground).for_each(|side| {
        let mut pending = vec![planes.entries[side / 2].1.clone()];
        while let Some(polygons) = pending.pop().filter(|_| count.load(Relaxed) as f32 <= limit) {
            match choose_action(&polygons, &planes.frame(side), scene, spacing) {
                TileAction::Keep(spacing) => {
                    let texels = ConvexPolygon::hull(&polygons).area() / (spacing * spacing);
                    count.fetch_add(texels.ceil().min(limit) as u64, Relaxed);
                }
                TileAction::Halve(line) => {
                    let halves = ConvexPolygon::split(&polygons, &line);
                    pending.extend(halves.into_iter().filter(|half| !half.is_empty()));
                }
            }
        }
    });
    count.into_inner() as f32
}

/// Builds the 2D BSP tree that divides the lightmap on one side of a plane. `spacing` is the
/// distance between texels, in metres.
pub fn build_tree<'a>(
    planes: &LightmapPlanes,
    side: usize,
    scene: &'a RayScene,
    spacing: f32,
) -> TreeBuilder<'a> {
    let mut tree = TreeBuilder {
        nodes: Vec::new(),
        leaves: Vec::new(),
        side: side as u32,
        frame: planes.frame(side),
        scene,
    };
    tree.tile(&planes.entries[side / 2].1, spacing);
    tree
}

impl TreeBuilder<'_> {
    /// Adds the BSP subtree that divides `polygons` into lightmap tiles, and cuts each tile where
    /// other geometry touches it. Returns its root's index, or `None` if there are no polygons.
    fn tile(&mut self, polygons: &[ConvexPolygon], spacing: f32) -> Option<u32> {
        polygons.first()?;
        match choose_action(polygons, &self.frame, self.scene, spacing) {
            TileAction::Keep(tile_spacing) => self.cut(
                polygons,
                contacts::find(
                    self.scene,
                    &self.frame,
                    ConvexPolygon::bounding_rectangle(polygons),
                    spacing,
                ),
                tile_spacing,
                0,
            ),
            TileAction::Halve(line) => {
                let halves =
                    ConvexPolygon::split(polygons, &line).map(|half| self.tile(&half, spacing));
                self.split(line, halves)
            }
        }
    }

    /// Adds the BSP subtree that cuts a lightmap tile along the segments where geometry touches it.
    /// Returns the index of its root, or `None` if there are no polygons.
    fn cut(
        &mut self,
        polygons: &[ConvexPolygon],
        contacts: Vec<Contact>,
        spacing: f32,
        depth: usize,
    ) -> Option<u32> {
        polygons.first()?;
        let shape = ConvexPolygon::hull(polygons);
        let mut contacts = contacts::clip_to(contacts, &shape);
        let Some(line) = contacts::take_best_split(&mut contacts).filter(|_| depth < MAX_CUTS)
        else {
            self.leaves.push(self.leaf(
                &shape,
                ConvexPolygon::bounding_rectangle(polygons),
                spacing,
            ));
            self.nodes.push(Node::Leaf(self.leaves.len() as u32 - 1));
            return Some(self.nodes.len() as u32 - 1);
        };
        let halves = ConvexPolygon::split(polygons, &line)
            .map(|half| self.cut(&half, contacts.clone(), spacing, depth + 1));
        self.split(line, halves)
    }

    /// Adds a BSP node that splits along `line`, and returns its index. If either of the two child
    /// nodes in `halves` is `None`, returns the other instead.
    fn split(&mut self, line: Line, halves: [Option<u32>; 2]) -> Option<u32> {
        let [Some(behind), Some(in_front)] = halves else { return halves[0].or(halves[1]) };
        self.nodes.push(Node::Split(line, [behind, in_front]));
        Some(self.nodes.len() as u32 - 1)
    }

    /// Creates a lightmap region (BSP leaf), and casts three rays along its normal to find whether
    /// something, such as a rug or a door, covers it.
    fn leaf(&self, hull: &ConvexPolygon, rectangle: [Vec2; 2], spacing: f32) -> Leaf {
        let (shape, centre) = (hull.shrunk(LEAF_MARGIN.min(0.4 * hull.width())), hull.centre());
        let positions =
            [centre, centre.midpoint(shape.0[0]), centre.midpoint(shape.0[shape.0.len() / 2])];
        let (scene, PlaneFrame { normal, .. }) = (self.scene, self.frame);
        let probes = positions
            .map(|position| self.frame.ray_origin(position))
            .map(|from| (from, scene.closest_hit(from, normal, false).distance));
        let clearance = probes.iter().map(|probe| probe.1).fold(0.0, f32::max);
        // Under a door, the ray hits the door's near edge, or its far edge if it starts inside.
        // Those edges are the parts of a door that have no lightmap.
        let is_at_door = |&(from, distance): &(Vec3, f32)| {
            scene.transmittance(from, normal, distance + RAY_OFFSET, |face, _| {
                !face.is_door_part || face.plane != NONE
            }) == Vec3::ZERO
        };
        let cover = match clearance {
            _ if hull.width() < MAX_DOOR_THICKNESS && probes.iter().all(is_at_door) => {
                Cover::UnderDoor
            }
            ..CONTACT_HEIGHT => Cover::Covered,
            _ => Cover::Exposed,
        };
        Leaf { side: self.side, shape, rectangle, spacing, cover, clearance }
    }
}
