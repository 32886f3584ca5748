//! Vertical prisms (extruded polygons), and their decomposition into *columns*: prisms with convex
//! footprints, which can be sorted by depth. Plan coordinates (x, y) are the world's (x, z).

use crate::brep::CONTACT_TOLERANCE;
use crate::model::Colour;
use crate::polygon::convex_pieces;
use glam::{DVec2, DVec3};
use promenade_model::planar::{Region, edges, from_grid, to_grid};
use promenade_world::DBounds;

/// A polygon extruded vertically, which a [`Painting`](crate::Painting) sorts for the painter's
/// algorithm. Coordinates are in metres, with y up.
#[derive(Clone, Debug)]
pub struct Prism {
    pub(crate) footprint: Region,
    /// The heights of the prism's bottom and top, in metres.
    pub(crate) heights: [f64; 2],
    /// The colours of the prism's sides and of its top.
    pub(crate) colours: [Colour; 2],
}

impl Prism {
    /// Creates a prism from the (x, z) corners of its footprint and the heights of its two ends.
    ///
    /// The footprint may be concave and have either winding, but must lie within 4 km of the
    /// origin. The heights may be in either order.
    pub fn new(corners: &[DVec2], heights: [f64; 2], colour: Colour) -> Self {
        let [a, b] = heights;
        Self {
            footprint: Region::from_even_odd(&[corners
                .iter()
                .map(|&corner| to_grid(corner))
                .collect()]),
            heights: [a.min(b), a.max(b)],
            colours: [colour; 2],
        }
    }

    pub(crate) fn bounds(&self) -> DBounds {
        let corners =
            self.footprint.shapes().iter().flat_map(|shape| shape.corners()).map(from_grid);
        DBounds::around(
            corners.flat_map(|corner| self.heights.map(|height| at_height(corner, height))),
        )
    }

    /// Splits the prism into parts with convex footprints, each tagged with the identifier `prism`.
    pub(super) fn columns(&self, prism: usize) -> Vec<Column> {
        let mut columns = Vec::new();
        for shape in self.footprint.shapes() {
            let outline = Vec::from_iter(shape.edges_in_metres());
            // Only the parallel sides of a trapezoid can be interior to the shape.
            let is_exterior = |a: DVec2, b: DVec2| {
                a.x != b.x
                    || outline.iter().any(|(c, d)| {
                        c.x == a.x
                            && d.x == a.x
                            && c.y.min(d.y) < a.y.max(b.y)
                            && c.y.max(d.y) > a.y.min(b.y)
                    })
            };
            columns.extend(convex_pieces(shape, 1e-9).into_iter().map(|corners| Column {
                is_exterior: edges(&corners).map(|(a, b)| is_exterior(a, b)).collect(),
                corners,
                heights: self.heights,
                colours: self.colours,
                prism,
            }));
        }
        columns
    }
}

/// Returns the point in world space at a plan position and a height.
pub fn at_height(point: DVec2, height: f64) -> DVec3 {
    DVec3::new(point.x, height, point.y)
}

/// One convex part of a vertical prism. These parts are what the painter's algorithm sorts.
pub struct Column {
    /// The corners of the footprint, ordered so that the interior is to the left of each side.
    pub corners: Vec<DVec2>,
    /// For the footprint's side that starts at each corner, whether any of it is on the outside of
    /// the original prism. Sides made only by splitting the prism into convex parts are not drawn.
    pub is_exterior: Vec<bool>,
    pub heights: [f64; 2],
    pub colours: [Colour; 2],
    /// The identifier of the prism that this convex part was split from.
    pub prism: usize,
}

impl Column {
    /// Returns the bounding box of the footprint, at height zero.
    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners.iter().map(|&corner| at_height(corner, 0.0)))
    }

    /// Returns whether this prism overlaps the open interval of heights from `low` to `high`.
    pub fn overlaps_heights(&self, [low, high]: [f64; 2]) -> bool {
        self.heights[0] < high && self.heights[1] > low
    }

    /// Returns whether the footprints of two convex prisms overlap by more than
    /// [`CONTACT_TOLERANCE`].
    pub fn overlaps(&self, other: &Self) -> bool {
        let has_separating_side = |first: &Self, other: &Self| {
            edges(&first.corners).any(|(a, b)| {
                other.corners.iter().all(|&corner| {
                    (b - a).perp_dot(corner - a) <= CONTACT_TOLERANCE * a.distance(b)
                })
            })
        };
        !has_separating_side(self, other) && !has_separating_side(other, self)
    }
}
