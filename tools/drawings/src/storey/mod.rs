//! Where a world's storeys are, and what belongs on each. The map, the cutaways and the editor all ask here.

mod layers;
mod section;

pub use layers::{COARSE, FINE, prisms, surfaces};

use glam::{DVec2, Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Index};

/// In metres. Floors that are nearer than this are of one storey.
pub const MIN_STOREY: f32 = 1.5;
/// How much is shown around the rooms, unless more or less is asked for.
pub const SURROUNDINGS: f64 = 2.5;

/// The floors of the storeys, from the lowest. There is one at least.
pub fn floors(index: &Index) -> Vec<f32> {
    let stood_on = index.rooms.iter().map(|room| room.point.y).chain([index.start.feet.y]);
    floors_among(stood_on.collect(), index.doors.iter().map(|door| door.bounds.min.y).collect())
}

/// A model may have rooms on only some of its storeys, so the sills of doors give the others.
fn floors_among(mut stood_on: Vec<f32>, mut sills: Vec<f32>) -> Vec<f32> {
    const LEVEL: f32 = 0.05;
    /// A door that is nearer to a floor is on a landing, or in a cupboard.
    const HEADROOM: f32 = 2.0;
    let median = |heights: &[f32]| heights[heights.len() / 2];
    stood_on.sort_by(f32::total_cmp);
    let storeys = stood_on.chunk_by(|below, above| above - below < MIN_STOREY);
    let mut floors = Vec::from_iter(storeys.map(median));

    sills.sort_by(f32::total_cmp);
    let mut levels = Vec::from_iter(sills.chunk_by(|below, above| above - below < LEVEL));
    levels.sort_by_key(|sills| std::cmp::Reverse(sills.len()));
    for sill in levels.into_iter().map(median) {
        if floors.iter().all(|floor| (floor - sill).abs() >= HEADROOM) {
            floors.push(sill);
        }
    }
    floors.sort_by(f32::total_cmp);
    floors
}

/// In plan, so many metres around the rooms and the doors. A lawn beyond it would dwarf the building.
pub fn plot(index: &Index, surroundings: f64) -> [DVec2; 2] {
    let rooms = index.rooms.iter().flat_map(|room| room.outline.iter().flatten());
    let corners = rooms.map(|corner| Vec3::new(corner.x, 0.0, corner.y));
    let around = Bounds::around(corners.chain(index.doors.iter().map(|door| door.bounds.centre())));
    let Bounds { min, max } = if index.rooms.is_empty() { index.bounds } else { around };
    [min.xz().as_dvec2() - surroundings, max.xz().as_dvec2() + surroundings]
}

/// The stretches of a walk, each with its place among the floors, and laid on that floor.
///
/// A point goes to the highest floor that is well below the eyes, so a stair is shared.
pub fn stretches(floors: &[f32], eyes: &[Vec3]) -> Vec<(usize, Vec<Vec3>)> {
    const MIN_EYE_HEIGHT: f32 = 0.8;
    const MIN_STEP: f32 = 0.02;
    let storey_of = |eyes: &Vec3| {
        floors.iter().rposition(|floor| eyes.y - floor >= MIN_EYE_HEIGHT).unwrap_or(0)
    };
    let each = eyes.chunk_by(|a, b| storey_of(a) == storey_of(b)).map(|stretch| {
        let storey = storey_of(&stretch[0]);
        let on_floor = |eyes: &Vec3| eyes.with_y(floors[storey]);
        let mut points = Vec::from_iter(stretch.iter().map(on_floor));
        points.dedup_by(|a, b| a.distance(*b) < MIN_STEP);
        // A line from a point to itself still shows, as a dot.
        points.extend(stretch.last().map(on_floor));
        (storey, points)
    });
    each.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doors_give_a_storey_that_has_no_rooms_but_make_none_of_a_landing() {
        let (rooms, sills) = (vec![3.0, 0.0, 0.1, 0.0], vec![0.02, 1.6, 5.5, 6.0, 6.0, -3.0]);
        assert_eq!(floors_among(rooms, sills), [-3.0, 0.0, 3.0, 6.0]);
    }
}
