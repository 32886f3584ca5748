//! Finds a world's storeys, and divides a user's path among them. The floor plans, the cutaway
//! drawings and the editor share these definitions.

mod layers;
mod section;

pub use layers::{COARSE_LEVELS, FINE_LEVELS, prisms, surfaces};

use glam::{DVec2, Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Index};
use std::ops::Range;

/// The minimum height of a storey, in metres. Floors that are closer belong to the same storey.
pub const MIN_STOREY_HEIGHT: f32 = 1.5;
/// The default margin of site that a cutaway shows around the rooms, in metres.
pub const SURROUNDINGS: f64 = 2.5;

/// Returns the floor height of each storey in ascending order. There is always at least one.
pub fn floors(index: &Index) -> Vec<f32> {
    let room_floors = index.rooms.iter().map(|room| room.point.y).chain([index.start.feet.y]);
    floors_among(room_floors.collect(), index.doors.iter().map(|door| door.bounds.min.y).collect())
}

/// Returns the floor height of each storey, by grouping the heights of room floors. A model may
/// define rooms on only some storeys, so the heights of door sills reveal the other storeys.
fn floors_among(mut room_floors: Vec<f32>, mut sills: Vec<f32>) -> Vec<f32> {
    /// The gap in metres below which two door sills count as being at the same height.
    const SILL_TOLERANCE: f32 = 0.05;
    /// A door sill at least this many metres above or below every known floor starts a new storey.
    /// A closer door is on a stair landing or in a cupboard.
    const HEADROOM: f32 = 2.0;
    let median = |heights: &[f32]| heights[heights.len() / 2];
    room_floors.sort_by(f32::total_cmp);
    let storeys = room_floors.chunk_by(|below, above| above - below < MIN_STOREY_HEIGHT);
    let mut floors = Vec::from_iter(storeys.map(median));

    sills.sort_by(f32::total_cmp);
    let mut levels = Vec::from_iter(sills.chunk_by(|below, above| above - below < SILL_TOLERANCE));
    levels.sort_by_key(|sills| std::cmp::Reverse(sills.len()));
    for sill in levels.into_iter().map(median) {
        if floors.iter().all(|floor| (floor - sill).abs() >= HEADROOM) {
            floors.push(sill);
        }
    }
    floors.sort_by(f32::total_cmp);
    floors
}

/// Returns the minimum and maximum (x, z) of the rectangle that extends `surroundings` metres
/// around the rooms and doors. Cropping to it stops a large site from dwarfing the building. A
/// world without rooms uses its whole bounds.
pub fn plot(index: &Index, surroundings: f64) -> [DVec2; 2] {
    let rooms = index.rooms.iter().flat_map(|room| room.outline.iter().flatten());
    let corners = rooms.map(|corner| Vec3::new(corner.x, 0.0, corner.y));
    let around = Bounds::around(corners.chain(index.doors.iter().map(|door| door.bounds.centre())));
    let Bounds { min, max } = if index.rooms.is_empty() { index.bounds } else { around };
    [min.xz().as_dvec2() - surroundings, max.xz().as_dvec2() + surroundings]
}

/// Returns the floor height of the storey that feet at height `feet` are on, and the range of
/// heights that count as that storey. The ranges of all storeys cover every height.
pub fn storey_at(floors: &[f32], feet: f32) -> (f32, Range<f32>) {
    /// Someone climbing a stair is on the upper storey within this many metres of its floor.
    const REACH: f32 = 0.85;
    let storey = floors.iter().rposition(|floor| feet >= floor - REACH).unwrap_or(0);
    let low = if storey == 0 { f32::MIN } else { floors[storey] - REACH };
    (floors[storey], low..floors.get(storey + 1).map_or(f32::MAX, |above| above - REACH))
}

/// Splits a path of eye positions into sections on one storey each. Returns each section's index
/// into `floors` and its points, projected onto that floor.
///
/// A point belongs to the highest floor that is at least 0.8 m below the eyes, so a flight of
/// stairs is divided between two storeys.
pub fn split_by_storey(floors: &[f32], eyes: &[Vec3]) -> Vec<(usize, Vec<Vec3>)> {
    const MIN_EYE_HEIGHT: f32 = 0.8;
    const MIN_STEP: f32 = 0.02;
    let storey_of = |eyes: &Vec3| {
        floors.iter().rposition(|floor| eyes.y - floor >= MIN_EYE_HEIGHT).unwrap_or(0)
    };
    let sections = eyes.chunk_by(|a, b| storey_of(a) == storey_of(b)).map(|section| {
        let storey = storey_of(&section[0]);
        let on_floor = |eyes: &Vec3| eyes.with_y(floors[storey]);
        let mut points = Vec::from_iter(section.iter().map(on_floor));
        points.dedup_by(|a, b| a.distance(*b) < MIN_STEP);
        // Keep at least two points, so that a stationary walker still appears as a dot.
        points.extend(section.last().map(on_floor));
        (storey, points)
    });
    sections.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doors_reveal_a_storey_without_rooms_but_a_landing_is_not_a_storey() {
        let (rooms, sills) = (vec![3.0, 0.0, 0.1, 0.0], vec![0.02, 1.6, 5.5, 6.0, 6.0, -3.0]);
        assert_eq!(floors_among(rooms, sills), [-3.0, 0.0, 3.0, 6.0]);
    }
}
