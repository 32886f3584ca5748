//! Wavefront OBJ, with its MTL libraries.

use crate::{Companions, Fault, UNSTATED_COLOUR, broken, decode_text, texture};
use glam::{DVec3, Vec2};
use promenade_model::planar::triangulate;
use promenade_model::srgb::to_linear;
use promenade_model::{Model, Part, Role, is_mirror, matte, names_a_mirror, silvered};
use promenade_world::{AlphaMode, Material, Wrap};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// `Kd` is a reflectance, but these programs write the colours that they show on screen, which are sRGB.
const WRITERS_OF_SRGB: [&str; 5] = ["3ds max", "ifcopenshell", "rhino", "sketchup", "sweet home"];

pub fn read(bytes: &[u8], companions: &mut Companions) -> Result<Model, Fault> {
    let text = faces_only(&joined_lines(bytes));
    let options = tobj::LoadOptions::default();
    let shared = RefCell::new(&mut *companions);
    let library =
        |name: &std::path::Path| read_library(&name.to_string_lossy(), &mut shared.borrow_mut());
    let (groups, materials) = tobj::load_obj_buf(&mut text.as_bytes(), &options, library)
        .map_err(|error| broken(describe(error, &text)))?;

    let comments = text
        .lines()
        .take(20)
        .filter(|line| line.starts_with('#'))
        .collect::<String>()
        .to_lowercase();
    let is_srgb = WRITERS_OF_SRGB.iter().any(|writer| comments.contains(writer));
    let mut model = Model::default();
    let mut textures = FxHashMap::default();
    for source in materials.unwrap_or_default().iter().chain([&tobj::Material::default()]) {
        let slot = source.diffuse_texture.as_deref().map(texture_name).and_then(|name| {
            let load = || load_texture(name, &mut model, companions);
            *textures.entry(name.to_owned()).or_insert_with(load)
        });
        model.materials.push(material(source, slot, is_srgb, &model));
    }

    // The reader starts a new group at each change of material, under the same name.
    for groups in groups.chunk_by(|a, b| a.name == b.name) {
        let parts = groups.iter().map(|group| part(&group.mesh, model.materials.len() - 1));
        let mesh = parts.collect();
        model.add(groups[0].name.clone(), Role::Fixed, mesh);
    }
    Ok(model)
}

fn joined_lines(bytes: &[u8]) -> String {
    decode_text(bytes).replace("\\\n", " ")
}

/// Blanks polylines, which the parser would take for faces, and faces with under three corners.
fn faces_only(text: &str) -> String {
    let is_no_face = |line: &str| {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("l") => true,
            Some("f") => words.nth(2).is_none(),
            _ => false,
        }
    };
    text.split_inclusive('\n').map(|line| if is_no_face(line) { "\n" } else { line }).collect()
}

/// The parser does not say where it failed, so look for the first line whose numbers are not.
fn describe(error: tobj::LoadError, text: &str) -> String {
    let is_bad = |line: &str| {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        matches!(
            words.next(),
            Some("v" | "vt" | "vn" | "f" | "Ka" | "Kd" | "Ks" | "Ke" | "Ns" | "Ni" | "d")
        ) && words
            .flat_map(|word| word.split('/'))
            .any(|n| !n.is_empty() && n.parse::<f64>().is_err())
    };
    match text.lines().enumerate().find(|(_, line)| is_bad(line)) {
        Some((index, line)) => format!("line {} has a bad number: `{line:.60}`", index + 1),
        None => error.to_string(),
    }
}

fn read_library(name: &str, companions: &mut Companions) -> tobj::MTLLoadResult {
    let parse = |bytes: Vec<u8>| {
        let text = joined_lines(&bytes);
        match tobj::load_mtl_buf(&mut text.as_bytes()) {
            Ok(library) if library.0.is_empty() => Err("it has none".into()),
            library => library.map_err(|error| describe(error, &text)),
        }
    };
    let library = companions.read(name).map_err(|fault| fault.to_string()).and_then(parse);
    Ok(library.unwrap_or_else(|error| {
        companions
            .warn(format!("cannot read the materials in `{name}` ({error}); using plain grey"));
        Default::default()
    }))
}

/// A texture's file name, without the options, such as `-s 2 2 1`, that may come before it.
fn texture_name(statement: &str) -> &str {
    let mut rest = statement.trim();
    let mut in_options = false;
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let is_value = word.parse::<f64>().is_ok() || word == "on" || word == "off";
        in_options = word.starts_with('-') || in_options && is_value;
        if !in_options {
            break;
        }
        rest = after.trim_start();
    }
    rest
}

fn load_texture(name: &str, model: &mut Model, companions: &mut Companions) -> Option<u32> {
    let bytes = companions.read(name).map_err(|fault| fault.to_string());
    let decode =
        |bytes: Vec<u8>| texture::decode(&bytes, [Wrap::Repeat; 2]).map_err(|e| e.to_string());
    let warn = |cause: &String| companions.warn(format!("left out the texture `{name}`: {cause}"));
    bytes.and_then(decode).and_then(|new| texture::add(model, new)).inspect_err(warn).ok()
}

fn material(source: &tobj::Material, slot: Option<u32>, is_srgb: bool, model: &Model) -> Material {
    if names_a_mirror(&source.name) {
        return silvered();
    }
    let linear = |channel: f64| if is_srgb { to_linear(channel as f32) } else { channel as f32 };
    // Modellers disagree on whether a texture is tinted by the colour; most mean it to replace it.
    let stated = source.diffuse.map_or(UNSTATED_COLOUR, |colour| colour.map(linear));
    let mut material = matte(if slot.is_some() { [1.0; 3] } else { stated });
    let number =
        |key: &str| source.unknown_param.get(key).and_then(|value| value.parse::<f64>().ok());
    let shines = source.specular.is_some_and(|colour| colour.iter().any(|&channel| channel > 0.2));
    let by_exponent = source
        .shininess
        .filter(|_| shines)
        .map(|exponent| (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25));
    material.roughness =
        number("Pr").or(by_exponent).filter(|value| (0.0..=1.0).contains(value)).unwrap_or(1.0)
            as f32;
    let is_traced = matches!(source.illumination_model, Some(3 | 5 | 8))
        && shines
        && source.shininess >= Some(900.0);
    material.is_mirror =
        number("Pm").map_or(is_traced, |metallic| is_mirror(metallic as f32, material.roughness));
    if material.is_mirror && stated == [0.0; 3] {
        material.colour = silvered().colour;
    }
    material.texture = slot;
    material.emission = source.emissive.unwrap_or_default().map(|channel| channel as f32);
    let alpha = source.dissolve.or(number("Tr").map(|value| 1.0 - value)).unwrap_or(1.0);
    if alpha < 1.0 {
        (material.alpha_mode, material.colour[3]) = (AlphaMode::Blend, alpha.max(0.0) as f32);
    } else if slot
        .is_some_and(|slot| promenade_model::texture::has_holes(&model.textures[slot as usize]))
    {
        material.alpha_mode = AlphaMode::Mask { threshold: 0.5 };
    }
    material
}

/// One vertex for each corner of each face; packing merges the equal ones.
fn part(mesh: &tobj::Mesh, plain_material: usize) -> Part {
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
        material: mesh.material_id.unwrap_or(plain_material).min(plain_material),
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
