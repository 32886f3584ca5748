//! Occlusion as subtraction: takes from an edge's surface what the tiles before it cover, and finds
//! which tile is behind each part that is left.

use super::curve::{Curve, Orbit};
use super::look::Look;
use super::patch::Patch;
use crate::beam::Beam;
use crate::scene::{Edge, Face, GROWTH, SLIVER, Scene, Side, TOUCH, Tile};
use glam::DVec3;
use promenade_model::Progress;
use promenade_model::planar::edges;

/// The rays from an edge.
struct Fan<'a> {
    scene: &'a Scene,
    from: DVec3,
    along: DVec3,
    orbit: Orbit,
    /// One long edge may take seconds, so even that is given up on request.
    progress: &'a dyn Progress,
}

/// A patch on its way past the tiles, with what is known of it so far.
struct Piece<T> {
    patch: Patch,
    beam: Beam,
    label: T,
}

impl Fan<'_> {
    fn piece<T>(&self, patch: Patch, label: T) -> Box<Piece<T>> {
        let ends = patch.reach().map(|share| self.from + self.along * share);
        let ways = patch.arc.controls.map(|control| self.orbit.way(control));
        Box::new(Piece {
            patch,
            beam: Beam::new(&ends, &ways[..if patch.arc.from < patch.arc.to { 3 } else { 1 }]),
            label,
        })
    }

    /// Above a side of a face: at the start, and how much more at the end.
    fn heights(&self, side: Side) -> [f64; 2] {
        let frame = &self.scene.faces[side.face as usize].frame;
        [frame.height(self.from), frame.normal.dot(self.along)].map(|height| height * sign(side))
    }

    /// Replaces `curves` with those that hold where a ray meets this side of a tile. False if none can.
    fn meeting(&self, tile: &Tile, side: Side, curves: &mut Vec<Curve>) -> bool {
        let [height, rise] = self.heights(side);
        if height + rise.max(0.0) <= 1.5 * TOUCH {
            return false;
        }
        curves.clear();
        curves.push(Curve::linear(height, rise));
        let normal = self.scene.faces[tile.face].frame.normal;
        curves.extend(edges(&tile.corners).map(|(a, b)| {
            let way = (b - a).normalize();
            let [fixed, sliding] = [a + way.cross(normal) * GROWTH - self.from, -self.along]
                .map(|arm| self.orbit.form(way.cross(arm) * sign(side)));
            Curve { fixed, sliding }
        }));
        true
    }

    /// `cut` gets the curves for each side of each tile that a piece may meet, and gives what it becomes.
    fn sift<T>(
        &self,
        pieces: &mut Vec<Box<Piece<T>>>,
        cut: impl Fn(&Piece<T>, Side, &mut Vec<Curve>) -> Option<Vec<Box<Piece<T>>>>,
    ) {
        let (mut curves, mut made) = (Vec::new(), Vec::new());
        let mut visit = |tile: usize, met: &mut Vec<Box<Piece<T>>>| {
            if self.progress.is_cancelled() {
                return met.clear();
            }
            let tile = &self.scene.tiles[tile];
            for side in [true, false].map(|is_front| Side { face: tile.face as u32, is_front }) {
                if self.meeting(tile, side, &mut curves) {
                    met.retain(|piece| {
                        cut(piece, side, &mut curves).map(|parts| made.extend(parts)).is_none()
                    });
                    met.append(&mut made);
                }
            }
        };
        for tree in &self.scene.trees {
            tree.sift(
                self.from + self.along / 2.0,
                pieces,
                &|piece, bounds| piece.beam.meets(bounds),
                &mut visit,
            );
        }
    }

    fn sliver(&self) -> f64 {
        SLIVER / self.along.length()
    }

    /// Holds where a ray that meets both meets the new one first. None if it never does.
    fn before(&self, new: Side, old: Side) -> Option<Curve> {
        let [own, theirs] = [new, old].map(|side| &self.scene.faces[side.face as usize]);
        let lies_in = |a: &Face, b: &Face| {
            a.outlines[0].iter().all(|&corner| b.frame.height(corner).abs() <= TOUCH)
        };
        if new.face == old.face || lies_in(own, theirs) || lies_in(theirs, own) {
            return (new.face > old.face).then_some(Curve::linear(1.0, 0.0));
        }
        let [[height, rise], [old_height, old_rise]] = [new, old].map(|side| self.heights(side));
        let (normal, old_normal) = (own.frame.normal * sign(new), theirs.frame.normal * sign(old));
        let [fixed, sliding] = [(height, old_height), (rise, old_rise)]
            .map(|(new, old)| self.orbit.form(old_normal * new - normal * old));
        Some(Curve { fixed, sliding })
    }
}

fn sign(side: Side) -> f64 {
    if side.is_front { 1.0 } else { -1.0 }
}

/// What no tile hides of these patches.
pub fn visible(
    scene: &Scene,
    edge: &Edge,
    orbit: Orbit,
    patches: impl Iterator<Item = (Patch, Look)>,
    progress: &dyn Progress,
) -> Vec<(Patch, Look)> {
    let fan = Fan { scene, from: edge.from, along: edge.along, orbit, progress };
    let mut pieces = Vec::from_iter(patches.map(|(patch, look)| fan.piece(patch, look)));
    fan.sift(&mut pieces, |piece, _, curves| {
        let outside = piece
            .patch
            .divided(curves, fan.sliver())?
            .into_iter()
            .filter(|(_, is_hidden)| !is_hidden);
        Some(outside.map(|(patch, _)| fan.piece(patch, piece.label)).collect())
    });
    pieces.into_iter().map(|piece| (piece.patch, piece.label)).collect()
}

/// Divides a silhouette by the face that shows beyond it.
pub fn backed(
    scene: &Scene,
    edge: &Edge,
    orbit: Orbit,
    (patch, look): (Patch, Look),
    progress: &dyn Progress,
) -> Vec<(Patch, Look)> {
    let (open, leftward) = match look.sides {
        [None, Some(_)] => (0, 1.0),
        [Some(_), None] => (1, -1.0),
        _ => return vec![(patch, look)],
    };
    // From just beside the edge, rays clear its own solid.
    let aside = orbit.way(patch.arc.middle()).cross(edge.along).normalize_or_zero()
        * leftward
        * 2.0
        * TOUCH;
    let fan = Fan {
        scene,
        from: edge.from + aside,
        along: edge.along,
        orbit: orbit.reversed(),
        progress,
    };
    let piece = |patch, behind: Option<Side>| {
        let mut piece = fan.piece(patch, behind);
        if let Some(side) = behind {
            let frame = &scene.faces[side.face as usize].frame;
            piece.beam.end_at(-frame.normal * sign(side), frame.height(DVec3::ZERO) * sign(side));
        }
        piece
    };
    let mut pieces = vec![piece(patch, None)];
    fan.sift(&mut pieces, |old, side, curves| {
        let count = curves.len();
        if let Some(behind) = old.label {
            curves.push(fan.before(side, behind)?);
        }
        let parts = old.patch.divided(curves, fan.sliver());
        curves.truncate(count);
        Some(
            parts?
                .into_iter()
                .map(|(patch, is_met)| piece(patch, if is_met { Some(side) } else { old.label }))
                .collect(),
        )
    });
    let each = pieces.into_iter().map(|piece| {
        let mut look = look;
        look.sides[open] = piece.label;
        (piece.patch, look)
    });
    each.collect()
}
