//! Finds which parts of an edge stay visible as the view orbits, by subtracting what each polygon
//! in front of the edge covers. Also finds the face that is visible behind each silhouette.

use super::appearance::EdgeAppearance;
use super::curve::{Curve, Orbit};
use super::patch::Patch;
use crate::brep::{
    Brep, CONTACT_TOLERANCE, Edge, Face, FacePolygon, FaceSide, MIN_LENGTH, OCCLUDER_MARGIN,
};
use crate::shaft::Shaft;
use glam::DVec3;
use promenade_model::Progress;
use promenade_model::planar::edges;

/// The rays that test one edge for occlusion: from every point of the edge, along the view
/// direction of every azimuth at one elevation.
struct EdgeRays<'a> {
    brep: &'a Brep,
    from: DVec3,
    along: DVec3,
    orbit: Orbit,
    /// Polled for cancellation during the traversal, because one long edge can take seconds.
    progress: &'a dyn Progress,
}

/// A section of an edge over a range of view azimuths, while it is tested against occluders. A
/// convex volume around its view rays culls occluders that cannot hide it. `T` is the caller's
/// data.
struct Piece<T> {
    patch: Patch,
    shaft: Shaft,
    label: T,
}

impl EdgeRays<'_> {
    fn piece<T>(&self, patch: Patch, label: T) -> Box<Piece<T>> {
        let ends = patch.parameter_range().map(|t| self.from + self.along * t);
        let directions = patch.arc.controls.map(|control| self.orbit.direction(control));
        Box::new(Piece {
            patch,
            shaft: Shaft::new(
                &ends,
                &directions[..if patch.arc.from < patch.arc.to { 3 } else { 1 }],
            ),
            label,
        })
    }

    /// Returns the signed distance of the edge's start from one side of a face, and the change in
    /// that distance from the start to the end of the edge.
    fn signed_distances(&self, side: FaceSide) -> [f64; 2] {
        let frame = &self.brep.faces[side.face as usize].frame;
        [frame.signed_distance(self.from), frame.normal.dot(self.along)]
            .map(|height| height * sign(side))
    }

    /// Works out when one side of `polygon` hides a point of the edge that is being tested. Fills
    /// `curves` with inequalities, in the position along the edge and the view azimuth, that all
    /// hold when it does. Returns false if that side can never hide the edge.
    fn hit_conditions(
        &self,
        polygon: &FacePolygon,
        side: FaceSide,
        curves: &mut Vec<Curve>,
    ) -> bool {
        let [height, rise] = self.signed_distances(side);
        if height + rise.max(0.0) <= 1.5 * CONTACT_TOLERANCE {
            return false;
        }
        curves.clear();
        curves.push(Curve::linear(height, rise));
        let normal = self.brep.faces[polygon.face].frame.normal;
        curves.extend(edges(&polygon.corners).map(|(a, b)| {
            let direction = (b - a).normalize();
            let [constant, slope] =
                [a + direction.cross(normal) * OCCLUDER_MARGIN - self.from, -self.along]
                    .map(|arm| self.orbit.coefficients(direction.cross(arm) * sign(side)));
            Curve { constant, slope }
        }));
        true
    }

    /// Finds the polygons that may hide `pieces`, which are sections of an edge over ranges of view
    /// azimuths. Calls `cut` with a piece, one side of such a polygon, and the inequalities that
    /// hold where the polygon hides the edge. `cut` returns the piece's replacements, or `None` to
    /// keep it.
    fn traverse<T>(
        &self,
        pieces: &mut Vec<Box<Piece<T>>>,
        cut: impl Fn(&Piece<T>, FaceSide, &mut Vec<Curve>) -> Option<Vec<Box<Piece<T>>>>,
    ) {
        let (mut curves, mut replacements) = (Vec::new(), Vec::new());
        let mut visit = |polygon: usize, hit: &mut Vec<Box<Piece<T>>>| {
            if self.progress.is_cancelled() {
                return hit.clear();
            }
            let polygon = &self.brep.polygons[polygon];
            for side in
                [true, false].map(|is_front| FaceSide { face: polygon.face as u32, is_front })
            {
                if self.hit_conditions(polygon, side, &mut curves) {
                    hit.retain(|piece| {
                        cut(piece, side, &mut curves)
                            .map(|parts| replacements.extend(parts))
                            .is_none()
                    });
                    hit.append(&mut replacements);
                }
            }
        };
        for tree in &self.brep.trees {
            tree.traverse(
                self.from + self.along / 2.0,
                pieces,
                &|piece, bounds| piece.shaft.intersects(bounds),
                &mut visit,
            );
        }
    }

    /// Returns the length of the shortest visible section worth keeping, as a fraction of its edge.
    fn min_width(&self) -> f64 {
        MIN_LENGTH / self.along.length()
    }

    /// A depth test between two faces, along the view rays from the edge that is being tested.
    /// Returns the inequality that holds where a ray hits the plane of `new` before that of `old`.
    /// Returns `None` if the faces are coplanar and `old` is the one that shows.
    fn in_front_of(&self, new: FaceSide, old: FaceSide) -> Option<Curve> {
        let [new_face, old_face] = [new, old].map(|side| &self.brep.faces[side.face as usize]);
        let lies_in = |a: &Face, b: &Face| {
            a.outlines[0]
                .iter()
                .all(|&corner| b.frame.signed_distance(corner).abs() <= CONTACT_TOLERANCE)
        };
        if new.face == old.face || lies_in(new_face, old_face) || lies_in(old_face, new_face) {
            return (new.face > old.face).then_some(Curve::linear(1.0, 0.0));
        }
        let [[height, rise], [old_height, old_rise]] =
            [new, old].map(|side| self.signed_distances(side));
        let (normal, old_normal) =
            (new_face.frame.normal * sign(new), old_face.frame.normal * sign(old));
        let [constant, slope] = [(height, old_height), (rise, old_rise)]
            .map(|(new, old)| self.orbit.coefficients(old_normal * new - normal * old));
        Some(Curve { constant, slope })
    }
}

fn sign(side: FaceSide) -> f64 {
    if side.is_front { 1.0 } else { -1.0 }
}

/// Returns the parts of `patches` that no polygon occludes. Each patch is a section of `edge` over
/// a range of view azimuths.
pub fn visible(
    brep: &Brep,
    edge: &Edge,
    orbit: Orbit,
    patches: impl Iterator<Item = (Patch, EdgeAppearance)>,
    progress: &dyn Progress,
) -> Vec<(Patch, EdgeAppearance)> {
    let rays = EdgeRays { brep, from: edge.from, along: edge.along, orbit, progress };
    let mut pieces =
        Vec::from_iter(patches.map(|(patch, appearance)| rays.piece(patch, appearance)));
    rays.traverse(&mut pieces, |piece, _, curves| {
        let outside = piece
            .patch
            .split(curves, rays.min_width())?
            .into_iter()
            .filter(|(_, is_hidden)| !is_hidden);
        Some(outside.map(|(patch, _)| rays.piece(patch, piece.label)).collect())
    });
    pieces.into_iter().map(|piece| (piece.patch, piece.label)).collect()
}

/// Finds the face that is visible behind a silhouette edge, for shading. Splits `patch`, a section
/// of the edge over a range of view azimuths, wherever that face changes, and records the face in
/// each part's appearance. A section that is not a silhouette is returned unchanged.
pub fn split_by_background(
    brep: &Brep,
    edge: &Edge,
    orbit: Orbit,
    (patch, appearance): (Patch, EdgeAppearance),
    progress: &dyn Progress,
) -> Vec<(Patch, EdgeAppearance)> {
    let (open, leftward) = match appearance.sides {
        [None, Some(_)] => (0, 1.0),
        [Some(_), None] => (1, -1.0),
        _ => return vec![(patch, appearance)],
    };
    // Offset the rays sideways, so that they miss the solid that the edge belongs to.
    let offset = orbit.direction(patch.arc.middle()).cross(edge.along).normalize_or_zero()
        * leftward
        * 2.0
        * CONTACT_TOLERANCE;
    let rays = EdgeRays {
        brep,
        from: edge.from + offset,
        along: edge.along,
        orbit: orbit.reversed(),
        progress,
    };
    let piece = |patch, behind: Option<FaceSide>| {
        let mut piece = rays.piece(patch, behind);
        if let Some(side) = behind {
            let frame = &brep.faces[side.face as usize].frame;
            piece
                .shaft
                .clip(-frame.normal * sign(side), frame.signed_distance(DVec3::ZERO) * sign(side));
        }
        piece
    };
    let mut pieces = vec![piece(patch, None)];
    rays.traverse(&mut pieces, |old, side, curves| {
        let count = curves.len();
        if let Some(behind) = old.label {
            curves.push(rays.in_front_of(side, behind)?);
        }
        let parts = old.patch.split(curves, rays.min_width());
        curves.truncate(count);
        Some(
            parts?
                .into_iter()
                .map(|(patch, is_hit)| piece(patch, if is_hit { Some(side) } else { old.label }))
                .collect(),
        )
    });
    let parts = pieces.into_iter().map(|piece| {
        let mut appearance = appearance;
        appearance.sides[open] = piece.label;
        (piece.patch, appearance)
    });
    parts.collect()
}
