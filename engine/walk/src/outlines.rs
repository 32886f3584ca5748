//! Debug lines for the culling overlay: the cells that a cull reached, their portals and the
//! frustum.

use crate::{Culler, ResidentChunks};
use glam::Vec3;
use promenade_world::{Bounds, Gate, Line, View};

const CELL_COLOUR: [u8; 4] = [0, 40, 255, 110];
const OPEN_PORTAL_COLOUR: [u8; 4] = [0, 200, 20, 255];
const CLOSED_DOOR_COLOUR: [u8; 4] = [255, 10, 5, 255];
const FRUSTUM_COLOUR: [u8; 4] = [255, 180, 0, 255];
/// The depth to which the frustum is drawn.
const FRUSTUM_METRES: f32 = 2.0;

/// Appends the bounding box of each cell that the last cull reached, the portals between those
/// cells, and the closed doors that stopped the traversal.
pub fn append_cells(
    culler: &Culler,
    world: &ResidentChunks,
    openings: &[f32],
    lines: &mut Vec<Line>,
) {
    let world_bounds = world.index().bounds;
    for cell in culler.cells_reached().filter_map(|id| world.cell(id)) {
        // Skip the outermost cells, which extend to the horizon.
        if cell.bounds.size().max_element() > 2.0 * world_bounds.size().max_element() + 10.0 {
            continue;
        }
        lines.extend(box_edges(&cell.bounds).map(|ends| Line { ends, colour: CELL_COLOUR }));
        for portal in &cell.portals {
            let colour = match portal.gate {
                Some(Gate::Door(door)) if openings[door as usize] == 0.0 => CLOSED_DOOR_COLOUR,
                Some(Gate::Cap(_)) => continue,
                _ if culler.has_reached(portal.neighbour) => OPEN_PORTAL_COLOUR,
                _ => continue,
            };
            lines.extend(quad_edges(portal.outline()).map(|ends| Line { ends, colour }));
        }
    }
}

/// Appends the edges of each eye's frustum.
pub fn append_frusta(view: &View, lines: &mut Vec<Line>) {
    for eye in view.eyes() {
        let far = eye
            .fov
            .corners()
            .map(|corner| eye.position + eye.orientation * corner * FRUSTUM_METRES);
        let all = [quad_edges(far), far.map(|corner| [eye.position, corner])];
        lines.extend(all.into_iter().flatten().map(|ends| Line { ends, colour: FRUSTUM_COLOUR }));
    }
}

fn quad_edges(corners: [Vec3; 4]) -> [[Vec3; 2]; 4] {
    [0, 1, 2, 3].map(|side| [corners[side], corners[(side + 1) % 4]])
}

fn box_edges(bounds: &Bounds) -> impl Iterator<Item = [Vec3; 2]> {
    let corners = bounds.corners();
    Bounds::EDGES.into_iter().map(move |ends| ends.map(|end| corners[end]))
}
