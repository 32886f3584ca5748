//! Generates a stair along a path, as straight flights with a square landing at each corner.

use super::linework::MAX_DISTANCE;
use super::segment::{Segment, direction, length, on_grid, rectangle};
use super::storey_list::StairEntry;
use crate::ReadError;
use glam::{DAffine2, DVec2};
use promenade_model::planar::Region;

/// The width of a stair for which none is given, in metres.
const DEFAULT_WIDTH: f64 = 1.0;
/// The maximum height of one step, in metres.
const MAX_RISER: f64 = 0.19;
/// The minimum depth of one step from front to back, in metres.
const MIN_TREAD: f64 = 0.2;
/// The thickness of a railing, in metres.
pub const RAIL_THICKNESS: f64 = 0.04;

/// A stair from one storey to the next, in metres relative to the building's centre.
pub struct Stair {
    /// The centreline, from bottom to top.
    path: Vec<DVec2>,
    width: f64,
    /// The centreline and the height above the floor of each tread and landing, from the bottom up.
    steps: Vec<(Segment, f64)>,
}

impl Stair {
    /// Lays out a stair that rises `height` metres. `placement` converts its path from drawing
    /// coordinates. Fails if the path is outside the plan or too short for the number of steps.
    pub fn new(entry: &StairEntry, placement: DAffine2, height: f64) -> Result<Self, ReadError> {
        let mut path =
            Vec::from_iter(entry.path.iter().map(|&point| placement.transform_point2(point)));
        path.dedup();
        if path.len() < 2 || path.iter().any(|point| point.length() > MAX_DISTANCE) {
            return Err(ReadError::Settings(
                "a stair's path must be two or more points in the plan, in the drawing's units"
                    .into(),
            ));
        }
        let width = entry.width.unwrap_or(DEFAULT_WIDTH);
        let legs = Vec::from_iter(path.array_windows().map(|&[from, to]| (from, to)));
        let landing = |is_corner: bool| f64::from(is_corner) * width / 2.0;
        let flights = Vec::from_iter(legs.iter().enumerate().map(|(n, &leg)| {
            let [start, end] = [landing(n > 0), length(leg) - landing(n + 1 < legs.len())];
            (leg.0 + direction(leg) * start, leg.0 + direction(leg) * end.max(start))
        }));

        // A flight shorter than two treads, as in the middle of a U-turn, is part of the landing.
        let run = |flight: &Segment| {
            if length(*flight) < 2.0 * MIN_TREAD { 0.0 } else { length(*flight) }
        };
        let (total, risers) = (flights.iter().map(run).sum::<f64>(), (height / MAX_RISER).ceil());
        if total < risers * MIN_TREAD {
            return Err(ReadError::Settings(format!(
                "a stair that rises {height} m needs {:.1} m of steps, not counting landings, but \
                 has only {total:.1} m; lengthen its path, which is in the drawing's units",
                risers * MIN_TREAD
            )));
        }
        let (mut steps, mut covered, mut climbed) = (Vec::new(), 0.0, 0.0);
        for (n, flight @ &(from, to)) in flights.iter().enumerate() {
            covered += run(flight);
            let treads = (risers * covered / total).round() - climbed;
            let count = treads.max(1.0);
            for tread in (0..count as u32).map(f64::from) {
                let line = (from.lerp(to, tread / count), from.lerp(to, (tread + 1.0) / count));
                steps.push((line, (climbed + treads.min(tread + 1.0)) * height / risers));
            }
            climbed += treads;
            if let Some(&(next, _)) = flights.get(n + 1) {
                let corner = legs[n].1;
                let halves = [(to, corner * 2.0 - to), (corner * 2.0 - next, next)];
                steps.extend(halves.map(|half| (half, climbed * height / risers)));
            }
        }
        steps.retain(|step| length(step.0) > 1e-3);
        Ok(Self { path, width, steps })
    }

    /// Returns each step or landing from the bottom up, as its footprint, the footprint of the
    /// railings beside it, and its height above the floor in metres.
    pub fn levels(&self) -> impl Iterator<Item = (Region, Region, f64)> {
        let rails = self
            .stairwell()
            .grown(RAIL_THICKNESS)
            .difference(&self.stairwell())
            .difference(&self.approaches());
        self.steps.chunk_by(|a, b| a.1 == b.1).map(move |level| {
            let area = |margins| {
                Region::from_convex(level.iter().map(|step| on_grid(rectangle(step.0, margins))))
            };
            let tread = area([0.0, self.width / 2.0]);
            (
                tread,
                rails
                    .intersection(&area([RAIL_THICKNESS, self.width / 2.0 + 2.0 * RAIL_THICKNESS])),
                level[0].1,
            )
        })
    }

    /// Returns the stair's footprint, which is the hole that it needs in the floor above.
    pub fn stairwell(&self) -> Region {
        // Each tread is lengthened slightly, so that rounding leaves no slit between treads.
        Region::from_convex(
            self.steps.iter().map(|step| on_grid(rectangle(step.0, [2e-4, self.width / 2.0]))),
        )
        .simplified(0.001)
    }

    /// Returns the strip of floor just beyond the top or bottom of the stair, which must stay
    /// clear.
    pub fn approach(&self, is_at_top: bool) -> Region {
        let last = self.path.len() - 1;
        let (inner, end) = if is_at_top {
            (self.path[last - 1], self.path[last])
        } else {
            (self.path[1], self.path[0])
        };
        let beyond = (end, end + direction((inner, end)) * 0.3);
        Region::from_convex([on_grid(rectangle(
            beyond,
            [0.001, self.width / 2.0 + 2.0 * RAIL_THICKNESS],
        ))])
    }

    fn approaches(&self) -> Region {
        self.approach(false).union(&self.approach(true))
    }
}
