//! Decodes image files into mipmapped textures.

use promenade_model::Model;
use promenade_model::srgb::{byte_to_linear, to_srgb};

use image::imageops::{FilterType, resize};
use image::{ImageFormat, ImageReader, ImageResult, Limits, Rgba, Rgba32FImage};
use promenade_world::{Encoding, Level, Texture, Wrap};
use std::io::Cursor;

/// The maximum width and height of an image file, in pixels.
const MAX_SOURCE_SIDE: u32 = 16_384;
/// The maximum memory that the decoder may allocate for one image.
const MAX_DECODED_BYTES: u64 = 1_200_000_000;
/// The maximum size of all the decoded textures of one model, including their mipmaps.
const MAX_TOTAL_BYTES: usize = 8_000_000_000;

/// Decodes an image into an sRGB RGBA texture with a full mip chain. An image that is larger than
/// [`Texture::MAX_SIDE`] is scaled down.
pub fn decode(bytes: &[u8], wrap: [Wrap; 2]) -> ImageResult<Texture> {
    // TGA is the only supported format that has no signature.
    let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) =
        (Some(MAX_SOURCE_SIDE), Some(MAX_SOURCE_SIDE));
    limits.max_alloc = Some(MAX_DECODED_BYTES);
    reader.limits(limits);
    let mut decoded = reader.decode()?;
    if decoded.width().max(decoded.height()) > Texture::MAX_SIDE {
        decoded = decoded.thumbnail(Texture::MAX_SIDE, Texture::MAX_SIDE);
    }
    if decoded.width() == 0 || decoded.height() == 0 {
        return Err(std::io::Error::other("the image has no pixels").into());
    }

    let decoded = decoded.into_rgba8();
    let (width, height) = decoded.dimensions();
    // Mipmaps are filtered in linear space, with premultiplied alpha.
    let linear: [f32; 256] = std::array::from_fn(|value| byte_to_linear(value as u8));
    let mut level = Rgba32FImage::from_fn(width, height, |x, y| {
        let [red, green, blue, alpha] = decoded[(x, y)].0;
        let alpha = f32::from(alpha) / 255.0;
        let [red, green, blue] = [red, green, blue].map(|c| linear[usize::from(c)] * alpha);
        Rgba([red, green, blue, alpha])
    });
    let mut texture =
        Texture { width, height, wrap, encoding: Encoding::Rgba, bytes: decoded.into_raw() };
    for Level { size: [width, height], .. } in texture.levels().skip(1) {
        level = resize(&level, width, height, FilterType::Triangle);
        texture.bytes.extend(level.pixels().flat_map(|&Rgba([red, green, blue, alpha])| {
            let [red, green, blue] = [red, green, blue].map(|c| to_srgb(c / alpha.max(1e-6)));
            [red, green, blue, alpha].map(|channel| (channel * 255.0).round() as u8)
        }));
    }
    Ok(texture)
}

/// Adds a texture to the model and returns its index. Fails if the model's textures would exceed
/// [`MAX_TOTAL_BYTES`].
pub fn add(model: &mut Model, texture: Texture) -> Result<u32, String> {
    let all = model.textures.iter().chain([&texture]);
    if all.map(|each| each.bytes.len()).sum::<usize>() > MAX_TOTAL_BYTES {
        return Err(format!(
            "the textures are over the limit of {} GB",
            MAX_TOTAL_BYTES / 1_000_000_000
        ));
    }
    model.textures.push(texture);
    Ok(model.textures.len() as u32 - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mipmaps_are_averaged_in_linear_space() {
        let mut png = Cursor::new(Vec::new());
        let decoded = image::GrayImage::from_raw(2, 1, vec![0, 255]).unwrap();
        decoded.write_to(&mut png, ImageFormat::Png).unwrap();
        let texture = decode(png.get_ref(), [Wrap::Repeat; 2]).unwrap();
        assert_eq!(texture.bytes[8..], [188, 188, 188, 255]);
        assert!(!promenade_model::texture::has_transparency(&texture));
    }
}
