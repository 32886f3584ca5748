//! A mesh as pieces that are ready for the GPU.

use super::flats::{self, Flat};
use super::vertices::{Mapped, geometry};
use super::{Corners, runs};
use crate::doors::{FoundDoor, Movement};
use glam::{DAffine3, DVec3};
use promenade_model::clusters::Piece;
use promenade_model::{Mesh, Part};
use promenade_world::{AlphaMode, DBounds, Geometry, Material, Motion};
use std::collections::BTreeMap;

/// In square metres and metres. What is smaller is no mirror or pane, but a tap or a trim.
const MIN_PANE: f64 = 0.06;
const NARROWEST_PANE: f64 = 0.12;
/// A face has a lightmap from this area or this length, and from the last area even if it is rounded.
const MIN_MAPPED: f64 = 0.12;
const SHORTEST_MAPPED: f64 = 1.5;
const ALWAYS_MAPPED: f64 = 1.5;
/// No narrower face has one. Nor has the edge of a door, being hidden while shut.
const NARROWEST_MAPPED: f64 = 0.025;
const THICKEST_EDGE: f64 = 0.12;
/// A mesh further than this from its own origin gets a nearer one, so that `f32` can hold it.
const FAR_FROM_ORIGIN: f64 = 2.0 * promenade_model::planar::REACH;

/// `metres` is the longest that any object makes the mesh's unit. `door` is the door that owns the
/// mesh, with its number.
pub fn cut(
    mesh: &Mesh,
    metres: f64,
    door: Option<(u32, &FoundDoor)>,
    materials: &[Material],
    is_lit: bool,
) -> Vec<Piece> {
    let corners =
        mesh.iter().flat_map(|part| part.triangles.iter().flat_map(|&t| part.triangle(t)));
    let nearest = DBounds::around(corners).nearest(DVec3::ZERO);
    let origin = if nearest.length() > FAR_FROM_ORIGIN { nearest.round() } else { DVec3::ZERO };
    // A piece's unit is about a metre, which suits the grid. A power of two loses nothing.
    let scale = Some(metres.log2().round().exp2()).filter(|scale| scale.is_normal()).unwrap_or(1.0);
    let frame =
        DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(1.0 / scale));
    let place = |point: DVec3| (point - origin) * scale;

    let mut movements = door.iter().flat_map(|(_, door)| &door.movements).copied();
    let mut pieces = Vec::new();
    for (index, part) in mesh.iter().enumerate() {
        let mut by_movement = BTreeMap::<Movement, Vec<[u32; 3]>>::new();
        for &corners in &part.triangles {
            by_movement
                .entry(movements.next().unwrap_or(Movement::Stays))
                .or_default()
                .push(corners);
        }
        for (movement, triangles) in by_movement {
            let motion = door.and_then(|(door, found)| match movement {
                Movement::Stays => None,
                Movement::Fades => Some(Motion { door, hinge: None }),
                Movement::Swings(hinge) => Some(Motion { door, hinge: Some(found.hinges[hinge]) }),
            });
            let mut material = materials[part.material];
            material.is_mirror &= motion.is_none();
            let mapped = is_lit.then(|| match material.alpha_mode {
                AlphaMode::Blend => Mapped::default(),
                _ => mapped(part, &triangles, metres, motion.is_some()),
            });
            for (mirror, triangles) in groups(part, &material, triangles, metres) {
                pieces.extend(runs::compact(part, triangles).iter().map(|run| Piece {
                    part: index,
                    material: part.material,
                    motion,
                    mirror,
                    frame,
                    geometry: geometry(part, run, mapped.as_ref(), place),
                }));
            }
        }
    }
    pieces
}

/// A mesh in metres as few chunks, for drawing it with no bake. Each comes with the number of its part.
pub fn cut_unlit(mesh: &Mesh, materials: &[Material]) -> Vec<(usize, Geometry)> {
    /// A piece has at most three vertices for each of its triangles, so their indices fit.
    const PIECES_PER_CHUNK: usize = 128;
    let pieces = cut(mesh, 1.0, None, materials, false);
    let runs =
        pieces.chunk_by(|a, b| a.part == b.part).flat_map(|own| own.chunks(PIECES_PER_CHUNK));
    let joined = |run: &[Piece]| {
        let mut whole = Geometry::default();
        run.iter().for_each(|piece| whole.append(&piece.geometry));
        (run[0].part, whole)
    };
    runs.map(joined).collect()
}

/// Sets each mirror and each pane apart from the rest. A mirror comes with its number in the part.
fn groups(
    part: &Part,
    material: &Material,
    triangles: Vec<Corners>,
    metres: f64,
) -> Vec<(Option<usize>, Vec<Corners>)> {
    let large_flats = |triangles: &[Corners]| {
        let is_large = |flat: &Flat| flat.area >= MIN_PANE && flat.width() >= NARROWEST_PANE;
        let (large, rest): (Vec<_>, Vec<_>) =
            flats::of(part, triangles, metres).into_iter().partition(is_large);
        (large, Vec::from_iter(rest.into_iter().flat_map(|flat| flat.triangles)))
    };
    let panes = |triangles: Vec<Corners>| {
        let (large, rest) = large_flats(&triangles);
        let is_one_pane = large.iter().all(|flat| flat.normal.dot(large[0].normal).abs() > 0.999)
            && large.len() <= 2;
        if is_one_pane {
            vec![triangles]
        } else {
            large.into_iter().map(|flat| flat.triangles).chain([rest]).collect()
        }
    };
    let mut groups: Vec<_> = match material.alpha_mode {
        AlphaMode::Blend => runs::things(part, &triangles)
            .into_iter()
            .flat_map(|thing| panes(thing.triangles))
            .map(|pane| (None, pane))
            .collect(),
        AlphaMode::Opaque if material.is_mirror => {
            let (large, rest) = large_flats(&triangles);
            large
                .into_iter()
                .enumerate()
                .map(|(number, flat)| (Some(number), flat.triangles))
                .chain([(None, rest)])
                .collect()
        }
        _ => vec![(None, triangles)],
    };
    groups.retain(|(_, triangles)| !triangles.is_empty());
    groups
}

/// The faces that are large enough for a lightmap.
fn mapped(part: &Part, triangles: &[Corners], metres: f64, moves: bool) -> Mapped {
    let narrowest = if moves { THICKEST_EDGE } else { NARROWEST_MAPPED };
    let is_mapped = |flat: &Flat| {
        let is_sizeable = flat.area >= MIN_MAPPED || flat.length >= SHORTEST_MAPPED;
        flat.width() >= narrowest
            && (flat.area >= ALWAYS_MAPPED || is_sizeable && !flat.is_rounded(part))
    };
    let flats = flats::of(part, triangles, metres).into_iter().filter(is_mapped).enumerate();
    flats
        .flat_map(|(number, flat)| flat.triangles.into_iter().map(move |corners| (corners, number)))
        .collect()
}
