//! Prisms, and the convex columns that they are cut into. In plan, x is the world's x and y is its z.

use crate::model::Colour;
use crate::polygon::convex_pieces;
use crate::scene::TOUCH;
use glam::{DVec2, DVec3};
use promenade_model::planar::{Region, edges, from_grid, to_grid};
use promenade_world::DBounds;

/// An upright solid, for a [`Painting`](crate::Painting). It is in metres, with y up.
#[derive(Clone, Debug)]
pub struct Prism {
    pub(crate) footprint: Region,
    pub(crate) heights: [f64; 2],
    /// Of its sides, and of its top.
    pub(crate) colours: [Colour; 2],
}

impl Prism {
    /// `corners` go round its footprint, in x and z, either way and within 4 km of the origin.
    /// It may be concave. `heights` are of its two ends, in either order.
    pub fn new(corners: &[DVec2], heights: [f64; 2], colour: Colour) -> Self {
        let [a, b] = heights;
        Self {
            footprint: Region::inside(&[corners.iter().map(|&corner| to_grid(corner)).collect()]),
            heights: [a.min(b), a.max(b)],
            colours: [colour; 2],
        }
    }

    pub(crate) fn bounds(&self) -> DBounds {
        let corners =
            self.footprint.shapes().iter().flat_map(|shape| shape.corners()).map(from_grid);
        DBounds::around(
            corners.flat_map(|corner| self.heights.map(|height| raised(corner, height))),
        )
    }

    pub(super) fn columns(&self, prism: usize) -> Vec<Column> {
        let mut columns = Vec::new();
        for shape in self.footprint.shapes() {
            let outline = Vec::from_iter(shape.edges_in_metres());
            // Only a trapezoid's parallel sides can be inside the shape.
            let is_open = |a: DVec2, b: DVec2| {
                a.x != b.x
                    || outline.iter().any(|(c, d)| {
                        c.x == a.x
                            && d.x == a.x
                            && c.y.min(d.y) < a.y.max(b.y)
                            && c.y.max(d.y) > a.y.min(b.y)
                    })
            };
            columns.extend(convex_pieces(shape, 1e-9).into_iter().map(|corners| Column {
                is_open: edges(&corners).map(|(a, b)| is_open(a, b)).collect(),
                corners,
                heights: self.heights,
                colours: self.colours,
                prism,
            }));
        }
        columns
    }
}

pub fn raised(point: DVec2, height: f64) -> DVec3 {
    DVec3::new(point.x, height, point.y)
}

pub struct Column {
    /// The inside is to the left of each side.
    pub corners: Vec<DVec2>,
    /// Whether any of the side that starts at each corner is a side of the prism.
    pub is_open: Vec<bool>,
    pub heights: [f64; 2],
    pub colours: [Colour; 2],
    pub prism: usize,
}

impl Column {
    /// Of its footprint.
    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners.iter().map(|&corner| raised(corner, 0.0)))
    }

    pub fn reaches(&self, [low, high]: [f64; 2]) -> bool {
        self.heights[0] < high && self.heights[1] > low
    }

    /// Whether their footprints do more than touch.
    pub fn overlaps(&self, other: &Self) -> bool {
        let keeps_out = |own: &Self, other: &Self| {
            edges(&own.corners).any(|(a, b)| {
                other
                    .corners
                    .iter()
                    .all(|&corner| (b - a).perp_dot(corner - a) <= TOUCH * a.distance(b))
            })
        };
        !keeps_out(self, other) && !keeps_out(other, self)
    }
}
