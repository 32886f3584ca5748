//! Imports Wavefront OBJ files and their MTL material libraries.

use crate::{DEFAULT_COLOUR, ExternalFiles, ReadError, broken, decode_text, texture};
use glam::{DVec3, Vec2};
use promenade_model::planar::triangulate;
use promenade_model::srgb::to_linear;
use promenade_model::{Model, Part, Role, is_mirror, matte, mirror_material, names_a_mirror};
use promenade_world::{AlphaMode, Material, Wrap};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The programs that write sRGB values for `Kd`, which is otherwise a linear reflectance. They are
/// recognised by the comments at the top of the OBJ file.
const SRGB_EXPORTERS: [&str; 5] = ["3ds max", "ifcopenshell", "rhino", "sketchup", "sweet home"];

/// Reads an OBJ file as a model in the file's own units, with one object for each object or group.
pub fn read(bytes: &[u8], external_files: &mut ExternalFiles) -> Result<Model, ReadError> {
    let text = faces_only(&join_continued_lines(bytes));
    let options = tobj::LoadOptions::default();
    let shared = RefCell::new(&mut *external_files);
    let library =
        |name: &std::path::Path| read_library(&name.to_string_lossy(), &mut shared.borrow_mut());
    let (groups, materials) = tobj::load_obj_buf(&mut text.as_bytes(), &options, library)
        .map_err(|error| broken(describe_error(error, &text)))?;

    let comments = text
        .lines()
        .take(20)
        .filter(|line| line.starts_with('#'))
        .collect::<String>()
        .to_lowercase();
    let is_srgb = SRGB_EXPORTERS.iter().any(|exporter| comments.contains(exporter));
    let mut model = Model::default();
    let mut textures = FxHashMap::default();
    for source in materials.unwrap_or_default().iter().chain([&tobj::Material::default()]) {
        let texture_index = source.diffuse_texture.as_deref().map(texture_name).and_then(|name| {
            let load = || load_texture(name, &mut model, external_files);
            *textures.entry(name.to_owned()).or_insert_with(load)
        });
        model.materials.push(material(source, texture_index, is_srgb, &model));
    }

    // `tobj` starts a new group with the same name at each change of material.
    for groups in groups.chunk_by(|a, b| a.name == b.name) {
        let parts = groups.iter().map(|group| part(&group.mesh, model.materials.len() - 1));
        let mesh = parts.collect();
        model.add(groups[0].name.clone(), Role::Fixed, mesh);
    }
    Ok(model)
}

/// Decodes the text, and joins each line that ends in a backslash to the next.
fn join_continued_lines(bytes: &[u8]) -> String {
    decode_text(bytes).replace("\\\n", " ")
}

/// Blanks out polylines, which `tobj` would read as faces, and faces with fewer than three
/// vertices.
fn faces_only(text: &str) -> String {
    let is_skipped = |line: &str| {
        let mut tokens = line.split_whitespace();
        match tokens.next() {
            Some("l") => true,
            Some("f") => tokens.nth(2).is_none(),
            _ => false,
        }
    };
    text.split_inclusive('\n').map(|line| if is_skipped(line) { "\n" } else { line }).collect()
}

/// Returns the message for a parse error. `tobj` gives no line number, so this function looks for
/// the first line with an invalid number.
fn describe_error(error: tobj::LoadError, text: &str) -> String {
    let is_bad = |line: &str| {
        let mut tokens = line.split('#').next().unwrap_or_default().split_whitespace();
        matches!(
            tokens.next(),
            Some("v" | "vt" | "vn" | "f" | "Ka" | "Kd" | "Ks" | "Ke" | "Ns" | "Ni" | "d")
        ) && tokens
            .flat_map(|token| token.split('/'))
            .any(|n| !n.is_empty() && n.parse::<f64>().is_err())
    };
    match text.lines().enumerate().find(|(_, line)| is_bad(line)) {
        Some((index, line)) => format!("line {} has an invalid number: `{line:.60}`", index + 1),
        None => error.to_string(),
    }
}

/// Reads an MTL file. If that fails, adds a warning and returns an empty library.
fn read_library(name: &str, external_files: &mut ExternalFiles) -> tobj::MTLLoadResult {
    let parse = |bytes: Vec<u8>| {
        let text = join_continued_lines(&bytes);
        match tobj::load_mtl_buf(&mut text.as_bytes()) {
            Ok(library) if library.0.is_empty() => Err("the file defines no materials".into()),
            library => library.map_err(|error| describe_error(error, &text)),
        }
    };
    let library = external_files.read(name).map_err(|error| error.to_string()).and_then(parse);
    Ok(library.unwrap_or_else(|error| {
        external_files
            .warn(format!("cannot read the materials in `{name}` ({error}); using plain grey"));
        Default::default()
    }))
}

/// Returns the file name in a texture statement, skipping any options such as `-s 2 2 1`.
fn texture_name(statement: &str) -> &str {
    let mut rest = statement.trim();
    let mut in_options = false;
    while let Some((token, after)) = rest.split_once(char::is_whitespace) {
        let is_value = token.parse::<f64>().is_ok() || token == "on" || token == "off";
        in_options = token.starts_with('-') || in_options && is_value;
        if !in_options {
            break;
        }
        rest = after.trim_start();
    }
    rest
}

/// Adds a texture to the model and returns its index. If that fails, adds a warning.
fn load_texture(name: &str, model: &mut Model, external_files: &mut ExternalFiles) -> Option<u32> {
    let bytes = external_files.read(name).map_err(|error| error.to_string());
    let decode =
        |bytes: Vec<u8>| texture::decode(&bytes, [Wrap::Repeat; 2]).map_err(|e| e.to_string());
    let warn =
        |cause: &String| external_files.warn(format!("left out the texture `{name}`: {cause}"));
    bytes.and_then(decode).and_then(|new| texture::add(model, new)).inspect_err(warn).ok()
}

/// Converts an MTL material. `texture_index` is its diffuse texture's index in the model.
fn material(
    source: &tobj::Material,
    texture_index: Option<u32>,
    is_srgb: bool,
    model: &Model,
) -> Material {
    if names_a_mirror(&source.name) {
        return mirror_material();
    }
    let linear = |channel: f64| if is_srgb { to_linear(channel as f32) } else { channel as f32 };
    // Programs disagree on whether `Kd` tints the texture. In most, the texture replaces it.
    let diffuse = source.diffuse.map_or(DEFAULT_COLOUR, |colour| colour.map(linear));
    let mut material = matte(if texture_index.is_some() { [1.0; 3] } else { diffuse });
    let number =
        |key: &str| source.unknown_param.get(key).and_then(|value| value.parse::<f64>().ok());
    let is_specular =
        source.specular.is_some_and(|colour| colour.iter().any(|&channel| channel > 0.2));
    let roughness_from_exponent = source
        .shininess
        .filter(|_| is_specular)
        .map(|exponent| (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25));
    material.roughness = number("Pr")
        .or(roughness_from_exponent)
        .filter(|value| (0.0..=1.0).contains(value))
        .unwrap_or(1.0) as f32;
    let is_ray_traced_mirror = matches!(source.illumination_model, Some(3 | 5 | 8))
        && is_specular
        && source.shininess >= Some(900.0);
    material.is_mirror = number("Pm")
        .map_or(is_ray_traced_mirror, |metallic| is_mirror(metallic as f32, material.roughness));
    if material.is_mirror && diffuse == [0.0; 3] {
        material.colour = mirror_material().colour;
    }
    material.texture = texture_index;
    material.emission = source.emissive.unwrap_or_default().map(|channel| channel as f32);
    let alpha = source.dissolve.or(number("Tr").map(|value| 1.0 - value)).unwrap_or(1.0);
    if alpha < 1.0 {
        (material.alpha_mode, material.colour[3]) = (AlphaMode::Blend, alpha.max(0.0) as f32);
    } else if texture_index.is_some_and(|texture_index| {
        promenade_model::texture::has_transparency(&model.textures[texture_index as usize])
    }) {
        material.alpha_mode = AlphaMode::Mask { threshold: 0.5 };
    }
    material
}

/// Triangulates a mesh from the `tobj` parser. Each face gets its own vertices, because a later
/// stage of the bake merges duplicates.
fn part(mesh: &tobj::Mesh, default_material: usize) -> Part {
    fn per_corner<const N: usize>(
        values: &[f64],
        indices: &[u32],
        corners: usize,
    ) -> Vec<[f64; N]> {
        let values = indices.iter().map(|&index| values.as_chunks().0.get(index as usize).copied());
        values.collect::<Option<Vec<_>>>().filter(|all| all.len() == corners).unwrap_or_default()
    }
    let corners = mesh.indices.len();
    let vectors =
        |values, indices| per_corner(values, indices, corners).into_iter().map(DVec3::from);
    let uvs = per_corner(&mesh.texcoords, &mesh.texcoord_indices, corners).into_iter();
    let colours = vectors(&mesh.vertex_color, &mesh.indices).map(|colour| {
        colour.extend(1.0).to_array().map(|c| (to_linear(c as f32) * 255.0).round() as u8)
    });
    let mut part = Part {
        material: mesh.material_id.unwrap_or(default_material).min(default_material),
        positions: vectors(&mesh.positions, &mesh.indices).collect(),
        normals: vectors(&mesh.normals, &mesh.normal_indices).map(|n| n.as_vec3()).collect(),
        uvs: uvs.map(|[u, v]| Vec2::new(u as f32, 1.0 - v as f32)).collect(),
        colours: colours.collect(),
        triangles: Vec::new(),
    };

    let (mut first, mut sizes) = (0, mesh.face_arities.iter());
    while first < part.positions.len() {
        let size = sizes.next().map_or(3, |&size| size.max(1) as usize);
        let face = triangulate(part.positions.get(first..first + size).unwrap_or_default());
        part.triangles.extend(face.as_chunks::<3>().0.iter().map(|t| t.map(|c| c + first as u32)));
        first += size;
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_before_a_texture_name_are_skipped() {
        assert_eq!(texture_name("-s 2 2 1 -clamp on old oak.png"), "old oak.png");
        assert_eq!(texture_name("2 oak.png"), "2 oak.png");
    }
}
