//! Where lightmaps lie. Coplanar faces share a sheet and its lattice, whichever objects, clusters and
//! cells they belong to, so there is no seam between them.
//!
//! Each side of a sheet is divided by a tree of lines: first into tiles, and then along whatever
//! stands on it. That is discontinuity meshing (Lischinski, Tampieri and Greenberg, 1992) for contacts
//! alone, and kept in the lightmap, so no triangle is split. No light is then blended through a wall,
//! however thin, and what is buried in one has leaves of its own.

mod contacts;
mod tiles;
mod tree;

pub use tree::{Cover, Leaf, Node};

use crate::planes::{Frame, Planes};
use crate::quality::Quality;
use crate::scene::Scene;
use glam::{Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};

/// Past this many squares of lattice, buried ones included, they are made larger.
const MAX_SQUARES: f32 = 8e7;

pub struct Side {
    pub frame: Frame,
    /// The last is the root. They name leaves by their places in this side's run.
    pub nodes: Vec<Node>,
    pub leaves: std::ops::Range<usize>,
}

pub struct Atlas {
    pub planes: Planes,
    /// For each sheet, the front and then the back.
    pub sides: Vec<Side>,
    pub leaves: Vec<Leaf>,
    /// Of the samples near anything, in metres.
    pub spacing: f32,
}

impl Atlas {
    pub fn new(
        planes: Planes,
        scene: &Scene,
        quality: &Quality,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let mut spacing = quality.spacing;
        let squares = loop {
            let squares = tiles::count_squares(&planes, scene, spacing, MAX_SQUARES);
            if squares <= MAX_SQUARES {
                break squares;
            }
            spacing *= 2.0;
            Stage::begin(progress, "Preparing the light", 0)?;
        };
        let of_ground = 2.0 * spacing;
        spacing *= (squares / quality.least_samples).sqrt().clamp(0.2, 1.0);

        let count = 2 * planes.sheets.len();
        let divided = Stage::begin(progress, "Laying out the lightmaps", count)?.map_numbers(
            count,
            |side| {
                let spacing = if Some(side / 2) == planes.ground { of_ground } else { spacing };
                tiles::divide(&planes, side, scene, spacing)
            },
        )?;
        let (mut sides, mut leaves) = (Vec::new(), Vec::new());
        for (side, tree) in divided.into_iter().enumerate() {
            sides.push(Side {
                frame: planes.frame(side),
                nodes: tree.nodes,
                leaves: leaves.len()..leaves.len() + tree.leaves.len(),
            });
            leaves.extend(tree.leaves);
        }
        Ok(Self { planes, sides, leaves, spacing })
    }

    #[inline]
    pub fn frame_of(&self, leaf: &Leaf) -> &Frame {
        &self.sides[leaf.side as usize].frame
    }

    /// The leaf that a ray in this direction meets at this point of a sheet, and where.
    #[inline]
    pub fn find(&self, sheet: u32, point: Vec3, direction: Vec3) -> Option<(usize, Vec2)> {
        let front = 2 * sheet as usize;
        let side =
            &self.sides[front + usize::from(self.sides[front].frame.normal.dot(direction) > 0.0)];
        // A step back keeps a hit in a corner on the ray's own side of the wall.
        let (place, mut node) = (side.frame.flatten(point - direction * 0.001), side.nodes.last()?);
        loop {
            match *node {
                Node::Split(line, children) => {
                    node = &side.nodes[children[usize::from(line.distance(place) > 0.0)] as usize]
                }
                Node::Leaf(leaf) => return Some((side.leaves.start + leaf as usize, place)),
            }
        }
    }
}
