//! The nodes and leaves of the 2D BSP tree that divides one side of a lightmap plane.

use crate::planes::{ConvexPolygon, Line};
use glam::Vec2;

/// A node of the 2D BSP tree that divides a plane's lightmap into convex regions.
#[derive(Clone, Copy)]
pub enum Node {
    /// A splitting line, with the indices of the child nodes behind it and in front of it.
    Split(Line, [u32; 2]),
    /// A leaf of the BSP tree. It holds the index of a lightmap region, counted from the first
    /// region on the same side of the plane.
    Leaf(u32),
}

/// What lies directly over a region of a lightmap. Adjacent regions share light samples only if
/// this is the same for both, so that the darkness under a rug does not spread.
#[derive(Clone, Copy, PartialEq)]
pub enum Cover {
    /// Nothing lies directly over the lightmap region.
    Exposed,
    /// Other geometry, such as a rug, lies less than 3 cm above the lightmap region.
    Covered,
    /// A shut door hides the lightmap region. The region shows only when the door is open, so it is
    /// lit as though the door were absent.
    UnderDoor,
}

/// A convex region of one side of a plane, which has its own grid of lightmap texels.
pub struct Leaf {
    /// Which plane this lightmap region lies on, and whether on its front or its back, as an index
    /// into `Atlas::sides`.
    pub side: u32,
    /// The convex hull of the faces in this lightmap region, shrunk by a margin so that rays do not
    /// start inside walls.
    pub shape: ConvexPolygon,
    /// The minimum and maximum corners of the rectangle around this lightmap region, in the 2D
    /// coordinates of its plane.
    pub rectangle: [Vec2; 2],
    /// The distance between the light samples in this lightmap region, in metres.
    pub spacing: f32,
    pub cover: Cover,
    /// The free distance in front of this lightmap region, in metres. It is the longest of three
    /// rays that are cast along the normal to the nearest opaque face.
    pub clearance: f32,
}
