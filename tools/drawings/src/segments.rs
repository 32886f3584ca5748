//! Merges overlapping collinear segments, so that no line is drawn twice.

use crate::box_tree::BoxTree;
use glam::DVec3;
use promenade_world::DBounds;

pub type Segment = [DVec3; 2];

/// Merges segments that touch and are collinear to within `tolerance` metres. Longer segments
/// absorb shorter ones. Segments no longer than half the tolerance are dropped.
pub fn merge_collinear(mut segments: Vec<Segment>, tolerance: f64) -> Vec<Segment> {
    segments.retain(|[a, b]| a.distance(*b) > tolerance / 2.0);
    segments.sort_by(|[a, b], [c, d]| c.distance_squared(*d).total_cmp(&a.distance_squared(*b)));
    let around = |ends: Segment| DBounds::around(ends).grown(tolerance);
    let tree = BoxTree::new(segments.iter().copied().map(around).enumerate());
    let (mut is_taken, mut lines) = (vec![false; segments.len()], Vec::new());
    for first in 0..segments.len() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let (mut line, mut stack) = (segments[first], vec![first]);
        while let Some(last) = stack.pop() {
            for other in tree.overlapping(around(segments[last])) {
                if let Some(longer) =
                    (!is_taken[other]).then(|| extended(line, segments[other], tolerance)).flatten()
                {
                    stack.extend((longer != line).then_some(other));
                    (line, is_taken[other]) = (longer, true);
                }
            }
        }
        lines.push(line);
    }
    lines
}

/// Returns the first segment extended to cover `other`, or `None` if the two are not collinear and
/// touching. The result stays on the first segment's line, so that a gentle curve never collapses
/// into its chord.
fn extended([from, to]: Segment, other: Segment, tolerance: f64) -> Option<Segment> {
    let (direction, length) = (to - from).normalize_and_length();
    let [a, b] = other.map(|end| (end - from).dot(direction));
    let is_collinear =
        (from + direction * a).distance(other[0]).max((from + direction * b).distance(other[1]))
            <= tolerance;
    let (low, high) = (a.min(b), a.max(b));
    (is_collinear && low <= length + 2.0 * tolerance && high >= -2.0 * tolerance).then(|| {
        [
            if low < 0.0 { from + direction * low } else { from },
            if high > length { from + direction * high } else { to },
        ]
    })
}
