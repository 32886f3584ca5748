//! Subtracts convex occluders from a convex face in 2D, and bounds the remainder with a few
//! rectangles, which become portals.
//!
//! The face is cut into vertical strips at every vertex. Within a strip, each polygon is a band
//! between two lines, and subtracting one band from another leaves at most two. Edge intersections
//! are never computed: where two lines cross within a strip, either is a conservative bound. The
//! rectangles may cover more than the true opening, but never less.

use super::polyhedron::EPSILON;
use glam::DVec2;
use promenade_model::planar::{CoordinatePlane, edges};
use promenade_world::Gate;

/// Two portal rectangles are merged if their common bounding rectangle exceeds their total area by
/// at most this fraction.
const MAX_MERGE_WASTE: f64 = 0.15;
/// The face between two cells gets at most this many portal rectangles, not counting those that
/// something such as a door can block. Any more are merged, however much area that adds.
const MAX_OPENINGS: usize = 16;
/// The search for portal rectangles to merge compares at most this many, because it takes cubic
/// time.
const MAX_COMPARED: usize = 128;

/// A convex polygon in the 2D coordinates of a splitting plane.
pub struct ConvexPolygon {
    polygon: Vec<DVec2>,
    /// The polygon's bounding rectangle. It also records whether the polygon blocks only
    /// conditionally, as a door does.
    extent: Opening,
}

impl ConvexPolygon {
    pub fn new(polygon: Vec<DVec2>, gate: Option<Gate>) -> Self {
        let min = polygon.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let max = polygon.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        Self { polygon, extent: Opening { min, max, gate } }
    }

    fn is_rectangle(&self) -> bool {
        edges(&self.polygon).all(|(a, b)| (a - b).abs().min_element() <= EPSILON)
    }

    /// Returns the part of the polygon in the vertical strip from x = `strip.x` to x = `strip.y`,
    /// or `None` if there is none. No vertex may lie strictly inside the strip.
    fn band(&self, strip: DVec2) -> Option<Band> {
        let middle = strip.x.midpoint(strip.y);
        let crossing = edges(&self.polygon).filter(|(a, b)| (a.x < middle) != (b.x < middle));
        let mut lines = crossing.map(|(a, b)| a.y + (b.y - a.y) * ((strip - a.x) / (b.x - a.x)));
        let (one, other) = (lines.next()?, lines.next()?);
        Some(Band { low: lower(one, other), high: higher(one, other) })
    }
}

/// A 2D rectangle around a see-through part of the face between two cells. It becomes a portal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Opening {
    pub min: DVec2,
    pub max: DVec2,
    /// What can block this opening, or `None` if nothing can. A door blocks it while closed. An
    /// invisible face inside a solid blocks it while the eye is outside that solid.
    pub gate: Option<Gate>,
}

impl Opening {
    fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max), gate: self.gate }
    }

    fn area(&self) -> f64 {
        (self.max - self.min).element_product()
    }

    /// Returns the area that merging two rectangles would add, as a fraction of their total area.
    fn waste_with(&self, other: &Self) -> f64 {
        self.union(other).area() / (self.area() + other.area()) - 1.0
    }
}

/// The region between two lines within a vertical strip. Each line is stored as its y coordinates
/// at the strip's left and right edges.
#[derive(Clone, Copy)]
struct Band {
    low: DVec2,
    high: DVec2,
}

/// Returns whichever of two lines is lower at the middle of a vertical strip. Each line is given as
/// its y coordinates at the strip's left and right edges.
fn lower(a: DVec2, b: DVec2) -> DVec2 {
    if a.element_sum() <= b.element_sum() { a } else { b }
}

/// Returns whichever of two lines is higher at the middle of a vertical strip. Each line is given
/// as its y coordinates at the strip's left and right edges.
fn higher(a: DVec2, b: DVec2) -> DVec2 {
    -lower(-a, -b)
}

impl Band {
    /// Returns the bounding rectangle of this region, which lies between two lines and runs from x
    /// = `strip.x` to x = `strip.y`.
    fn opening(&self, strip: DVec2, gate: Option<Gate>) -> Opening {
        let (low, high) = (self.low.min_element(), self.high.max_element());
        Opening { min: DVec2::new(strip.x, low), max: DVec2::new(strip.y, high), gate }
    }
}

/// Returns the portal rectangles of a face between two cells: first around the parts that no
/// occluder covers, then around those that only conditional occluders, such as doors, cover.
/// `is_axial` says whether the face's plane is axis-aligned.
pub fn openings(face: Vec<DVec2>, occluders: &[ConvexPolygon], is_axial: bool) -> Vec<Opening> {
    let face = ConvexPolygon::new(face, None);
    let Opening { min, max, .. } = face.extent;
    let overlaps = |occluder: &&ConvexPolygon| {
        occluder.extent.min.cmplt(max).all() && occluder.extent.max.cmpgt(min).all()
    };
    let mut occluders: Vec<&ConvexPolygon> = occluders.iter().filter(overlaps).collect();
    occluders.sort_by_key(|occluder| occluder.extent.gate.is_some());
    // Axial edges meet exactly. Snapping and welding leave slivers between slanted edges.
    let is_exact =
        is_axial && face.is_rectangle() && occluders.iter().all(|occluder| occluder.is_rectangle());
    let sliver =
        if is_exact || occluders.is_empty() { EPSILON } else { CoordinatePlane::SLANT_TOLERANCE };

    let corners =
        occluders.iter().copied().chain([&face]).flat_map(|occluder| occluder.polygon.clone());
    let mut cuts: Vec<f64> = corners.map(|corner| corner.x.clamp(min.x, max.x)).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier <= EPSILON);

    let mut found: Vec<Opening> = Vec::new();
    for strip in cuts.windows(2).map(DVec2::from_slice) {
        for piece in openings_in_strip(&face, &occluders, strip, sliver) {
            let continues = |old: &&mut Opening| {
                old.gate == piece.gate && (piece.gate.is_some() || old.waste_with(&piece) <= 1e-9)
            };
            match found.iter_mut().rev().take(MAX_COMPARED).find(continues) {
                Some(old) => *old = old.union(&piece),
                None => found.push(piece),
            }
        }
    }
    found.retain(|opening| opening.max.x - opening.min.x > sliver);
    let (gated, open) = found.into_iter().partition(|opening| opening.gate.is_some());
    [merge_rectangles(open), gated].concat()
}

/// Returns rectangles around the see-through parts of `face`, the boundary between two cells, from
/// x = `strip.x` to x = `strip.y`. Gaps no taller than `sliver` are ignored.
fn openings_in_strip(
    face: &ConvexPolygon,
    occluders: &[&ConvexPolygon],
    strip: DVec2,
    sliver: f64,
) -> Vec<Opening> {
    let rises_above = |a: DVec2, b: DVec2| (a - b).max_element() > sliver;
    let mut gaps: Vec<Band> = face.band(strip).into_iter().collect();
    let mut found = Vec::new();
    for occluder in
        occluders.iter().filter(|c| c.extent.min.x < strip.y && c.extent.max.x > strip.x)
    {
        let Some(band) = occluder.band(strip) else { continue };
        let overlaps =
            |gap: &mut Band| rises_above(band.high, gap.low) && rises_above(gap.high, band.low);
        for gap in gaps.extract_if(.., overlaps).collect::<Vec<_>>() {
            if rises_above(band.low, gap.low) {
                gaps.push(Band { low: gap.low, high: lower(gap.high, band.low) });
            }
            if rises_above(gap.high, band.high) {
                gaps.push(Band { low: higher(gap.low, band.high), high: gap.high });
            }
            let covered = Band { low: higher(gap.low, band.low), high: lower(gap.high, band.high) };
            found.extend(occluder.extent.gate.map(|gate| covered.opening(strip, Some(gate))));
        }
    }
    found.extend(gaps.iter().map(|gap| gap.opening(strip, None)));
    found
}

/// Merges rectangles greedily, accepting a little extra area in return for fewer portals.
fn merge_rectangles(mut all: Vec<Opening>) -> Vec<Opening> {
    while all.len() > MAX_COMPARED {
        all = all.chunks(2).map(|pair| pair[0].union(&pair[pair.len() - 1])).collect();
    }
    loop {
        let pairs =
            (0..all.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let costs =
            pairs.map(|(earlier, later)| (all[earlier].waste_with(&all[later]), earlier, later));
        match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((waste, earlier, later))
                if waste <= MAX_MERGE_WASTE || all.len() > MAX_OPENINGS =>
            {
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
        let occluders = [
            ConvexPolygon::new(rectangle(1.0, 0.01, 2.0, 2.0), gate),
            ConvexPolygon::new(rectangle(0.0, 0.0, 1.0, 3.0), None),
            ConvexPolygon::new(rectangle(1.0, 2.0, 2.0, 3.0), None),
            ConvexPolygon::new(rectangle(2.0, 0.0, 9.0, 3.0), None),
        ];
        let gap = Opening { min: dvec2(1.0, 0.0), max: dvec2(2.0, 0.01), gate: None };
        let leaf = Opening { min: dvec2(1.0, 0.01), max: dvec2(2.0, 2.0), gate };
        assert_eq!(openings(rectangle(0.0, 0.0, 4.0, 3.0), &occluders, true), [gap, leaf]);
    }

    #[test]
    fn every_uncovered_point_is_in_an_opening() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || dvec2(random.f64(), random.f64());
        let contains = |polygon: &[DVec2], p: DVec2| {
            let sides: Vec<_> =
                edges(polygon).map(|(a, b)| (b - a).perp_dot(p - a) > 0.0).collect();
            sides.iter().all(|&side| side == sides[0])
        };
        for _ in 0..200 {
            let occluders: Vec<_> =
                (0..8).map(|_| ConvexPolygon::new(vec![point(), point(), point()], None)).collect();
            let found = openings(rectangle(0.0, 0.0, 1.0, 1.0), &occluders, true);
            for p in (0..100).map(|_| point()) {
                let is_open = found.iter().any(|o| p.distance(p.max(o.min).min(o.max)) < 0.001);
                assert!(
                    is_open || occluders.iter().any(|occluder| contains(&occluder.polygon, p)),
                    "{p}"
                );
            }
        }
    }
}
