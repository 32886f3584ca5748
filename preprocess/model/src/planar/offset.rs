//! Growing and shrinking regions, with sharp corners, so that a room's come back as they were.

use super::{Region, Shape, distance_to_edge, edges, from_grid, to_grid};
use glam::{DVec2, IVec2};

/// A corner that would stand out by more than this many times the distance is cut off.
const LONGEST_MITRE: f64 = 3.0;

impl Region {
    /// By a distance in metres.
    pub fn grown(&self, distance: f64) -> Self {
        self.union(&self.border(distance))
    }

    pub fn shrunk(&self, distance: f64) -> Self {
        self.difference(&self.border(-distance))
    }

    /// With every gap and notch filled that is narrower than this.
    pub fn closed(&self, gap: f64) -> Self {
        self.grown(gap / 2.0).shrunk(gap / 2.0)
    }

    /// Without what is narrower than this.
    pub fn opened(&self, width: f64) -> Self {
        self.shrunk(width / 2.0).grown(width / 2.0)
    }

    /// Without the corners that lie within this distance of the line between their neighbours.
    pub fn smoothed(&self, tolerance: f64) -> Self {
        let smooth = |contour: &Vec<IVec2>| {
            // The chain starts and ends at a corner that is sure to stay.
            let start =
                (0..contour.len()).min_by_key(|&n| contour[n].x + contour[n].y).unwrap_or(0);
            let chain = Vec::from_iter(
                contour[start..].iter().chain(&contour[..=start]).map(|&corner| from_grid(corner)),
            );
            simplified(&chain, tolerance).into_iter().skip(1).map(to_grid).collect()
        };
        Self::inside(&Vec::from_iter(self.shapes().iter().flat_map(Shape::contours).map(smooth)))
    }

    /// A band along every edge: outside it, or for a negative distance inside.
    fn border(&self, distance: f64) -> Self {
        let mut pieces = Vec::new();
        for contour in self.shapes().iter().flat_map(Shape::contours) {
            let sides = Vec::from_iter(
                edges(contour)
                    .map(|(from, to)| (from, to, -(to - from).as_dvec2().normalize().perp())),
            );
            for ((from, corner, out), (_, _, next)) in edges(&sides) {
                let [step, next_step] = [out, next].map(|normal| to_grid(normal * distance));
                pieces.push([from, corner, corner + step, from + step]);
                if out.perp_dot(next) * distance > 0.0 {
                    let mitre = ((out + next) / (1.0 + out.dot(next)).max(1e-9))
                        .clamp_length_max(LONGEST_MITRE);
                    pieces.push(
                        [IVec2::ZERO, step, to_grid(mitre * distance), next_step]
                            .map(|step| corner + step),
                    );
                }
            }
        }
        Self::covered_by(pieces)
    }
}

/// Douglas and Peucker's simplification of a chain of points.
pub fn simplified(chain: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let mut kept = Vec::from_iter(chain.first().copied());
    let mut waiting = Vec::from_iter((chain.len() > 1).then(|| (0, chain.len() - 1)));
    while let Some((first, last)) = waiting.pop() {
        let strays =
            (first + 1..last).map(|n| (n, distance_to_edge(chain[n], (chain[first], chain[last]))));
        match strays.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|stray| stray.1 > tolerance) {
            Some((n, _)) => waiting.extend([(n, last), (first, n)]),
            None => kept.push(chain[last]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closing_fills_a_slot_and_keeps_a_room_at_any_angle() {
        for angle in [0.0, 0.3, 0.785] {
            let block = |[left, low, right, high]: [f64; 4]| {
                let corners = [[left, low], [right, low], [right, high], [left, high]];
                Region::covered_by([
                    corners.map(|corner| to_grid(DVec2::from_angle(angle).rotate(corner.into())))
                ])
            };
            let holes = block([1.0, 1.0, 4.0, 3.0]).union(&block([1.0, 3.5, 4.0, 3.8]));
            let walls = block([0.0, 0.0, 5.0, 5.0]).difference(&holes);
            let closed = walls.closed(0.5).smoothed(0.001);
            assert!(
                (closed.area() - 19.0).abs() < 1e-3 && closed.edges_in_metres().count() == 8,
                "{closed:?}"
            );
            assert!((walls.opened(0.6).area() - 16.6).abs() < 1e-3);
        }
    }
}
