//! Encodes each cluster's baked light as the 32-bit words that the shader reads.
//!
//! A cluster's data holds the irradiance of its vertex-lit vertices and, for each lightmap chart,
//! the part of the plane's BSP tree that the chart overlaps, with the texels of its leaves.
//! `docs/format.md` gives the layout.

use crate::atlas::{Cover, Node, PlaneSide};
use crate::context::BakeContext;
use crate::gather::IrradianceField;
use crate::grid::TexelGrid;
use crate::planes::{ConvexPolygon, PlaneFrame};
use crate::specular::{self, SpecularLights};
use crate::vertices;
use glam::{DAffine3, DMat3, DVec3};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;
use rustc_hash::FxHashMap;

/// The length of the header of a lightmap chart (a cluster's coplanar triangles), in 32-bit words.
/// It holds a 3×4 transform into the plane, and the BSP tree roots of the front and the back.
const CHART_WORDS: usize = 14;
/// The bit of a child offset in a lightmap's BSP tree that marks the child as a leaf of texels.
const LEAF_BIT: u32 = 1 << 31;
/// A lightmap region that receives no light counts as hidden, like the wall behind a picture, if
/// geometry is within this distance in front of it, in metres. A visible region next to it can then
/// be drawn in its place.
const HIDDEN_CLEARANCE: f32 = 0.12;

/// Returns each cluster's baked light as the 32-bit words that the shader reads. The list is empty
/// if the cluster has an unlit material or takes no part in the light bake.
pub fn write(
    context: &BakeContext,
    field: &IrradianceField,
    lightmaps: &[TexelGrid<Rgb9e5>],
    progress: &dyn Progress,
) -> Result<Vec<Vec<u32>>, BakeError> {
    let specular = SpecularLights::new(context);
    let count = context.building.clusters.instances.len();
    Stage::begin(progress, "Encoding the lightmaps", count)?
        .map_indices(count, |cluster| encode_cluster(context, field, lightmaps, &specular, cluster))
}

fn encode_cluster(
    context: &BakeContext,
    field: &IrradianceField,
    lightmaps: &[TexelGrid<Rgb9e5>],
    specular: &SpecularLights,
    cluster: usize,
) -> Vec<u32> {
    let placed = &context.building.clusters.instances[cluster];
    let material = context.building.material_of(placed);
    if !placed.role.is_lit() || material.unlit {
        return Vec::new();
    }
    let charts = context.atlas.planes.charts_of(context.building.clusters, cluster);
    let mut words = vec![0; 1 + CHART_WORDS * charts.len()];
    words[0] = words.len() as u32;
    let vertex_irradiance = vertices::irradiance(context, field, cluster).into_iter().flatten();
    words.extend(vertex_irradiance.map(|irradiance| Rgb9e5::of(irradiance).0));

    let specular = (material.roughness < specular::MAX_ROUGHNESS && placed.mirror.is_none())
        .then_some(specular);
    let mut encoder = ClusterEncoder {
        context,
        lightmaps,
        specular,
        words,
        lights: FxHashMap::default(),
        black_leaf: None,
    };
    for (chart, (plane, polygons)) in charts.iter().enumerate() {
        let sides = &context.atlas.sides[2 * *plane as usize..][..2];
        let transform = chart_transform(&sides[0].frame, &placed.transform);
        let roots = [0, 1].map(|side| encoder.root(&sides[side], polygons));
        let first = 1 + CHART_WORDS * chart;
        encoder.words.splice(first..first + CHART_WORDS, transform.into_iter().chain(roots));
    }
    encoder.words
}

/// Returns the transform from a cluster's vertex coordinates to a plane's x, y and height, as the
/// bits of twelve floats in column-major order.
fn chart_transform(frame: &PlaneFrame, to_world: &DAffine3) -> [u32; 12] {
    let [u, v] = frame.axes.map(DVec3::from);
    let rotation = DMat3::from_cols(u, v, frame.normal.into()).transpose();
    let translation = rotation * (to_world.translation - DVec3::from(frame.origin));
    let transform = DAffine3::from_mat3_translation(rotation * to_world.matrix3, translation);
    transform.to_cols_array().map(|value| (value as f32).to_bits())
}

/// Builds the lightmap data of one cluster, as the 32-bit words that the shader reads. Each method
/// that writes something returns the offset of its first word.
struct ClusterEncoder<'a> {
    context: &'a BakeContext<'a>,
    lightmaps: &'a [TexelGrid<Rgb9e5>],
    /// Chooses the lights whose highlights appear on a polished floor. It is `None` unless the
    /// cluster's material is polished.
    specular: Option<&'a SpecularLights<'a>>,
    words: Vec<u32>,
    /// Where the position and intensity of each light that a polished floor reflects were written,
    /// as a word offset by light source index. It avoids writing a light twice for the same floor.
    lights: FxHashMap<u32, u32>,
    /// The word offset of the one-texel black lightmap that all the cluster's unlit regions share,
    /// once it has been written.
    black_leaf: Option<u32>,
}

impl ClusterEncoder<'_> {
    /// Writes the part of a plane's lightmap (a BSP tree with texels in its leaves) that `polygons`
    /// overlap on one side, and returns the word offset of the root.
    fn root(&mut self, side: &PlaneSide, polygons: &[ConvexPolygon]) -> u32 {
        self.lights.clear();
        side.nodes
            .last()
            .and_then(|&root| self.node(side, root, polygons))
            .unwrap_or_else(|| self.black_leaf())
    }

    /// Appends 32-bit words to the cluster's lightmap data, and returns the offset of the first.
    fn append(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let offset = self.words.len() as u32;
        self.words.extend(words);
        offset
    }

    /// Returns the word offset of a BSP leaf that has one black texel, which stands in for every
    /// unlit region. The leaf is written on first use.
    fn black_leaf(&mut self) -> u32 {
        let black_leaf =
            self.black_leaf.unwrap_or_else(|| LEAF_BIT | self.append([1 | 1 << 8, 0, 0, 0, 0]));
        *self.black_leaf.insert(black_leaf)
    }

    /// Writes the part of a lightmap's BSP subtree that `polygons` overlap, and returns its word
    /// offset. Returns `None` if they overlap none of it.
    ///
    /// A child node whose surface is hidden, as under a rug, is replaced by its sibling. Otherwise
    /// a pixel that straddles the rug's edge could be black.
    fn node(&mut self, side: &PlaneSide, node: Node, polygons: &[ConvexPolygon]) -> Option<u32> {
        polygons.first()?;
        match node {
            Node::Leaf(leaf) => Some(self.leaf(side, side.leaves.start + leaf as usize, polygons)),
            Node::Split(line, children) => {
                let halves = ConvexPolygon::split(polygons, &line);
                let children = children.map(|child| side.nodes[child as usize]);
                let is_wanted = |half: usize| {
                    !self.is_hidden(side, children[half])
                        || halves[1 - half].is_empty()
                        || self.is_hidden(side, children[1 - half])
                };
                let wanted = [0, 1].map(is_wanted);
                let write = |half: usize| {
                    wanted[half].then(|| self.node(side, children[half], &halves[half]))?
                };
                match [0, 1].map(write) {
                    [Some(behind), Some(in_front)] if behind != in_front => {
                        let line = line.normal.extend(line.offset).to_array().map(f32::to_bits);
                        Some(self.append(line.into_iter().chain([behind, in_front])))
                    }
                    [behind, in_front] => behind.or(in_front),
                }
            }
        }
    }

    /// Returns whether all the surface under a node of a lightmap's BSP tree is hidden by geometry
    /// that lies directly over it, such as a rug.
    fn is_hidden(&self, side: &PlaneSide, node: Node) -> bool {
        match node {
            Node::Split(_, children) => {
                children.iter().all(|&child| self.is_hidden(side, side.nodes[child as usize]))
            }
            Node::Leaf(leaf) => {
                let index = side.leaves.start + leaf as usize;
                let (leaf, map) = (&self.context.atlas.leaves[index], &self.lightmaps[index]);
                leaf.cover == Cover::Covered
                    || map.values.is_empty() && leaf.clearance < HIDDEN_CLEARANCE
            }
        }
    }

    /// Writes the texels that cover `polygons` in the lightmap region (BSP leaf) `index`. On a
    /// polished floor, a list of the lights that it reflects follows. Returns the word offset of
    /// the data, with [`LEAF_BIT`] set to mark it as a leaf.
    fn leaf(&mut self, side: &PlaneSide, index: usize, polygons: &[ConvexPolygon]) -> u32 {
        let (leaf, map) = (&self.context.atlas.leaves[index], &self.lightmaps[index]);
        if map.values.is_empty() {
            return self.black_leaf();
        }
        let TexelGrid { first, size, spacing, values } = TexelGrid::covering(
            ConvexPolygon::bounding_rectangle(polygons),
            map.spacing,
            |point| map.get(point).0,
        );
        let specular = self.specular.filter(|_| side.frame.normal.y > 0.9);
        let lights = specular.map_or(Vec::new(), |specular| {
            specular
                .lights_of(leaf)
                .into_iter()
                .map(|light| self.light(side, specular, light))
                .collect()
        });
        let grid = (first.as_vec2() * spacing).extend(spacing.recip()).to_array().map(f32::to_bits);
        let counts = size.x | size.y << 8 | (lights.len() as u32) << 16;
        LEAF_BIT | self.append([counts].into_iter().chain(grid).chain(values).chain(lights))
    }

    /// Returns the word offset of the record from which the shader draws the highlight of the light
    /// source `index` on a polished floor. The record is written on first use.
    fn light(&mut self, side: &PlaneSide, specular: &SpecularLights, index: u32) -> u32 {
        if let Some(&known) = self.lights.get(&index) {
            return known;
        }
        let source = &self.context.sources.all[index as usize];
        let position = side.frame.project(source.centre);
        let fields = [
            position.x,
            position.y,
            side.frame.height(source.centre),
            source.radius.max(0.03),
            specular.ranges[index as usize],
        ];
        let intensity = Rgb9e5::of(specular::intensity(source)).0;
        let offset = self.append(fields.map(f32::to_bits).into_iter().chain([intensity]));
        self.lights.insert(index, offset);
        offset
    }
}
