//! Builds the navigation mesh: the rectangles of floor on which a person fits, and that can be
//! reached from a room or from the position where a walk starts.

use super::TileGrid;
use super::heightfield::{BORDER, Heightfield, TILE_SIZE};
use super::rectangles::{FloorSample, adjacent_pairs};
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::connected::connected;
use promenade_model::{BakeError, Progress, Role};
use promenade_world::{
    BodyDimensions, Bounds, Clearance, Door, DoorState, NavMesh, NavPoint, Patch, Room,
};
use rayon::prelude::*;

/// Walkable floor belongs to a room only if it is within this many metres of the floor height that
/// the model gives for the room. The margin allows for floor coverings.
const MAX_FLOOR_OFFSET: f32 = 0.5;
/// Routes to a room end at the walkable point nearest its centre. A point beside an obstacle or
/// under a low ceiling counts as this many metres further away.
const TIGHT_PENALTY: f32 = 0.5;

/// Builds the navigation mesh, with a destination in each room that has walkable floor. Locked
/// doors are obstacles, and the moving parts of other doors are ignored.
pub fn build_navmesh(
    tiles: &TileGrid,
    clusters: &Clusters,
    doors: &[Door],
    rooms: &[Room],
    start: Vec3,
    progress: &dyn Progress,
) -> Result<NavMesh, BakeError> {
    let rasterise = |heightfield: &mut Heightfield, placed: &ClusterInstance| {
        let opens = |door: u32| doors[door as usize].state != DoorState::Locked;
        if placed.role != Role::Luminaire && !placed.motion.is_some_and(|motion| opens(motion.door))
        {
            clusters.triangles(placed).for_each(|triangle| heightfield.add(&triangle, true));
        }
    };
    let rectangles = tiles.find_floors(
        clusters,
        "Finding walkable floor",
        rasterise,
        sample_floors,
        progress,
    )?;
    let adjacent = adjacent_pairs(&rectangles, BodyDimensions::MAX_STEP_HEIGHT);
    let mut patches = Vec::from_iter(rectangles.iter().map(|each| Patch {
        min: each.min,
        max: each.max,
        height: each.merged.height,
        clearance: each.merged.kind,
        neighbours: Vec::new(),
    }));
    for &(a, b) in &adjacent {
        patches[a].neighbours.push(b as u32);
        patches[b].neighbours.push(a as u32);
    }
    let islands = connected(patches.len(), adjacent);
    let mut island_squares = vec![0; patches.len()];
    for island in &islands {
        let squares: i64 =
            island.iter().map(|&patch| i64::from(rectangles[patch].square_count())).sum();
        island.iter().for_each(|&patch| island_squares[patch] = squares);
    }
    let mut by_x = Vec::from_iter(0..patches.len() as u32);
    by_x.sort_by_key(|&patch| patches[patch as usize].min.x);
    let mut navmesh = NavMesh { patches, destinations: Vec::new() };
    navmesh.destinations =
        rooms.par_iter().map(|room| destination(&navmesh, room, &by_x, &island_squares)).collect();

    // Keep only the islands with the start or a destination. The rest are roofs, table tops and the
    // insides of walls.
    let mut is_seed = Vec::from_iter((0..navmesh.patches.len()).map(|patch| {
        navmesh.point(nearest_in_patch(&navmesh, patch as u32, start)).distance(start)
            < 2.0 * BodyDimensions::MAX_STEP_HEIGHT
    }));
    navmesh
        .destinations
        .iter()
        .flatten()
        .for_each(|nav_point| is_seed[nav_point.patch as usize] = true);
    let kept = islands.into_iter().filter(|island| island.iter().any(|&patch| is_seed[patch]));
    Ok(retain_patches(navmesh, kept.flatten().collect()))
}

/// Adds to `samples` each floor above one grid square on which a person has room to stand.
fn sample_floors(
    heightfield: &Heightfield,
    square: IVec2,
    samples: &mut Vec<FloorSample<Clearance>>,
) {
    let column = heightfield.at(square);
    // Test this column and the neighbours that differ from it. Identical neighbours cannot change
    // the result.
    let mut offsets = [IVec2::ZERO; (2 * BORDER + 1).pow(2) as usize];
    let mut count = 1;
    for offset in (-BORDER..=BORDER).flat_map(|z| (-BORDER..=BORDER).map(move |x| IVec2::new(x, z)))
    {
        if heightfield.at(square + offset).signature != column.signature {
            offsets[count] = offset;
            count += 1;
        }
    }
    for height in column.horizontal.0.iter().map(|span| span.high) {
        // Of several floors within one step of each other, the body stands on the highest.
        if column
            .horizontal
            .between(height, height + BodyDimensions::MAX_STEP_HEIGHT)
            .next()
            .is_none()
            && let Some(kind) = classify_clearance(heightfield, square, &offsets[..count], height)
        {
            samples.push(FloorSample { height, kind, totals: Vec4::ZERO });
        }
    }
}

/// Returns how much room a person has when standing at height `floor` in grid square `square`, or
/// `None` if they do not fit. Obstacles are looked for in the squares at `offsets` from it.
fn classify_clearance(
    heightfield: &Heightfield,
    square: IVec2,
    offsets: &[IVec2],
    floor: f32,
) -> Option<Clearance> {
    let (mut is_tight, mut is_low, mut is_on_stairs) = (false, false, false);
    let (knee, head) = (floor + BodyDimensions::MAX_STEP_HEIGHT, floor + BodyDimensions::HEIGHT);
    for &offset in offsets {
        let column = heightfield.at(square + offset);
        for span in column.steep.between(knee, head).chain(column.horizontal.between(knee, head)) {
            match span.distance(-offset) < BodyDimensions::RADIUS {
                true if span.low < floor + BodyDimensions::STOOPED_HEIGHT => return None,
                true => is_low = true,
                false => is_tight = true,
            }
        }
        match column.horizontal.between(floor - BodyDimensions::MAX_STEP_HEIGHT, knee).last() {
            Some(tread) => is_on_stairs |= (tread.high - floor).abs() >= BodyDimensions::MIN_RISER,
            None => is_tight = true,
        }
    }
    match is_low {
        true => is_on_stairs.then_some(Clearance::Low),
        false => Some(if is_tight { Clearance::Tight } else { Clearance::Roomy }),
    }
}

/// Returns the centre of the grid square that is horizontally nearest to `point`, within the
/// navigation-mesh rectangle `patch`.
fn nearest_in_patch(navmesh: &NavMesh, patch: u32, point: Vec3) -> NavPoint {
    NavPoint { patch, at: navmesh.patches[patch as usize].nearest(point.xz() / NavMesh::SQUARE) }
}

/// Returns the point at which routes to `room` end. It is near the room's centre, on the largest
/// connected area of the navigation mesh that enters the room.
///
/// `by_x` lists the mesh's rectangles by ascending minimum X. `island_squares` gives, for each
/// rectangle, the size in grid squares of the connected area that it belongs to.
fn destination(
    navmesh: &NavMesh,
    room: &Room,
    by_x: &[u32],
    island_squares: &[i64],
) -> Option<NavPoint> {
    let corners = room.outline.iter().flatten();
    let extent = Bounds::around(corners.map(|&Vec2 { x, y }| Vec3::new(x, room.point.y, y)));
    let left_of =
        |x: f32| by_x.partition_point(|&patch| (navmesh.patches[patch as usize].min.x as f32) < x);
    let [left, right] = [extent.min.x, extent.max.x].map(|x| x / NavMesh::SQUARE);
    let near = by_x.get(left_of(left - TILE_SIZE as f32)..left_of(right))?;
    let inside = near.iter().map(|&patch| nearest_in_patch(navmesh, patch, room.point)).filter(
        |&nav_point| {
            let point = navmesh.point(nav_point);
            extent.distance(point) <= MAX_FLOOR_OFFSET && room.holds(point)
        },
    );
    let cost = |nav_point: NavPoint| {
        let offset = navmesh.point(nav_point) - room.point;
        let is_tight = navmesh.patches[nav_point.patch as usize].clearance != Clearance::Roomy;
        offset.length() + 4.0 * offset.y.max(0.0) + TIGHT_PENALTY * f32::from(is_tight)
    };
    inside.min_by_key(|&nav_point| {
        (-island_squares[nav_point.patch as usize], cost(nav_point).to_bits())
    })
}

/// Returns the navigation mesh with only the rectangles in `kept`, renumbered. `kept` must include
/// every neighbour of its members.
fn retain_patches(navmesh: NavMesh, mut kept: Vec<usize>) -> NavMesh {
    kept.sort_unstable();
    let renumbered = |patch: u32| kept.partition_point(|&other| other < patch as usize) as u32;
    let patches = kept.iter().map(|&patch| &navmesh.patches[patch]).map(|patch| Patch {
        neighbours: patch.neighbours.iter().map(|&other| renumbered(other)).collect(),
        ..*patch
    });
    let moved = |nav_point: NavPoint| NavPoint { patch: renumbered(nav_point.patch), ..nav_point };
    NavMesh {
        patches: patches.collect(),
        destinations: navmesh.destinations.iter().map(|nav_point| nav_point.map(moved)).collect(),
    }
}
