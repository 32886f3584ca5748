//! Writes each cluster's light as the shader reads it: its vertices', and what its charts cover of
//! their sheets' trees. `docs/format.md` has the layout.

use super::atlas::{Convex, Cover, Node, Side};
use super::gather::Field;
use super::samples::Lattice;
use super::sheen::{self, Sheen};
use super::{Setting, vertices};

use crate::{BakeError, Progress, Stage};
use glam::{DMat3, DVec3};
use promenade_world::Rgb9e5;
use rustc_hash::FxHashMap;

const CHART_WORDS: usize = 14;
const LEAF: u32 = 1 << 31;
/// A leaf that is covered, or is dark and has less headroom than this, is under a rug or behind a picture.
/// It gives way to the one beside it, so that a pixel that laps over that thing's edge is not black.
const HIDDEN: f32 = 0.12;

pub fn write(
    setting: &Setting,
    field: &Field,
    maps: &[Lattice<Rgb9e5>],
    progress: &dyn Progress,
) -> Result<Vec<Vec<u32>>, BakeError> {
    let (building, sheen) = (setting.building, Sheen::new(setting));
    let count = building.clusters.placed.len();
    Stage::begin(progress, "Storing the light", count)?.map_with(
        count,
        || (),
        |(), cluster| {
            let placed = &building.clusters.placed[cluster];
            let material =
                &building.model.materials[building.clusters.pieces[placed.piece].material];
            if !placed.role.is_lit() || material.unlit {
                return Vec::new();
            }
            let charts = setting.atlas.planes.charts_of(building.clusters, cluster);
            let sheen =
                (material.roughness < sheen::ROUGHEST && placed.mirror.is_none()).then_some(&sheen);
            let mut block = Block {
                setting,
                maps,
                sheen,
                words: vec![0; 1 + CHART_WORDS * charts.len()],
                lamps: FxHashMap::default(),
                dark: None,
            };
            block.words[0] = block.words.len() as u32;
            block.words.extend(
                vertices::light(setting, field, cluster)
                    .into_iter()
                    .flatten()
                    .map(|light| Rgb9e5::of(light).0),
            );
            for (chart, (sheet, pieces)) in charts.iter().enumerate() {
                let sides = &setting.atlas.sides[2 * *sheet as usize..][..2];
                let frame = &sides[0].frame;
                let to_chart = DMat3::from_cols(
                    frame.axes[0].into(),
                    frame.axes[1].into(),
                    frame.normal.into(),
                )
                .transpose();
                let (matrix, shift) = (
                    to_chart * placed.transform.matrix3,
                    to_chart * (placed.transform.translation - DVec3::from(frame.origin)),
                );
                let numbers = matrix
                    .to_cols_array()
                    .into_iter()
                    .chain(shift.to_array())
                    .map(|number| (number as f32).to_bits());
                let roots = [0, 1].map(|side| block.root(&sides[side], pieces));
                block.words.splice(
                    1 + CHART_WORDS * chart..1 + CHART_WORDS * (chart + 1),
                    numbers.chain(roots),
                );
            }
            block.words
        },
    )
}

struct Block<'a> {
    setting: &'a Setting<'a>,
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

    fn dark(&mut self) -> u32 {
        let dark = self.dark.unwrap_or_else(|| LEAF | self.add([1 | 1 << 8, 0, 0, 0, 0]));
        *self.dark.insert(dark)
    }

    fn node(&mut self, side: &Side, node: Node, pieces: &[Convex]) -> Option<u32> {
        pieces.first()?;
        match node {
            Node::Leaf(leaf) => self.leaf(side, side.leaves.start + leaf as usize, pieces),
            Node::Split(line, children) => {
                let (halves, children) = (
                    Convex::split(pieces, &line),
                    children.map(|child| side.nodes[child as usize]),
                );
                let is_wanted = |half: usize| {
                    !self.is_hidden(side, children[half])
                        || halves[1 - half].is_empty()
                        || self.is_hidden(side, children[1 - half])
                };
                let wanted = [0, 1].map(is_wanted);
                match [0, 1].map(|half| {
                    wanted[half].then(|| self.node(side, children[half], &halves[half]))?
                }) {
                    [Some(behind), Some(in_front)] if behind != in_front => Some(
                        self.add(
                            [line.normal.x, line.normal.y, line.offset]
                                .map(f32::to_bits)
                                .into_iter()
                                .chain([behind, in_front]),
                        ),
                    ),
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
                let (leaf, map) = (
                    &self.setting.atlas.leaves[side.leaves.start + leaf as usize],
                    &self.maps[side.leaves.start + leaf as usize],
                );
                leaf.cover == Cover::Covered || map.values.is_empty() && leaf.headroom < HIDDEN
            }
        }
    }

    fn leaf(&mut self, side: &Side, number: usize, pieces: &[Convex]) -> Option<u32> {
        let (leaf, map) = (&self.setting.atlas.leaves[number], &self.maps[number]);
        if map.values.is_empty() {
            return Some(self.dark());
        }
        let Lattice { first, size, spacing, values } =
            Lattice::over(Convex::rectangle(pieces), map.spacing, |point| map.get(point).0);
        let sheen = self.sheen.filter(|_| side.frame.normal.y > 0.9);
        let lamps = sheen.map_or(Vec::new(), |sheen| {
            sheen.lamps_of(leaf).into_iter().map(|lamp| self.lamp(side, sheen, lamp)).collect()
        });
        let lattice =
            (first.as_vec2() * spacing).extend(spacing.recip()).to_array().map(f32::to_bits);
        Some(
            LEAF | self.add(
                [size.x | size.y << 8 | (lamps.len() as u32) << 16]
                    .into_iter()
                    .chain(lattice)
                    .chain(values)
                    .chain(lamps),
            ),
        )
    }

    fn lamp(&mut self, side: &Side, sheen: &Sheen, number: u32) -> u32 {
        let source = &self.setting.sources.all[number as usize];
        let place = side.frame.flatten(source.centre);
        let numbers = [
            place.x,
            place.y,
            side.frame.height(source.centre),
            source.radius.max(0.03),
            sheen.reaches[number as usize],
        ];
        let known = self.lamps.get(&number).copied();
        let at = known.unwrap_or_else(|| {
            self.add(
                numbers
                    .map(f32::to_bits)
                    .into_iter()
                    .chain([Rgb9e5::of(sheen::intensity(source)).0]),
            )
        });
        self.lamps.insert(number, at);
        at
    }
}
