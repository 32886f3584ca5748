//! Classifies an edge for each view as a crease, a silhouette or no line, from its adjacent faces.

use super::curve::{AzimuthArc, Curve, Orbit, trig_basis};
use super::roots::Quartic;
use crate::brep::{Brep, Edge, FaceSide, OCCLUDER_MARGIN, Wing};
use glam::DVec3;

/// How an edge appears in a view, ignoring occlusion by faces that are not adjacent to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeAppearance {
    /// Whether the edge is drawn as a line.
    pub is_drawn: bool,
    /// The faces that are visible to the left and right of the edge, looking from its start to its
    /// end. A side is `None` where no face has been found, such as beyond the model's outline.
    pub sides: [Option<FaceSide>; 2],
}

/// Splits a range of view azimuths into intervals in which an edge's appearance (whether it is
/// drawn, and the faces seen beside it) is constant. That changes when an adjacent face turns
/// towards or away from the viewer.
pub fn over_arc(
    brep: &Brep,
    edge: &Edge,
    orbit: Orbit,
    arc: &AzimuthArc,
) -> Vec<(AzimuthArc, EdgeAppearance)> {
    let thresholds = edge
        .wings
        .iter()
        .flat_map(|wing| [1.0, -1.0].map(|side| side_test(edge, wing, orbit, side)));
    let quartic = |constant| {
        Quartic::determinant(
            arc.terms(&Curve { constant, slope: DVec3::ZERO }),
            arc.terms(&Curve::START),
        )
    };
    let mut appearances = Vec::<(AzimuthArc, EdgeAppearance)>::new();
    for &[from, to] in arc.breakpoints(thresholds.map(quartic)).array_windows() {
        let appearance = at_azimuth(brep, edge, orbit, trig_basis(from.midpoint(to)));
        let from =
            appearances.pop_if(|(_, old)| *old == appearance).map_or(from, |(old, _)| old.from);
        appearances.push((AzimuthArc::new(from, to), appearance));
    }
    appearances
}

/// Builds a test of whether `wing`, a face adjacent to `edge`, appears on the edge's left (`side`
/// is 1) or right (−1). It does where the result's dot product with (sin, cos, 1) of the view's
/// azimuth is positive. A face that is seen almost edge-on appears on neither side.
fn side_test(edge: &Edge, wing: &Wing, orbit: Orbit, side: f64) -> DVec3 {
    orbit.coefficients(edge.along.normalize().cross(wing.direction) * side)
        - DVec3::Z * (OCCLUDER_MARGIN / wing.extent)
}

/// Returns whether `edge` is drawn, and which faces are seen beside it, in one view. `trig_basis`
/// is (sin, cos, 1) of the view's azimuth.
fn at_azimuth(brep: &Brep, edge: &Edge, orbit: Orbit, trig_basis: DVec3) -> EdgeAppearance {
    let to_viewer = orbit.direction(trig_basis);
    let nearest = [1.0, -1.0].map(|side| {
        let showing = edge
            .wings
            .iter()
            .filter(|wing| side_test(edge, wing, orbit, side).dot(trig_basis) > 0.0);
        showing.max_by(|a, b| a.direction.dot(to_viewer).total_cmp(&b.direction.dot(to_viewer)))
    });
    let side = |wing: &Wing| FaceSide {
        face: wing.face as u32,
        is_front: brep.faces[wing.face].frame.normal.dot(to_viewer) > 0.0,
    };
    EdgeAppearance {
        is_drawn: nearest[0]
            .zip(nearest[1])
            .is_none_or(|(left, right)| left.has_line_between(right, brep)),
        sides: nearest.map(|wing| wing.map(side)),
    }
}
