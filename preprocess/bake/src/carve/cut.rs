//! The local split and its caps (section 4.2 of the paper).

use super::Cutting;
use super::units::Unit;
use crate::structure::Solid;
use glam::DVec3;
use promenade_model::planar::{Face, Region, STEP, Sheet, section};
use promenade_world::DBounds;

pub struct Cut {
    pub shell: Vec<Face>,
    pub caps: Vec<Face>,
    pub cutting: Cutting,
}

/// A part of the solid's boundary within the box: of the shell's face `source`, or else a cap.
struct Piece {
    face: Face,
    source: Option<usize>,
}

/// Takes a unit out of the shell.
pub fn cut(solid: &Solid, shell: &[Face], unit: Unit) -> Cut {
    let mut pieces = pieces_within(shell, &unit.bounds);

    if solid.is_closed {
        pieces.extend(caps(solid, &unit.bounds));
    }
    let (caps, taken): (Vec<_>, Vec<_>) =
        joined_to(&unit.corners, pieces).into_iter().partition(|piece| piece.source.is_none());

    let mut remainder = Vec::new();
    for (index, face) in shell.iter().enumerate() {
        let lost = taken.iter().filter(|piece| piece.source == Some(index));
        match lost.map(|piece| &piece.face.shape).collect::<Vec<_>>() {
            lost if lost.is_empty() => remainder.push(face.clone()),
            lost => {
                let left = Region::from(face.shape.clone()).difference(&Region::union_of(lost));
                remainder.extend(face.sheet.faces(left));
            }
        }
    }
    let faces = |pieces: Vec<Piece>| pieces.into_iter().map(|piece| piece.face).collect();
    let cutting = Cutting { faces: faces(taken), slanted: unit.slanted };
    Cut { shell: remainder, caps: faces(caps), cutting }
}

/// The paper's AinB and AonB.
fn pieces_within(shell: &[Face], bounds: &DBounds) -> Vec<Piece> {
    let near = shell.iter().enumerate().filter(|(_, face)| face.bounds().touches(bounds));
    let pieces = near.flat_map(|(index, face)| {
        let inside = Region::from(face.shape.clone()).intersection(&face.sheet.rectangle(bounds));
        face.sheet.faces(inside).map(move |face| Piece { face, source: Some(index) })
    });
    pieces.collect()
}

/// The paper's BinA: wherever the solid goes on just outside a side of the box.
fn caps(solid: &Solid, bounds: &DBounds) -> impl Iterator<Item = Piece> {
    let sides =
        (0..3).flat_map(|axis| [(axis, bounds.min[axis], -1.0), (axis, bounds.max[axis], 1.0)]);
    sides.flat_map(|(axis, offset, outward)| {
        let side = Sheet::axial(axis, offset);
        let beyond = section(&solid.triangles, &side.shifted(outward * STEP / 2.0));
        side.faces(beyond.intersection(&side.rectangle(bounds)))
            .map(|face| Piece { face, source: None })
    })
}

/// Keeps the split local (figure 8 of the paper): a bar that only passes through the box is spared.
fn joined_to(corners: &[DVec3], mut waiting: Vec<Piece>) -> Vec<Piece> {
    let has_on_edge = |face: &Face, point: DVec3| {
        face.edges().any(|(a, b)| {
            let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
            a.lerp(b, along).distance(point) <= STEP
        })
    };
    let rests_on = |a: &Face, b: &Face| a.edges().any(|(corner, _)| has_on_edge(b, corner));

    let is_seed =
        |piece: &mut Piece| corners.iter().any(|&corner| has_on_edge(&piece.face, corner));
    let mut joined: Vec<Piece> = waiting.extract_if(.., is_seed).collect();
    let mut next = 0;
    while let Some(Piece { face, .. }) = joined.get(next) {
        let touches =
            |other: &mut Piece| rests_on(face, &other.face) || rests_on(&other.face, face);
        let found: Vec<Piece> = waiting.extract_if(.., touches).collect();
        joined.extend(found);
        next += 1;
    }
    joined
}
