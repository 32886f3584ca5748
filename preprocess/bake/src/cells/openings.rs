//! What is left of a convex face when convex covers are laid on it, as a few rectangles.
//!
//! The face is cut into strips at every corner. In a strip each polygon is the band between two
//! lines, and a band less a band is at most two bands. No crossing of edges is ever computed: where
//! two lines cross in a strip, either is a safe bound. The rectangles may cover more than the true
//! opening, never less.

use super::hull::ROUNDING;
use glam::DVec2;
use promenade_model::planar::{Sheet, edges};
use promenade_world::Gate;

/// Two rectangles become one if that adds no more than this share to their area.
const FREE_WASTE: f64 = 0.15;
/// Past this many rectangles, the cheapest pair is merged whatever it wastes.
const MAX_OPENINGS: usize = 16;
/// Bounds the search for the cheapest pair, which is cubic.
const MAX_COMPARED: usize = 128;

pub struct Cover {
    polygon: Vec<DVec2>,
    extent: Opening,
}

impl Cover {
    pub fn new(polygon: Vec<DVec2>, gate: Option<Gate>) -> Self {
        let min = polygon.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let max = polygon.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        Self { polygon, extent: Opening { min, max, gate } }
    }

    fn is_rectangle(&self) -> bool {
        edges(&self.polygon).all(|(a, b)| (a - b).abs().min_element() <= ROUNDING)
    }

    /// The polygon within a strip that holds none of its corners.
    fn band(&self, strip: DVec2) -> Option<Band> {
        let middle = strip.x.midpoint(strip.y);
        let crossing = edges(&self.polygon).filter(|(a, b)| (a.x < middle) != (b.x < middle));
        let mut lines = crossing.map(|(a, b)| a.y + (b.y - a.y) * ((strip - a.x) / (b.x - a.x)));
        let (one, other) = (lines.next()?, lines.next()?);
        Some(Band { low: lower(one, other), high: higher(one, other) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Opening {
    pub min: DVec2,
    pub max: DVec2,
    pub gate: Option<Gate>,
}

impl Opening {
    fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max), gate: self.gate }
    }

    fn area(&self) -> f64 {
        (self.max - self.min).element_product()
    }

    fn waste_with(&self, other: &Self) -> f64 {
        self.union(other).area() / (self.area() + other.area()) - 1.0
    }
}

/// Each line is its heights at the strip's left and right.
#[derive(Clone, Copy)]
struct Band {
    low: DVec2,
    high: DVec2,
}

fn lower(a: DVec2, b: DVec2) -> DVec2 {
    if a.element_sum() <= b.element_sum() { a } else { b }
}

fn higher(a: DVec2, b: DVec2) -> DVec2 {
    -lower(-a, -b)
}

impl Band {
    fn opening(&self, strip: DVec2, gate: Option<Gate>) -> Opening {
        let (low, high) = (self.low.min_element(), self.high.max_element());
        Opening { min: DVec2::new(strip.x, low), max: DVec2::new(strip.y, high), gate }
    }
}

pub fn openings(face: Vec<DVec2>, covers: &[Cover], is_axial: bool) -> Vec<Opening> {
    let face = Cover::new(face, None);
    let Opening { min, max, .. } = face.extent;
    let overlaps =
        |cover: &&Cover| cover.extent.min.cmplt(max).all() && cover.extent.max.cmpgt(min).all();
    let mut covers: Vec<&Cover> = covers.iter().filter(overlaps).collect();
    covers.sort_by_key(|cover| cover.extent.gate.is_some());
    // Axial edges meet exactly. Slanted ones miss each other by what the grid and the weld rounded.
    let is_exact =
        is_axial && face.is_rectangle() && covers.iter().all(|cover| cover.is_rectangle());
    let sliver = if is_exact || covers.is_empty() { ROUNDING } else { Sheet::SLANT_TOLERANCE };

    let corners = covers.iter().copied().chain([&face]).flat_map(|cover| cover.polygon.clone());
    let mut cuts: Vec<f64> = corners.map(|corner| corner.x.clamp(min.x, max.x)).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier <= ROUNDING);

    let mut found: Vec<Opening> = Vec::new();
    for strip in cuts.windows(2).map(DVec2::from_slice) {
        for piece in in_strip(&face, &covers, strip, sliver) {
            let goes_on = |old: &&mut Opening| {
                old.gate == piece.gate && (piece.gate.is_some() || old.waste_with(&piece) <= 1e-9)
            };
            match found.iter_mut().rev().take(MAX_COMPARED).find(goes_on) {
                Some(old) => *old = old.union(&piece),
                None => found.push(piece),
            }
        }
    }
    found.retain(|opening| opening.max.x - opening.min.x > sliver);
    let (gated, open) = found.into_iter().partition(|opening| opening.gate.is_some());
    [simplified(open), gated].concat()
}

fn in_strip(face: &Cover, covers: &[&Cover], strip: DVec2, sliver: f64) -> Vec<Opening> {
    let rises_above = |a: DVec2, b: DVec2| (a - b).max_element() > sliver;
    let mut gaps: Vec<Band> = face.band(strip).into_iter().collect();
    let mut found = Vec::new();
    for cover in covers.iter().filter(|c| c.extent.min.x < strip.y && c.extent.max.x > strip.x) {
        let Some(band) = cover.band(strip) else { continue };
        let is_met =
            |gap: &mut Band| rises_above(band.high, gap.low) && rises_above(gap.high, band.low);
        for gap in gaps.extract_if(.., is_met).collect::<Vec<_>>() {
            if rises_above(band.low, gap.low) {
                gaps.push(Band { low: gap.low, high: lower(gap.high, band.low) });
            }
            if rises_above(gap.high, band.high) {
                gaps.push(Band { low: higher(gap.low, band.high), high: gap.high });
            }
            let covered = Band { low: higher(gap.low, band.low), high: lower(gap.high, band.high) };
            found.extend(cover.extent.gate.map(|gate| covered.opening(strip, Some(gate))));
        }
    }
    found.extend(gaps.iter().map(|gap| gap.opening(strip, None)));
    found
}

/// Trades a little area for fewer portals.
fn simplified(mut all: Vec<Opening>) -> Vec<Opening> {
    while all.len() > MAX_COMPARED {
        all = all.chunks(2).map(|pair| pair[0].union(&pair[pair.len() - 1])).collect();
    }
    loop {
        let pairs =
            (0..all.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let costs =
            pairs.map(|(earlier, later)| (all[earlier].waste_with(&all[later]), earlier, later));
        match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((waste, earlier, later)) if waste <= FREE_WASTE || all.len() > MAX_OPENINGS => {
                let merged = all.swap_remove(later);
                all[earlier] = all[earlier].union(&merged);
            }
            _ => return all,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;

    fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> Vec<DVec2> {
        vec![dvec2(x0, y0), dvec2(x1, y0), dvec2(x1, y1), dvec2(x0, y1)]
    }

    #[test]
    fn a_shut_door_leaves_the_gap_beneath_it_open() {
        let gate = Some(Gate::Door(0));
        let covers = [
            Cover::new(rectangle(1.0, 0.01, 2.0, 2.0), gate),
            Cover::new(rectangle(0.0, 0.0, 1.0, 3.0), None),
            Cover::new(rectangle(1.0, 2.0, 2.0, 3.0), None),
            Cover::new(rectangle(2.0, 0.0, 9.0, 3.0), None),
        ];
        let gap = Opening { min: dvec2(1.0, 0.0), max: dvec2(2.0, 0.01), gate: None };
        let leaf = Opening { min: dvec2(1.0, 0.01), max: dvec2(2.0, 2.0), gate };
        assert_eq!(openings(rectangle(0.0, 0.0, 4.0, 3.0), &covers, true), [gap, leaf]);
    }

    #[test]
    fn every_uncovered_point_is_in_an_opening() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || dvec2(random.f64(), random.f64());
        let holds = |polygon: &[DVec2], p: DVec2| {
            let sides: Vec<_> =
                edges(polygon).map(|(a, b)| (b - a).perp_dot(p - a) > 0.0).collect();
            sides.iter().all(|&side| side == sides[0])
        };
        for _ in 0..200 {
            let covers: Vec<_> =
                (0..8).map(|_| Cover::new(vec![point(), point(), point()], None)).collect();
            let found = openings(rectangle(0.0, 0.0, 1.0, 1.0), &covers, true);
            for p in (0..100).map(|_| point()) {
                let is_open = found.iter().any(|o| p.distance(p.max(o.min).min(o.max)) < 0.001);
                assert!(is_open || covers.iter().any(|cover| holds(&cover.polygon, p)), "{p}");
            }
        }
    }
}
