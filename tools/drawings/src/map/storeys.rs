//! Finds the floors from the doors that stand on them and the cells that rest on them.

use promenade_world::{Bounds, Cell, Index};
use std::collections::BTreeMap;

/// Two floors nearer than this are one storey, and a lower cell is no room.
const HEADROOM: f32 = 2.0;
/// In square metres. A smaller floor with no door is a landing or a table.
const LEAST_FLOOR: f32 = 25.0;
const LEVELS_PER_METRE: f32 = 20.0;

/// Their heights, from the lowest up. There is always one.
pub fn floors(index: &Index, cells: &[Cell]) -> Vec<f32> {
    // A level with doors beats any without, so that the lawn does not stand for the ground floor.
    let mut levels = BTreeMap::<i64, (usize, f32, f32)>::new();
    let mut add = |height: f32, doors: usize, area: f32| {
        let level =
            levels.entry((height * LEVELS_PER_METRE).round() as i64).or_insert((0, 0.0, height));
        *level = (level.0 + doors, level.1 + area, level.2);
    };
    index.doors.iter().for_each(|door| add(door.bounds.min.y, 1, 0.0));
    let is_room = |cell: &&Cell| {
        cell.bounds.size().y >= HEADROOM && cell.bounds.max.y <= index.bounds.max.y + 0.01
    };
    for cell in cells.iter().filter(is_room).filter(|cell| cell.bounds.min.y >= index.bounds.min.y)
    {
        let holes = cell.portals.iter().filter(|portal| portal.plane.normal.y < -0.5);
        let open: f32 = holes.map(|portal| plan_area(&portal.bounds)).sum();
        add(cell.bounds.min.y, 0, plan_area(&cell.bounds) - open);
    }

    let mut levels = Vec::from_iter(levels.into_values());
    levels.retain(|&(doors, area, _)| doors > 0 || area >= LEAST_FLOOR);
    levels.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let mut floors = Vec::<f32>::new();
    for height in levels.into_iter().map(|level| level.2).chain([index.start.feet.y]) {
        if floors.iter().all(|floor| (floor - height).abs() >= HEADROOM) {
            floors.push(height);
        }
    }
    floors.sort_by(f32::total_cmp);
    floors
}

fn plan_area(bounds: &Bounds) -> f32 {
    bounds.size().x * bounds.size().z
}
