//! A render pass that draws egui's shapes over a finished frame.

use crate::frames::FRAMES_IN_FLIGHT;
use crate::gpu::{Gpu, Image, Owned, Usage, transition};
use crate::{RenderError, Result};
use ash::vk;
use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, RendererError};
use std::sync::Arc;

/// The egui renderer, with the shapes that it draws over each frame.
pub struct EguiPass {
    // The painter does not keep the device alive, so it must be dropped before `gpu`.
    painter: egui_ash_renderer::Renderer<DefaultAllocator>,
    uploads: Owned<vk::CommandPool>,
    gpu: Arc<Gpu>,
    shapes: Vec<ClippedPrimitive>,
    pixels_per_point: f32,
    /// The textures that egui has freed but that the current shapes may still use.
    stale: Vec<TextureId>,
}

impl From<RendererError> for RenderError {
    fn from(error: RendererError) -> Self {
        Self::Egui(error.to_string())
    }
}

impl EguiPass {
    pub fn new(gpu: &Arc<Gpu>, target: &Image) -> Result<Self> {
        let mode = RenderMode::DynamicRendering(DynamicRendering {
            color_attachment_format: target.handle.spec.format,
            depth_attachment_format: None,
            stencil_attachment_format: None,
        });
        let options = Options {
            in_flight_frames: FRAMES_IN_FLIGHT,
            srgb_framebuffer: true,
            ..Options::default()
        };
        let (instance, device) = (&gpu.instance.raw, ash::Device::clone(gpu));
        let painter = egui_ash_renderer::Renderer::with_default_allocator(
            instance,
            gpu.physical,
            device,
            mode,
            options,
        )?;
        Ok(Self {
            painter,
            uploads: gpu.command_pool()?,
            gpu: gpu.clone(),
            shapes: Vec::new(),
            pixels_per_point: 1.0,
            stale: Vec::new(),
        })
    }

    /// Replaces the shapes to draw, and applies egui's texture updates.
    pub fn set(
        &mut self,
        shapes: Vec<ClippedPrimitive>,
        mut textures: TexturesDelta,
        pixels_per_point: f32,
    ) -> Result<()> {
        // The painter updates textures in place, even while a frame in flight reads them.
        if !textures.set.is_empty() || !self.stale.is_empty() {
            self.gpu.wait_idle();
        }
        self.stale.drain(..).try_for_each(|id| self.painter.free_texture(id))?;
        self.stale.extend(textures.free.drain());
        for (id, changes) in textures.set.drain() {
            for change in changes {
                self.painter.set_texture(self.gpu.queue, *self.uploads, id, &change)?;
            }
        }
        (self.shapes, self.pixels_per_point) = (shapes, pixels_per_point);
        Ok(())
    }

    /// Records the pass. `target` must be in the state [`Usage::Colour`], and stays in it.
    pub fn record(&mut self, commands: vk::CommandBuffer, target: &Image) -> Result<()> {
        let [width, height] = target.handle.spec.size;
        let extent = vk::Extent2D { width, height };
        let colour = [vk::RenderingAttachmentInfo::default()
            .image_view(*target.view)
            .image_layout(Usage::Colour.layout())
            .load_op(vk::AttachmentLoadOp::LOAD)
            .store_op(vk::AttachmentStoreOp::STORE)];
        let info = vk::RenderingInfo::default()
            .render_area(extent.into())
            .layer_count(1)
            .color_attachments(&colour);
        transition(&self.gpu, commands, &target.handle, Usage::Colour, Usage::Colour);
        // SAFETY: no pass is active on these commands, and the target has this layout.
        unsafe { self.gpu.cmd_begin_rendering(commands, &info) };
        let drawn = self.painter.cmd_draw(commands, extent, self.pixels_per_point, &self.shapes);
        // SAFETY: the pass was begun above.
        unsafe { self.gpu.cmd_end_rendering(commands) };
        Ok(drawn?)
    }
}
