//! Stairs along a path: straight flights, with a square landing at each corner.

use super::description::StairEntry;
use super::segment::{Segment, direction, length, on_grid, rectangle};
use super::sketch::FARTHEST;
use crate::Fault;
use glam::{DAffine2, DVec2};
use promenade_model::planar::Region;

/// In metres.
const USUAL_WIDTH: f64 = 1.0;
const HIGHEST_RISER: f64 = 0.19;
const SHORTEST_TREAD: f64 = 0.2;
pub const RAIL_THICKNESS: f64 = 0.04;

pub struct Stair {
    path: Vec<DVec2>,
    width: f64,
    /// Treads and landings from the bottom up: the middle line of each, and its height.
    steps: Vec<(Segment, f64)>,
}

impl Stair {
    pub fn new(entry: &StairEntry, placement: DAffine2, height: f64) -> Result<Self, Fault> {
        let mut path =
            Vec::from_iter(entry.path.iter().map(|&point| placement.transform_point2(point)));
        path.dedup();
        if path.len() < 2 || path.iter().any(|point| point.length() > FARTHEST) {
            return Err(Fault::Settings(
                "a stair's path must be points in the plan, in the drawing's own units".into(),
            ));
        }
        let width = entry.width.unwrap_or(USUAL_WIDTH);
        let legs = Vec::from_iter(path.array_windows().map(|&[from, to]| (from, to)));
        let landing = |is_corner: bool| f64::from(is_corner) * width / 2.0;
        let flights = Vec::from_iter(legs.iter().enumerate().map(|(n, &leg)| {
            let [start, end] = [landing(n > 0), length(leg) - landing(n + 1 < legs.len())];
            (leg.0 + direction(leg) * start, leg.0 + direction(leg) * end.max(start))
        }));

        // Between flights that lie side by side is only more landing.
        let run = |flight: &Segment| {
            if length(*flight) < 2.0 * SHORTEST_TREAD { 0.0 } else { length(*flight) }
        };
        let (total, risers) =
            (flights.iter().map(run).sum::<f64>(), (height / HIGHEST_RISER).ceil());
        if total < risers * SHORTEST_TREAD {
            return Err(Fault::Settings(format!(
                "a stair that rises {height} m needs flights {:.1} m long, besides its landings, and has {total:.1} m; lengthen its path, which is in the drawing's own units",
                risers * SHORTEST_TREAD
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

    /// The plan of each level of it, with its rail on either side, and its height.
    pub fn levels(&self) -> impl Iterator<Item = (Region, Region, f64)> {
        let rails = self
            .well()
            .grown(RAIL_THICKNESS)
            .difference(&self.well())
            .difference(&self.approaches());
        self.steps.chunk_by(|a, b| a.1 == b.1).map(move |level| {
            let area = |margins| {
                Region::covered_by(level.iter().map(|step| on_grid(rectangle(step.0, margins))))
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

    /// The hole that it needs in the floor above.
    pub fn well(&self) -> Region {
        // Grown a little, so that rounding leaves no slit between two treads.
        Region::covered_by(
            self.steps.iter().map(|step| on_grid(rectangle(step.0, [2e-4, self.width / 2.0]))),
        )
        .smoothed(0.001)
    }

    /// Where one stands before its first step, and after its last.
    pub fn approach(&self, is_at_top: bool) -> Region {
        let last = self.path.len() - 1;
        let (inner, end) = if is_at_top {
            (self.path[last - 1], self.path[last])
        } else {
            (self.path[1], self.path[0])
        };
        let beyond = (end, end + direction((inner, end)) * 0.3);
        Region::covered_by([on_grid(rectangle(
            beyond,
            [0.001, self.width / 2.0 + 2.0 * RAIL_THICKNESS],
        ))])
    }

    fn approaches(&self) -> Region {
        self.approach(false).union(&self.approach(true))
    }
}
