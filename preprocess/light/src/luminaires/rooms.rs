//! Finds the rooms that could hold a ceiling lamp, from the geometry alone.
//!
//! Vertical rays on a regular grid find spans, which are tall stretches of free space under a
//! ceiling. Adjacent spans that can see each other just below the ceiling belong to the same room.

use glam::{DVec2, DVec3, IVec2, Vec3, Vec3Swizzles};
use promenade_model::Model;
use promenade_model::connected::connected;
use promenade_model::rays::RayCaster;
use promenade_model::statistics::building_bounds;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::f32::consts::TAU;

/// The distance between the vertical rays that are cast on a grid to find rooms, in metres.
const COLUMN_SPACING: f64 = 0.5;
/// The minimum height of a room, in metres.
const MIN_ROOM_HEIGHT: f64 = 1.9;
/// The minimum width of a room, in metres.
const MIN_ROOM_WIDTH: f64 = 0.45;
/// A space narrower than this, in metres, counts as a cupboard. A ceiling lamp that the bake adds
/// there is centred between the walls, so that it fits.
const MAX_CUPBOARD_WIDTH: f64 = 1.2;
/// A ceiling lamp that the bake adds emits its light from this far below the ceiling, in metres.
pub const LAMP_DROP: f64 = 0.5;
/// The maximum number of vertical rays that are cast to find rooms. On a larger site they are
/// spaced further apart.
const MAX_COLUMNS: f64 = 4e6;
const MAX_HITS_PER_COLUMN: usize = 4096;
/// A roofed space, such as a porch, counts as outdoors if at least this fraction of the
/// near-horizontal rays from it hit nothing.
const OUTDOOR_FRACTION: f64 = 0.3;

/// A vertical stretch of free space between a ceiling and a floor, found by one of a grid of
/// downward rays. A room is a connected set of these.
pub struct Span {
    /// Rooms are found by casting rays downward from a horizontal grid. These are the grid
    /// coordinates of the ray that found this stretch of free space.
    column: IVec2,
    /// The point on the ceiling at the top of this vertical stretch of free space.
    pub ceiling: DVec3,
    /// The distance from the floor to the ceiling, in metres.
    pub height: f64,
    /// The horizontal distance from this possible position of a ceiling lamp to the nearest wall,
    /// in metres.
    pub clearance: f64,
    /// The area of floor, ceiling and wall in the grid square around this floor-to-ceiling line, in
    /// square metres. A ceiling lamp's brightness is proportional to the area that it serves.
    pub surface_area: f64,
}

impl Span {
    /// Returns the point of this floor-to-ceiling line that is 1.4 m above the floor, or at a
    /// ceiling lamp's height if that is lower.
    pub fn at_eye_level(&self) -> DVec3 {
        self.ceiling - DVec3::Y * (self.height - 1.4).max(LAMP_DROP)
    }
}

/// Finds the indoor rooms. Each is returned as its spans: the stretches of free space from ceiling
/// to floor that a grid of downward rays finds.
pub fn find(model: &Model, rays: &RayCaster) -> Vec<Vec<Span>> {
    let [low, high] = building_bounds(model);
    let boxes = model.source_objects().map(|object| model.object_bounds(object));
    let bounds = boxes.reduce(|a, b| a.union(&b)).unwrap_or_else(|| model.bounds());
    let margin = ((high - low) * 0.1).max(DVec3::splat(50.0));
    let (min, max) = ((low - margin).max(bounds.min), (high + margin).min(bounds.max));
    let step = COLUMN_SPACING
        .max(((max - min).xz().element_product() / MAX_COLUMNS).sqrt())
        .max((max - min).max_element() / MAX_COLUMNS);
    let count = ((max - min).xz() / step).ceil().as_ivec2();
    let columns = (0..count.element_product())
        .into_par_iter()
        .map(|index| IVec2::new(index % count.x, index / count.x));
    let spans = columns.flat_map_iter(|column| {
        let DVec2 { x, y: z } = min.xz() + (column.as_dvec2() + DVec2::new(0.471, 0.529)) * step;
        spans_below(rays, DVec3::new(x, max.y + 1.0, z), column, step)
    });
    let spans: Vec<Span> = spans.collect();

    let mut by_column = FxHashMap::<IVec2, Vec<usize>>::default();
    spans
        .iter()
        .enumerate()
        .for_each(|(index, span)| by_column.entry(span.column).or_default().push(index));
    let links = spans.par_iter().enumerate().flat_map_iter(|(index, span)| {
        let adjacent = IVec2::AXES
            .into_iter()
            .filter_map(|axis| by_column.get(&(span.column + axis)))
            .flatten();
        adjacent
            .filter(|&&other| are_connected(rays, span, &spans[other]))
            .map(move |&other| (index, other))
    });
    let rooms = connected(spans.len(), links.collect::<Vec<_>>());
    let mut spans = Vec::from_iter(spans.into_iter().map(Some));
    let rooms = Vec::from_iter(rooms.into_iter().map(|members| {
        Vec::from_iter(members.into_iter().filter_map(|member| spans[member].take()))
    }));
    rooms.into_par_iter().filter(|room| is_indoors(rays, room)).collect()
}

/// Returns `count` unit directions that are evenly spaced around the vertical, with the slope
/// `rise`.
fn compass_directions(count: u8, rise: f32) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |turn| {
        glam::Vec2::from_angle(TAU * f32::from(turn) / f32::from(count))
            .extend(rise)
            .xzy()
            .normalize()
    })
}

/// Casts a ray straight down from `point` through every storey, and returns the stretches of free
/// space that are high and wide enough for a room. `column` is the ray's position in a grid of such
/// rays, which are `step` metres apart.
fn spans_below(rays: &RayCaster, mut point: DVec3, column: IVec2, step: f64) -> Vec<Span> {
    let (mut spans, mut is_under_ceiling) = (Vec::new(), false);
    for _ in 0..MAX_HITS_PER_COLUMN {
        let Some(hit) = rays.closest_hit(point, Vec3::NEG_Y) else { break };
        if is_under_ceiling && hit.distance >= MIN_ROOM_HEIGHT {
            let wall_distances =
                |point: DVec3| {
                    Vec::from_iter(compass_directions(8, 0.0).map(|direction| {
                        rays.hit_distance(point - DVec3::Y * LAMP_DROP, direction)
                    }))
                };
            // In a cupboard, a lamp fits only midway between the walls.
            let first = wall_distances(point);
            let [x, z] = [0, 2].map(|direction| {
                if first[direction] + first[direction + 4] < MAX_CUPBOARD_WIDTH {
                    (first[direction] - first[direction + 4]) / 2.0
                } else {
                    0.0
                }
            });
            let point = point + DVec3::new(x, 0.0, z);
            let distances = if x == 0.0 && z == 0.0 { first } else { wall_distances(point) };
            let walls =
                distances.iter().step_by(2).filter(|&&distance| distance < step).count() as f64;
            let clearance = distances.iter().copied().fold(f64::MAX, f64::min);
            let surface_area = step * (2.0 * step + walls * hit.distance);
            let is_wide = (0..4)
                .all(|direction| distances[direction] + distances[direction + 4] >= MIN_ROOM_WIDTH);
            spans.extend(is_wide.then_some(Span {
                column,
                ceiling: point,
                height: hit.distance,
                clearance,
                surface_area,
            }));
        }
        (point.y, is_under_ceiling) = (point.y - hit.distance - 0.002, hit.is_opaque);
    }
    spans
}

/// Returns whether two adjacent spans (vertical lines from floor to ceiling) are in the same room.
/// Their ceilings must be of similar height, with no wall or lintel between them just below the
/// ceiling.
fn are_connected(rays: &RayCaster, a: &Span, b: &Span) -> bool {
    let height = a.ceiling.y.min(b.ceiling.y) - 0.12;
    let (from, offset) = (a.ceiling.with_y(height), (b.ceiling - a.ceiling).with_y(0.0));
    (a.ceiling.y - b.ceiling.y).abs() < 0.8
        && rays.hit_distance(from, offset.normalize_or(DVec3::X).as_vec3()) > offset.length()
}

/// Returns up to eight evenly spread entries of `room`, a list of floor-to-ceiling lines on a grid,
/// so that a test of the room need not visit them all.
pub fn sample_spans(room: &[Span]) -> impl Iterator<Item = &Span> + Clone {
    room.iter().skip(room.len() / 16).step_by(room.len().div_ceil(8))
}

/// Returns whether a room is enclosed by walls. It is tested at eye level, where a porch is open,
/// and 1 m below the ceiling, where the space under eaves is open.
fn is_indoors(rays: &RayCaster, room: &[Span]) -> bool {
    [Span::at_eye_level, |span: &Span| span.ceiling - DVec3::Y * 2.0 * LAMP_DROP].into_iter().all(
        |origin_of| {
            let distances = Vec::from_iter(sample_spans(room).flat_map(|span| {
                compass_directions(12, 0.05)
                    .map(move |direction| rays.hit_distance(origin_of(span), direction))
            }));
            (distances.iter().filter(|distance| distance.is_infinite()).count() as f64)
                < OUTDOOR_FRACTION * distances.len() as f64
        },
    )
}
