//! The nodes and leaves of the 2D BSP tree that divides one side of a sheet.

use crate::planes::{Convex, Line};
use glam::Vec2;

#[derive(Clone, Copy)]
pub enum Node {
    /// The nodes behind the line, and in front.
    Split(Line, [u32; 2]),
    Leaf(u32),
}

/// Leaves share samples only with their like.
#[derive(Clone, Copy, PartialEq)]
pub enum Cover {
    Open,
    /// Something lies just over it.
    Covered,
    /// A shut door hides it, so it is lit as it will be seen, with the door gone.
    Threshold,
}

pub struct Leaf {
    pub side: u32,
    /// Holds its share of the faces, less a margin that keeps rays out of the walls.
    pub shape: Convex,
    pub rectangle: [Vec2; 2],
    pub spacing: f32,
    pub cover: Cover,
    /// To the first thing straight out from it.
    pub headroom: f32,
}
