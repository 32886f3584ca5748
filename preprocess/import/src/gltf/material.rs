//! Converts glTF materials to the engine's simpler ones, which have a base colour, one texture,
//! emission, roughness and an alpha mode.

use super::buffers::{BufferViews, read_uri};
use super::document::{Document, extension, item};
use crate::{DEFAULT_COLOUR, ExternalFiles, ReadError, texture};
use glam::{Affine2, Vec2, Vec3};
use gltf::json::material::AlphaMode as SourceAlphaMode;
use gltf::json::texture::{Info, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use promenade_model::{MIN_GLASS_ALPHA, Model, is_mirror, matte};
use promenade_world::{AlphaMode, Material, Texture, Wrap};
use rustc_hash::FxHashMap;
use serde::Deserialize;

/// The texture coordinates that a material's texture uses.
#[derive(Default)]
pub struct UvMapping {
    /// The index `n` of the `TEXCOORD_n` attribute.
    pub set: u32,
    /// The UV transform from `KHR_texture_transform`, or the identity.
    pub transform: Affine2,
}

/// Adds the document's materials and their textures to the model, followed by a default material.
/// Returns the UV mapping of each material, in the same order.
pub fn read_all(
    document: &Document,
    views: &BufferViews,
    external_files: &mut ExternalFiles,
    model: &mut Model,
) -> Result<Vec<UvMapping>, ReadError> {
    let mut texture_indices = FxHashMap::default();
    let mut mappings = Vec::new();
    for source in &document.materials {
        let (mut material, info) = convert(source);
        mappings.push(info.map(mapping).unwrap_or_default());
        if let Some(info) = info {
            let key @ (image, wrap) = image_and_wrap(document, info)?;
            material.texture = *texture_indices.entry(key).or_insert_with(|| {
                let texture = load_texture(document, views, external_files, image, wrap);
                let warn =
                    |cause: &String| external_files.warn(format!("left out a texture: {cause}"));
                texture.and_then(|new| texture::add(model, new)).inspect_err(warn).ok()
            });
        }
        model.materials.push(material);
    }
    model.materials.push(matte(DEFAULT_COLOUR));
    mappings.push(UvMapping::default());
    Ok(mappings)
}

/// Converts a material, and returns it with a reference to the texture that it needs, if any.
fn convert(source: &gltf::json::Material) -> (Material, Option<&Info>) {
    let (pbr, extensions) = (&source.pbr_metallic_roughness, source.extensions.as_ref());
    let (colour, mut info) = match extensions.and_then(|all| all.pbr_specular_glossiness.as_ref()) {
        Some(specular_glossiness) => {
            (specular_glossiness.diffuse_factor.0, specular_glossiness.diffuse_texture.as_ref())
        }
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
    // With a metallic-roughness texture, which is not read, the factors are only upper bounds.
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
        // Scans and models with baked lighting often store all their colour in the emissive
        // texture.
        (Some(emissive), None) => {
            (info, material.colour, material.unlit) =
                (Some(emissive), [red, green, blue, colour[3]], true);
        }
        (Some(_), Some(_)) => {}
    }

    let transmission = extensions.and_then(|all| all.transmission.as_ref());
    if let Some(factor) =
        transmission.map(|t| t.transmission_factor.0).filter(|&factor| factor > 0.0)
    {
        material.alpha_mode = AlphaMode::Blend;
        // Alpha blending shows a tint only in proportion to alpha, so tinted glass needs more.
        let tint_alpha = 0.7
            * (Vec3::from_slice(&colour).max_element() - Vec3::from_slice(&colour).min_element());
        material.colour[3] = (colour[3] * (1.0 - factor)).max(MIN_GLASS_ALPHA).max(tint_alpha);
    }
    (material, info)
}

fn mapping(info: &Info) -> UvMapping {
    let Some(texture_transform) =
        info.extensions.as_ref().and_then(|all| all.texture_transform.as_ref())
    else {
        return UvMapping { set: info.tex_coord, transform: Affine2::IDENTITY };
    };
    let (scale, offset) =
        (Vec2::from(texture_transform.scale.0), Vec2::from(texture_transform.offset.0));
    UvMapping {
        set: texture_transform.tex_coord.unwrap_or(info.tex_coord),
        transform: Affine2::from_scale_angle_translation(
            scale,
            -texture_transform.rotation.0,
            offset,
        ),
    }
}

/// Returns the index of a texture's image, and its wrap modes for U and V.
fn image_and_wrap(document: &Document, info: &Info) -> Result<(usize, [Wrap; 2]), ReadError> {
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

/// Reads and decodes the image with the given index.
fn load_texture(
    document: &Document,
    views: &BufferViews,
    external_files: &mut ExternalFiles,
    index: usize,
    wrap: [Wrap; 2],
) -> Result<Texture, String> {
    let image = document.images.get(index).ok_or("the image is not a PNG, JPEG or WebP file")?;
    let bytes = match (image.buffer_view, &image.uri) {
        (Some(view), _) => views.get(view.value()).map(<[u8]>::to_vec),
        (None, uri) => read_uri(uri.as_deref().unwrap_or_default(), external_files),
    };
    texture::decode(&bytes.map_err(|error| error.to_string())?, wrap)
        .map_err(|error| format!("image {index} cannot be decoded ({error})"))
}

/// Makes a blended material opaque if its colour, vertex colours and texture are all opaque. Some
/// exporters mark every material as blended, which would stop walls from occluding.
pub fn disable_unneeded_blending(model: &mut Model) {
    let mut has_alpha = vec![false; model.materials.len()];
    for part in model.meshes.iter().flatten() {
        has_alpha[part.material] |= part.colours.iter().any(|colour| colour[3] < u8::MAX);
    }
    for (material, has_alpha) in model.materials.iter_mut().zip(has_alpha) {
        let has_transparency = |texture_index: u32| {
            promenade_model::texture::has_transparency(&model.textures[texture_index as usize])
        };
        let is_opaque = material.colour[3] >= 1.0 && !has_alpha;
        if material.alpha_mode == AlphaMode::Blend
            && is_opaque
            && !material.texture.is_some_and(has_transparency)
        {
            material.alpha_mode = AlphaMode::Opaque;
        }
    }
}
