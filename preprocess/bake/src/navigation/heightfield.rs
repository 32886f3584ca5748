//! Rasterises triangles into a heightfield, from which floors are found: a horizontal grid in which
//! each square lists the ranges of height that geometry occupies (*spans*). One heightfield covers
//! one square tile of the site and a border around it.

use glam::{DVec3, IVec2, Vec2, Vec3Swizzles};
use promenade_model::{Triangle, area_vector};
use promenade_world::{BodyDimensions, DBounds, NavMesh, clip_polygon};
use std::hash::{Hash, Hasher};

/// The side length, in 10 cm grid squares, of the tiles into which the site is divided to search
/// for floors.
pub const TILE_SIZE: i32 = 64;
/// The site is searched for floors in square tiles. A border this many grid squares wide is
/// rasterised around each, so that a square at the tile's edge can examine its neighbours.
pub const BORDER: i32 = 3;
/// The side length of a heightfield including its border, in grid squares.
const WIDTH: i32 = TILE_SIZE + 2 * BORDER;
/// The largest vertical gap, in metres, across which two occupied height ranges above one grid
/// square are merged.
const MERGE_DISTANCE: f32 = 0.005;

/// A range of heights, in metres, that geometry occupies above one square of the horizontal grid.
#[derive(Clone, Copy)]
pub struct Span {
    pub low: f32,
    pub high: f32,
    /// Whether any triangle in this range of heights faces upward according to its winding.
    pub faces_up: bool,
    /// Whether any triangle in this range of heights faces downward according to its winding.
    pub faces_down: bool,
    /// The bounding rectangle, seen from above, of the geometry in this height range of one grid
    /// square. Its minimum and maximum corners are measured from the square's centre, in squares.
    footprint: [Vec2; 2],
}

impl Span {
    /// Returns the horizontal distance, in metres, from the geometry in this height range to the
    /// centre of the grid square that lies `offset` squares from its own.
    pub fn distance(&self, offset: IVec2) -> f32 {
        let point = offset.as_vec2();
        point.max(self.footprint[0]).min(self.footprint[1]).distance(point) * NavMesh::SQUARE
    }

    /// Merges `other` into this range of heights if the two overlap or nearly touch. Returns
    /// whether they did.
    fn try_merge(&mut self, other: &Self) -> bool {
        let touches =
            other.low <= self.high + MERGE_DISTANCE && self.low <= other.high + MERGE_DISTANCE;
        if touches {
            (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
            self.faces_up |= other.faces_up;
            self.faces_down |= other.faces_down;
            self.footprint = [
                self.footprint[0].min(other.footprint[0]),
                self.footprint[1].max(other.footprint[1]),
            ];
        }
        touches
    }
}

/// The ranges of height that geometry occupies above one grid square. After
/// [`Heightfield::sort_and_merge`], they are disjoint and sorted from the lowest up.
#[derive(Clone, Default)]
pub struct Spans(pub Vec<Span>);

impl Spans {
    /// Returns the occupied height ranges that overlap `low` to `high`, excluding both ends.
    pub fn between(&self, low: f32, high: f32) -> impl Iterator<Item = &Span> {
        let first = self.0.partition_point(|span| span.high <= low);
        self.0[first..].iter().take_while(move |span| span.low < high)
    }

    fn add(&mut self, span: Span) {
        if !self.0.last_mut().is_some_and(|last| last.try_merge(&span)) {
            self.0.push(span);
        }
    }

    fn sort_and_merge(&mut self) {
        self.0.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
        self.0.dedup_by(|next, kept| kept.try_merge(next));
    }
}

/// The geometry above one grid square, as ranges of height. Floors and walls are kept in separate
/// lists. Otherwise a wall would merge with the floor below it and seem to fill the whole square.
#[derive(Clone, Default)]
pub struct Column {
    /// The height ranges occupied by triangles that are flat enough to stand on, including
    /// ceilings.
    pub horizontal: Spans,
    /// The height ranges occupied by triangles that are too steep to stand on.
    pub steep: Spans,
    /// The height of the highest triangle above this grid square, even one that cannot be a floor.
    /// It shows whether the square is under a roof.
    pub top: f32,
    /// A hash of this grid square's occupied height ranges, for quickly recognising identical
    /// squares, such as those of an open floor.
    pub signature: u64,
}

/// A horizontal grid that lists the heights occupied by geometry above each square. It covers one
/// tile of the site and a border around it, and is reused from tile to tile.
pub struct Heightfield {
    /// The minimum corner of the heightfield including its border, in grid squares from the world's
    /// origin.
    corner: IVec2,
    columns: Vec<Column>,
    /// Scratch buffers for polygon clipping.
    scratch: [Vec<DVec3>; 3],
}

impl Heightfield {
    pub fn new() -> Self {
        let columns = vec![Column::default(); (WIDTH * WIDTH) as usize];
        Self { corner: IVec2::ZERO, columns, scratch: Default::default() }
    }

    /// Empties the heightfield, and moves it to the tile whose minimum corner is the square
    /// `corner`.
    pub fn clear(&mut self, corner: IVec2) {
        self.corner = corner - BORDER;
        for column in &mut self.columns {
            column.horizontal.0.clear();
            column.steep.0.clear();
            column.top = f32::MIN;
        }
    }

    /// Returns the geometry above a grid square, counted from the tile's minimum corner. The square
    /// may be in the border around the tile.
    pub fn at(&self, square: IVec2) -> &Column {
        &self.columns[((square.y + BORDER) * WIDTH + square.x + BORDER) as usize]
    }

    /// Returns the world X and Z coordinates of a square's centre, in metres.
    pub fn square_centre(&self, square: IVec2) -> Vec2 {
        ((self.corner + BORDER + square).as_vec2() + 0.5) * NavMesh::SQUARE
    }

    /// Records the heights that a triangle occupies above each grid square. If `can_be_floor` is
    /// false, a horizontal triangle counts only as a roof, by raising [`Column::top`].
    pub fn add(&mut self, triangle: &Triangle, can_be_floor: bool) {
        let area = area_vector(triangle);
        let is_horizontal =
            area.y.abs() >= f64::from(BodyDimensions::MIN_SLOPE_COSINE) * area.length();
        let (squares_per_metre, corner) =
            (f64::from(1.0 / NavMesh::SQUARE), self.corner.as_dvec2());
        let triangle = triangle.map(|DVec3 { x, y, z }| {
            DVec3::new(x * squares_per_metre - corner.x, y, z * squares_per_metre - corner.y)
        });
        let whole = DBounds::around(triangle);
        if area == DVec3::ZERO || !area.is_finite() || rows_overlapping(&whole, 0).is_empty() {
            return;
        }
        let [half, strip, piece] = &mut self.scratch;
        for z in rows_overlapping(&whole, 2) {
            let row = clip_to_row(&triangle, 2, z, half, strip);
            for x in rows_overlapping(&row, 0) {
                // Most of the area is flat floor, which needs no clipping to each square.
                let clipped = if row.min.y == row.max.y {
                    row
                } else {
                    clip_to_row(strip, 0, x, half, piece)
                };
                if clipped.is_empty() {
                    continue;
                }
                let centre = IVec2::new(x, z).as_vec2() + 0.5;
                let footprint = [clipped.min, clipped.max].map(|end| {
                    (end.xz().as_vec2() - centre).clamp(Vec2::splat(-0.5), Vec2::splat(0.5))
                });
                let span = Span {
                    low: clipped.min.y as f32,
                    high: clipped.max.y as f32,
                    faces_down: area.y < 0.0,
                    faces_up: area.y > 0.0,
                    footprint,
                };
                let column = &mut self.columns[(z * WIDTH + x) as usize];
                column.top = column.top.max(span.high);
                match is_horizontal {
                    true if can_be_floor => column.horizontal.add(span),
                    true => {}
                    false => column.steep.add(span),
                }
            }
        }
    }

    /// Sorts and merges the occupied height ranges above each grid square, and hashes them for
    /// quick comparison. Call this after adding all triangles.
    pub fn sort_and_merge(&mut self) {
        for column in &mut self.columns {
            let mut hasher = rustc_hash::FxHasher::default();
            for spans in [&mut column.horizontal, &mut column.steep] {
                spans.sort_and_merge();
                spans.0.len().hash(&mut hasher);
                for Span { low, high, footprint: [min, max], .. } in &spans.0 {
                    [*low, *high, min.x, min.y, max.x, max.y].map(f32::to_bits).hash(&mut hasher);
                }
            }
            column.signature = hasher.finish();
        }
    }
}

/// Returns the range of heightfield rows along `axis` that a box, given in grid squares, overlaps.
fn rows_overlapping(bounds: &DBounds, axis: usize) -> std::ops::Range<i32> {
    let first = bounds.min[axis].floor() as i32;
    first.max(0)..(bounds.max[axis].ceil() as i32).max(first.saturating_add(1)).min(WIDTH)
}

/// Clips a polygon to one row of grid squares, from `row` to `row + 1` on `axis`. Stores the result
/// in `kept`, and returns its bounds. `half` is a scratch buffer.
fn clip_to_row(
    polygon: &[DVec3],
    axis: usize,
    row: i32,
    half: &mut Vec<DVec3>,
    kept: &mut Vec<DVec3>,
) -> DBounds {
    clip_polygon(polygon, |point| point[axis] - f64::from(row), half);
    clip_polygon(half, |point| f64::from(row + 1) - point[axis], kept);
    DBounds::around(kept.iter().copied())
}
