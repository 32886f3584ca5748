//! Level cuts that leave no column above another. The paper's make at most twice the fewest. These are
//! the fewest: each pair needs a cut in the gap between them, and gaps are stabbed best from below.

use super::column::Column;
use crate::tree::Tree;

/// From the lowest. No two columns may overlap in space.
pub fn heights(columns: &[Column]) -> Vec<f64> {
    let tree = Tree::new(columns.iter().map(Column::bounds).enumerate());
    let mut gaps = Vec::from_iter(columns.iter().filter_map(|column| {
        let near = tree.touching(column.bounds()).map(|other| &columns[other]);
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
