//! A porch, a deck or a balcony is often outlined on the walls' layer. That outline is no wall.

use super::layout::{Layout, Room, sides};
use super::walls::SINGLE_LINE_THICKNESS;
use crate::vocabulary::is_open_air;
use promenade_model::planar::{Region, to_grid};

/// In metres. An outline has become a wall a little thinner than this.
const THIN: f64 = SINGLE_LINE_THICKNESS + 0.005;

/// The thin walls that part a room with such a name from the outside alone.
pub fn edges(layout: &Layout) -> Region {
    let (open, indoors): (Vec<&Room>, Vec<&Room>) =
        layout.rooms.iter().partition(|room| is_open(room, layout));
    if open.is_empty() {
        return Region::default();
    }
    let around = |rooms: &[&Room], metres| {
        Region::union_of(rooms.iter().map(|room| &room.shape)).grown(metres)
    };
    let solid = layout.walls.opened(THIN).union(&around(&indoors, THIN));
    layout.walls.intersection(&around(&open, 2.0 * THIN)).difference(&solid).opened(0.02)
}

/// One with a door or a window to the outside is enclosed, whatever it is called.
fn is_open(room: &Room, layout: &Layout) -> bool {
    let holds = |room: &Room, point| room.shape.contains(to_grid(point));
    let is_outside = |point| !layout.rooms.iter().any(|room| holds(room, point));
    let mut ways = layout.openings.iter().map(sides).flat_map(|[a, b]| [[a, b], [b, a]]);
    room.names.first().is_some_and(|name| is_open_air(name))
        && !ways.any(|[inner, outer]| holds(room, inner) && is_outside(outer))
}
