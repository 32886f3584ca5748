//! Merges a tile's squares into level rectangles, and finds which of those adjoin.

use super::columns::SIDE;
use glam::{IVec2, Vec4};
use rustc_hash::FxHashMap;

/// A square joins a rectangle if it is this near in height to the first, in metres.
const LEVEL: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Square<Kind> {
    pub height: f32,
    pub kind: Kind,
    /// Figures that are summed over a rectangle.
    pub tally: Vec4,
}

#[derive(Clone, Copy)]
pub struct Rectangle<Kind> {
    /// In squares of the world.
    pub min: IVec2,
    pub max: IVec2,
    /// It has the greatest height of its squares.
    pub sum: Square<Kind>,
}

impl<Kind> Rectangle<Kind> {
    pub fn squares(&self) -> i32 {
        (self.max - self.min).element_product()
    }

    pub fn moved(self, by: IVec2) -> Self {
        Self { min: self.min + by, max: self.max + by, ..self }
    }
}

/// For each column of a tile, a square for each floor.
pub struct Squares<Kind> {
    columns: Vec<Vec<Square<Kind>>>,
}

impl<Kind: Copy + PartialEq> Squares<Kind> {
    pub fn new() -> Self {
        Self { columns: vec![Vec::new(); (SIDE * SIDE) as usize] }
    }

    /// Has `judge` add the squares of each column in turn.
    pub fn fill(&mut self, judge: impl Fn(IVec2, &mut Vec<Square<Kind>>)) {
        for (column, squares) in (0..).zip(&mut self.columns) {
            judge(IVec2::new(column % SIDE, column / SIDE), squares);
        }
    }

    /// Takes all the squares out.
    pub fn merge(&mut self, corner: IVec2) -> Vec<Rectangle<Kind>> {
        let mut rectangles = Vec::new();
        for column in 0..SIDE * SIDE {
            while let Some(&first) = self.columns[column as usize].last() {
                let min = IVec2::new(column % SIDE, column / SIDE);
                let fits = |x: i32, z: i32| self.find(x, z, &first).is_some();
                let right = (min.x..SIDE).find(|&x| !fits(x, min.y)).unwrap_or(SIDE);
                let far = (min.y..SIDE).find(|&z| !(min.x..right).all(|x| fits(x, z)));
                let max = IVec2::new(right, far.unwrap_or(SIDE));
                let mut sum = Square { tally: Vec4::ZERO, ..first };
                for (x, z) in (min.y..max.y).flat_map(|z| (min.x..max.x).map(move |x| (x, z))) {
                    let Some(place) = self.find(x, z, &first) else { continue };
                    let square = self.columns[(z * SIDE + x) as usize].swap_remove(place);
                    sum.height = sum.height.max(square.height);
                    sum.tally += square.tally;
                }
                rectangles.push(Rectangle { min: corner + min, max: corner + max, sum });
            }
        }
        rectangles
    }

    fn find(&self, x: i32, z: i32, first: &Square<Kind>) -> Option<usize> {
        self.columns[(z * SIDE + x) as usize].iter().rposition(|square| {
            square.kind == first.kind
                && (square.height.total_cmp(&first.height).is_eq()
                    || (square.height - first.height).abs() <= LEVEL)
        })
    }
}

/// The pairs that share some of a side, and differ in height by at most `step`.
pub fn adjoining<Kind>(rectangles: &[Rectangle<Kind>], step: f32) -> Vec<(usize, usize)> {
    // No rectangle leaves its tile, so those along one line can be looked up tile by tile.
    let key = |axis: usize, line: i32, min: IVec2| (axis, line, min[1 - axis].div_euclid(SIDE));
    let mut beginning = FxHashMap::<_, Vec<usize>>::default();
    for (number, Rectangle { min, .. }) in rectangles.iter().enumerate() {
        for axis in 0..2 {
            beginning.entry(key(axis, min[axis], *min)).or_default().push(number);
        }
    }
    let mut pairs = Vec::new();
    for (number, own) in rectangles.iter().enumerate() {
        for axis in 0..2 {
            let adjoins = |&&other: &&usize| {
                let other = &rectangles[other];
                own.min.max(other.min)[1 - axis] < own.max.min(other.max)[1 - axis]
                    && (own.sum.height - other.sum.height).abs() <= step
            };
            let beyond = beginning.get(&key(axis, own.max[axis], own.min)).into_iter().flatten();
            pairs.extend(beyond.filter(adjoins).map(|&other| (number, other)));
        }
    }
    pairs
}
