//! Chooses horizontal planes that cut a set of convex prisms into layers in which no prism is above
//! another, so that each layer can be sorted back to front.
//!
//! Egyed's method makes at most twice the minimum number of cuts. This one makes the minimum: each
//! pair of stacked prisms needs a cut in the gap between them, and greedy interval stabbing from
//! the bottom up is optimal.

use super::column::Column;
use crate::box_tree::BoxTree;

/// Returns, in ascending order, the heights of the fewest horizontal planes that separate every
/// pair of stacked prisms in `columns`. The prisms must be disjoint.
pub fn heights(columns: &[Column]) -> Vec<f64> {
    let tree = BoxTree::new(columns.iter().map(Column::bounds).enumerate());
    let mut gaps = Vec::from_iter(columns.iter().filter_map(|column| {
        let near = tree.overlapping(column.bounds()).map(|other| &columns[other]);
        let above =
            near.filter(|other| other.heights[0] > column.heights[0] && other.overlaps(column));
        above
            .map(|other| other.heights[0])
            .min_by(f64::total_cmp)
            .map(|ceiling| [column.heights[1].min(ceiling), ceiling])
    }));
    gaps.sort_by(|a, b| a[1].total_cmp(&b[1]));
    let mut cuts = Vec::new();
    for [top, ceiling] in gaps {
        if cuts.last().is_none_or(|&cut| cut < top) {
            cuts.push(ceiling);
        }
    }
    cuts
}
