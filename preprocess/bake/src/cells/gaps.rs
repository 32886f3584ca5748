//! Cuts empty space off, so that the walls of one building do not divide the next, or the sky.

use super::Occluder;
use promenade_model::planar::{Sheet, snapped};
use promenade_world::DBounds;

/// In metres.
const MIN_GAP: f64 = 1.0;
/// A gap with nothing beyond it must be this share of the cell.
const MIN_BORDER: f64 = 0.25;

/// An axial plane at the edge of the widest band of a cell that no occluder enters.
pub fn widest(cell: &DBounds, occluders: &[Occluder]) -> Option<Sheet> {
    let boxes: Vec<DBounds> =
        occluders.iter().map(|each| DBounds::around(each.polygon.iter().copied())).collect();
    let mut gaps = Vec::new();

    for axis in 0..3 {
        let mut spans: Vec<(f64, f64)> =
            boxes.iter().map(|each| (each.min[axis], each.max[axis])).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, mut reach) = *spans.first()?;
        let least_border = (MIN_BORDER * cell.size()[axis]).max(MIN_GAP);
        for &(start, end) in &spans {
            gaps.extend((start - reach >= MIN_GAP).then_some((start - reach, axis, start)));
            reach = reach.max(end);
        }
        let borders =
            [(first - cell.min[axis], axis, first), (cell.max[axis] - reach, axis, reach)];
        gaps.extend(borders.into_iter().filter(|border| border.0 >= least_border));
    }
    let share = |&(width, axis, _): &(f64, usize, f64)| width / cell.size()[axis];
    let (_, axis, offset) = gaps.into_iter().max_by(|a, b| share(a).total_cmp(&share(b)))?;
    // On the grid it is either exactly a face's plane, which then covers it, or clear of that face.
    Some(Sheet::axial(axis, snapped(offset)))
}
