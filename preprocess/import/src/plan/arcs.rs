//! Detects circular arcs in a floor plan's polylines, so that doors can be found by the arcs that
//! show how they swing. An arc may have been drawn as a curve or as a run of short lines.

use super::linework::Polyline;
use super::segment_index::SegmentIndex;
use glam::DVec2;
use std::ops::Range;

/// A polyline that turns by this many degrees or more at a vertex has a corner there, not an arc.
const MAX_TURN: f64 = 25.0;
/// A run of fewer polyline segments than this is not recognised as an arc.
const MIN_SEGMENTS: usize = 4;
/// The maximum distance from a point of an arc to its circle, as a fraction of the radius.
const RADIUS_TOLERANCE: f64 = 0.04;
/// An arc that sweeps an angle in this range, in degrees, may be most of the quarter circle that
/// shows how a door swings. Nearby lines are then searched for the rest of it.
const INCOMPLETE_QUARTER: Range<f64> = 60.0..86.0;

/// A circular arc fitted to part of a polyline.
pub struct Arc {
    pub centre: DVec2,
    pub radius: f64,
    /// The arc's start, end and middle points, in that order.
    pub key_points: [DVec2; 3],
    /// The sweep angle, which is never negative.
    pub degrees: f64,
    /// The range of the polyline's points that the arc covers.
    pub points: Range<usize>,
}

impl Arc {
    /// Extends an arc that is just short of a quarter circle with any line segments in `strokes`
    /// that continue its circle. Plans traced from a PDF often split a door's arc in this way.
    pub fn extended(mut self, strokes: &SegmentIndex) -> Self {
        let (centre, radius) = (self.centre, self.radius);
        for end in 0..2 {
            if !INCOMPLETE_QUARTER.contains(&self.degrees) {
                break;
            }
            let tip = self.key_points[end];
            let sign = (self.key_points[2] - centre).angle_to(tip - centre).signum();
            let ends = strokes.near(tip, RADIUS_TOLERANCE * radius).flat_map(|(a, b)| [a, b]);
            let on_circle =
                ends.filter(|end| (end.distance(centre) / radius - 1.0).abs() < RADIUS_TOLERANCE);
            let gains = on_circle
                .map(|end| (sign * (tip - centre).angle_to(end - centre).to_degrees(), end));
            let furthest = gains
                .filter(|(gain, _)| (0.0..MAX_TURN / 2.0).contains(gain))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((gain, point)) = furthest {
                (self.key_points[end], self.degrees) = (point, self.degrees + gain);
            }
        }
        self
    }
}

/// Returns the circular arcs in a polyline.
pub fn find(line: &Polyline) -> Vec<Arc> {
    let step = |n: usize| line.points[n] - line.points[n - 1];
    let steps = Vec::from_iter((1..line.points.len()).filter(|&n| step(n) != DVec2::ZERO));
    let is_smooth = |&a: &usize, &b: &usize| {
        let ratio = step(a).length() / step(b).length();
        step(a).angle_to(step(b)).abs() < MAX_TURN.to_radians() && (0.25..4.0).contains(&ratio)
    };
    let runs = steps.chunk_by(is_smooth).filter(|run| run.len() >= MIN_SEGMENTS);
    runs.filter_map(|run| fit(&line.points, run[0] - 1..run[run.len() - 1] + 1)).collect()
}

/// Fits a circle through the first, middle and last points of the range. Returns `None` if any
/// other point is too far from that circle.
fn fit(all: &[DVec2], range: Range<usize>) -> Option<Arc> {
    let points = &all[range.clone()];
    let key_points @ [first, last, between] =
        [0, points.len() - 1, points.len() / 2].map(|n| points[n]);
    let (a, b) = (between - first, last - first);
    let centre =
        first + (b * a.length_squared() - a * b.length_squared()).perp() / (2.0 * b.perp_dot(a));
    let radius = centre.distance(first);
    let turns = points.array_windows().map(|[from, to]| (from - centre).angle_to(to - centre));
    let is_round = radius.is_finite()
        && points
            .iter()
            .all(|point| (point.distance(centre) / radius - 1.0).abs() < RADIUS_TOLERANCE);
    is_round.then(|| Arc {
        centre,
        radius,
        key_points,
        degrees: turns.sum::<f64>().abs().to_degrees(),
        points: range,
    })
}
