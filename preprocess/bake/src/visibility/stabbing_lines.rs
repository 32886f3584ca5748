//! Tracks which sight lines can pass through (*stab*) a sequence of boxes, such as portals. The set
//! is stored as a conservative, fixed-size bound, for line directions in one octant.
//!
//! Such a line stabs a box exactly when it does so in each of the three axis-aligned projections
//! (Hohmeyer and Teller, "Stabbing isothetic rectangles and boxes in O(n lg n) time", 1992). Mirror
//! the octant to be the positive one, and project onto axes a and b. A line then has a direction
//! (1 − s, s), with s from 0 to 1, and an offset b(1 − s) − as. The lines that stab a rectangle are
//! those whose offset lies between two linear functions of s.
//!
//! Unlike the paper, we divide the range of s into bins, and keep one lower and one upper function
//! in each. The bound then has the same size however many portals it has passed, and every
//! operation uses SIMD.

use glam::{BVec4A, Vec3, Vec4};
use promenade_world::Bounds;

use std::ops::Range;

/// The number of four-wide SIMD vectors over which a set of sight lines is stored. Each SIMD lane
/// covers one range of line directions.
const VECTORS: usize = 8;
/// Sight lines are tested against a box in three axis-aligned 2D projections. Each entry gives the
/// range of SIMD vectors that stores one projection's lines, and then its two axes. The view from
/// above gets the most vectors, for finer angular resolution, because buildings are wide and low.
const PROJECTIONS: [(Range<usize>, usize, usize); 3] = [(0..4, 0, 2), (4..6, 0, 1), (6..8, 2, 1)];
/// The distance, in metres, by which a box is grown before sight lines are tested against it, to
/// absorb rounding error.
const PADDING: f32 = 0.0005;
/// A box is grown by this fraction of the magnitude of its coordinates before sight lines are
/// tested against it, to absorb rounding error far from the origin. [`PADDING`] is added too.
const RELATIVE_PADDING: f32 = 1e-6;

/// A bound on the sideways offset of 2D sight lines, as a linear function of their direction. Each
/// of the four SIMD lanes covers one range of directions, and the two vectors hold the bound at the
/// start and at the end of that range.
type LinearFunctions = [Vec4; 2];

/// The directions of 2D sight lines, from 0 (along one axis) to 1 (along the other), are divided
/// evenly among the lanes of SIMD vectors `start..end`. Returns the first and last direction of
/// each lane of vector number `vector`.
#[inline(always)]
fn slopes(vector: usize, Range { start, end }: Range<usize>) -> LinearFunctions {
    let bins = Vec4::new(0.0, 1.0, 2.0, 3.0) + 4.0 * (vector - start) as f32;
    let width = 0.25 / (end - start) as f32;
    [bins * width, (bins + 1.0) * width]
}

/// A set of 2D sight lines in four ranges of direction (*bins*), one in each SIMD lane. Each bin
/// has a lower and an upper bound on its lines' sideways offset from the origin. In an empty bin,
/// these are +∞ and −∞.
#[derive(Clone, Copy)]
struct Bins {
    low: LinearFunctions,
    high: LinearFunctions,
}

impl Bins {
    /// Tests whether two sets of 2D sight lines may share a line. Returns one result for each of
    /// four ranges of direction, which is false where one set lies entirely to one side of the
    /// other.
    #[inline(always)]
    fn overlaps(&self, other: &Self) -> BVec4A {
        let reaches_below =
            |a: &Self, b: &Self| a.low[0].cmple(b.high[0]) | a.low[1].cmple(b.high[1]);
        reaches_below(self, other) & reaches_below(other, self)
    }

    /// Returns a conservative intersection of two sets of 2D sight lines. Each SIMD lane covers one
    /// range of directions, and is left empty where `overlapping` is false. The other lanes keep
    /// whichever set's bounds are tighter at the middle of the range.
    #[inline(always)]
    fn intersection(&self, other: &Self, overlapping: BVec4A) -> Self {
        let choose = |a: LinearFunctions, b: LinearFunctions, keeps_a: BVec4A, empty: Vec4| {
            let end = |end: usize| {
                Vec4::select(overlapping, Vec4::select(keeps_a, a[end], b[end]), empty)
            };
            [end(0), end(1)]
        };
        let sum = |[start, end]: LinearFunctions| start + end;
        Self {
            low: choose(self.low, other.low, sum(self.low).cmpge(sum(other.low)), Vec4::INFINITY),
            high: choose(
                self.high,
                other.high,
                sum(self.high).cmple(sum(other.high)),
                Vec4::NEG_INFINITY,
            ),
        }
    }
}

/// A box prepared for tests against sight lines whose directions lie in one octant. It is mirrored
/// so that those directions are positive on every axis, and padded against rounding error.
pub struct OctantBox(Bounds);

impl OctantBox {
    /// Pads a box against rounding error. The caller must already have mirrored it, so that the
    /// sight lines to be tested point in the positive direction on every axis.
    #[inline(always)]
    pub fn new(Bounds { min, max }: Bounds) -> Self {
        let padding = |corner: Vec3| corner.abs() * RELATIVE_PADDING + PADDING;
        Self(Bounds::new(min - padding(min), max + padding(max)))
    }

    /// Calls `visit` with the 2D sight lines that pass through this box, in each of three
    /// axis-aligned projections. Each call gets the index of one SIMD vector and its four ranges of
    /// direction, and returns a mask of the ranges that have a hit. Returns `false` if some
    /// projection has no hit.
    #[inline(always)]
    fn visit_bins(&self, mut visit: impl FnMut(usize, Bins) -> BVec4A) -> bool {
        let Bounds { min, max } = self.0;
        for (vectors, a, b) in PROJECTIONS {
            let mut hits = BVec4A::FALSE;
            for vector in vectors.clone() {
                let [start, end] = slopes(vector, vectors.clone());
                let offsets = |a: f32, b: f32| [b - (a + b) * start, b - (a + b) * end];
                hits |= visit(
                    vector,
                    Bins { low: offsets(max[a], min[b]), high: offsets(min[a], max[b]) },
                );
            }
            if !hits.any() {
                return false;
            }
        }
        true
    }
}

/// A conservative bound on the sight lines that pass through a sequence of boxes, such as portals.
/// It covers line directions in one octant.
#[derive(Clone, Copy)]
pub struct StabbingLines([Bins; VECTORS]);

impl StabbingLines {
    const ALL: Self = Self([Bins { low: [Vec4::MIN; 2], high: [Vec4::MAX; 2] }; VECTORS]);

    /// Returns the set of all sight lines that pass through `target` with a direction that is
    /// positive on every axis.
    pub fn through(target: &OctantBox) -> Self {
        let mut lines = Self::ALL;
        target.visit_bins(|vector, bins| {
            lines.0[vector] = bins;
            BVec4A::TRUE
        });
        lines
    }

    /// Returns whether any line in the set may pass through `target`. A result of `false` is
    /// certain.
    #[inline]
    pub fn may_stab(&self, target: &OctantBox) -> bool {
        target.visit_bins(|vector, bins| self.0[vector].overlaps(&bins))
    }

    /// Returns a conservative bound on the lines in the set that also pass through `target`, or
    /// `None` if there are none.
    #[inline]
    pub fn clipped_to(&self, target: &OctantBox) -> Option<Self> {
        let mut lines = self.may_stab(target).then_some(*self)?;
        target.visit_bins(|vector, bins| {
            let old = &mut lines.0[vector];
            *old = old.intersection(&bins, old.overlaps(&bins));
            BVec4A::TRUE
        });
        Some(lines)
    }

    /// Grows the set to include `other`, and returns whether it changed.
    #[inline]
    pub fn merge(&mut self, other: &Self) -> bool {
        let mut grew = BVec4A::FALSE;
        for (old, new) in self.0.iter_mut().zip(&other.0) {
            for end in 0..2 {
                grew |= new.low[end].cmplt(old.low[end]) | new.high[end].cmpgt(old.high[end]);
                old.low[end] = old.low[end].min(new.low[end]);
                old.high[end] = old.high[end].max(new.high[end]);
            }
        }
        grew.any()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(x: f32, z: f32) -> OctantBox {
        OctantBox::new(Bounds::new(Vec3::new(x, 0.0, z), Vec3::new(x, 1.0, z + 1.0)))
    }

    #[test]
    fn misaligned_windows_have_no_stabbing_line() {
        let through_two =
            StabbingLines::through(&window(0.0, 0.0)).clipped_to(&window(5.0, 1.0)).unwrap();
        assert!(through_two.may_stab(&window(10.0, 3.9)));
        assert!(!through_two.may_stab(&window(10.0, 4.5)));
    }

    #[test]
    fn no_true_stabbing_line_is_lost() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32());
        for _ in 0..2000 {
            let (origin, direction) = (vector() * 100.0 - 50.0, vector());
            let mut boxes = (0..8).map(|step| {
                let point = origin + direction * step as f32 * 3.0;
                let bounds = Bounds::new(point - vector().powf(6.0), point + vector().powf(6.0));
                OctantBox::new(bounds)
            });
            let first = StabbingLines::through(&boxes.next().unwrap());
            assert!(boxes.try_fold(first, |lines, next| lines.clipped_to(&next)).is_some());
        }
    }
}
