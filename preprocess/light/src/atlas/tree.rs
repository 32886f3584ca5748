//! The nodes and leaves of the 2D BSP tree that divides one side of a lightmap plane.

use crate::planes::{ConvexPolygon, Line};
use glam::Vec2;

/// A node of a plane's BSP tree.
#[derive(Clone, Copy)]
pub enum Node {
    /// A splitting line, with the indices of the child nodes behind it and in front of it.
    Split(Line, [u32; 2]),
    /// The index of a leaf, counted from the first leaf of the same side of the plane.
    Leaf(u32),
}

/// What lies directly over a lightmap leaf. Leaves share samples only if their cover is the same.
#[derive(Clone, Copy, PartialEq)]
pub enum Cover {
    /// Nothing lies directly over the leaf.
    Exposed,
    /// Other geometry, such as a rug, lies within the contact height of the leaf.
    Covered,
    /// A shut door hides the leaf. The leaf shows only when the door is open, so it is lit as
    /// though the door were absent.
    UnderDoor,
}

/// A convex region of one side of a plane, which has its own grid of lightmap texels.
pub struct Leaf {
    /// The index of the plane side that the leaf lies on.
    pub side: u32,
    /// The convex hull of the leaf's faces, shrunk by a margin so that rays do not start inside
    /// walls.
    pub shape: ConvexPolygon,
    /// The minimum and maximum corners of the rectangle around the leaf's faces, in plane
    /// coordinates.
    pub rectangle: [Vec2; 2],
    /// The distance between the leaf's samples, in metres.
    pub spacing: f32,
    pub cover: Cover,
    /// The distance along the normal to the nearest opaque face, in metres. It is the largest of
    /// three probes.
    pub clearance: f32,
}
