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

use glam::Vec3;
use promenade_world::Bounds;
use std::array::from_fn;
use std::ops::Range;

const LANES: usize = 32;
/// The lanes and the two axes of each projection. The plan gets most: buildings are wide.
const PROJECTIONS: [(Range<usize>, usize, usize); 3] =
    [(0..16, 0, 2), (16..24, 0, 1), (24..32, 2, 1)];
/// Each box is grown by this, and by this share of its coordinates, to outweigh any rounding.
const PADDING: f32 = 0.0005;
const RELATIVE_PADDING: f32 = 1e-6;

type Lanes = [f32; LANES];

/// The value of s at the start and at the end of each lane's bin.
const SLOPES: [Lanes; 2] = {
    let mut slopes = [[0.0; LANES]; 2];
    let mut projection = 0;
    while projection < PROJECTIONS.len() {
        let Range { start, end } = PROJECTIONS[projection].0;
        let mut lane = start;
        while lane < end {
            slopes[0][lane] = (lane - start) as f32 / (end - start) as f32;
            slopes[1][lane] = (lane - start + 1) as f32 / (end - start) as f32;
            lane += 1;
        }
        projection += 1;
    }
    slopes
};

/// The bounding functions, by their values at both ends of each bin. In an empty bin they are
/// infinite and the wrong way round.
#[derive(Clone, Copy, PartialEq)]
pub struct Sightlines {
    low: [Lanes; 2],
    high: [Lanes; 2],
}

impl Sightlines {
    /// Every line of the octant that passes through a box.
    #[inline]
    pub fn through(bounds: &Bounds, octant: Vec3) -> Self {
        let (one, other) = (bounds.min * octant, bounds.max * octant);
        let padding = |corner: Vec3| corner.abs() * RELATIVE_PADDING + PADDING;
        let (min, max) = (one.min(other), one.max(other));
        let (min, max) = (min - padding(min), max + padding(max));
        let offsets = |along_a: Vec3, along_b: Vec3| {
            let mut offsets = [[0.0; LANES]; 2];
            for (lanes, a, b) in PROJECTIONS {
                for (offsets, slopes) in offsets.iter_mut().zip(&SLOPES) {
                    for lane in lanes.clone() {
                        offsets[lane] =
                            along_b[b] * (1.0 - slopes[lane]) - along_a[a] * slopes[lane];
                    }
                }
            }
            offsets
        };
        Self { low: offsets(max, min), high: offsets(min, max) }
    }

    /// The bins in which neither set lies wholly above the other.
    #[inline]
    fn shared_bins(&self, other: &Self) -> [bool; LANES] {
        let dips_into = |a: &Self, b: &Self, lane: usize| {
            (a.low[0][lane] <= b.high[0][lane]) | (a.low[1][lane] <= b.high[1][lane])
        };
        from_fn(|lane| dips_into(self, other, lane) & dips_into(other, self, lane))
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        in_every_projection(&self.shared_bins(other))
    }

    /// A bound on the lines that are in both, unless there are none.
    #[inline]
    pub fn narrowed(&self, other: &Self) -> Option<Self> {
        let shared = self.shared_bins(other);
        if !in_every_projection(&shared) {
            return None;
        }
        // Either function is a safe bound; keep the one that is tighter in the middle of the bin.
        let tighter = |a: &[Lanes; 2], b: &[Lanes; 2], inward: f32| {
            let mut chosen = [[0.0; LANES]; 2];
            for lane in 0..LANES {
                let keeps_a =
                    (a[0][lane] + a[1][lane]) * inward >= (b[0][lane] + b[1][lane]) * inward;
                for end in 0..2 {
                    let bound = if keeps_a { a[end][lane] } else { b[end][lane] };
                    chosen[end][lane] = if shared[lane] { bound } else { f32::INFINITY * inward };
                }
            }
            chosen
        };
        Some(Self {
            low: tighter(&self.low, &other.low, 1.0),
            high: tighter(&self.high, &other.high, -1.0),
        })
    }

    /// Takes in the lines of another set, and tells whether that changed anything.
    #[inline]
    pub fn widen(&mut self, other: &Self) -> bool {
        let mut grew = false;
        for (low, &new) in self.low.as_flattened_mut().iter_mut().zip(other.low.as_flattened()) {
            grew |= new < *low;
            *low = if new < *low { new } else { *low };
        }
        for (high, &new) in self.high.as_flattened_mut().iter_mut().zip(other.high.as_flattened()) {
            grew |= new > *high;
            *high = if new > *high { new } else { *high };
        }
        grew
    }
}

#[inline]
fn in_every_projection(bins: &[bool; LANES]) -> bool {
    PROJECTIONS.into_iter().all(|(lanes, ..)| bins[lanes].iter().fold(false, |any, &bin| any | bin))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(x: f32, z: f32) -> Sightlines {
        Sightlines::through(
            &Bounds::new(Vec3::new(x, 0.0, z), Vec3::new(x, 1.0, z + 1.0)),
            Vec3::ONE,
        )
    }

    #[test]
    fn windows_out_of_line_admit_no_sightline() {
        let through_two = window(0.0, 0.0).narrowed(&window(5.0, 1.0)).unwrap();
        assert!(through_two.meets(&window(10.0, 3.9)));
        assert!(!through_two.meets(&window(10.0, 4.5)));
    }

    #[test]
    fn no_real_sightline_is_lost() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32());
        for _ in 0..2000 {
            let (origin, direction) = (vector() * 100.0 - 50.0, vector() * 2.0 - 1.0);
            let mut sets = (0..8).map(|step| {
                let point = origin + direction * step as f32 * 3.0;
                let bounds = Bounds::new(point - vector().powf(6.0), point + vector().powf(6.0));
                Sightlines::through(&bounds, direction.signum())
            });
            let first = sets.next().unwrap();
            assert!(sets.try_fold(first, |lines, next| lines.narrowed(&next)).is_some());
        }
    }
}
