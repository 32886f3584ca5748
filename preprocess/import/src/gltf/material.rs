//! Materials, reduced to a colour, one texture, a polish, and how much shows through.

use super::buffers::{Views, read_uri};
use super::document::{Document, extension, item};
use crate::{Companions, Fault, UNSTATED_COLOUR, texture};
use glam::{Affine2, Vec2, Vec3};
use gltf::json::material::AlphaMode as SourceAlphaMode;
use gltf::json::texture::{Info, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use promenade_model::{FAINTEST_GLASS, Model, is_mirror, matte};
use promenade_world::{AlphaMode, Material, Texture, Wrap};
use rustc_hash::FxHashMap;
use serde::Deserialize;

/// How a material's texture lies on a primitive.
#[derive(Default)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

/// Adds each material to the model, and then the default one.
pub fn read_all(
    document: &Document,
    views: &Views,
    companions: &mut Companions,
    model: &mut Model,
) -> Result<Vec<Mapping>, Fault> {
    let mut slots = FxHashMap::default();
    let mut mappings = Vec::new();
    for source in &document.materials {
        let (mut material, info) = convert(source);
        mappings.push(info.map(mapping).unwrap_or_default());
        if let Some(info) = info {
            let key @ (image, wrap) = image_and_wrap(document, info)?;
            material.texture = *slots.entry(key).or_insert_with(|| {
                let texture = load(document, views, companions, image, wrap);
                let warn = |cause: &String| companions.warn(format!("left out a texture: {cause}"));
                texture.and_then(|new| texture::add(model, new)).inspect_err(warn).ok()
            });
        }
        model.materials.push(material);
    }
    model.materials.push(matte(UNSTATED_COLOUR));
    mappings.push(Mapping::default());
    Ok(mappings)
}

fn convert(source: &gltf::json::Material) -> (Material, Option<&Info>) {
    let (pbr, extensions) = (&source.pbr_metallic_roughness, source.extensions.as_ref());
    let (colour, mut info) = match extensions.and_then(|all| all.pbr_specular_glossiness.as_ref()) {
        Some(older) => (older.diffuse_factor.0, older.diffuse_texture.as_ref()),
        None => (pbr.base_color_factor.0, pbr.base_color_texture.as_ref()),
    };
    let alpha_mode = match source.alpha_mode {
        Valid(SourceAlphaMode::Blend) => AlphaMode::Blend,
        Valid(SourceAlphaMode::Mask) => {
            AlphaMode::Mask { threshold: source.alpha_cutoff.map_or(0.5, |c| c.0) }
        }
        _ => AlphaMode::Opaque,
    };
    let unlit = extensions.is_some_and(|all| all.others.contains_key("KHR_materials_unlit"));
    // With a texture, the factors say only how rough and how metallic it is at most.
    let has_factors = pbr.metallic_roughness_texture.is_none();
    let roughness = if has_factors { pbr.roughness_factor.0.clamp(0.0, 1.0) } else { 1.0 };
    let is_mirror = is_mirror(pbr.metallic_factor.0, roughness);
    let mut material =
        Material { colour, alpha_mode, unlit, roughness, is_mirror, ..matte([0.0; 3]) };

    let strength = extensions
        .and_then(|all| all.emissive_strength.as_ref())
        .map_or(1.0, |each| each.emissive_strength.0);
    let emission @ [red, green, blue] = source.emissive_factor.0;
    match (&source.emissive_texture, info) {
        (None, _) => material.emission = emission.map(|part| part * strength),
        // Scans and models with baked light often carry their whole look in the emissive texture.
        (Some(glow), None) => {
            (info, material.colour, material.unlit) =
                (Some(glow), [red, green, blue, colour[3]], true);
        }
        (Some(_), Some(_)) => {}
    }

    let transmission = extensions.and_then(|all| all.transmission.as_ref());
    if let Some(share) = transmission.map(|t| t.transmission_factor.0).filter(|&share| share > 0.0)
    {
        material.alpha_mode = AlphaMode::Blend;
        // Our glass shows its colour only as far as it is opaque.
        let stain = 0.7
            * (Vec3::from_slice(&colour).max_element() - Vec3::from_slice(&colour).min_element());
        material.colour[3] = (colour[3] * (1.0 - share)).max(FAINTEST_GLASS).max(stain);
    }
    (material, info)
}

fn mapping(info: &Info) -> Mapping {
    let Some(moved) = info.extensions.as_ref().and_then(|all| all.texture_transform.as_ref())
    else {
        return Mapping { set: info.tex_coord, transform: Affine2::IDENTITY };
    };
    let (scale, offset) = (Vec2::from(moved.scale.0), Vec2::from(moved.offset.0));
    Mapping {
        set: moved.tex_coord.unwrap_or(info.tex_coord),
        transform: Affine2::from_scale_angle_translation(scale, -moved.rotation.0, offset),
    }
}

fn image_and_wrap(document: &Document, info: &Info) -> Result<(usize, [Wrap; 2]), Fault> {
    #[derive(Deserialize)]
    struct Webp {
        source: usize,
    }
    let texture = item(&document.textures, info.index.value(), "texture")?;
    let others = texture.extensions.as_ref().map(|extensions| &extensions.others);
    let webp = extension::<Webp>(others, "EXT_texture_webp")?;
    let sampler = texture.sampler.and_then(|sampler| document.samplers.get(sampler.value()));
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    Ok((
        webp.map_or(texture.source.value(), |webp| webp.source),
        sampler.map_or([Wrap::Repeat; 2], |sampler| [wrap(sampler.wrap_s), wrap(sampler.wrap_t)]),
    ))
}

fn load(
    document: &Document,
    views: &Views,
    companions: &mut Companions,
    index: usize,
    wrap: [Wrap; 2],
) -> Result<Texture, String> {
    let image = document.images.get(index).ok_or("it is not a PNG, JPEG or WebP picture")?;
    let bytes = match (image.buffer_view, &image.uri) {
        (Some(view), _) => views.get(view.value()).map(<[u8]>::to_vec),
        (None, uri) => read_uri(uri.as_deref().unwrap_or_default(), companions),
    };
    texture::decode(&bytes.map_err(|fault| fault.to_string())?, wrap)
        .map_err(|error| format!("image {index} cannot be decoded ({error})"))
}

/// Some exporters mark every material as blended. Where nothing can show through, it is a wall.
pub fn make_solid_blends_opaque(model: &mut Model) {
    let mut has_alpha = vec![false; model.materials.len()];
    for part in model.meshes.iter().flatten() {
        has_alpha[part.material] |= part.colours.iter().any(|colour| colour[3] < u8::MAX);
    }
    for (material, has_alpha) in model.materials.iter_mut().zip(has_alpha) {
        let has_holes =
            |slot: u32| promenade_model::texture::has_holes(&model.textures[slot as usize]);
        let is_solid = material.colour[3] >= 1.0 && !has_alpha;
        if material.alpha_mode == AlphaMode::Blend
            && is_solid
            && !material.texture.is_some_and(has_holes)
        {
            material.alpha_mode = AlphaMode::Opaque;
        }
    }
}
