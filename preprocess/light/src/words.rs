//! Writes each cluster's light as the shader reads it: its vertices', and what its charts cover of
//! their sheets' trees. `docs/format.md` has the layout.

use crate::atlas::{Cover, Node, Side};
use crate::context::Context;
use crate::gather::Field;
use crate::lattice::Lattice;
use crate::planes::{Convex, Frame};
use crate::sheen::{self, Sheen};
use crate::vertices;
use glam::{DAffine3, DMat3, DVec3};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;
use rustc_hash::FxHashMap;

const CHART_WORDS: usize = 14;
const LEAF: u32 = 1 << 31;
/// A leaf that is covered, or is dark and has less headroom than this, is under a rug or behind a picture.
/// It gives way to the one beside it, so that a pixel that laps over that thing's edge is not black.
const HIDDEN: f32 = 0.12;

pub fn write(
    context: &Context,
    field: &Field,
    maps: &[Lattice<Rgb9e5>],
    progress: &dyn Progress,
) -> Result<Vec<Vec<u32>>, BakeError> {
    let sheen = Sheen::new(context);
    let count = context.building.clusters.placed.len();
    Stage::begin(progress, "Storing the light", count)?
        .map_numbers(count, |cluster| of_cluster(context, field, maps, &sheen, cluster))
}

fn of_cluster(
    context: &Context,
    field: &Field,
    maps: &[Lattice<Rgb9e5>],
    sheen: &Sheen,
    cluster: usize,
) -> Vec<u32> {
    let placed = &context.building.clusters.placed[cluster];
    let material = context.building.material_of(placed);
    if !placed.role.is_lit() || material.unlit {
        return Vec::new();
    }
    let charts = context.atlas.planes.charts_of(context.building.clusters, cluster);
    let mut words = vec![0; 1 + CHART_WORDS * charts.len()];
    words[0] = words.len() as u32;
    let of_vertices = vertices::light(context, field, cluster).into_iter().flatten();
    words.extend(of_vertices.map(|light| Rgb9e5::of(light).0));

    let sheen = (material.roughness < sheen::ROUGHEST && placed.mirror.is_none()).then_some(sheen);
    let mut block = Block { context, maps, sheen, words, lamps: FxHashMap::default(), dark: None };
    for (chart, (sheet, pieces)) in charts.iter().enumerate() {
        let sides = &context.atlas.sides[2 * *sheet as usize..][..2];
        let transform = to_chart(&sides[0].frame, &placed.transform);
        let roots = [0, 1].map(|side| block.root(&sides[side], pieces));
        let first = 1 + CHART_WORDS * chart;
        block.words.splice(first..first + CHART_WORDS, transform.into_iter().chain(roots));
    }
    block.words
}

/// Takes a cluster's vertices into a sheet's frame.
fn to_chart(frame: &Frame, to_world: &DAffine3) -> [u32; 12] {
    let [u, v] = frame.axes.map(DVec3::from);
    let turn = DMat3::from_cols(u, v, frame.normal.into()).transpose();
    let shift = turn * (to_world.translation - DVec3::from(frame.origin));
    let whole = DAffine3::from_mat3_translation(turn * to_world.matrix3, shift);
    whole.to_cols_array().map(|number| (number as f32).to_bits())
}

struct Block<'a> {
    context: &'a Context<'a>,
    maps: &'a [Lattice<Rgb9e5>],
    sheen: Option<&'a Sheen<'a>>,
    words: Vec<u32>,
    /// Where each lamp has been written, for the side in hand.
    lamps: FxHashMap<u32, u32>,
    dark: Option<u32>,
}

impl Block<'_> {
    fn root(&mut self, side: &Side, pieces: &[Convex]) -> u32 {
        self.lamps.clear();
        side.nodes
            .last()
            .and_then(|&root| self.node(side, root, pieces))
            .unwrap_or_else(|| self.dark())
    }

    fn add(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let place = self.words.len() as u32;
        self.words.extend(words);
        place
    }

    /// A leaf of one black point, which is written once.
    fn dark(&mut self) -> u32 {
        let dark = self.dark.unwrap_or_else(|| LEAF | self.add([1 | 1 << 8, 0, 0, 0, 0]));
        *self.dark.insert(dark)
    }

    fn node(&mut self, side: &Side, node: Node, pieces: &[Convex]) -> Option<u32> {
        pieces.first()?;
        match node {
            Node::Leaf(leaf) => Some(self.leaf(side, side.leaves.start + leaf as usize, pieces)),
            Node::Split(line, children) => {
                let halves = Convex::split(pieces, &line);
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
                        Some(self.add(line.into_iter().chain([behind, in_front])))
                    }
                    [behind, in_front] => behind.or(in_front),
                }
            }
        }
    }

    fn is_hidden(&self, side: &Side, node: Node) -> bool {
        match node {
            Node::Split(_, children) => {
                children.iter().all(|&child| self.is_hidden(side, side.nodes[child as usize]))
            }
            Node::Leaf(leaf) => {
                let number = side.leaves.start + leaf as usize;
                let (leaf, map) = (&self.context.atlas.leaves[number], &self.maps[number]);
                leaf.cover == Cover::Covered || map.values.is_empty() && leaf.headroom < HIDDEN
            }
        }
    }

    fn leaf(&mut self, side: &Side, number: usize, pieces: &[Convex]) -> u32 {
        let (leaf, map) = (&self.context.atlas.leaves[number], &self.maps[number]);
        if map.values.is_empty() {
            return self.dark();
        }
        let Lattice { first, size, spacing, values } =
            Lattice::over(Convex::rectangle(pieces), map.spacing, |point| map.get(point).0);
        let sheen = self.sheen.filter(|_| side.frame.normal.y > 0.9);
        let lamps = sheen.map_or(Vec::new(), |sheen| {
            sheen.lamps_of(leaf).into_iter().map(|lamp| self.lamp(side, sheen, lamp)).collect()
        });
        let lattice =
            (first.as_vec2() * spacing).extend(spacing.recip()).to_array().map(f32::to_bits);
        let counts = size.x | size.y << 8 | (lamps.len() as u32) << 16;
        LEAF | self.add([counts].into_iter().chain(lattice).chain(values).chain(lamps))
    }

    fn lamp(&mut self, side: &Side, sheen: &Sheen, number: u32) -> u32 {
        if let Some(&known) = self.lamps.get(&number) {
            return known;
        }
        let source = &self.context.sources.all[number as usize];
        let place = side.frame.flatten(source.centre);
        let numbers = [
            place.x,
            place.y,
            side.frame.height(source.centre),
            source.radius.max(0.03),
            sheen.reaches[number as usize],
        ];
        let intensity = Rgb9e5::of(sheen::intensity(source)).0;
        let at = self.add(numbers.map(f32::to_bits).into_iter().chain([intensity]));
        self.lamps.insert(number, at);
        at
    }
}
