//! Divides one side of a sheet into leaves.

use super::contacts::{self, CONTACT, Contact};
use super::tree::{Cover, Leaf, Node};
use crate::building::NONE;
use crate::planes::{Convex, Frame, LIFT, Line, Planes};
use crate::scene::{Face, Scene};
use glam::{Vec2, Vec3};
use promenade_world::Bounds;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most squares to a tile's side.
const TILE: f32 = 12.0;
/// A larger tile is left whole, with its samples further apart, if nothing is within this many metres
/// of it, or half its own side.
const OPEN_SPACE: f32 = 6.0;
/// A parallel face this long, in metres, and within one of it, is the other face of its own slab.
const LONG: f32 = 20.0;
/// The most contacts on the way from a tile to a leaf.
const MAX_CUTS: usize = 14;
/// In metres.
const MARGIN: f32 = 0.006;
const THICKEST_DOOR: f32 = 0.15;

pub struct Tree<'a> {
    pub nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
    side: u32,
    frame: Frame,
    scene: &'a Scene,
}

enum Tile {
    /// With this spacing.
    Whole(f32),
    Halved(Line),
}

fn judge(pieces: &[Convex], frame: &Frame, scene: &Scene, spacing: f32) -> Tile {
    let [min, max] = Convex::rectangle(pieces);
    let (axis, tiles) = ((max - min).max_position(), (max - min).max_element() / (TILE * spacing));
    let reach = OPEN_SPACE.max((max - min).max_element() / 2.0);
    let around = frame.bounds([min - reach, max + reach], reach);
    let is_of_slab = |face: &Face| {
        let heights = Vec3::from(face.corners().map(|corner| frame.height(corner)));
        let (low, high) = (heights.min_element().max(0.0), heights.max_element());
        let is_long = || Bounds::around(face.corners()).size().length() > LONG;
        high <= LIFT || high < 1.0 && high < low + CONTACT && is_long()
    };
    let is_in_the_open =
        || !scene.has_lamp_in(&around) && !scene.find_near(&around, |face| !is_of_slab(face));
    let line = Line {
        normal: Vec2::AXES[axis],
        offset: (min.midpoint(max)[axis] / spacing).round() * spacing,
    };
    let can_halve = min[axis] < line.offset - spacing && line.offset + spacing < max[axis];
    match tiles {
        ..=1.0 => Tile::Whole(spacing),
        _ if !can_halve || is_in_the_open() => Tile::Whole(spacing * tiles.log2().ceil().exp2()),
        _ => Tile::Halved(line),
    }
}

/// On both sides of every sheet but our ground. It gives up soon after there are `most`.
pub fn count_squares(planes: &Planes, scene: &Scene, spacing: f32, most: f32) -> f32 {
    let count = AtomicU64::new(0);
    let sides = (0..2 * planes.sheets.len()).into_par_iter();
    sides.filter(|side| Some(side / 2) != planes.ground).for_each(|side| {
        let mut waiting = vec![planes.sheets[side / 2].1.clone()];
        while let Some(pieces) = waiting.pop().filter(|_| count.load(Relaxed) as f32 <= most) {
            match judge(&pieces, &planes.frame(side), scene, spacing) {
                Tile::Whole(spacing) => {
                    let squares = Convex::around(&pieces).area() / (spacing * spacing);
                    count.fetch_add(squares.ceil().min(most) as u64, Relaxed);
                }
                Tile::Halved(line) => {
                    let halves = Convex::split(&pieces, &line);
                    waiting.extend(halves.into_iter().filter(|half| !half.is_empty()));
                }
            }
        }
    });
    count.into_inner() as f32
}

pub fn divide<'a>(planes: &Planes, side: usize, scene: &'a Scene, spacing: f32) -> Tree<'a> {
    let mut tree = Tree {
        nodes: Vec::new(),
        leaves: Vec::new(),
        side: side as u32,
        frame: planes.frame(side),
        scene,
    };
    tree.tile(&planes.sheets[side / 2].1, spacing);
    tree
}

impl Tree<'_> {
    fn tile(&mut self, pieces: &[Convex], spacing: f32) -> Option<u32> {
        pieces.first()?;
        match judge(pieces, &self.frame, self.scene, spacing) {
            Tile::Whole(own) => self.cut(
                pieces,
                contacts::find(self.scene, &self.frame, Convex::rectangle(pieces), spacing),
                own,
                0,
            ),
            Tile::Halved(line) => {
                let halves = Convex::split(pieces, &line).map(|half| self.tile(&half, spacing));
                self.split(line, halves)
            }
        }
    }

    fn cut(
        &mut self,
        pieces: &[Convex],
        contacts: Vec<Contact>,
        spacing: f32,
        depth: usize,
    ) -> Option<u32> {
        pieces.first()?;
        let shape = Convex::around(pieces);
        let mut contacts = contacts::inside(contacts, &shape);
        let Some(line) = contacts::take_longest(&mut contacts).filter(|_| depth < MAX_CUTS) else {
            self.leaves.push(self.leaf(&shape, Convex::rectangle(pieces), spacing));
            self.nodes.push(Node::Leaf(self.leaves.len() as u32 - 1));
            return Some(self.nodes.len() as u32 - 1);
        };
        let halves = Convex::split(pieces, &line)
            .map(|half| self.cut(&half, contacts.clone(), spacing, depth + 1));
        self.split(line, halves)
    }

    fn split(&mut self, line: Line, halves: [Option<u32>; 2]) -> Option<u32> {
        let [Some(behind), Some(in_front)] = halves else { return halves[0].or(halves[1]) };
        self.nodes.push(Node::Split(line, [behind, in_front]));
        Some(self.nodes.len() as u32 - 1)
    }

    fn leaf(&self, whole: &Convex, rectangle: [Vec2; 2], spacing: f32) -> Leaf {
        let (shape, middle) = (whole.shrunk(MARGIN.min(0.4 * whole.width())), whole.middle());
        let places =
            [middle, middle.midpoint(shape.0[0]), middle.midpoint(shape.0[shape.0.len() / 2])];
        let (scene, Frame { normal, .. }) = (self.scene, self.frame);
        let reaches = places
            .map(|place| self.frame.lift(place))
            .map(|from| (from, scene.first(from, normal, false).distance));
        let headroom = reaches.iter().map(|reach| reach.1).fold(0.0, f32::max);
        // Straight out from it is the edge of a door: the near one, or the far one from inside.
        let is_at_door = |&(from, reach): &(Vec3, f32)| {
            scene.filter(from, normal, reach + LIFT, |face, _| !face.moves || face.sheet != NONE)
                == Vec3::ZERO
        };
        let cover = match headroom {
            _ if whole.width() < THICKEST_DOOR && reaches.iter().all(is_at_door) => {
                Cover::Threshold
            }
            ..CONTACT => Cover::Covered,
            _ => Cover::Open,
        };
        Leaf { side: self.side, shape, rectangle, spacing, cover, headroom }
    }
}
