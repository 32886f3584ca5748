//! Smooths a path by treating it as an elastic band, which tension straightens and walls repel
//! (Quinlan and Khatib, "Elastic bands: connecting path planning and control", 1993).
//!
//! The paper keeps the band collision-free with bubbles of free space. Here each move is raycast
//! over the navigation mesh instead, and is rejected if the band would leave the mesh.

use glam::Vec2;
use promenade_world::{NavMesh, NavPoint};

/// The target distance between the points of a smoothed path, in 10 cm grid squares.
const SPACING: f32 = 2.0;
/// The distance from the edge of the navigation mesh within which smoothing pushes a path's points
/// away from that edge, in 10 cm grid squares.
const REPULSION_RANGE: f32 = 5.0;
/// The fraction by which each smoothing iteration moves a point of the path towards the midpoint of
/// its neighbours.
const TENSION: f32 = 0.6;
/// How strongly walls push the path away in each smoothing pass. The last pass is weak, to smooth
/// out the kinks that door jambs leave.
const REPULSION: [f32; 4] = [0.2, 0.15, 0.1, 0.02];
/// The number of relaxation iterations in each of the four path-smoothing passes.
const ITERATIONS: [usize; 4] = [25, 25, 25, 6];
/// Smoothing may move a path across a change in floor height of up to this many metres. If the
/// original path crosses a higher step, that height is the limit instead.
const DEFAULT_MAX_STEP: f32 = 0.24;

/// The context for smoothing one path: the navigation mesh, and the highest step the path may
/// cross.
struct Smoother<'a> {
    navmesh: &'a NavMesh,
    max_step: f32,
}

/// Returns a smooth, evenly sampled path with the same endpoints as `waypoints`.
pub fn smooth(navmesh: &NavMesh, waypoints: &[NavPoint]) -> Vec<NavPoint> {
    let steps =
        waypoints.array_windows().map(|&[a, b]| (navmesh.point(a).y - navmesh.point(b).y).abs());
    let smoother = Smoother { navmesh, max_step: steps.fold(DEFAULT_MAX_STEP, f32::max) };
    let mut band = smoother.string_pull(waypoints);
    for (repulsion, iterations) in REPULSION.into_iter().zip(ITERATIONS) {
        band = smoother.resample(&band);
        (0..iterations).for_each(|_| smoother.relax(&mut band, repulsion));
    }
    band
}

impl Smoother<'_> {
    /// Follows a straight line towards `to`, and returns the last point that is on the navigation
    /// mesh.
    fn raycast(&self, NavPoint { mut patch, at: from }: NavPoint, to: Vec2) -> NavPoint {
        let direction = to - from;
        loop {
            let current = &self.navmesh.patches[patch as usize];
            let ahead = glam::IVec2::select(direction.cmpgt(Vec2::ZERO), current.max, current.min);
            let fractions = Vec2::select(
                direction.cmpeq(Vec2::ZERO),
                Vec2::MAX,
                (ahead.as_vec2() - from) / direction,
            );
            let axis = fractions.min_position();
            if fractions[axis] >= 1.0 {
                return NavPoint { patch, at: to };
            }
            let (exit, across) = (from + direction * fractions[axis], 1 - axis);
            let next = current.neighbours.iter().find(|&&other| {
                let other = &self.navmesh.patches[other as usize];
                let behind = if direction[axis] > 0.0 { other.min } else { other.max };
                behind[axis] == ahead[axis]
                    && (other.min[across] as f32..=other.max[across] as f32).contains(&exit[across])
                    && (other.height - current.height).abs() <= self.max_step
            });
            match next {
                Some(&next) => patch = next,
                None => return NavPoint { patch, at: exit },
            }
        }
    }

    /// Returns whether the straight line between two points stays on the navigation mesh.
    fn is_clear(&self, from: NavPoint, to: NavPoint) -> bool {
        let end = self.raycast(from, to.at);
        // A point on the border of a patch also belongs to the neighbouring patch.
        end.at == to.at
            && (end.patch == to.patch
                || self.navmesh.patches[end.patch as usize].neighbours.contains(&to.patch))
    }

    /// Returns the path without the waypoints that a straight line can skip (string pulling).
    fn string_pull(&self, waypoints: &[NavPoint]) -> Vec<NavPoint> {
        let mut taut = vec![waypoints[0]];
        for &[corner, next] in waypoints[1..].array_windows() {
            if !self.is_clear(taut[taut.len() - 1], next) {
                taut.push(corner);
            }
        }
        taut.extend(waypoints[1..].last());
        taut
    }

    /// Returns the path `band` with its points about [`SPACING`] apart, by splitting long segments
    /// and dropping crowded points.
    fn resample(&self, band: &[NavPoint]) -> Vec<NavPoint> {
        let mut resampled = vec![band[0]];
        for (index, &to) in band.iter().enumerate().skip(1) {
            let from = resampled[resampled.len() - 1];
            let length = from.at.distance(to.at);
            if length < SPACING / 2.0
                && band.get(index + 1).is_some_and(|&next| self.is_clear(from, next))
            {
                continue;
            }
            let parts = (length / SPACING).round();
            for part in 1..parts as usize {
                resampled.push(self.raycast(
                    resampled[resampled.len() - 1],
                    from.at.lerp(to.at, part as f32 / parts),
                ));
            }
            resampled.push(to);
        }
        resampled
    }

    /// Runs one smoothing iteration on the path `band`: pulls each interior point towards its
    /// neighbours, and pushes it away from walls.
    fn relax(&self, band: &mut [NavPoint], repulsion: f32) {
        for middle in 1..band.len() - 1 {
            let (before, point, after) = (band[middle - 1], band[middle], band[middle + 1]);
            let side = (after.at - before.at).normalize_or_zero().perp();
            let clearance = |side: Vec2| {
                self.raycast(point, point.at + side * REPULSION_RANGE).at.distance(point.at)
            };
            let shift = (before.at.midpoint(after.at) - point.at) * TENSION
                + side * (clearance(side) - clearance(-side)) * repulsion / 2.0;
            let moved = self.raycast(before, point.at + shift);
            if moved.at == point.at + shift && self.is_clear(moved, after) {
                band[middle] = moved;
            }
        }
    }
}
