//! The squares where the body fits, as far as they can be walked to from a room or from the start.

use super::Tiles;
use super::columns::{Columns, RIM, SIDE};
use super::rectangles::{Square, adjoining};
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::connected::connected;
use promenade_model::{BakeError, Progress, Role};
use promenade_world::{Bounds, Door, DoorState, Figure, Footing, Patch, Place, Room, Walkways};
use rayon::prelude::*;

/// In metres: a room's floor is no further above the height that its model gives.
const THICKEST_FINISH: f32 = 0.5;
/// What a tight place counts as, in metres from the middle of a room.
const TIGHTNESS: f32 = 0.5;

pub fn walkways(
    tiles: &Tiles,
    clusters: &Clusters,
    doors: &[Door],
    rooms: &[Room],
    start: Vec3,
    progress: &dyn Progress,
) -> Result<Walkways, BakeError> {
    let add = |columns: &mut Columns, placed: &Placed| {
        let opens = |door: u32| doors[door as usize].state != DoorState::Locked;
        if placed.role != Role::Fitting && !placed.motion.is_some_and(|motion| opens(motion.door)) {
            clusters.triangles(placed).for_each(|triangle| columns.add(&triangle, true));
        }
    };
    let rectangles = tiles.survey(clusters, "Finding the walkways", add, judge, progress)?;
    let links = adjoining(&rectangles, Figure::STEP);
    let mut patches = Vec::from_iter(rectangles.iter().map(|each| Patch {
        min: each.min,
        max: each.max,
        height: each.sum.height,
        footing: each.sum.kind,
        neighbours: Vec::new(),
    }));
    for &(a, b) in &links {
        patches[a].neighbours.push(b as u32);
        patches[b].neighbours.push(a as u32);
    }
    let islands = connected(patches.len(), links);
    let mut island_squares = vec![0; patches.len()];
    for island in &islands {
        let squares: i64 = island.iter().map(|&patch| i64::from(rectangles[patch].squares())).sum();
        island.iter().for_each(|&patch| island_squares[patch] = squares);
    }
    let mut by_x = Vec::from_iter(0..patches.len() as u32);
    by_x.sort_by_key(|&patch| patches[patch as usize].min.x);
    let mut ways = Walkways { patches, destinations: Vec::new() };
    ways.destinations =
        rooms.par_iter().map(|room| destination(&ways, room, &by_x, &island_squares)).collect();

    // The rest are roofs, table tops and the insides of walls.
    let mut is_wanted = Vec::from_iter((0..ways.patches.len()).map(|patch| {
        ways.point(nearest(&ways, patch as u32, start)).distance(start) < 2.0 * Figure::STEP
    }));
    ways.destinations.iter().flatten().for_each(|place| is_wanted[place.patch as usize] = true);
    let kept = islands.into_iter().filter(|island| island.iter().any(|&patch| is_wanted[patch]));
    Ok(only(ways, kept.flatten().collect()))
}

fn judge(columns: &Columns, square: IVec2, squares: &mut Vec<Square<Footing>>) {
    let own = columns.at(square);
    // A column like its own has nothing to add, so only the others are asked, after its own.
    let mut unlike = [IVec2::ZERO; (2 * RIM + 1).pow(2) as usize];
    let mut count = 1;
    for offset in (-RIM..=RIM).flat_map(|z| (-RIM..=RIM).map(move |x| IVec2::new(x, z))) {
        if columns.at(square + offset).signature != own.signature {
            unlike[count] = offset;
            count += 1;
        }
    }
    for height in own.level.0.iter().map(|span| span.high) {
        // The body stands on the highest of the floors that are within a step.
        if own.level.between(height, height + Figure::STEP).next().is_none()
            && let Some(kind) = footing(columns, square, &unlike[..count], height)
        {
            squares.push(Square { height, kind, tally: Vec4::ZERO });
        }
    }
}

/// Judged by the columns at these offsets. None if the body does not fit.
fn footing(columns: &Columns, square: IVec2, offsets: &[IVec2], floor: f32) -> Option<Footing> {
    let (mut is_tight, mut is_low, mut is_on_stairs) = (false, false, false);
    let (knee, crown) = (floor + Figure::STEP, floor + Figure::HEIGHT);
    for &offset in offsets {
        let column = columns.at(square + offset);
        for span in column.steep.between(knee, crown).chain(column.level.between(knee, crown)) {
            match span.distance(-offset) < Figure::RADIUS {
                true if span.low < floor + Figure::STOOPED_HEIGHT => return None,
                true => is_low = true,
                false => is_tight = true,
            }
        }
        match column.level.between(floor - Figure::STEP, knee).last() {
            Some(tread) => is_on_stairs |= (tread.high - floor).abs() >= Figure::MIN_RISER,
            None => is_tight = true,
        }
    }
    match is_low {
        true => is_on_stairs.then_some(Footing::Low),
        false => Some(if is_tight { Footing::Tight } else { Footing::Roomy }),
    }
}

fn nearest(ways: &Walkways, patch: u32, point: Vec3) -> Place {
    Place { patch, at: ways.patches[patch as usize].nearest(point.xz() / Walkways::SQUARE) }
}

/// On the largest island that reaches into the room. `by_x` has the patches in the order of their least x.
fn destination(
    ways: &Walkways,
    room: &Room,
    by_x: &[u32],
    island_squares: &[i64],
) -> Option<Place> {
    let corners = room.outline.iter().flatten();
    let extent = Bounds::around(corners.map(|&Vec2 { x, y }| Vec3::new(x, room.point.y, y)));
    let left_of =
        |x: f32| by_x.partition_point(|&patch| (ways.patches[patch as usize].min.x as f32) < x);
    let [left, right] = [extent.min.x, extent.max.x].map(|x| x / Walkways::SQUARE);
    let near = by_x.get(left_of(left - SIDE as f32)..left_of(right))?;
    let inside = near.iter().map(|&patch| nearest(ways, patch, room.point)).filter(|&place| {
        let point = ways.point(place);
        extent.distance(point) <= THICKEST_FINISH && room.holds(point)
    });
    let awkwardness = |place: Place| {
        let offset = ways.point(place) - room.point;
        let is_tight = ways.patches[place.patch as usize].footing != Footing::Roomy;
        offset.length() + 4.0 * offset.y.max(0.0) + TIGHTNESS * f32::from(is_tight)
    };
    inside
        .min_by_key(|&place| (-island_squares[place.patch as usize], awkwardness(place).to_bits()))
}

/// With only these patches, which must be whole islands.
fn only(ways: Walkways, mut kept: Vec<usize>) -> Walkways {
    kept.sort_unstable();
    let renumbered = |patch: u32| kept.partition_point(|&other| other < patch as usize) as u32;
    let patches = kept.iter().map(|&patch| &ways.patches[patch]).map(|patch| Patch {
        neighbours: patch.neighbours.iter().map(|&other| renumbered(other)).collect(),
        ..*patch
    });
    let moved = |place: Place| Place { patch: renumbered(place.patch), ..place };
    Walkways {
        patches: patches.collect(),
        destinations: ways.destinations.iter().map(|place| place.map(moved)).collect(),
    }
}
