//! egui's textures on the GPU, and the updates that wait for the next frame.

use crate::frames::Frames;
use crate::gpu::{Buffer, Gpu, Image, ImageSpec, Owned, Usage, transition};
use crate::store::{DescriptorLayouts, DescriptorSet};
use crate::{RenderError, Result};
use ash::vk;
use egui::epaint::ImageDelta;
use egui::{ImageData, TextureFilter, TextureId, TextureOptions, TextureWrapMode, TexturesDelta};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The textures that egui's meshes refer to.
#[derive(Default)]
pub struct Textures {
    live: BTreeMap<TextureId, Texture>,
    /// The textures that egui has freed, which the current shapes may still use.
    freed: Vec<TextureId>,
    /// The textures that only frames in flight still use.
    removed: Vec<Texture>,
}

struct Texture {
    descriptors: DescriptorSet,
    _sampler: Owned<vk::Sampler>,
    image: Image,
    options: TextureOptions,
    /// The updates that have not been uploaded yet, oldest first.
    updates: Vec<ImageDelta>,
    /// Whether any frame has used the texture.
    is_uploaded: bool,
}

impl Textures {
    /// Creates the new textures in `delta`, and keeps its pixels for [`Self::upload`]. If an update
    /// is invalid, the others are still applied.
    pub fn queue(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
        mut delta: TexturesDelta,
    ) -> Result<()> {
        self.remove_freed();
        self.freed.extend(delta.free.drain());
        let mut result = Ok(());
        for (id, updates) in delta.set.drain() {
            for update in updates {
                result = result.and(self.queue_update(gpu, layouts, id, update));
            }
        }
        result
    }

    fn queue_update(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
        id: TextureId,
        update: ImageDelta,
    ) -> Result<()> {
        let invalid = |why: &str| RenderError::Egui(format!("the texture {id:?} {why}"));
        let size @ [width, height] = update.image.size();
        if size.contains(&0) {
            return Ok(());
        }
        if update.is_whole() && !self.live.get(&id).is_some_and(|old| old.can_hold(&update)) {
            if width.max(height) > gpu.limits.max_image_dimension2_d as usize {
                return Err(invalid("is too large for this graphics card"));
            }
            self.remove(id);
            self.live.insert(id, Texture::new(gpu, layouts, &update)?);
        }
        let texture = self.live.get_mut(&id).ok_or_else(|| invalid("was never created"))?;
        let ([x, y], [max_x, max_y]) = (update.pos.unwrap_or_default(), texture.size());
        if x + width > max_x || y + height > max_y {
            return Err(invalid("is smaller than its update"));
        }
        if update.is_whole() {
            texture.updates.clear();
        }
        texture.updates.push(update);
        Ok(())
    }

    /// Returns the number of bytes that [`Self::upload`] will write to its buffer.
    pub fn queued_bytes(&self) -> usize {
        self.live.values().flat_map(|texture| &texture.updates).map(byte_count).sum()
    }

    /// Writes the queued updates to `staging` from the byte `offset`, and records their copies.
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        staging: &mut Buffer,
        mut offset: usize,
    ) {
        for texture in self.live.values_mut().filter(|texture| !texture.updates.is_empty()) {
            let image = &texture.image.handle;
            let mut usage = if texture.is_uploaded { Usage::Sampled } else { Usage::Discarded };
            for update in texture.updates.drain(..) {
                let ImageData::Color(source) = &update.image;
                let bytes = &mut staging.bytes_mut()[offset..][..byte_count(&update)];
                for (target, pixel) in bytes.as_chunks_mut().0.iter_mut().zip(&source.pixels) {
                    *target = pixel.to_array();
                }
                let [x, y] = update.pos.unwrap_or_default().map(|part| part as i32);
                let region = (image.region(0, 0, source.size.map(|side| side as u32)))
                    .image_offset(vk::Offset3D { x, y, z: 0 })
                    .buffer_offset(offset as u64);
                // Updates may overlap, so each one waits for the last.
                transition(gpu, commands, image, usage, Usage::CopyTarget);
                image.copy_from(gpu, commands, staging, region);
                (usage, offset) = (Usage::CopyTarget, offset + byte_count(&update));
            }
            transition(gpu, commands, image, usage, Usage::Sampled);
            texture.is_uploaded = true;
        }
    }

    pub fn descriptor_set(&self, id: TextureId) -> Option<vk::DescriptorSet> {
        self.live.get(&id).map(|texture| texture.descriptors.raw)
    }

    /// Destroys the freed and replaced textures once the current frame has finished.
    pub fn retire_freed(&mut self, frames: &mut Frames) {
        self.remove_freed();
        self.removed.drain(..).for_each(|texture| frames.retire(Box::new(texture)));
    }

    fn remove_freed(&mut self) {
        while let Some(id) = self.freed.pop() {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: TextureId) {
        // Unused textures go at once, or they would pile up while a window is hidden.
        self.removed.extend(self.live.remove(&id).filter(|texture| texture.is_uploaded));
    }
}

impl Texture {
    fn new(gpu: &Arc<Gpu>, layouts: &DescriptorLayouts, whole: &ImageDelta) -> Result<Self> {
        let size = whole.image.size().map(|side| side as u32);
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        // egui multiplies colours in gamma space, so sampling must not decode them.
        let spec = ImageSpec::plain(size, vk::Format::R8G8B8A8_UNORM, usage);
        let (image, sampler) = (Image::new(gpu, "egui", spec)?, sampler(gpu, whole.options)?);
        Ok(Self {
            descriptors: layouts.for_sampler(gpu, &image, *sampler)?,
            _sampler: sampler,
            image,
            options: whole.options,
            updates: Vec::new(),
            is_uploaded: false,
        })
    }

    fn size(&self) -> [usize; 2] {
        self.image.handle.spec.size.map(|side| side as usize)
    }

    /// Returns whether a new image can replace this texture's pixels in place.
    fn can_hold(&self, whole: &ImageDelta) -> bool {
        (self.size(), self.options) == (whole.image.size(), whole.options)
    }
}

fn byte_count(update: &ImageDelta) -> usize {
    update.image.width() * update.image.height() * update.image.bytes_per_pixel()
}

fn sampler(gpu: &Arc<Gpu>, options: TextureOptions) -> Result<Owned<vk::Sampler>> {
    let filter = |filter| match filter {
        TextureFilter::Nearest => vk::Filter::NEAREST,
        TextureFilter::Linear => vk::Filter::LINEAR,
    };
    let wrap = match options.wrap_mode {
        TextureWrapMode::ClampToEdge => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        TextureWrapMode::Repeat => vk::SamplerAddressMode::REPEAT,
        TextureWrapMode::MirroredRepeat => vk::SamplerAddressMode::MIRRORED_REPEAT,
    };
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter(options.magnification))
        .min_filter(filter(options.minification))
        .max_lod(vk::LOD_CLAMP_NONE)
        .address_mode_u(wrap)
        .address_mode_v(wrap);
    // SAFETY: `info` asks for no optional feature.
    Ok(Owned::new(gpu, unsafe { gpu.create_sampler(&info, None) }?))
}
