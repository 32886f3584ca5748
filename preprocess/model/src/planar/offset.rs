//! Polygon offsetting, morphological opening and closing, and outline simplification.
//!
//! Offsets use mitred joins, so a room's corners are still sharp after it is grown and then shrunk.
//! Simplification uses the Douglas-Peucker algorithm.

use super::{Region, Shape, distance_to_edge, edges, from_grid, to_grid};
use glam::{DVec2, IVec2};

/// The longest mitre at a corner of an offset polygon, as a multiple of the offset distance.
/// Sharper corners are cut short.
const MITRE_LIMIT: f64 = 3.0;

impl Region {
    /// Returns the region offset outward by `distance` metres.
    pub fn grown(&self, distance: f64) -> Self {
        self.union(&self.edge_band(distance))
    }

    /// Returns the region offset inward by `distance` metres.
    pub fn shrunk(&self, distance: f64) -> Self {
        self.difference(&self.edge_band(-distance))
    }

    /// Returns the morphological closing of the region, which fills every gap and notch narrower
    /// than `gap` metres.
    pub fn closed(&self, gap: f64) -> Self {
        self.grown(gap / 2.0).shrunk(gap / 2.0)
    }

    /// Returns the morphological opening of the region, which removes every part narrower than
    /// `width` metres.
    pub fn opened(&self, width: f64) -> Self {
        self.shrunk(width / 2.0).grown(width / 2.0)
    }

    /// Returns the region with its contours simplified. Each removed corner lies within `tolerance`
    /// metres of the new contour.
    pub fn simplified(&self, tolerance: f64) -> Self {
        let simplify = |contour: &Vec<IVec2>| {
            // Simplification keeps the ends of the chain, so start at an extreme corner.
            let start =
                (0..contour.len()).min_by_key(|&n| contour[n].x + contour[n].y).unwrap_or(0);
            let chain = Vec::from_iter(
                contour[start..].iter().chain(&contour[..=start]).map(|&corner| from_grid(corner)),
            );
            simplified(&chain, tolerance).into_iter().skip(1).map(to_grid).collect()
        };
        Self::from_even_odd(&Vec::from_iter(
            self.shapes().iter().flat_map(Shape::contours).map(simplify),
        ))
    }

    /// Returns the strip along the region's edges that offsetting by `distance` metres adds or
    /// removes. It lies outside the region for a positive distance, and inside it for a negative
    /// one.
    fn edge_band(&self, distance: f64) -> Self {
        let mut pieces = Vec::new();
        for contour in self.shapes().iter().flat_map(Shape::contours) {
            let sides = Vec::from_iter(
                edges(contour)
                    .map(|(from, to)| (from, to, -(to - from).as_dvec2().normalize().perp())),
            );
            for ((from, corner, outward), (_, _, next_outward)) in edges(&sides) {
                let [step, next_step] =
                    [outward, next_outward].map(|normal| to_grid(normal * distance));
                pieces.push([from, corner, corner + step, from + step]);
                if outward.perp_dot(next_outward) * distance > 0.0 {
                    let mitre = ((outward + next_outward)
                        / (1.0 + outward.dot(next_outward)).max(1e-9))
                    .clamp_length_max(MITRE_LIMIT);
                    pieces.push(
                        [IVec2::ZERO, step, to_grid(mitre * distance), next_step]
                            .map(|step| corner + step),
                    );
                }
            }
        }
        Self::from_convex(pieces)
    }
}

/// Simplifies a polyline with the Douglas-Peucker algorithm. The end points are always kept, and
/// each removed point lies within `tolerance` of the result.
pub fn simplified(chain: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let mut kept = Vec::from_iter(chain.first().copied());
    let mut pending = Vec::from_iter((chain.len() > 1).then(|| (0, chain.len() - 1)));
    while let Some((first, last)) = pending.pop() {
        let deviations =
            (first + 1..last).map(|n| (n, distance_to_edge(chain[n], (chain[first], chain[last]))));
        match deviations
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|deviation| deviation.1 > tolerance)
        {
            Some((n, _)) => pending.extend([(n, last), (first, n)]),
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
                Region::from_convex([
                    corners.map(|corner| to_grid(DVec2::from_angle(angle).rotate(corner.into())))
                ])
            };
            let holes = block([1.0, 1.0, 4.0, 3.0]).union(&block([1.0, 3.5, 4.0, 3.8]));
            let walls = block([0.0, 0.0, 5.0, 5.0]).difference(&holes);
            let closed = walls.closed(0.5).simplified(0.001);
            assert!(
                (closed.area() - 19.0).abs() < 1e-3 && closed.edges_in_metres().count() == 8,
                "{closed:?}"
            );
            assert!((walls.opened(0.6).area() - 16.6).abs() < 1e-3);
        }
    }
}
