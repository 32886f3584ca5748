//! The solid spans over each square of one tile, and of a rim around it.

use glam::{DVec3, IVec2, Vec2, Vec3Swizzles};
use promenade_model::{Triangle, area_vector};
use promenade_world::{DBounds, Figure, Walkways, clip_polygon};
use std::hash::{Hash, Hasher};

/// In squares.
pub const SIDE: i32 = 64;
pub const RIM: i32 = 3;
const WIDTH: i32 = SIDE + 2 * RIM;
/// Spans with less than this between them, in metres, are one.
const SEAM: f32 = 0.005;

#[derive(Clone, Copy)]
pub struct Span {
    pub low: f32,
    pub high: f32,
    /// Some face in it is wound as the top of a solid is; and some as the underside.
    pub faces_up: bool,
    pub faces_down: bool,
    /// Its corners in plan, in squares from the middle of its own.
    plan: [Vec2; 2],
}

impl Span {
    /// In metres and in plan, to the middle of a square that is this far from its own.
    pub fn distance(&self, squares: IVec2) -> f32 {
        let point = squares.as_vec2();
        point.max(self.plan[0]).min(self.plan[1]).distance(point) * Walkways::SQUARE
    }

    fn absorb(&mut self, other: &Self) -> bool {
        let touches = other.low <= self.high + SEAM && self.low <= other.high + SEAM;
        if touches {
            (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
            self.faces_up |= other.faces_up;
            self.faces_down |= other.faces_down;
            self.plan = [self.plan[0].min(other.plan[0]), self.plan[1].max(other.plan[1])];
        }
        touches
    }
}

/// Once settled, they are apart and from the lowest up.
#[derive(Clone, Default)]
pub struct Spans(pub Vec<Span>);

impl Spans {
    /// Those that have any part above one height and below another.
    pub fn between(&self, low: f32, high: f32) -> impl Iterator<Item = &Span> {
        let first = self.0.partition_point(|span| span.high <= low);
        self.0[first..].iter().take_while(move |span| span.low < high)
    }

    fn add(&mut self, span: Span) {
        if !self.0.last_mut().is_some_and(|last| last.absorb(&span)) {
            self.0.push(span);
        }
    }

    fn settle(&mut self) {
        self.0.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
        self.0.dedup_by(|next, kept| kept.absorb(next));
    }
}

/// Floors are kept apart from walls, or a wall would seem as broad as the floor that it stands on.
#[derive(Clone, Default)]
pub struct Column {
    pub level: Spans,
    pub steep: Spans,
    /// The height of the highest face, be it one that has no span.
    pub top: f32,
    /// The same for columns that are alike, as all are on an open floor.
    pub signature: u64,
}

pub struct Columns {
    /// In squares, of the rim.
    corner: IVec2,
    all: Vec<Column>,
    polygons: [Vec<DVec3>; 3],
}

impl Columns {
    pub fn new() -> Self {
        let all = vec![Column::default(); (WIDTH * WIDTH) as usize];
        Self { corner: IVec2::ZERO, all, polygons: Default::default() }
    }

    pub fn clear(&mut self, corner: IVec2) {
        self.corner = corner - RIM;
        for column in &mut self.all {
            column.level.0.clear();
            column.steep.0.clear();
            column.top = f32::MIN;
        }
    }

    /// `square` is counted from the tile's corner.
    pub fn at(&self, square: IVec2) -> &Column {
        &self.all[((square.y + RIM) * WIDTH + square.x + RIM) as usize]
    }

    /// The middle of a square, in metres.
    pub fn middle(&self, square: IVec2) -> Vec2 {
        ((self.corner + RIM + square).as_vec2() + 0.5) * Walkways::SQUARE
    }

    /// Unless it `bears`, a level triangle only raises the top of its columns.
    pub fn add(&mut self, triangle: &Triangle, bears: bool) {
        let area = area_vector(triangle);
        let is_level = area.y.abs() >= f64::from(Figure::STEEPEST) * area.length();
        let (squares, corner) = (f64::from(1.0 / Walkways::SQUARE), self.corner.as_dvec2());
        let triangle = triangle
            .map(|DVec3 { x, y, z }| DVec3::new(x * squares - corner.x, y, z * squares - corner.y));
        let whole = DBounds::around(triangle);
        if area == DVec3::ZERO || !area.is_finite() || crossed(&whole, 0).is_empty() {
            return;
        }
        let [half, strip, piece] = &mut self.polygons;
        for z in crossed(&whole, 2) {
            let row = slice(&triangle, 2, z, half, strip);
            for x in crossed(&row, 0) {
                // Most of the area is flat floor, whose squares need no cutting.
                let share =
                    if row.min.y == row.max.y { row } else { slice(strip, 0, x, half, piece) };
                if share.is_empty() {
                    continue;
                }
                let middle = IVec2::new(x, z).as_vec2() + 0.5;
                let plan = [share.min, share.max].map(|end| {
                    (end.xz().as_vec2() - middle).clamp(Vec2::splat(-0.5), Vec2::splat(0.5))
                });
                let span = Span {
                    low: share.min.y as f32,
                    high: share.max.y as f32,
                    faces_down: area.y < 0.0,
                    faces_up: area.y > 0.0,
                    plan,
                };
                let column = &mut self.all[(z * WIDTH + x) as usize];
                column.top = column.top.max(span.high);
                match is_level {
                    true if bears => column.level.add(span),
                    true => {}
                    false => column.steep.add(span),
                }
            }
        }
    }

    pub fn settle(&mut self) {
        for column in &mut self.all {
            let mut hasher = rustc_hash::FxHasher::default();
            for spans in [&mut column.level, &mut column.steep] {
                spans.settle();
                spans.0.len().hash(&mut hasher);
                for Span { low, high, plan: [min, max], .. } in &spans.0 {
                    [*low, *high, min.x, min.y, max.x, max.y].map(f32::to_bits).hash(&mut hasher);
                }
            }
            column.signature = hasher.finish();
        }
    }
}

/// The rows of squares, along an axis, that a box is in.
fn crossed(bounds: &DBounds, axis: usize) -> std::ops::Range<i32> {
    let first = bounds.min[axis].floor() as i32;
    first.max(0)..(bounds.max[axis].ceil() as i32).max(first.saturating_add(1)).min(WIDTH)
}

/// Leaves a polygon's share of one row in `kept`, and gives its bounds.
fn slice(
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
