//! Joins segments that lie along one another, so that no line is there twice.

use crate::tree::Tree;
use glam::DVec3;
use promenade_world::DBounds;

pub type Segment = [DVec3; 2];

/// The longest takes in all that touch it and lie within a distance of its line, and so on.
pub fn joined(mut all: Vec<Segment>, tolerance: f64) -> Vec<Segment> {
    all.retain(|[a, b]| a.distance(*b) > tolerance / 2.0);
    all.sort_by(|[a, b], [c, d]| c.distance_squared(*d).total_cmp(&a.distance_squared(*b)));
    let around = |ends: Segment| DBounds::around(ends).grown(tolerance);
    let tree = Tree::new(all.iter().copied().map(around).enumerate());
    let (mut is_taken, mut lines) = (vec![false; all.len()], Vec::new());
    for first in 0..all.len() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let (mut line, mut waiting) = (all[first], vec![first]);
        while let Some(last) = waiting.pop() {
            for other in tree.touching(around(all[last])) {
                if let Some(longer) =
                    (!is_taken[other]).then(|| extended(line, all[other], tolerance)).flatten()
                {
                    waiting.extend((longer != line).then_some(other));
                    (line, is_taken[other]) = (longer, true);
                }
            }
        }
        lines.push(line);
    }
    lines
}

/// It stays on its own line, so that a gentle curve never becomes its chord.
fn extended([from, to]: Segment, other: Segment, tolerance: f64) -> Option<Segment> {
    let (way, length) = (to - from).normalize_and_length();
    let [a, b] = other.map(|end| (end - from).dot(way));
    let is_along =
        (from + way * a).distance(other[0]).max((from + way * b).distance(other[1])) <= tolerance;
    let (low, high) = (a.min(b), a.max(b));
    (is_along && low <= length + 2.0 * tolerance && high >= -2.0 * tolerance).then(|| {
        [
            if low < 0.0 { from + way * low } else { from },
            if high > length { from + way * high } else { to },
        ]
    })
}
