//! The gaps that open from the ends of walls, and what the symbols in each make of it.

use super::nearby::Segments;
use super::opening::{Kind, Opening};
use super::segment::{Segment, direction, is_parallel, length, middle};
use promenade_model::planar::{Region, Shape, edges, from_grid};
use std::ops::RangeInclusive;

/// In metres.
const JAMB: RangeInclusive<f64> = 0.04..=0.85;
const WIDTH: RangeInclusive<f64> = 0.3..=6.0;
/// An empty gap up to this wide is a doorway with no door. A wider one is part of a room.
const WIDEST_PASSAGE: f64 = 1.3;
/// How far outside its wall a symbol may lie.
const SLACK: f64 = 0.1;

pub struct Gap {
    pub opening: Opening,
    /// It runs to the end of another wall, and not to a wall's side.
    pub is_between_jambs: bool,
}

/// The lines of doors, of windows, and of either.
pub struct Symbols {
    pub doors: Segments,
    pub windows: Segments,
    pub either: Segments,
}

pub fn find(walls: &Region, sides: &Segments) -> Vec<Gap> {
    let mut jambs = Vec::new();
    for contour in walls.shapes().iter().flat_map(Shape::contours) {
        let all = Vec::from_iter(edges(contour).map(|(a, b)| (from_grid(a), from_grid(b))));
        for (n, &edge) in all.iter().enumerate() {
            let [before, after] = [n + all.len() - 1, n + 1].map(|n| direction(all[n % all.len()]));
            let is_an_end =
                before.perp_dot(direction(edge)) > 0.7 && direction(edge).perp_dot(after) > 0.7;
            jambs.extend((is_an_end && JAMB.contains(&length(edge))).then_some(edge));
        }
    }
    // A gap is found from both of its ends, and takes the thickness of the thinner.
    jambs.sort_by_key(|&jamb| (length(jamb) * 200.0).round() as i64);
    let ends = Segments::from_iter(jambs.iter().copied());
    let mut gaps = Vec::<Gap>::new();
    for &jamb in &jambs {
        let (from, way) = (middle(jamb), -direction(jamb).perp());
        let met = sides.crossings(from, way, *WIDTH.end()).into_iter().find(|met| met.is_entering);
        let Some(met) = met.filter(|met| {
            WIDTH.contains(&met.distance)
                && is_parallel(direction(met.segment), direction(jamb), 40.0)
        }) else {
            continue;
        };
        let opening = Opening::new(Kind::Passage, (from, from + way * met.distance), length(jamb));
        if !gaps.iter().any(|gap| gap.opening.overlaps(opening.span)) {
            gaps.push(Gap {
                opening,
                is_between_jambs: ends
                    .near(middle(met.segment), 1e-6)
                    .any(|end| end == met.segment),
            });
        }
    }
    gaps
}

impl Gap {
    /// None if it is only the space between two walls.
    pub fn kind(&self, symbols: &Symbols) -> Option<Kind> {
        let [doors, windows, either] =
            [&symbols.doors, &symbols.windows, &symbols.either].map(|lines| self.runs(lines));
        let (width, mut leaves) = (length(self.opening.span), either.clone());
        // A sliding door is drawn ajar, where a window's lines run from side to side.
        leaves
            .retain(|[from, to]| (0.25..0.8).contains(&(to - from)) && (to - from) * width > 0.25);
        let slides = !leaves.is_empty() && covered(leaves) < 0.85;
        let is_door_sized = width >= 0.5 && (self.is_between_jambs || width <= 2.5);
        let is_touched = |lines: &Segments| {
            lines
                .about(self.opening.span, 1.0)
                .any(|(a, b)| [a, b].iter().any(|&end| self.opening.holds(end, [0.02, SLACK])))
        };
        let door_share = covered(doors);
        if door_share > 0.8 && width >= 0.5 || is_door_sized && (door_share > 0.35 || slides) {
            Some(Kind::Door)
        } else if covered([windows, either].concat()) > 0.6 {
            Some(Kind::Window)
        } else if !self.is_between_jambs || !is_door_sized {
            None
        } else if width <= 3.0 && (is_touched(&symbols.doors) || is_touched(&symbols.either)) {
            Some(Kind::Door)
        } else {
            (width <= WIDEST_PASSAGE).then_some(Kind::Passage)
        }
    }

    /// The stretches, as shares of its width, along which lines run through it.
    fn runs(&self, lines: &Segments) -> Vec<[f64; 2]> {
        let (span, reach) = (self.opening.span, self.opening.thickness / 2.0 + SLACK);
        let runs_along = |&line: &Segment| {
            is_parallel(direction(line), direction(span), 10.0)
                && direction(span).perp_dot(middle(line) - span.0).abs() <= reach
        };
        let share = |point: glam::DVec2| {
            ((point - span.0).dot(direction(span)) / length(span)).clamp(0.0, 1.0)
        };
        let each = lines
            .about(span, reach)
            .filter(runs_along)
            .map(|(a, b)| [share(a).min(share(b)), share(a).max(share(b))]);
        each.collect()
    }
}

/// The length of a union of stretches.
fn covered(mut runs: Vec<[f64; 2]>) -> f64 {
    runs.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let add = |(total, end): (f64, f64), [from, to]: [f64; 2]| {
        (total + (to - from.max(end)).max(0.0), end.max(to))
    };
    runs.into_iter().fold((0.0, 0.0), add).0
}
