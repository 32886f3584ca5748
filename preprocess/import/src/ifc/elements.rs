//! Converts tessellated IFC elements to the model's objects. Elements that have the same geometry
//! in their local coordinates become instances of one mesh.

use super::metadata::Metadata;
use glam::{DAffine3, DMat4, DVec3, Vec3};
use ifc_lite_processing::MeshData;
use promenade_model::srgb::to_linear;
use promenade_model::{
    MIN_GLASS_ALPHA, Mesh, Model, Object, Part, Role, matte, mirror_material, names_a_mirror,
};
use promenade_world::{AlphaMode, Material};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The distance in metres within which two vertices count as equal when meshes are compared. It
/// allows for the rounding of `ifc-lite`'s `f32` positions.
const POSITION_TOLERANCE: f64 = 2e-5;
/// IFC elements with fewer triangles than this are not checked for duplicates to instance. Simple
/// elements such as walls have the same indices at every size, so many would be compared in vain.
const MIN_INSTANCED_TRIANGLES: usize = 48;
/// The maximum number of earlier meshes that an element's mesh is compared with, in the search for
/// a duplicate to instance. Only meshes with identical index buffers are candidates.
const MAX_COMPARED: usize = 16;
/// The opacity of a transparent IFC surface is limited to this. Authoring tools give the opacity of
/// a whole window, but a window is drawn as two or four faces, whose opacities accumulate.
const MAX_GLASS_OPACITY: f32 = 0.2;

/// Builds a model with one object for each IFC element, such as a wall, given as its submeshes.
/// `to_world` converts from the `ifc-lite` tessellator's coordinates to the file's world
/// coordinates.
pub fn model<'a>(
    elements: impl Iterator<Item = &'a Vec<MeshData>>,
    metadata: &Metadata,
    to_world: DAffine3,
) -> Model {
    let (mut model, mut by_triangles) = (Model::default(), FxHashMap::<u64, Vec<usize>>::default());
    for submeshes in elements {
        let MeshData { ifc_type, global_id, express_id, local_to_world, .. } = &submeshes[0];
        let is_detailed = submeshes.iter().map(|submesh| submesh.indices.len() / 3).sum::<usize>()
            >= MIN_INSTANCED_TRIANGLES;
        let placement = local_to_world
            .filter(|_| is_detailed)
            .map(|rows| DMat4::from_cols_array(&rows).transpose());
        let is_rigid =
            |placement: &DAffine3| (placement.matrix3.determinant().abs() - 1.0).abs() < 1e-6;
        let transform = placement.map(DAffine3::from_mat4).filter(is_rigid).unwrap_or(to_world);

        let (glass, to_local) =
            (unstyled_window_colour(submeshes, metadata), transform.inverse() * to_world);
        let mut parts = Mesh::new();
        for submesh in submeshes {
            let is_mirror = submesh.material_name.as_deref().is_some_and(names_a_mirror);
            let material = if is_mirror {
                mirror_material()
            } else {
                material(glass.unwrap_or(submesh.color))
            };
            append_submesh(&mut parts, submesh, model.material(material), to_local);
        }
        let key = FxBuildHasher
            .hash_one(Vec::from_iter(parts.iter().map(|part| (part.material, &part.triangles))));
        let candidates = by_triangles.entry(key).or_default();
        let duplicate = candidates
            .iter()
            .rev()
            .take(MAX_COMPARED)
            .find(|&&other| is_detailed && is_same(&model.meshes[other], &parts));
        let mesh = duplicate.copied().unwrap_or_else(|| {
            candidates.push(model.meshes.len());
            model.meshes.push(parts);
            model.meshes.len() - 1
        });
        let name =
            format!("{ifc_type} {}", global_id.clone().unwrap_or_else(|| format!("#{express_id}")));
        model.objects.push(Object { name, mesh, transform, role: Role::Fixed });
    }
    model
}

/// Returns the glass colour to use for every part of a window whose parts have no colours of their
/// own in the IFC file. Returns `None` for any other element, or if no part is transparent.
///
/// The file does not say which part is the pane, and the `ifc-lite` tessellator may give it the
/// frame's opaque material. Making every part glass keeps the window transparent.
fn unstyled_window_colour(submeshes: &[MeshData], metadata: &Metadata) -> Option<[f32; 4]> {
    let is_styled = |submesh: &MeshData| {
        submesh.geometry_item_id.is_some_and(|id| metadata.styled.contains(&id))
    };
    let is_unstyled_window =
        submeshes[0].ifc_type.starts_with("IfcWindow") && !submeshes.iter().any(is_styled);
    submeshes
        .iter()
        .map(|submesh| submesh.color)
        .find(|colour| is_unstyled_window && colour[3] < 1.0)
}

/// Converts an IFC surface colour to a material. Authoring tools write these colours in sRGB.
fn material(colour: [f32; 4]) -> Material {
    let [red, green, blue, alpha] =
        colour.map(|part| if part.is_nan() { 1.0 } else { part.clamp(0.0, 1.0) });
    let mut material = matte([red, green, blue].map(to_linear));
    if alpha < 1.0 {
        (material.alpha_mode, material.colour[3]) =
            (AlphaMode::Blend, alpha.clamp(MIN_GLASS_ALPHA, MAX_GLASS_OPACITY));
    }
    material
}

/// Returns the vertex positions of a submesh, transformed by `transform`.
pub fn positions(submesh: &MeshData, transform: DAffine3) -> impl Iterator<Item = DVec3> {
    let points = submesh.positions.as_chunks().0.iter().map(|&point| Vec3::from(point).as_dvec3());
    points.map(move |point| transform.transform_point3(point + DVec3::from(submesh.origin)))
}

/// Returns the triangles of a submesh, skipping any with an index that is out of range.
pub fn triangles(submesh: &MeshData) -> impl Iterator<Item = [u32; 3]> {
    let is_in_range = |corners: &[u32; 3]| {
        corners.iter().all(|&corner| (corner as usize) < submesh.positions.len() / 3)
    };
    submesh.indices.as_chunks().0.iter().copied().filter(is_in_range)
}

/// Appends a submesh's triangles to the triangle list in `parts` that has the given material,
/// creating that list if necessary.
fn append_submesh(parts: &mut Mesh, submesh: &MeshData, material: usize, to_local: DAffine3) {
    let index = parts.iter().position(|part| part.material == material).unwrap_or_else(|| {
        parts.push(Part { material, ..Part::default() });
        parts.len() - 1
    });
    let is_mirror = to_local.matrix3.determinant() < 0.0;
    let wound = |[a, b, c]: [u32; 3]| if is_mirror { [a, c, b] } else { [a, b, c] };
    parts[index].append(positions(submesh, to_local), triangles(submesh).map(wound));
}

/// Returns whether two meshes have equal materials and indices, and nearly equal positions.
fn is_same(a: &Mesh, b: &Mesh) -> bool {
    let is_near = |(a, b): (&DVec3, &DVec3)| a.abs_diff_eq(*b, POSITION_TOLERANCE);
    let are_same = |(a, b): (&Part, &Part)| {
        (a.material, &a.triangles) == (b.material, &b.triangles)
            && a.positions.iter().zip(&b.positions).all(is_near)
    };
    a.len() == b.len() && a.iter().zip(b).all(are_same)
}
