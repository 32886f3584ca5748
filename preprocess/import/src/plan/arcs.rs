//! Circular arcs among lines, whether they were drawn as arcs, bulges, splines or short strokes.

use super::nearby::Segments;
use super::sketch::Line;
use glam::DVec2;
use std::ops::Range;

/// A sharper turn than this, in degrees, is a corner.
const SHARPEST_TURN: f64 = 25.0;
const FEWEST_STEPS: usize = 4;
/// How far a point may lie off the circle, as a share of the radius.
const ROUNDNESS: f64 = 0.04;
const NEARLY_A_QUARTER: Range<f64> = 60.0..86.0;

pub struct Arc {
    pub centre: DVec2,
    pub radius: f64,
    /// Its two ends and its middle.
    pub marks: [DVec2; 3],
    pub degrees: f64,
    /// Among the points of its line.
    pub points: Range<usize>,
}

impl Arc {
    /// With the short strokes that carry it on round its circle, as in a plan traced from a PDF.
    pub fn completed(mut self, strokes: &Segments) -> Self {
        let (centre, radius) = (self.centre, self.radius);
        for end in 0..2 {
            if !NEARLY_A_QUARTER.contains(&self.degrees) {
                break;
            }
            let tip = self.marks[end];
            let onward = (self.marks[2] - centre).angle_to(tip - centre).signum();
            let ends = strokes.near(tip, ROUNDNESS * radius).flat_map(|(a, b)| [a, b]);
            let on_circle =
                ends.filter(|end| (end.distance(centre) / radius - 1.0).abs() < ROUNDNESS);
            let gains = on_circle
                .map(|end| (onward * (tip - centre).angle_to(end - centre).to_degrees(), end));
            let furthest = gains
                .filter(|(gain, _)| (0.0..SHARPEST_TURN / 2.0).contains(gain))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((gain, point)) = furthest {
                (self.marks[end], self.degrees) = (point, self.degrees + gain);
            }
        }
        self
    }
}

pub fn of(line: &Line) -> Vec<Arc> {
    let step = |n: usize| line.points[n] - line.points[n - 1];
    let steps = Vec::from_iter((1..line.points.len()).filter(|&n| step(n) != DVec2::ZERO));
    let goes_on = |&a: &usize, &b: &usize| {
        let ratio = step(a).length() / step(b).length();
        step(a).angle_to(step(b)).abs() < SHARPEST_TURN.to_radians() && (0.25..4.0).contains(&ratio)
    };
    let runs = steps.chunk_by(goes_on).filter(|run| run.len() >= FEWEST_STEPS);
    runs.filter_map(|run| fit(&line.points, run[0] - 1..run[run.len() - 1] + 1)).collect()
}

fn fit(all: &[DVec2], range: Range<usize>) -> Option<Arc> {
    let points = &all[range.clone()];
    let marks @ [first, last, between] = [0, points.len() - 1, points.len() / 2].map(|n| points[n]);
    let (a, b) = (between - first, last - first);
    let centre =
        first + (b * a.length_squared() - a * b.length_squared()).perp() / (2.0 * b.perp_dot(a));
    let radius = centre.distance(first);
    let turns = points.array_windows().map(|[from, to]| (from - centre).angle_to(to - centre));
    let is_round = radius.is_finite()
        && points.iter().all(|point| (point.distance(centre) / radius - 1.0).abs() < ROUNDNESS);
    is_round.then(|| Arc {
        centre,
        radius,
        marks,
        degrees: turns.sum::<f64>().abs().to_degrees(),
        points: range,
    })
}
