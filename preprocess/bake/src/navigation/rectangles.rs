//! Merges the floors found in individual grid squares into larger horizontal rectangles, and finds
//! which rectangles are adjacent.

use super::heightfield::TILE_SIZE;
use glam::{IVec2, Vec4};
use rustc_hash::FxHashMap;

/// A rectangle of floor grows from one grid square, and takes in only squares whose floor is within
/// this many metres of that square's height.
const HEIGHT_TOLERANCE: f32 = 0.03;

/// One floor surface in one grid square.
#[derive(Clone, Copy)]
pub struct FloorSample<Kind> {
    /// The height of the floor, in metres.
    pub height: f32,
    /// A label of the caller's choice, such as roofed or open to the sky. Only floors with the same
    /// label are merged into one rectangle.
    pub kind: Kind,
    /// Four values of the caller's choice, such as a count of adjacent walls. They are summed when
    /// the floors of several grid squares are merged into a rectangle.
    pub totals: Vec4,
}

/// A rectangle of grid squares whose floors have nearly the same height and the same `Kind`, a
/// label such as roofed or open to the sky.
#[derive(Clone, Copy)]
pub struct FloorRectangle<Kind> {
    /// The minimum corner, in grid squares from the world's origin.
    pub min: IVec2,
    /// The maximum corner, which is exclusive.
    pub max: IVec2,
    /// The floors of the rectangle's grid squares combined: their greatest height, their common
    /// `kind` and the sum of their `totals`.
    pub merged: FloorSample<Kind>,
}

impl<Kind> FloorRectangle<Kind> {
    /// Returns the rectangle's area in grid squares.
    pub fn square_count(&self) -> i32 {
        (self.max - self.min).element_product()
    }

    pub fn translated(self, offset: IVec2) -> Self {
        Self { min: self.min + offset, max: self.max + offset, ..self }
    }
}

/// The floors found in one square tile of the site. Each grid square has one sample for each floor
/// above it, such as one for each storey.
pub struct FloorSamples<Kind> {
    columns: Vec<Vec<FloorSample<Kind>>>,
}

impl<Kind: Copy + PartialEq> FloorSamples<Kind> {
    pub fn new() -> Self {
        Self { columns: vec![Vec::new(); (TILE_SIZE * TILE_SIZE) as usize] }
    }

    /// Calls `sample_floors` with each square of the tile and the list to add that square's samples
    /// to.
    pub fn fill(&mut self, sample_floors: impl Fn(IVec2, &mut Vec<FloorSample<Kind>>)) {
        for (column, samples) in (0..).zip(&mut self.columns) {
            sample_floors(IVec2::new(column % TILE_SIZE, column / TILE_SIZE), samples);
        }
    }

    /// Merges the floors of neighbouring grid squares greedily into rectangles, and leaves `self`
    /// empty. `corner` is the minimum corner of the area covered, in grid squares.
    pub fn merge(&mut self, corner: IVec2) -> Vec<FloorRectangle<Kind>> {
        let mut rectangles = Vec::new();
        for column in 0..TILE_SIZE * TILE_SIZE {
            while let Some(&first) = self.columns[column as usize].last() {
                let min = IVec2::new(column % TILE_SIZE, column / TILE_SIZE);
                let fits = |x: i32, z: i32| self.find(x, z, &first).is_some();
                let right = (min.x..TILE_SIZE).find(|&x| !fits(x, min.y)).unwrap_or(TILE_SIZE);
                let far = (min.y..TILE_SIZE).find(|&z| !(min.x..right).all(|x| fits(x, z)));
                let max = IVec2::new(right, far.unwrap_or(TILE_SIZE));
                let mut merged = FloorSample { totals: Vec4::ZERO, ..first };
                for (x, z) in (min.y..max.y).flat_map(|z| (min.x..max.x).map(move |x| (x, z))) {
                    let Some(index) = self.find(x, z, &first) else { continue };
                    let sample = self.columns[(z * TILE_SIZE + x) as usize].swap_remove(index);
                    merged.height = merged.height.max(sample.height);
                    merged.totals += sample.totals;
                }
                rectangles.push(FloorRectangle { min: corner + min, max: corner + max, merged });
            }
        }
        rectangles
    }

    /// Returns the index of a floor in grid square (`x`, `z`) that has the same label as `first`
    /// and nearly the same height, so that the two can be merged into one rectangle.
    fn find(&self, x: i32, z: i32, first: &FloorSample<Kind>) -> Option<usize> {
        self.columns[(z * TILE_SIZE + x) as usize].iter().rposition(|sample| {
            sample.kind == first.kind
                && (sample.height.total_cmp(&first.height).is_eq()
                    || (sample.height - first.height).abs() <= HEIGHT_TOLERANCE)
        })
    }
}

/// Returns the index pairs of the rectangles that share part of an edge and differ in height by at
/// most `step` metres.
pub fn adjacent_pairs<Kind>(rectangles: &[FloorRectangle<Kind>], step: f32) -> Vec<(usize, usize)> {
    // A rectangle never crosses a tile boundary, so edges can be bucketed by grid line and tile.
    let key =
        |axis: usize, line: i32, min: IVec2| (axis, line, min[1 - axis].div_euclid(TILE_SIZE));
    let mut by_min_edge = FxHashMap::<_, Vec<usize>>::default();
    for (index, FloorRectangle { min, .. }) in rectangles.iter().enumerate() {
        for axis in 0..2 {
            by_min_edge.entry(key(axis, min[axis], *min)).or_default().push(index);
        }
    }
    let mut pairs = Vec::new();
    for (index, rectangle) in rectangles.iter().enumerate() {
        for axis in 0..2 {
            let is_adjacent = |&&other: &&usize| {
                let other = &rectangles[other];
                rectangle.min.max(other.min)[1 - axis] < rectangle.max.min(other.max)[1 - axis]
                    && (rectangle.merged.height - other.merged.height).abs() <= step
            };
            let candidates = by_min_edge
                .get(&key(axis, rectangle.max[axis], rectangle.min))
                .into_iter()
                .flatten();
            pairs.extend(candidates.filter(is_adjacent).map(|&other| (index, other)));
        }
    }
    pairs
}
