//! Elements as objects. Those that have the same shape about their own placements share a mesh.

use super::facts::Facts;
use glam::{DAffine3, DMat4, DVec3, Vec3};
use ifc_lite_processing::MeshData;
use promenade_model::srgb::to_linear;
use promenade_model::{
    FAINTEST_GLASS, Mesh, Model, Object, Part, Role, matte, names_a_mirror, silvered,
};
use promenade_world::{AlphaMode, Material};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The library's positions are `f32`, so two copies of a shape differ by about this, in metres.
const SAME_PLACE: f64 = 2e-5;
/// Walls have the same triangles at every length, and are not worth comparing.
const FEWEST_SHARED_TRIANGLES: usize = 48;
const MAX_COMPARED: usize = 16;
/// Authoring tools give a transparency for a whole window, and a window has two or four faces.
const MURKIEST_GLASS: f32 = 0.2;

pub fn model<'a>(
    elements: impl Iterator<Item = &'a Vec<MeshData>>,
    facts: &Facts,
    to_world: DAffine3,
) -> Model {
    let (mut model, mut by_triangles) = (Model::default(), FxHashMap::<u64, Vec<usize>>::default());
    for pieces in elements {
        let MeshData { ifc_type, global_id, express_id, local_to_world, .. } = &pieces[0];
        let is_detailed = pieces.iter().map(|piece| piece.indices.len() / 3).sum::<usize>()
            >= FEWEST_SHARED_TRIANGLES;
        let placement = local_to_world
            .filter(|_| is_detailed)
            .map(|rows| DMat4::from_cols_array(&rows).transpose());
        let is_rigid =
            |placement: &DAffine3| (placement.matrix3.determinant().abs() - 1.0).abs() < 1e-6;
        let transform = placement.map(DAffine3::from_mat4).filter(is_rigid).unwrap_or(to_world);

        let (glass, to_local) = (glass_throughout(pieces, facts), transform.inverse() * to_world);
        let mut parts = Mesh::new();
        for piece in pieces {
            let is_mirror = piece.material_name.as_deref().is_some_and(names_a_mirror);
            let material =
                if is_mirror { silvered() } else { material(glass.unwrap_or(piece.color)) };
            add(&mut parts, piece, model.material(material), to_local);
        }
        let key = FxBuildHasher
            .hash_one(Vec::from_iter(parts.iter().map(|part| (part.material, &part.triangles))));
        let alike = by_triangles.entry(key).or_default();
        let twin = alike
            .iter()
            .rev()
            .take(MAX_COMPARED)
            .find(|&&other| is_detailed && is_same(&model.meshes[other], &parts));
        let mesh = twin.copied().unwrap_or_else(|| {
            alike.push(model.meshes.len());
            model.meshes.push(parts);
            model.meshes.len() - 1
        });
        let name =
            format!("{ifc_type} {}", global_id.clone().unwrap_or_else(|| format!("#{express_id}")));
        model.objects.push(Object { name, mesh, transform, role: Role::Fixed });
    }
    model
}

/// The library deals a window's materials out in turn among parts that have no style, which can
/// make its panes opaque. Nothing says which is which, so all of it is glass.
fn glass_throughout(pieces: &[MeshData], facts: &Facts) -> Option<[f32; 4]> {
    let is_styled =
        |piece: &MeshData| piece.geometry_item_id.is_some_and(|id| facts.styled.contains(&id));
    let is_guessed = pieces[0].ifc_type.starts_with("IfcWindow") && !pieces.iter().any(is_styled);
    pieces.iter().map(|piece| piece.color).find(|colour| is_guessed && colour[3] < 1.0)
}

/// Authoring tools write the colours that they show on screen, which are sRGB.
fn material(colour: [f32; 4]) -> Material {
    let [red, green, blue, alpha] =
        colour.map(|part| if part.is_nan() { 1.0 } else { part.clamp(0.0, 1.0) });
    let mut material = matte([red, green, blue].map(to_linear));
    if alpha < 1.0 {
        (material.alpha_mode, material.colour[3]) =
            (AlphaMode::Blend, alpha.clamp(FAINTEST_GLASS, MURKIEST_GLASS));
    }
    material
}

pub fn positions(piece: &MeshData, transform: DAffine3) -> impl Iterator<Item = DVec3> {
    let points = piece.positions.as_chunks().0.iter().map(|&point| Vec3::from(point).as_dvec3());
    points.map(move |point| transform.transform_point3(point + DVec3::from(piece.origin)))
}

pub fn triangles(piece: &MeshData) -> impl Iterator<Item = [u32; 3]> {
    let is_in_range = |corners: &[u32; 3]| {
        corners.iter().all(|&corner| (corner as usize) < piece.positions.len() / 3)
    };
    piece.indices.as_chunks().0.iter().copied().filter(is_in_range)
}

fn add(parts: &mut Mesh, piece: &MeshData, material: usize, to_local: DAffine3) {
    let slot = parts.iter().position(|part| part.material == material).unwrap_or_else(|| {
        parts.push(Part { material, ..Part::default() });
        parts.len() - 1
    });
    let is_mirror = to_local.matrix3.determinant() < 0.0;
    let wound = |[a, b, c]: [u32; 3]| if is_mirror { [a, c, b] } else { [a, b, c] };
    parts[slot].append(positions(piece, to_local), triangles(piece).map(wound));
}

fn is_same(a: &Mesh, b: &Mesh) -> bool {
    let is_near = |(a, b): (&DVec3, &DVec3)| a.abs_diff_eq(*b, SAME_PLACE);
    let are_same = |(a, b): (&Part, &Part)| {
        (a.material, &a.triangles) == (b.material, &b.triangles)
            && a.positions.iter().zip(&b.positions).all(is_near)
    };
    a.len() == b.len() && a.iter().zip(b).all(are_same)
}
