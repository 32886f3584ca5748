//! Finds and numbers the rooms of a model that defines none.
//!
//! A room is a floor area that is enclosed by walls at the height of a door head. That height is
//! above nearly all furniture, and a lintel there closes a doorway whether or not it has a door.

use super::TileGrid;
use super::heightfield::{Column, Heightfield, Span};
use super::rectangles::{FloorRectangle, FloorSample, adjacent_pairs};
use glam::{IVec2, Vec3, Vec3Swizzles, Vec4};
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::connected::connected;
use promenade_model::planar::{Region, Shape, from_grid, to_grid};
use promenade_model::{BakeError, Progress};
use promenade_world::{Bounds, Door, NavMesh, Room};
use rayon::prelude::*;

/// The minimum clear height of a room, in metres. It is also the lowest height above the floor at
/// which walls are looked for.
const HEADROOM: f32 = 1.9;
/// When rooms are detected, a steep face counts as a wall only if some of it lies between head
/// height and this many metres above the floor. Most furniture is lower than that band.
const WALL_BAND_TOP: f32 = 2.25;
/// The ceiling height that is assumed where there is no ceiling, in metres.
const DEFAULT_HEIGHT: f32 = 2.5;
/// The limit, in metres, to which ceiling heights are clamped before they are averaged over a room.
const MAX_HEIGHT: f32 = 6.0;
/// The largest step within one room's floor, in metres. A larger step is a stair or leads to
/// another room.
const MAX_STEP: f32 = 0.06;
/// The minimum width of a room, in metres. Narrower spaces are ducts, niches or stair treads.
const MIN_WIDTH: f64 = 0.8;
/// The minimum floor area of a room, in square metres.
const MIN_AREA: f64 = 1.2;
/// The minimum area of a hole in a room's outline, in square metres. A smaller hole is a pillar or
/// a cupboard, and counts as part of the room.
const MIN_HOLE_AREA: f64 = 4.0;
/// A detected room that lies above or below its storey's main floor is kept only if it has at least
/// this area, in square metres. Smaller ones are landings or tables.
const MIN_MEZZANINE_AREA: f64 = 12.0;
/// The height difference, in metres, within which two floors, or a floor and the bottom of a door,
/// count as being on the same level.
const LEVEL_TOLERANCE: f32 = 0.4;
/// A roofed floor counts as a room only if the length of its edge that is open to the outdoors is
/// less than this fraction of the walled length. This excludes porches.
const MAX_OPEN_RATIO_ROOFED: f32 = 0.25;
/// A floor without a roof, such as a courtyard, counts as a room only if the length of its edge
/// that is open to the outdoors is less than this fraction of the walled length.
const MAX_OPEN_RATIO_UNROOFED: f32 = 0.02;

/// Whether a point on a floor has a roof or open sky above it.
#[derive(Clone, Copy, PartialEq)]
enum Overhead {
    Roof,
    Sky,
}

/// Finds the rooms from the building's geometry, and numbers them by storey. `is_structure` selects
/// the clusters whose horizontal faces count as floors and ceilings.
pub fn find_rooms(
    tiles: &TileGrid,
    clusters: &Clusters,
    bounds: &Bounds,
    doors: &[Door],
    is_structure: impl Fn(&ClusterInstance) -> bool + Sync,
    progress: &dyn Progress,
) -> Result<Vec<Room>, BakeError> {
    let rasterise = |heightfield: &mut Heightfield, placed: &ClusterInstance| {
        let can_be_floor = is_structure(placed);
        clusters.triangles(placed).for_each(|triangle| heightfield.add(&triangle, can_be_floor));
    };
    let sample_floors =
        |heightfield: &Heightfield, square: IVec2, samples: &mut Vec<FloorSample<Overhead>>| {
            let centre = heightfield.square_centre(square);
            let is_on_site = centre.clamp(bounds.min.xz(), bounds.max.xz()) == centre;
            let floors = heightfield.at(square).horizontal.0.iter();
            samples.extend(
                floors.filter_map(|floor| sample_floor(heightfield, square, floor, is_on_site)),
            );
        };
    let rectangles =
        tiles.find_floors(clusters, "Finding the rooms", rasterise, sample_floors, progress)?;
    let mut adjacent = adjacent_pairs(&rectangles, MAX_STEP);
    adjacent.retain(|&(a, b)| rectangles[a].merged.kind == rectangles[b].merged.kind);
    let floors = connected(rectangles.len(), adjacent).into_par_iter();
    let rooms = floors
        .filter_map(|floor| build_room(&Vec::from_iter(floor.iter().map(|&n| rectangles[n]))));
    let (inside_solids, rooms): (Vec<_>, Vec<_>) =
        rooms.partition(|(_, is_inside_solid)| *is_inside_solid);
    // If at least half of the rooms seem to be inside solids, the winding is unreliable, so keep
    // them all.
    let kept = if inside_solids.len() < rooms.len() { Vec::new() } else { inside_solids };
    Ok(number_rooms(rooms.into_iter().chain(kept).map(|(room, _)| room).collect(), doors))
}

/// Returns whether a grid square has a wall: a steep face at about the height of the top of a door
/// above `floor`.
fn has_wall(column: &Column, floor: f32) -> bool {
    column.steep.between(floor + HEADROOM, floor + WALL_BAND_TOP).next().is_some()
}

/// Tests whether the top of `span`, a range of heights that geometry occupies in grid square
/// `square`, could be a room's floor. Returns `None` if it is under a wall or lacks headroom.
///
/// The result's `totals` are the number of the square's sides that are walled, the number open to
/// the outdoors, the ceiling height, and 1 if the floor is outside all solids.
fn sample_floor(
    heightfield: &Heightfield,
    square: IVec2,
    span: &Span,
    is_on_site: bool,
) -> Option<FloorSample<Overhead>> {
    let (column, floor) = (heightfield.at(square), span.high);
    let ceiling = column.horizontal.between(floor, f32::MAX).next();
    let headroom = ceiling.map(|ceiling| ceiling.low - floor);
    // A solid that stands on a floor, such as a stair, has its underside in this span and its top
    // in the next.
    let is_in_solid =
        !span.faces_up || (span.faces_down && ceiling.is_some_and(|top| !top.faces_down));
    if headroom.is_some_and(|headroom| headroom < HEADROOM) || has_wall(column, floor) {
        return None;
    }
    let is_roofed = |column: &Column| column.top > floor + HEADROOM;
    let mut totals = Vec4::new(
        0.0,
        f32::from(!is_on_site),
        headroom.unwrap_or(DEFAULT_HEIGHT).min(MAX_HEIGHT),
        f32::from(!is_in_solid),
    );
    for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
        let neighbour = heightfield.at(square + side);
        let has_horizontal = |low: f32, high: f32| {
            neighbour.horizontal.between(floor + low, floor + high).next().is_some()
        };
        if has_wall(neighbour, floor) || has_horizontal(HEADROOM - 0.3, HEADROOM) {
            totals.x += 1.0;
        } else if !is_roofed(neighbour)
            && (is_roofed(column) || !has_horizontal(-MAX_STEP, MAX_STEP))
        {
            totals.y += 1.0;
        }
    }
    Some(FloorSample {
        height: floor,
        kind: if is_roofed(column) { Overhead::Roof } else { Overhead::Sky },
        totals,
    })
}

/// Builds an unnamed room from connected floor rectangles, or returns `None` if they are too small
/// or have too few walls around them. The returned flag is true if the room appears to be the
/// inside of a solid, such as a block of terrain.
fn build_room(floor: &[FloorRectangle<Overhead>]) -> Option<(Room, bool)> {
    let square_size = f64::from(NavMesh::SQUARE);
    let squares: f32 = floor.iter().map(|each| each.square_count() as f32).sum();
    let [walls, open, headroom, outside_solids] =
        floor.iter().map(|each| each.merged.totals).sum::<Vec4>().to_array();
    let is_level = floor
        .iter()
        .all(|each| (each.merged.height - floor[0].merged.height).abs() < LEVEL_TOLERANCE);
    let max_open_ratio = match floor[0].merged.kind {
        Overhead::Roof => MAX_OPEN_RATIO_ROOFED,
        Overhead::Sky => is_level.then_some(MAX_OPEN_RATIO_UNROOFED)?,
    };
    if f64::from(squares) * square_size * square_size < MIN_AREA || open >= max_open_ratio * walls {
        return None;
    }
    let covered = Region::from_convex(floor.iter().map(|&FloorRectangle { min, max, .. }| {
        [min, max.with_y(min.y), max, min.with_y(max.y)]
            .map(|corner| to_grid(corner.as_dvec2() * square_size))
    }));
    let largest = covered.shapes().iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;
    let (centre, clearance) = largest.innermost();
    if clearance < MIN_WIDTH / 2.0 - square_size {
        return None;
    }
    // On average, half of each square that a wall occupies belongs to the room.
    let outline = covered.grown(square_size / 2.0).simplified(square_size);
    let loops = outline.shapes().iter().flat_map(Shape::contours);
    let loops = loops.filter(|&contour| {
        let enclosed = Region::from_even_odd(std::slice::from_ref(contour));
        enclosed.area() >= MIN_HOLE_AREA
            || enclosed.shapes().iter().any(|shape| shape.contains(to_grid(centre)))
    });
    let nearest = floor.iter().min_by_key(|each| {
        let square = (centre / square_size).floor().as_ivec2();
        square.clamp(each.min, each.max - 1).manhattan_distance(square)
    })?;
    let room = Room {
        name: String::new(),
        long_name: String::new(),
        storey: String::new(),
        point: Vec3::new(centre.x as f32, nearest.merged.height, centre.y as f32),
        height: headroom / squares,
        outline: loops
            .map(|contour| contour.iter().map(|&c| from_grid(c).as_vec2()).collect())
            .collect(),
    };
    Some((room, outside_solids < squares / 10.0))
}

/// Groups rooms into storeys, and numbers them as a hotel does: 101, 102, 201. Storeys count from
/// the lowest, and rooms go row by row. Stair landings, and the tops of ceilings that only look
/// like floors, are dropped.
fn number_rooms(mut rooms: Vec<Room>, doors: &[Door]) -> Vec<Room> {
    let mut storeys: Vec<(f32, Vec<Room>)> = Vec::new();
    while !rooms.is_empty() {
        let floors = rooms.iter().map(|room| (room.point.y, room.area()));
        let level = dominant_level(floors.collect());
        let mut storey =
            Vec::from_iter(rooms.extract_if(.., |room| (room.point.y - level).abs() < HEADROOM));
        storey.retain(|room| {
            (room.point.y - level).abs() < LEVEL_TOLERANCE || room.area() >= MIN_MEZZANINE_AREA
        });
        storey.sort_by_key(|room| {
            ((room.point.z / 3.0).round() as i64, (room.point.x * 100.0) as i64)
        });
        // If the only doors are in mid-air, this level is the top of a ceiling whose floor above
        // was not modelled.
        let has_door = |low: f32, high: f32| {
            doors.iter().any(|door| (low..high).contains(&(door.bounds.min.y - level)))
        };
        if has_door(-LEVEL_TOLERANCE, LEVEL_TOLERANCE) || !has_door(LEVEL_TOLERANCE, HEADROOM) {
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

/// Given the height and area of each floor, returns the height around which there is the most area.
fn dominant_level(mut floors: Vec<(f32, f64)>) -> f32 {
    floors.sort_by(|a, b| a.0.total_cmp(&b.0));
    let levels = floors.chunk_by(|a, b| b.0 - a.0 < MAX_STEP);
    let areas = levels
        .map(|level| (level[level.len() / 2].0, level.iter().map(|floor| floor.1).sum::<f64>()));
    areas.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |level| level.0)
}
