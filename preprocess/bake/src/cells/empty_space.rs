//! Finds planes that split empty space off a cell. Without them, the wall planes of one building
//! would cut through the next building and the sky.

use super::Occluder;
use promenade_model::planar::{CoordinatePlane, snapped};
use promenade_world::DBounds;

/// The minimum width, in metres, of a gap without occluders that is worth splitting off a cell.
const MIN_GAP: f64 = 1.0;
/// An empty gap at the edge of a cell is split off only if its width is at least this fraction of
/// the cell's size.
const MIN_BORDER: f64 = 0.25;

/// Finds the axis-aligned slab without occluders that is widest relative to the cell, and returns a
/// plane on one side of it. Returns `None` if no slab is wide enough.
pub fn widest_gap(cell: &DBounds, occluders: &[Occluder]) -> Option<CoordinatePlane> {
    let boxes: Vec<DBounds> =
        occluders.iter().map(|each| DBounds::around(each.polygon.iter().copied())).collect();
    let mut gaps = Vec::new();

    for axis in 0..3 {
        let mut spans: Vec<(f64, f64)> =
            boxes.iter().map(|each| (each.min[axis], each.max[axis])).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, mut covered_to) = *spans.first()?;
        let min_border = (MIN_BORDER * cell.size()[axis]).max(MIN_GAP);
        for &(start, end) in &spans {
            gaps.extend((start - covered_to >= MIN_GAP).then_some((
                start - covered_to,
                axis,
                start,
            )));
            covered_to = covered_to.max(end);
        }
        let borders = [
            (first - cell.min[axis], axis, first),
            (cell.max[axis] - covered_to, axis, covered_to),
        ];
        gaps.extend(borders.into_iter().filter(|border| border.0 >= min_border));
    }
    let fraction = |&(width, axis, _): &(f64, usize, f64)| width / cell.size()[axis];
    let (_, axis, offset) = gaps.into_iter().max_by(|a, b| fraction(a).total_cmp(&fraction(b)))?;
    // Snapping makes the plane either exactly coplanar with a nearby face or clear of it.
    Some(CoordinatePlane::axial(axis, snapped(offset)))
}
