//! Reduces the triangles around one cell of a horizontal grid to a floor height and a few line
//! segments, from which the clearance of any point in the cell can be computed.
//!
//! A segment is part of the outline of a wall, as collision detection sees it, or of a ledge. A
//! ledge is an edge of the floor with a drop beyond it that is too deep to step down.

use crate::body::{FOOT_HALF_WIDTH, Obstacles, STAIR_REACH};
use glam::{Vec2, Vec3, Vec3Swizzles};
use promenade_world::{BodyDimensions, Bounds};

const MAX_STEP_HEIGHT: f32 = BodyDimensions::MAX_STEP_HEIGHT;
/// The side of a cell, in metres.
pub const CELL_SIZE: f32 = 0.1;
/// The greatest clearance that a cell can report, in metres.
pub const MAX_CLEARANCE: f32 = 0.38;
/// A cell keeps the nearest segment to each of these points: its centre and its corners. They are
/// offsets from its centre, in cells.
const SAMPLE_POINTS: [[f32; 2]; 5] =
    [[0.0, 0.0], [-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]];
/// An obstacle just too high to step onto counts as a wall only within this many metres, and one
/// that is higher counts from as much farther. The upper treads of a staircase are thus left out.
const STAIR_DISTANCE: f32 = 0.27;
/// A ledge is moved outward by this many metres, because the body may overhang it.
const LEDGE_OVERHANG: f32 = 0.13;
/// A triangle that spans less than this many metres is not searched for ledges. A rail has
/// thousands of them, and the edge of a real floor made of them is found as a cell with no floor.
const MIN_FLOOR_SIZE: f32 = 0.15;

/// A line segment seen from above.
type Segment = [Vec2; 2];

fn nearest_point([from, to]: Segment, point: Vec2) -> Vec2 {
    let edge = to - from;
    from + edge * ((point - from).dot(edge) / edge.length_squared().max(1e-12)).clamp(0.0, 1.0)
}

/// The distinct segments that are nearest to a cell's sample points.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    segments: [Segment; SAMPLE_POINTS.len()],
    count: usize,
}

impl Outline {
    /// Returns the distance to `point` from the nearest segment, up to [`MAX_CLEARANCE`], and the
    /// unit vector away from that segment. The vector is zero if no segment is that near.
    pub fn clearance(&self, point: Vec2) -> (f32, Vec2) {
        let offsets = self.segments[..self.count].iter().map(|&s| point - nearest_point(s, point));
        offsets
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .filter(|away| away.length() < MAX_CLEARANCE)
            .map_or((MAX_CLEARANCE, Vec2::ZERO), |away| (away.length(), away.normalize_or_zero()))
    }
}

/// Collects the nearest segment to each sample point of a cell.
#[derive(Clone, Copy)]
struct OutlineBuilder {
    centre: Vec2,
    nearest: [(f32, Option<Segment>); SAMPLE_POINTS.len()],
}

impl OutlineBuilder {
    fn new(centre: Vec2) -> Self {
        Self { centre, nearest: [(MAX_CLEARANCE, None); SAMPLE_POINTS.len()] }
    }

    /// Returns whether anything inside `bounds` could be nearer than the segments kept so far.
    fn could_improve(&self, bounds: &Bounds) -> bool {
        SAMPLE_POINTS.iter().zip(&self.nearest).any(|(&offset, &(distance, _))| {
            let point = self.centre + Vec2::from(offset) * CELL_SIZE;
            point.max(bounds.min.xz()).min(bounds.max.xz()).distance(point) < distance
        })
    }

    fn add(&mut self, segment: Segment) {
        for (&offset, nearest) in SAMPLE_POINTS.iter().zip(&mut self.nearest) {
            let point = self.centre + Vec2::from(offset) * CELL_SIZE;
            let distance = nearest_point(segment, point).distance(point);
            if distance < nearest.0 {
                *nearest = (distance, Some(segment));
            }
        }
    }

    /// Adds the walls between two heights above `floor`.
    fn add_walls(&mut self, obstacles: &mut Obstacles, floor: f32, [low, high]: [f32; 2]) {
        let band = column(self.centre, MAX_CLEARANCE + CELL_SIZE, [floor + low, floor + high]);
        for index in 0..obstacles.triangles().len() {
            let (triangle, extent) = obstacles.triangles()[index];
            if !extent.touches(&band) || !self.could_improve(&extent) {
                continue;
            }
            let counts_within = STAIR_DISTANCE + extent.max.y - floor - MAX_STEP_HEIGHT;
            for segment in obstacles.outline(&triangle, &band) {
                if nearest_point(segment, self.centre).distance(self.centre) < counts_within {
                    self.add(segment);
                }
            }
        }
    }

    /// Adds the ledges that are within a step of the height `floor`.
    fn add_ledges(&mut self, obstacles: &mut Obstacles, floor: f32) {
        let band =
            column(self.centre, MAX_CLEARANCE, [floor - MAX_STEP_HEIGHT, floor + MAX_STEP_HEIGHT]);
        for index in 0..obstacles.triangles().len() {
            let (triangle, extent) = obstacles.triangles()[index];
            let is_candidate = extent.touches(&band)
                && extent.size().xz().max_element() >= MIN_FLOOR_SIZE
                && self.could_improve(&extent.grown(LEDGE_OVERHANG));
            if !is_candidate || !Obstacles::is_walkable(&triangle) {
                continue;
            }
            for first in 0..3 {
                let corners = [0, 1, 2].map(|corner| triangle[(first + corner) % 3]);
                if let Some(ledge) = self.ledge(obstacles, corners, floor) {
                    self.add(ledge);
                }
            }
        }
    }

    /// Returns the part near the cell of a floor triangle's first edge, if a drop lies beyond it.
    fn ledge(&self, obstacles: &mut Obstacles, corners: [Vec3; 3], floor: f32) -> Option<Segment> {
        let [from, to, inner] = corners.map(|corner| corner.xz());
        let along = (to - from).try_normalize()?;
        let outward = along.perp() * along.perp().dot(from - inner).signum();
        let nearest = nearest_point([from, to], self.centre);
        let fraction = nearest.distance(from) / to.distance(from);
        let height = corners[0].lerp(corners[1], fraction).y;
        if nearest.distance(self.centre) > MAX_CLEARANCE - LEDGE_OVERHANG
            || outward.dot(self.centre - nearest) > LEDGE_OVERHANG
            || (height - floor).abs() > MAX_STEP_HEIGHT
        {
            return None;
        }
        let beyond = nearest + outward * (FOOT_HALF_WIDTH * outward.abs().element_sum() + 0.01);
        let lowest = height.min(floor) - MAX_STEP_HEIGHT;
        let support =
            obstacles.floor(beyond.extend(0.0).xzy(), lowest, floor + 2.0 * MAX_STEP_HEIGHT);
        support.is_none().then(|| {
            [-CELL_SIZE, CELL_SIZE].map(|metres| {
                nearest_point([from, to], nearest + along * metres) + outward * LEDGE_OVERHANG
            })
        })
    }
}

/// Returns the box that reaches `radius` metres from `centre`, between two heights.
pub fn column(centre: Vec2, radius: f32, [low, high]: [f32; 2]) -> Bounds {
    Bounds::new((centre - radius).extend(low).xzy(), (centre + radius).extend(high).xzy())
}

/// What a body meets when it enters one cell at a given height.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    /// The height of the floor, or `None` if there is none within a step, or it is not loaded.
    pub floor: Option<f32>,
    /// Whether the geometry that the body needs in the cell has yet to load.
    pub is_unloaded: bool,
    /// The obstacles to a stooped body.
    pub stooped: Outline,
    /// The obstacles to an upright body.
    pub upright: Outline,
    /// Whether something is overhead, and a stair is so near that the body may stoop under it.
    pub allows_stooping: bool,
}

impl Cell {
    /// Returns the box whose triangles decide a cell, for feet that come from the height `from`.
    pub fn bounds(centre: Vec2, from: f32) -> Bounds {
        let heights =
            [from - 3.0 * MAX_STEP_HEIGHT, from + MAX_STEP_HEIGHT + BodyDimensions::HEIGHT];
        column(centre, MAX_CLEARANCE + 2.0 * CELL_SIZE, heights)
    }

    /// Computes a cell from the triangles that touch its [`Self::bounds`].
    pub fn new(obstacles: &mut Obstacles, centre: Vec2, from: f32) -> Self {
        let floor = obstacles.floor(
            centre.extend(0.0).xzy(),
            from - MAX_STEP_HEIGHT,
            from + MAX_STEP_HEIGHT,
        );
        let (level, mut outline) = (floor.unwrap_or(from), OutlineBuilder::new(centre));
        // The body meets what is overhead before it steps down.
        let rise = (from - level).max(0.0);
        outline.add_walls(
            obstacles,
            level,
            [MAX_STEP_HEIGHT, BodyDimensions::STOOPED_HEIGHT + rise],
        );
        if floor.is_some() {
            outline.add_ledges(obstacles, level);
        }
        let stooped = Outline::from(outline);
        let head = [BodyDimensions::STOOPED_HEIGHT, BodyDimensions::HEIGHT];
        outline.add_walls(obstacles, level, head);
        let upright = Outline::from(outline);
        let allows_stooping = upright.clearance(centre).0 < stooped.clearance(centre).0 - 0.001
            && obstacles.is_beside_stair(centre.extend(level).xzy(), STAIR_REACH - CELL_SIZE / 2.0);
        Self { floor, is_unloaded: false, stooped, upright, allows_stooping }
    }
}

impl From<OutlineBuilder> for Outline {
    fn from(builder: OutlineBuilder) -> Self {
        let mut outline = Self::default();
        for segment in builder.nearest.into_iter().filter_map(|(_, segment)| segment) {
            if !outline.segments[..outline.count].contains(&segment) {
                outline.segments[outline.count] = segment;
                outline.count += 1;
            }
        }
        outline
    }
}
