//! Finds and numbers the rooms of a model that has none.
//!
//! A room is a floor with walls around it at the height of a door's head. That is above nearly all
//! furniture, and a lintel there closes a doorway, whether or not it has a door.

use super::Tiles;
use super::columns::{Column, Columns, Span};
use super::rectangles::{Rectangle, Square, adjoining};
use glam::{IVec2, Vec3, Vec3Swizzles, Vec4};
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::connected::connected;
use promenade_model::planar::{Region, Shape, from_grid, to_grid};
use promenade_model::{BakeError, Progress};
use promenade_world::{Bounds, Door, Room, Walkways};
use rayon::prelude::*;

/// In metres above the floor: the least headroom, and where walls are looked for.
const HEADROOM: f32 = 1.9;
const WALLS_UP_TO: f32 = 2.25;
/// The height of a room with no ceiling, and the most that counts of any other.
const OPEN_HEIGHT: f32 = 2.5;
const TALLEST: f32 = 6.0;
/// Floors that differ by more are different rooms, or a stair.
const THRESHOLD: f32 = 0.06;
/// In metres and square metres. What is less is a duct, a niche or a tread.
const MIN_WIDTH: f64 = 0.8;
const MIN_AREA: f64 = 1.2;
/// A smaller hole is a column or a cupboard, and part of its room.
const MIN_HOLE: f64 = 4.0;
/// A smaller floor that is well off its storey's level is a landing or a table.
const MIN_MEZZANINE: f64 = 12.0;
const OFF_LEVEL: f32 = 0.4;
/// The most of a room's edge, over its walls, that may be open to the sky: with a roof, and with none.
const PORCH: f32 = 0.25;
const YARD: f32 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Roof,
    Sky,
}

/// `is_structure` tells the clusters whose level faces are floors and ceilings.
pub fn rooms(
    tiles: &Tiles,
    clusters: &Clusters,
    bounds: &Bounds,
    doors: &[Door],
    is_structure: impl Fn(&Placed) -> bool + Sync,
    progress: &dyn Progress,
) -> Result<Vec<Room>, BakeError> {
    let add = |columns: &mut Columns, placed: &Placed| {
        let bears = is_structure(placed);
        clusters.triangles(placed).for_each(|triangle| columns.add(&triangle, bears));
    };
    let judge = |columns: &Columns, square: IVec2, squares: &mut Vec<Square<Cover>>| {
        let middle = columns.middle(square);
        let is_on_site = middle.clamp(bounds.min.xz(), bounds.max.xz()) == middle;
        let floors = columns.at(square).level.0.iter();
        squares.extend(floors.filter_map(|floor| judge(columns, square, floor, is_on_site)));
    };
    let rectangles = tiles.survey(clusters, "Finding the rooms", add, judge, progress)?;
    let mut links = adjoining(&rectangles, THRESHOLD);
    links.retain(|&(a, b)| rectangles[a].sum.kind == rectangles[b].sum.kind);
    let floors = connected(rectangles.len(), links).into_par_iter();
    let rooms =
        floors.filter_map(|floor| room(&Vec::from_iter(floor.iter().map(|&n| rectangles[n]))));
    let (buried, rooms): (Vec<_>, Vec<_>) = rooms.partition(|(_, is_buried)| *is_buried);
    // Where most seem to be the insides of solids, it is the model's winding that says nothing.
    let doubtful = if buried.len() < rooms.len() { Vec::new() } else { buried };
    Ok(numbered(rooms.into_iter().chain(doubtful).map(|(room, _)| room).collect(), doors))
}

fn is_walled(column: &Column, floor: f32) -> bool {
    column.steep.between(floor + HEADROOM, floor + WALLS_UP_TO).next().is_some()
}

/// Its tally is its sides that are walls, those that are open to the sky, its headroom, and
/// whether it is outside of all solids.
fn judge(columns: &Columns, square: IVec2, span: &Span, is_on_site: bool) -> Option<Square<Cover>> {
    let (own, floor) = (columns.at(square), span.high);
    let ceiling = own.level.between(floor, f32::MAX).next();
    let headroom = ceiling.map(|ceiling| ceiling.low - floor);
    // A solid that stands on a floor, as a stair may, has its underside there and its top above.
    let is_in_solid =
        !span.faces_up || (span.faces_down && ceiling.is_some_and(|top| !top.faces_down));
    if headroom.is_some_and(|headroom| headroom < HEADROOM) || is_walled(own, floor) {
        return None;
    }
    let is_roofed = |column: &Column| column.top > floor + HEADROOM;
    let mut tally = Vec4::new(
        0.0,
        f32::from(!is_on_site),
        headroom.unwrap_or(OPEN_HEIGHT).min(TALLEST),
        f32::from(!is_in_solid),
    );
    for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
        let beside = columns.at(square + side);
        let has_level =
            |low: f32, high: f32| beside.level.between(floor + low, floor + high).next().is_some();
        if is_walled(beside, floor) || has_level(HEADROOM - 0.3, HEADROOM) {
            tally.x += 1.0;
        } else if !is_roofed(beside) && (is_roofed(own) || !has_level(-THRESHOLD, THRESHOLD)) {
            tally.y += 1.0;
        }
    }
    Some(Square {
        height: floor,
        kind: if is_roofed(own) { Cover::Roof } else { Cover::Sky },
        tally,
    })
}

/// Also tells whether it is the inside of a solid, such as a block of terrain.
fn room(floor: &[Rectangle<Cover>]) -> Option<(Room, bool)> {
    let side = f64::from(Walkways::SQUARE);
    let squares: f32 = floor.iter().map(|each| each.squares() as f32).sum();
    let [walls, open, headroom, in_air] =
        floor.iter().map(|each| each.sum.tally).sum::<Vec4>().to_array();
    let is_level =
        floor.iter().all(|each| (each.sum.height - floor[0].sum.height).abs() < OFF_LEVEL);
    let most_open = match floor[0].sum.kind {
        Cover::Roof => PORCH,
        Cover::Sky => is_level.then_some(YARD)?,
    };
    if f64::from(squares) * side * side < MIN_AREA || open >= most_open * walls {
        return None;
    }
    let covered = Region::covered_by(floor.iter().map(|&Rectangle { min, max, .. }| {
        [min, max.with_y(min.y), max, min.with_y(max.y)]
            .map(|corner| to_grid(corner.as_dvec2() * side))
    }));
    let largest = covered.shapes().iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;
    let (middle, clearance) = largest.innermost();
    if clearance < MIN_WIDTH / 2.0 - side {
        return None;
    }
    // A wall takes up a square of which, on average, half is the room's.
    let outline = covered.grown(side / 2.0).smoothed(side);
    let loops = outline.shapes().iter().flat_map(Shape::contours);
    let loops = loops.filter(|&contour| {
        let enclosed = Region::inside(std::slice::from_ref(contour));
        enclosed.area() >= MIN_HOLE
            || enclosed.shapes().iter().any(|shape| shape.contains(to_grid(middle)))
    });
    let nearest = floor.iter().min_by_key(|each| {
        let square = (middle / side).floor().as_ivec2();
        square.clamp(each.min, each.max - 1).manhattan_distance(square)
    })?;
    let room = Room {
        name: String::new(),
        long_name: String::new(),
        storey: String::new(),
        point: Vec3::new(middle.x as f32, nearest.sum.height, middle.y as f32),
        height: headroom / squares,
        outline: loops
            .map(|contour| contour.iter().map(|&c| from_grid(c).as_vec2()).collect())
            .collect(),
    };
    Some((room, in_air < squares / 10.0))
}

/// As in a hotel: by storey from the lowest, and on each in rows.
fn numbered(mut rooms: Vec<Room>, doors: &[Door]) -> Vec<Room> {
    let mut storeys: Vec<(f32, Vec<Room>)> = Vec::new();
    while !rooms.is_empty() {
        let weighed = rooms.iter().map(|room| (room.point.y, room.area()));
        let level = busiest(weighed.collect());
        let mut storey =
            Vec::from_iter(rooms.extract_if(.., |room| (room.point.y - level).abs() < HEADROOM));
        storey.retain(|room| {
            (room.point.y - level).abs() < OFF_LEVEL || room.area() >= MIN_MEZZANINE
        });
        storey.sort_by_key(|room| {
            ((room.point.z / 3.0).round() as i64, (room.point.x * 100.0) as i64)
        });
        // With doors only in mid-air, it is the top of the ceilings below a floor that was not modelled.
        let has_door = |low: f32, high: f32| {
            doors.iter().any(|door| (low..high).contains(&(door.bounds.min.y - level)))
        };
        if has_door(-OFF_LEVEL, OFF_LEVEL) || !has_door(OFF_LEVEL, HEADROOM) {
            storeys.push((level, storey));
        }
    }
    storeys.sort_by(|a, b| a.0.total_cmp(&b.0));
    let digits = storeys.iter().map(|(_, rooms)| rooms.len().to_string().len()).fold(2, usize::max);
    let named = storeys.into_iter().zip(1..).flat_map(|((_, rooms), storey)| {
        rooms.into_iter().zip(1..).map(move |(room, number)| Room {
            name: format!("{storey}{number:0digits$}"),
            storey: format!("Storey {storey}"),
            ..room
        })
    });
    named.collect()
}

/// Of pairs of height and area, the height with the most area at about that level.
fn busiest(mut floors: Vec<(f32, f64)>) -> f32 {
    floors.sort_by(|a, b| a.0.total_cmp(&b.0));
    let levels = floors.chunk_by(|a, b| b.0 - a.0 < THRESHOLD);
    let areas = levels
        .map(|level| (level[level.len() / 2].0, level.iter().map(|floor| floor.1).sum::<f64>()));
    areas.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |level| level.0)
}
