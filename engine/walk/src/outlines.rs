//! The culling made visible: the cells that a cull reached, and their portals, as lines.

use crate::{Culler, Resident};
use glam::Vec3;
use promenade_world::{Bounds, Gate, Line, View};

const CELL: [u8; 4] = [0, 40, 255, 110];
const OPEN_PORTAL: [u8; 4] = [0, 200, 20, 255];
const SHUT_DOOR: [u8; 4] = [255, 10, 5, 255];
const FRUSTUM: [u8; 4] = [255, 180, 0, 255];
const FRUSTUM_METRES: f32 = 2.0;

/// A cell with slanted sides is shown by its box.
pub fn of_cells(culler: &Culler, world: &Resident, openings: &[f32], lines: &mut Vec<Line>) {
    let limit = world.index().bounds;
    for cell in culler.cells_reached().filter_map(|id| world.cell(id)) {
        // The outermost cells go on to the horizon.
        if cell.bounds.size().max_element() > 2.0 * limit.size().max_element() + 10.0 {
            continue;
        }
        lines.extend(edges(&cell.bounds).map(|ends| Line { ends, colour: CELL }));
        for portal in &cell.portals {
            let colour = match portal.gate {
                Some(Gate::Door(door)) if openings[door as usize] == 0.0 => SHUT_DOOR,
                Some(Gate::Cap(_)) => continue,
                _ if culler.has_reached(portal.neighbour) => OPEN_PORTAL,
                _ => continue,
            };
            lines.extend(ring(portal.outline()).map(|ends| Line { ends, colour }));
        }
    }
}

pub fn of_view(view: &View, lines: &mut Vec<Line>) {
    for eye in view.eyes() {
        let far = eye
            .fov
            .corners()
            .map(|corner| eye.position + eye.orientation * corner * FRUSTUM_METRES);
        let all = [ring(far), far.map(|corner| [eye.position, corner])];
        lines.extend(all.into_iter().flatten().map(|ends| Line { ends, colour: FRUSTUM }));
    }
}

fn ring(corners: [Vec3; 4]) -> [[Vec3; 2]; 4] {
    [0, 1, 2, 3].map(|side| [corners[side], corners[(side + 1) % 4]])
}

fn edges(bounds: &Bounds) -> impl Iterator<Item = [Vec3; 2]> {
    let corners = bounds.corners();
    Bounds::EDGES.into_iter().map(move |ends| ends.map(|end| corners[end]))
}
