//! A convex part of the grid, as limits on the columns of each row.

use glam::Vec3;

/// A box's outline has six edges, and a portal adds the side that it faces.
const MOST_EDGES: usize = 7;
/// Each edge moves outward by this share of a square, which outweighs rounding.
const SLACK: f32 = 0.02;

/// The column at which an edge cuts the row `r` is `slope * r + intercept`.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub slope: f32,
    pub intercept: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Those on the left, then those on the right.
    limits: [[Limit; MOST_EDGES]; 2],
    counts: [usize; 2],
}

impl Footprint {
    pub const EVERYTHING: Self =
        Self { limits: [[Limit { slope: 0.0, intercept: 0.0 }; MOST_EDGES]; 2], counts: [0; 2] };

    /// Keeps only the squares that reach where `edge · (column, row, 1)` is not negative.
    #[inline]
    pub fn keep(&mut self, edge: Vec3) {
        let size = edge.x.abs() + edge.y.abs();
        // A level edge is tilted, by far less than the slack, so that it too limits columns.
        let across = edge.x.abs().max(size * 1e-6).max(1e-20).copysign(edge.x);
        let constant = edge.z + edge.y.max(0.0) + SLACK * size;
        let (side, scale) = (usize::from(across < 0.0), -across.recip());
        self.limits[side][self.counts[side]] =
            Limit { slope: edge.y * scale, intercept: constant * scale };
        self.counts[side] += 1;
    }

    #[inline]
    pub fn left(&self) -> &[Limit] {
        &self.limits[0][..self.counts[0]]
    }

    #[inline]
    pub fn right(&self) -> &[Limit] {
        &self.limits[1][..self.counts[1]]
    }
}
