//! The texture that a panel is painted on, with its mipmaps.

use crate::Result;
use crate::gpu::{Gpu, Image, ImageSpec, Owned, Usage, transition, transition_level};
use crate::pipelines::view_mask;
use crate::store::{DescriptorLayouts, DescriptorSet};
use ash::vk;
use glam::UVec2;
use promenade_world::Wrap;
use std::sync::Arc;

/// The number of mip levels. With the shader's supersampling, they filter a panel that is shrunk
/// up to 16 times.
const LEVELS: u32 = 4;
/// The width of the transparent border around the shapes, in pixels. It is one texel of the
/// smallest mip level, so that filtering smooths the panel's edges at any distance.
pub const BORDER: u32 = 1 << (LEVELS - 1);
/// The canvas grows in steps of this many pixels, so that it is seldom replaced.
pub const SIZE_STEP: u32 = 64;

/// Returns the largest width and height of a canvas, in pixels.
pub fn max_side(gpu: &Gpu) -> u32 {
    gpu.limits.max_framebuffer_width.min(gpu.limits.max_framebuffer_height).min(8192)
}

/// Describes a canvas. Its colours are sRGB-encoded, but the format is not an sRGB one, so that
/// blending happens in gamma space.
pub fn spec(size: UVec2) -> ImageSpec {
    use vk::ImageUsageFlags as Use;
    let usage = Use::COLOR_ATTACHMENT | Use::SAMPLED | Use::TRANSFER_SRC | Use::TRANSFER_DST;
    ImageSpec { levels: LEVELS, ..ImageSpec::plain(size.into(), vk::Format::R8G8B8A8_UNORM, usage) }
}

/// A texture that can be painted on. Once painted, it is in the layout for [`Usage::Sampled`].
pub struct Canvas {
    pub descriptors: DescriptorSet,
    /// A view of the first mip level alone, as an attachment requires.
    attachment: Owned<vk::ImageView>,
    image: Image,
    has_mipmaps: bool,
}

impl Canvas {
    pub fn new(gpu: &Arc<Gpu>, layouts: &DescriptorLayouts, size: UVec2) -> Result<Self> {
        let image = Image::new(gpu, "canvas", spec(size))?;
        let mut first_level = image.handle;
        first_level.spec.levels = 1;
        Ok(Self {
            descriptors: layouts.for_texture(gpu, &image, [Wrap::Clamp; 2])?,
            attachment: first_level.view(gpu)?,
            image,
            has_mipmaps: false,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.image.handle.spec.size.into()
    }

    /// Records a pass that clears the canvas to transparent and contains the commands from `draw`.
    pub fn paint(&mut self, gpu: &Gpu, commands: vk::CommandBuffer, draw: impl FnOnce()) {
        let image = &self.image.handle;
        let [width, height] = image.spec.size;
        let colour = [vk::RenderingAttachmentInfo::default()
            .image_view(*self.attachment)
            .image_layout(Usage::Colour.layout())
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(vk::AttachmentStoreOp::STORE)];
        let info = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width, height }.into())
            .view_mask(view_mask(&image.spec))
            .color_attachments(&colour);
        let viewport = vk::Viewport::default().width(width as f32).height(height as f32);
        transition(gpu, commands, image, Usage::Discarded, Usage::Colour);
        // SAFETY: no pass is active on these commands, and the image has just been given this
        // layout.
        unsafe {
            gpu.cmd_begin_rendering(commands, &info);
            gpu.cmd_set_viewport(commands, 0, &[viewport]);
            draw();
            gpu.cmd_end_rendering(commands);
        }
        transition(gpu, commands, image, Usage::Colour, Usage::Sampled);
        self.has_mipmaps = false;
    }

    /// Records the generation of the mip levels, unless they are up to date.
    pub fn update_mipmaps(&mut self, gpu: &Gpu, commands: vk::CommandBuffer) {
        if std::mem::replace(&mut self.has_mipmaps, true) {
            return;
        }
        let image = &self.image.handle;
        transition_level(gpu, commands, image, 0, Usage::Sampled, Usage::CopySource);
        for level in 1..LEVELS {
            transition_level(gpu, commands, image, level, Usage::Discarded, Usage::CopyTarget);
            image.blit_level(gpu, commands, level - 1, image, level);
            transition_level(gpu, commands, image, level, Usage::CopyTarget, Usage::CopySource);
        }
        transition(gpu, commands, image, Usage::CopySource, Usage::Sampled);
    }
}
