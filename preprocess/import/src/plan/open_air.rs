//! Finds the outlines of porches, decks and balconies. They are often drawn on a wall layer, but
//! must not become full-height walls.

use super::layout::{Layout, Room, side_points};
use super::walls::SINGLE_LINE_THICKNESS;
use crate::keywords::is_open_air;
use promenade_model::planar::{Region, to_grid};

/// The thickness in metres below which a wall is assumed to have been drawn as a single line, and
/// so may really be the edge of a porch or balcony.
const MAX_OUTLINE_THICKNESS: f64 = SINGLE_LINE_THICKNESS + 0.005;

/// Returns the footprint of the false walls around porches and balconies: those drawn as a single
/// line that border an outdoor room and no indoor one.
pub fn edges(layout: &Layout) -> Region {
    let (open, indoors): (Vec<&Room>, Vec<&Room>) =
        layout.rooms.iter().partition(|room| is_open(room, layout));
    if open.is_empty() {
        return Region::default();
    }
    let around = |rooms: &[&Room], metres| {
        Region::union_of(rooms.iter().map(|room| &room.shape)).grown(metres)
    };
    let solid =
        layout.walls.opened(MAX_OUTLINE_THICKNESS).union(&around(&indoors, MAX_OUTLINE_THICKNESS));
    layout
        .walls
        .intersection(&around(&open, 2.0 * MAX_OUTLINE_THICKNESS))
        .difference(&solid)
        .opened(0.02)
}

/// Returns whether a room is named as an outdoor space and has no opening to the outside. A room
/// with an exterior door or window is enclosed, whatever its name.
fn is_open(room: &Room, layout: &Layout) -> bool {
    let contains = |room: &Room, point| room.shape.contains(to_grid(point));
    let is_outside = |point| !layout.rooms.iter().any(|room| contains(room, point));
    let mut side_pairs =
        layout.openings.iter().map(side_points).flat_map(|[a, b]| [[a, b], [b, a]]);
    room.names.first().is_some_and(|name| is_open_air(name))
        && !side_pairs.any(|[inner, outer]| contains(room, inner) && is_outside(outer))
}
