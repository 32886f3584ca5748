//! What the faces at an edge make of it, view by view: a crease, a silhouette, or no line at all.

use super::curve::{Arc, Curve, Orbit, phase};
use super::roots::Quartic;
use crate::scene::{Edge, GROWTH, Scene, Side, Wing};
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub is_inked: bool,
    /// What shows to its left and to its right, as it runs.
    pub sides: [Option<Side>; 2],
}

/// The arcs into which an arc falls, as faces turn toward the viewer and away.
pub fn over(scene: &Scene, edge: &Edge, orbit: Orbit, arc: &Arc) -> Vec<(Arc, Look)> {
    let thresholds =
        edge.wings.iter().flat_map(|wing| [1.0, -1.0].map(|side| spread(edge, wing, orbit, side)));
    let quartic = |fixed| {
        Quartic::determinant(
            arc.terms(&Curve { fixed, sliding: DVec3::ZERO }),
            arc.terms(&Curve::START),
        )
    };
    let mut looks = Vec::<(Arc, Look)>::new();
    for &[from, to] in arc.stops(thresholds.map(quartic)).array_windows() {
        let look = at(scene, edge, orbit, phase(from.midpoint(to)));
        let from = looks.pop_if(|(_, old)| *old == look).map_or(from, |(old, _)| old.from);
        looks.push((Arc::new(from, to), look));
    }
    looks
}

/// Positive at the phases where a wing shows on the left, or on the right for −1. One that is seen so
/// nearly edge-on that it hides its own far border shows on neither.
fn spread(edge: &Edge, wing: &Wing, orbit: Orbit, side: f64) -> DVec3 {
    orbit.form(edge.along.normalize().cross(wing.way) * side) - DVec3::Z * (GROWTH / wing.reach)
}

fn at(scene: &Scene, edge: &Edge, orbit: Orbit, phase: DVec3) -> Look {
    let toward = orbit.way(phase);
    let nearest = [1.0, -1.0].map(|side| {
        let showing =
            edge.wings.iter().filter(|wing| spread(edge, wing, orbit, side).dot(phase) > 0.0);
        showing.max_by(|a, b| a.way.dot(toward).total_cmp(&b.way.dot(toward)))
    });
    let side = |wing: &Wing| Side {
        face: wing.face as u32,
        is_front: scene.faces[wing.face].frame.normal.dot(toward) > 0.0,
    };
    Look {
        is_inked: nearest[0]
            .zip(nearest[1])
            .is_none_or(|(left, right)| left.is_parted_from(right, scene)),
        sides: nearest.map(|wing| wing.map(side)),
    }
}
