//! Splits one mesh into clusters with GPU-ready geometry.
//!
//! The triangles of a cluster share a material and, in a door, all move together. Mirrors and large
//! panes of glass get clusters of their own, so that each mirror can show its own reflection and
//! the panes can be depth-sorted.

use super::planar_faces::{self, PlanarFace};
use super::vertices::{LightmapFaces, geometry};
use super::{IndexedTriangle, grouping};
use crate::doors::{AnalysedDoor, Movement};
use glam::{DAffine3, DVec3};
use promenade_model::clusters::ClusterGeometry;
use promenade_model::{Mesh, Part};
use promenade_world::{AlphaMode, DBounds, DoorMotion, Geometry, Material};
use std::collections::BTreeMap;

/// A face is treated as a separate mirror or pane of glass only if it has at least this area, in
/// square metres. Smaller faces belong to fittings such as taps.
const MIN_PANE_AREA: f64 = 0.06;
/// A face is treated as a separate mirror or pane of glass only if it is at least this wide, in
/// metres. Narrower faces are trim.
const MIN_PANE_WIDTH: f64 = 0.12;
/// A flat-shaded face with at least this area, in square metres, gets a lightmap instead of
/// per-vertex light.
const MIN_LIGHTMAP_AREA: f64 = 0.12;
/// A flat-shaded face at least this long, in metres, gets a lightmap even if its area is small.
const MIN_LIGHTMAP_LENGTH: f64 = 1.5;
/// A smooth-shaded face with at least this area, in square metres, gets a lightmap instead of
/// per-vertex light.
const MIN_SMOOTH_LIGHTMAP_AREA: f64 = 1.5;
/// Faces narrower than this, in metres, get no lightmap.
const MIN_LIGHTMAP_WIDTH: f64 = 0.025;
/// The faces of a moving door get no lightmap if they are narrower than this, in metres. That
/// excludes the door's edges, which are hidden while the door is closed.
const MIN_DOOR_LIGHTMAP_WIDTH: f64 = 0.12;
/// A mesh further than this from its origin, in mesh units, is given a nearer origin to keep its
/// `f32` positions precise.
const MAX_ORIGIN_DISTANCE: f64 = 2.0 * promenade_model::planar::GRID_LIMIT;

/// Splits a mesh into clusters. `metres_per_unit` is the largest scale of any instance of the mesh.
/// `door` is the index and analysis of the door that uses the mesh, if there is one.
pub fn split_mesh(
    mesh: &Mesh,
    metres_per_unit: f64,
    door: Option<(u32, &AnalysedDoor)>,
    materials: &[Material],
    has_lightmaps: bool,
) -> Vec<ClusterGeometry> {
    let corners =
        mesh.iter().flat_map(|part| part.triangles.iter().flat_map(|&t| part.triangle(t)));
    let nearest = DBounds::around(corners).nearest(DVec3::ZERO);
    let origin = if nearest.length() > MAX_ORIGIN_DISTANCE { nearest.round() } else { DVec3::ZERO };
    // Scale the vertices to roughly metres, which suits the vertex grid. Scaling by a power of two
    // is exact.
    let scale = Some(metres_per_unit.log2().round().exp2())
        .filter(|scale| scale.is_normal())
        .unwrap_or(1.0);
    let frame =
        DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(1.0 / scale));
    let to_local = |point: DVec3| (point - origin) * scale;

    let mut movements = door.iter().flat_map(|(_, door)| &door.movements).copied();
    let mut pieces = Vec::new();
    for (index, part) in mesh.iter().enumerate() {
        let mut by_movement = BTreeMap::<Movement, Vec<[u32; 3]>>::new();
        for &corners in &part.triangles {
            by_movement
                .entry(movements.next().unwrap_or(Movement::Static))
                .or_default()
                .push(corners);
        }
        for (movement, triangles) in by_movement {
            let motion = door.and_then(|(door, analysed)| match movement {
                Movement::Static => None,
                Movement::Fades => Some(DoorMotion { door, hinge: None }),
                Movement::Swings(hinge) => {
                    Some(DoorMotion { door, hinge: Some(analysed.hinges[hinge]) })
                }
            });
            let mut material = materials[part.material];
            material.is_mirror &= motion.is_none();
            let lightmapped = has_lightmaps.then(|| match material.alpha_mode {
                AlphaMode::Blend => LightmapFaces::default(),
                _ => lightmap_faces(part, &triangles, metres_per_unit, motion.is_some()),
            });
            for (mirror, triangles) in
                separate_panes_and_mirrors(part, &material, triangles, metres_per_unit)
            {
                pieces.extend(grouping::compact_groups(part, triangles).iter().map(|group| {
                    ClusterGeometry {
                        part: index,
                        material: part.material,
                        motion,
                        mirror,
                        frame,
                        geometry: geometry(part, group, lightmapped.as_ref(), to_local),
                    }
                }));
            }
        }
    }
    pieces
}

/// Converts a mesh in metres to a few vertex and index buffers, for drawing without a bake. Each is
/// returned with the index of the mesh part that it comes from.
pub fn unlit_geometry(mesh: &Mesh, materials: &[Material]) -> Vec<(usize, Geometry)> {
    /// The number of clusters (pieces) that are joined into one vertex buffer (chunk). A cluster
    /// has at most 128 triangles and therefore 384 vertices, so the indices fit in 16 bits.
    const PIECES_PER_CHUNK: usize = 128;
    let pieces = split_mesh(mesh, 1.0, None, materials, false);
    let batches = pieces
        .chunk_by(|a, b| a.part == b.part)
        .flat_map(|of_part| of_part.chunks(PIECES_PER_CHUNK));
    let joined = |batch: &[ClusterGeometry]| {
        let mut whole = Geometry::default();
        batch.iter().for_each(|piece| whole.append(&piece.geometry));
        (batch[0].part, whole)
    };
    batches.map(joined).collect()
}

/// Splits a mesh part's triangles so that each mirror face and each pane of glass can become a
/// separate cluster. A mirror's triangles are returned with its index among the part's mirrors.
fn separate_panes_and_mirrors(
    part: &Part,
    material: &Material,
    triangles: Vec<IndexedTriangle>,
    metres_per_unit: f64,
) -> Vec<(Option<usize>, Vec<IndexedTriangle>)> {
    let large_faces = |triangles: &[IndexedTriangle]| {
        let is_large =
            |face: &PlanarFace| face.area >= MIN_PANE_AREA && face.width() >= MIN_PANE_WIDTH;
        let (large, rest): (Vec<_>, Vec<_>) =
            planar_faces::find(part, triangles, metres_per_unit).into_iter().partition(is_large);
        (large, Vec::from_iter(rest.into_iter().flat_map(|face| face.triangles)))
    };
    let panes = |triangles: Vec<IndexedTriangle>| {
        let (large, rest) = large_faces(&triangles);
        let is_one_pane = large.iter().all(|face| face.normal.dot(large[0].normal).abs() > 0.999)
            && large.len() <= 2;
        if is_one_pane {
            vec![triangles]
        } else {
            large.into_iter().map(|face| face.triangles).chain([rest]).collect()
        }
    };
    let mut groups: Vec<_> = match material.alpha_mode {
        AlphaMode::Blend => grouping::connected_components(part, &triangles)
            .into_iter()
            .flat_map(|component| panes(component.triangles))
            .map(|pane| (None, pane))
            .collect(),
        AlphaMode::Opaque if material.is_mirror => {
            let (large, rest) = large_faces(&triangles);
            large
                .into_iter()
                .enumerate()
                .map(|(index, face)| (Some(index), face.triangles))
                .chain([(None, rest)])
                .collect()
        }
        _ => vec![(None, triangles)],
    };
    groups.retain(|(_, triangles)| !triangles.is_empty());
    groups
}

/// Finds the planar faces that are large enough for a lightmap. `moves` says whether the triangles
/// move with a door.
fn lightmap_faces(
    part: &Part,
    triangles: &[IndexedTriangle],
    metres_per_unit: f64,
    moves: bool,
) -> LightmapFaces {
    let min_width = if moves { MIN_DOOR_LIGHTMAP_WIDTH } else { MIN_LIGHTMAP_WIDTH };
    let needs_lightmap = |face: &PlanarFace| {
        let is_sizeable = face.area >= MIN_LIGHTMAP_AREA || face.length >= MIN_LIGHTMAP_LENGTH;
        face.width() >= min_width
            && (face.area >= MIN_SMOOTH_LIGHTMAP_AREA
                || is_sizeable && !face.is_smooth_shaded(part))
    };
    let faces = planar_faces::find(part, triangles, metres_per_unit)
        .into_iter()
        .filter(needs_lightmap)
        .enumerate();
    faces
        .flat_map(|(index, face)| face.triangles.into_iter().map(move |corners| (corners, index)))
        .collect()
}
