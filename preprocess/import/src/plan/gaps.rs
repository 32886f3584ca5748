//! Finds gaps in walls by casting a ray from each wall end (jamb), and classifies each gap as a
//! door, a window or an empty doorway by the symbols drawn in it.

use super::opening::{Opening, OpeningKind};
use super::segment::{Segment, direction, is_parallel, length, midpoint};
use super::segment_index::SegmentIndex;
use promenade_model::planar::{Region, Shape, edges, from_grid};
use std::ops::RangeInclusive;

/// An edge of a wall's outline can be the wall's end face (jamb) only if its length is in this
/// range, in metres.
const JAMB_THICKNESS: RangeInclusive<f64> = 0.04..=0.85;
/// A gap between walls can be a door or window only if its width is in this range, in metres.
const GAP_WIDTH: RangeInclusive<f64> = 0.3..=6.0;
/// The maximum width of a doorway with no door drawn in it, in metres. A wider gap between interior
/// walls is treated as open space within one room.
const MAX_PASSAGE_WIDTH: f64 = 1.3;
/// Lines up to this far outside a wall's faces, in metres, still count as drawn in a gap in that
/// wall, as part of a door or window.
const TOLERANCE: f64 = 0.1;

/// A gap between the end of a wall and the next wall in line with it.
pub struct Gap {
    pub opening: Opening,
    /// Whether the gap runs to the end of another wall, as opposed to the side of one.
    pub is_between_jambs: bool,
}

/// The lines of the door and window symbols in a plan.
pub struct SymbolLines {
    pub doors: SegmentIndex,
    pub windows: SegmentIndex,
    /// The lines on layers that may hold both doors and windows.
    pub either: SegmentIndex,
}

/// Returns the gaps in the walls. `wall_edges` is an index of the boundary of `walls`.
pub fn find(walls: &Region, wall_edges: &SegmentIndex) -> Vec<Gap> {
    let mut jambs = Vec::new();
    for contour in walls.shapes().iter().flat_map(Shape::contours) {
        let all = Vec::from_iter(edges(contour).map(|(a, b)| (from_grid(a), from_grid(b))));
        for (n, &edge) in all.iter().enumerate() {
            let [before, after] = [n + all.len() - 1, n + 1].map(|n| direction(all[n % all.len()]));
            let is_an_end =
                before.perp_dot(direction(edge)) > 0.7 && direction(edge).perp_dot(after) > 0.7;
            jambs.extend((is_an_end && JAMB_THICKNESS.contains(&length(edge))).then_some(edge));
        }
    }
    // A gap is found from both ends. Sorting gives it the thickness of the thinner wall.
    jambs.sort_by_key(|&jamb| (length(jamb) * 200.0).round() as i64);
    let ends = SegmentIndex::from_iter(jambs.iter().copied());
    let mut gaps = Vec::<Gap>::new();
    for &jamb in &jambs {
        let (from, outward) = (midpoint(jamb), -direction(jamb).perp());
        let hit = wall_edges
            .crossings(from, outward, *GAP_WIDTH.end())
            .into_iter()
            .find(|hit| hit.is_entering);
        let Some(hit) = hit.filter(|hit| {
            GAP_WIDTH.contains(&hit.distance)
                && is_parallel(direction(hit.segment), direction(jamb), 40.0)
        }) else {
            continue;
        };
        let opening =
            Opening::new(OpeningKind::Passage, (from, from + outward * hit.distance), length(jamb));
        if !gaps.iter().any(|gap| gap.opening.overlaps(opening.span)) {
            gaps.push(Gap {
                opening,
                is_between_jambs: ends
                    .near(midpoint(hit.segment), 1e-6)
                    .any(|end| end == hit.segment),
            });
        }
    }
    gaps
}

impl Gap {
    /// Classifies this gap between walls as a door, window or empty doorway, by the lines drawn in
    /// it. Returns `None` if it is only open space.
    pub fn kind(&self, symbols: &SymbolLines) -> Option<OpeningKind> {
        let [doors, windows, either] =
            [&symbols.doors, &symbols.windows, &symbols.either].map(|lines| self.intervals(lines));
        let (width, mut leaves) = (length(self.opening.span), either.clone());
        // A sliding door is drawn partly open, whereas a window's lines span the whole gap.
        leaves
            .retain(|[from, to]| (0.25..0.8).contains(&(to - from)) && (to - from) * width > 0.25);
        let is_sliding_door = !leaves.is_empty() && union_length(leaves) < 0.85;
        let is_door_sized = width >= 0.5 && (self.is_between_jambs || width <= 2.5);
        let is_touched = |lines: &SegmentIndex| {
            lines.near_segment(self.opening.span, 1.0).any(|(a, b)| {
                [a, b].iter().any(|&end| self.opening.contains(end, [0.02, TOLERANCE]))
            })
        };
        let door_coverage = union_length(doors);
        if door_coverage > 0.8 && width >= 0.5
            || is_door_sized && (door_coverage > 0.35 || is_sliding_door)
        {
            Some(OpeningKind::Door)
        } else if union_length([windows, either].concat()) > 0.6 {
            Some(OpeningKind::Window)
        } else if !self.is_between_jambs || !is_door_sized {
            None
        } else if width <= 3.0 && (is_touched(&symbols.doors) || is_touched(&symbols.either)) {
            Some(OpeningKind::Door)
        } else {
            (width <= MAX_PASSAGE_WIDTH).then_some(OpeningKind::Passage)
        }
    }

    /// Returns the stretches of this gap between walls that are covered by lines parallel to the
    /// wall. Each is a start and an end, as fractions of the gap's width.
    fn intervals(&self, lines: &SegmentIndex) -> Vec<[f64; 2]> {
        let (span, max_offset) = (self.opening.span, self.opening.thickness / 2.0 + TOLERANCE);
        let runs_along = |&line: &Segment| {
            is_parallel(direction(line), direction(span), 10.0)
                && direction(span).perp_dot(midpoint(line) - span.0).abs() <= max_offset
        };
        let fraction = |point: glam::DVec2| {
            ((point - span.0).dot(direction(span)) / length(span)).clamp(0.0, 1.0)
        };
        let intervals = lines
            .near_segment(span, max_offset)
            .filter(runs_along)
            .map(|(a, b)| [fraction(a).min(fraction(b)), fraction(a).max(fraction(b))]);
        intervals.collect()
    }
}

/// Returns the total length of the union of the intervals.
fn union_length(mut intervals: Vec<[f64; 2]>) -> f64 {
    intervals.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let add = |(total, end): (f64, f64), [from, to]: [f64; 2]| {
        (total + (to - from.max(end)).max(0.0), end.max(to))
    };
    intervals.into_iter().fold((0.0, 0.0), add).0
}
