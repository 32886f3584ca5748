//! A bound on a set of sightlines that all point into one octant.
//!
//! Such a line passes through a box exactly when it does so in each of three projections (Hohmeyer
//! and Teller, "Stabbing isothetic rectangles and boxes in O(n lg n) time", 1992). In a projection
//! onto axes a and b, with the octant mirrored to be the positive one, a line has a direction
//! (1 − s, s) and an offset b(1 − s) − as. The lines through a rectangle are those whose offset
//! lies between two linear functions of s.
//!
//! We cut the range of s into bins, and keep one lower and one upper function in each. So the bound
//! has a fixed size however many portals it has passed, and every operation runs in vector lanes.

use glam::{BVec4A, Vec3, Vec4};
use promenade_world::Bounds;

use std::ops::Range;

/// The lanes come in vectors of four.
const VECTORS: usize = 8;
/// The vectors and the two axes of each projection. The plan gets most: buildings are wide.
const PROJECTIONS: [(Range<usize>, usize, usize); 3] = [(0..4, 0, 2), (4..6, 0, 1), (6..8, 2, 1)];
/// Each box is grown by this, and by this share of its coordinates, to outweigh any rounding.
const PADDING: f32 = 0.0005;
const RELATIVE_PADDING: f32 = 1e-6;

/// A function in each of four bins, by its values at their starts and at their ends.
type Ends = [Vec4; 2];

/// The values of s.
#[inline(always)]
fn slopes(vector: usize, Range { start, end }: Range<usize>) -> Ends {
    let bins = Vec4::new(0.0, 1.0, 2.0, 3.0) + 4.0 * (vector - start) as f32;
    let width = 0.25 / (end - start) as f32;
    [bins * width, (bins + 1.0) * width]
}

/// In an empty bin the bounding functions are infinite, and the wrong way round.
#[derive(Clone, Copy)]
struct Bins {
    low: Ends,
    high: Ends,
}

impl Bins {
    /// Those in which neither set lies wholly above the other.
    #[inline(always)]
    fn shared(&self, other: &Self) -> BVec4A {
        let dips_into = |a: &Self, b: &Self| a.low[0].cmple(b.high[0]) | a.low[1].cmple(b.high[1]);
        dips_into(self, other) & dips_into(other, self)
    }

    /// Either function is a safe bound; this keeps the one that is tighter in the middle of the bin.
    #[inline(always)]
    fn tighter(&self, other: &Self, shared: BVec4A) -> Self {
        let choose = |a: Ends, b: Ends, keeps_a: BVec4A, empty: Vec4| {
            let end =
                |end: usize| Vec4::select(shared, Vec4::select(keeps_a, a[end], b[end]), empty);
            [end(0), end(1)]
        };
        let sum = |[start, end]: Ends| start + end;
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

/// A box, mirrored into the positive octant and padded.
pub struct Gap(Bounds);

impl Gap {
    #[inline(always)]
    pub fn new(Bounds { min, max }: Bounds) -> Self {
        let padding = |corner: Vec3| corner.abs() * RELATIVE_PADDING + PADDING;
        Self(Bounds::new(min - padding(min), max + padding(max)))
    }

    /// Shows `visit` the lines through it, four bins at a time. False as soon as a whole
    /// projection has had no bin that `visit` wanted.
    #[inline(always)]
    fn passes(&self, mut visit: impl FnMut(usize, Bins) -> BVec4A) -> bool {
        let Bounds { min, max } = self.0;
        for (vectors, a, b) in PROJECTIONS {
            let mut wanted = BVec4A::FALSE;
            for vector in vectors.clone() {
                let [start, end] = slopes(vector, vectors.clone());
                let offsets = |a: f32, b: f32| [b - (a + b) * start, b - (a + b) * end];
                wanted |= visit(
                    vector,
                    Bins { low: offsets(max[a], min[b]), high: offsets(min[a], max[b]) },
                );
            }
            if !wanted.any() {
                return false;
            }
        }
        true
    }
}

#[derive(Clone, Copy)]
pub struct Sightlines([Bins; VECTORS]);

impl Sightlines {
    const ALL: Self = Self([Bins { low: [Vec4::MIN; 2], high: [Vec4::MAX; 2] }; VECTORS]);

    /// Every line of the octant that passes through a box.
    pub fn through(gap: &Gap) -> Self {
        let mut lines = Self::ALL;
        gap.passes(|vector, bins| {
            lines.0[vector] = bins;
            BVec4A::TRUE
        });
        lines
    }

    #[inline]
    pub fn meet(&self, gap: &Gap) -> bool {
        gap.passes(|vector, bins| self.0[vector].shared(&bins))
    }

    /// A bound on those that pass through a box, unless there are none.
    #[inline]
    pub fn narrowed(&self, gap: &Gap) -> Option<Self> {
        let mut lines = self.meet(gap).then_some(*self)?;
        gap.passes(|vector, bins| {
            let old = &mut lines.0[vector];
            *old = old.tighter(&bins, old.shared(&bins));
            BVec4A::TRUE
        });
        Some(lines)
    }

    /// Takes in the lines of another set, and tells whether that changed anything.
    #[inline]
    pub fn widen(&mut self, other: &Self) -> bool {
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

    fn window(x: f32, z: f32) -> Gap {
        Gap::new(Bounds::new(Vec3::new(x, 0.0, z), Vec3::new(x, 1.0, z + 1.0)))
    }

    #[test]
    fn windows_out_of_line_admit_no_sightline() {
        let through_two =
            Sightlines::through(&window(0.0, 0.0)).narrowed(&window(5.0, 1.0)).unwrap();
        assert!(through_two.meet(&window(10.0, 3.9)));
        assert!(!through_two.meet(&window(10.0, 4.5)));
    }

    #[test]
    fn no_real_sightline_is_lost() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32());
        for _ in 0..2000 {
            let (origin, direction) = (vector() * 100.0 - 50.0, vector());
            let mut gaps = (0..8).map(|step| {
                let point = origin + direction * step as f32 * 3.0;
                let bounds = Bounds::new(point - vector().powf(6.0), point + vector().powf(6.0));
                Gap::new(bounds)
            });
            let first = Sightlines::through(&gaps.next().unwrap());
            assert!(gaps.try_fold(first, |lines, next| lines.narrowed(&next)).is_some());
        }
    }
}
