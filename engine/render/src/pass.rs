//! The one pass that every output records: all eyes at once, resolved into the output's image.

use crate::batch::{Binding, DrawCall, DrawStage, IndirectCommand};
use crate::camera::{Camera, LAYER_BIAS};
use crate::gpu::{Gpu, Image, ImageHandle, ImageSpec, Usage, transition};
use crate::pipelines::{BOTH_STAGES, PipelineKey, Pipelines, view_mask};
use crate::renderer::Frame;
use crate::shading::CLEAR_COLOUR;
use crate::{RenderError, Renderer, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum PassMode {
    /// Four samples a pixel, and coplanar faces settled.
    Viewing,
    /// As for viewing, but a software device takes one sample, to answer in time.
    Editing,
    /// One sample at the pixel's centre, and true depths, which are kept.
    Measuring,
}

pub type Attachment<'a> = (&'a ImageHandle, vk::ImageView);

pub struct Pass {
    mode: PassMode,
    pipelines: Pipelines,
    /// None when the target is drawn into directly.
    multisampled: Option<Image>,
    pub depth: Image,
    /// The part of the target that no panel covers, if any does.
    pub scissor: Option<vk::Rect2D>,
}

impl Pass {
    /// A pass into targets like `target`, which has a layer for each eye.
    pub fn new(renderer: &Renderer, target: &ImageSpec, mode: PassMode) -> Result<Self> {
        let (multisampled, depth) =
            attachments(&renderer.gpu, target, renderer.depth_format(), mode)?;
        let colour = multisampled.as_ref().map_or(target, |image| &image.picture.spec);
        let pipelines = Pipelines::new(
            &renderer.gpu,
            renderer.store.layouts.all(),
            colour,
            &depth.picture.spec,
        )?;
        Ok(Self { mode, pipelines, multisampled, depth, scissor: None })
    }

    /// Makes it anew if the renderer's world has gained its first mirror, or lost its last.
    pub fn update_depth_format(&mut self, renderer: &Renderer, target: &ImageSpec) -> Result<()> {
        if self.depth.picture.spec.format != renderer.depth_format() {
            renderer.gpu.wait_idle();
            *self = Self::new(renderer, target, self.mode)?;
        }
        Ok(())
    }

    /// The device must be idle.
    pub fn resize(&mut self, gpu: &Arc<Gpu>, target: &ImageSpec) -> Result<()> {
        (self.multisampled, self.depth) =
            attachments(gpu, target, self.depth.picture.spec.format, self.mode)?;
        Ok(())
    }

    /// Draws the renderer's current frame, and leaves `target` in use as [`Usage::Colour`], and
    /// any `depth` as [`Usage::DepthResolved`], with one of each pixel's samples.
    pub fn record(
        &self,
        renderer: &Renderer,
        frame: &Frame,
        target: Attachment,
        depth: Option<Attachment>,
    ) {
        let (gpu, commands) = (&renderer.gpu, frame.commands);
        let camera = match self.mode {
            PassMode::Viewing | PassMode::Editing => {
                Camera::new(&frame.view, LAYER_BIAS, frame.exposure)
            }
            PassMode::Measuring => Camera::new(&frame.view, 0.0, 0.0),
        };
        self.begin(gpu, commands, target, depth);
        // SAFETY: a pass is being recorded, and the layout has room for the camera.
        unsafe {
            gpu.cmd_push_constants(
                commands,
                *self.pipelines.layout,
                BOTH_STAGES,
                0,
                bytemuck::bytes_of(&camera),
            )
        };
        set_depth_stencil(gpu, commands, DrawStage::Opaque, 0);
        let mut last: Option<&DrawCall> = None;
        for call in &renderer.batches.calls {
            if last.is_none_or(|last| (last.stage, last.stencil) != (call.stage, call.stencil)) {
                set_depth_stencil(gpu, commands, call.stage, call.stencil);
            }
            let bound = last.and_then(|last| last.binding);
            match call.binding {
                Some(binding) => self.record_surfaces(renderer, frame, binding, bound, &call.range),
                None => self.record_sky(gpu, frame, call.range.start as u32),
            }
            last = Some(call);
        }
        self.record_overlays(renderer, frame);
        // SAFETY: the pass was begun above.
        unsafe { gpu.cmd_end_rendering(commands) };
    }

    fn record_sky(&self, gpu: &Gpu, frame: &Frame, instance: u32) {
        let commands = frame.commands;
        // SAFETY: a pass is being recorded, and the frame's buffer has this instance.
        unsafe {
            gpu.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, *self.pipelines.sky);
            gpu.cmd_bind_vertex_buffers(commands, 0, &[frame.buffer; 2], &[0; 2]);
            gpu.cmd_draw(commands, 6, 1, 0, instance);
        }
    }

    fn record_surfaces(
        &self,
        renderer: &Renderer,
        frame: &Frame,
        wanted: Binding,
        bound: Option<Binding>,
        run: &Range<usize>,
    ) {
        let (gpu, commands, stride) = (&renderer.gpu, frame.commands, size_of::<IndirectCommand>());
        let (graphics, layout) = (vk::PipelineBindPoint::GRAPHICS, *self.pipelines.layout);
        let Some(mesh) = renderer.store.mesh(wanted.mesh) else { return };
        let offset = frame.indirect_draws + (run.start * stride) as u64;
        // SAFETY: the batches name only chunks in the store, which keeps them until this frame is
        // done, and runs of indices that lie inside their meshes.
        unsafe {
            if bound.is_none_or(|bound| bound.pipeline != wanted.pipeline) {
                gpu.cmd_bind_pipeline(commands, graphics, self.pipelines.get(wanted.pipeline));
            }
            for (resource, number) in [wanted.texture, wanted.lightmap].into_iter().zip(0..) {
                if let Some(set) = resource.and_then(|id| renderer.store.descriptor_set(id)) {
                    gpu.cmd_bind_descriptor_sets(commands, graphics, layout, number, &[set], &[]);
                }
            }
            gpu.cmd_bind_vertex_buffers(
                commands,
                0,
                &[mesh.buffer.raw(), frame.buffer],
                &[mesh.vertex_offset, 0],
            );
            gpu.cmd_bind_index_buffer(commands, mesh.buffer.raw(), 0, vk::IndexType::UINT16);
            gpu.cmd_draw_indexed_indirect(
                commands,
                frame.buffer,
                offset,
                run.len() as u32,
                stride as u32,
            );
        }
    }

    fn record_overlays(&self, renderer: &Renderer, frame: &Frame) {
        let (gpu, commands) = (&renderer.gpu, frame.commands);
        let offsets = [frame.overlay_vertices, frame.overlay_instances];
        let pipelines = [
            self.pipelines.get(PipelineKey::ROUTE_MARKERS),
            *self.pipelines.lines,
            *self.pipelines.head_locked,
        ];
        set_depth_stencil(gpu, commands, DrawStage::Blended, 0);
        for (pipeline, run) in
            pipelines.into_iter().zip(renderer.overlays.runs(gpu.has_multiview_bug))
        {
            if run.vertex_count == 0 {
                continue;
            }
            // SAFETY: a pass is being recorded, and the frame's buffer has all of these.
            unsafe {
                gpu.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
                gpu.cmd_bind_vertex_buffers(commands, 0, &[frame.buffer; 2], &offsets);
                gpu.cmd_draw(
                    commands,
                    run.vertex_count,
                    run.instance_count,
                    run.first_vertex,
                    run.first_instance,
                );
            }
        }
    }

    fn begin(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        (target, target_view): Attachment,
        depth_target: Option<Attachment>,
    ) {
        transition(gpu, commands, target, Usage::Discarded, Usage::Colour);
        transition(gpu, commands, &self.depth.picture, Usage::Discarded, Usage::Depth);
        let keep = match self.mode {
            PassMode::Viewing | PassMode::Editing => vk::AttachmentStoreOp::DONT_CARE,
            PassMode::Measuring => vk::AttachmentStoreOp::STORE,
        };
        let cleared = vk::RenderingAttachmentInfo::default()
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(keep);
        // Depth is reversed, so the default clear to zero is infinitely far.
        let mut depth = cleared.image_view(*self.depth.view).image_layout(Usage::Depth.layout());
        if let Some((picture, view)) = depth_target {
            transition(gpu, commands, picture, Usage::Discarded, Usage::DepthResolved);
            depth = depth
                .resolve_mode(vk::ResolveModeFlags::SAMPLE_ZERO)
                .resolve_image_view(view)
                .resolve_image_layout(Usage::DepthResolved.layout());
        }
        let sky = vk::ClearValue {
            color: vk::ClearColorValue { float32: CLEAR_COLOUR.extend(1.0).into() },
        };
        let mut colour =
            cleared.image_view(target_view).image_layout(Usage::Colour.layout()).clear_value(sky);
        if let Some(samples) = &self.multisampled {
            transition(gpu, commands, &samples.picture, Usage::Discarded, Usage::Colour);
            colour = colour
                .image_view(*samples.view)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(target_view)
                .resolve_image_layout(Usage::Colour.layout());
        }

        let [width, height] = target.spec.size;
        let area = vk::Rect2D::from(vk::Extent2D { width, height });
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .view_mask(view_mask(&target.spec))
            .color_attachments(std::slice::from_ref(&colour))
            .depth_attachment(&depth);
        if self.depth.picture.spec.aspect().contains(vk::ImageAspectFlags::STENCIL) {
            info = info.stencil_attachment(&depth);
        }
        let viewport =
            vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
        // SAFETY: the attachments are of the target's size, and have just been given these layouts.
        unsafe {
            gpu.cmd_begin_rendering(commands, &info);
            gpu.cmd_set_viewport(commands, 0, &[viewport]);
            gpu.cmd_set_scissor(commands, 0, &[self.scissor.unwrap_or(area)]);
        }
    }
}

/// `mirrors` is how many are open where the step is to draw.
fn set_depth_stencil(gpu: &Gpu, commands: vk::CommandBuffer, stage: DrawStage, mirrors: u32) {
    use vk::{CompareOp as Test, StencilOp as Count};
    let (test, writes, count) = match stage {
        DrawStage::Opaque => (Test::GREATER, true, Count::KEEP),
        DrawStage::Blended => (Test::GREATER, false, Count::KEEP),
        DrawStage::Sky => (Test::EQUAL, false, Count::KEEP),
        DrawStage::MaskMirror => (Test::EQUAL, false, Count::INCREMENT_AND_CLAMP),
        DrawStage::ClearMirror => (Test::ALWAYS, true, Count::KEEP),
        DrawStage::UnmaskMirror => (Test::ALWAYS, true, Count::DECREMENT_AND_CLAMP),
    };
    let faces = vk::StencilFaceFlags::FRONT_AND_BACK;
    // SAFETY: the commands are being recorded, and every pipeline leaves these to them.
    unsafe {
        gpu.cmd_set_depth_compare_op(commands, test);
        gpu.cmd_set_depth_write_enable(commands, writes);
        gpu.cmd_set_stencil_op(commands, faces, Count::KEEP, count, Count::KEEP, Test::EQUAL);
        gpu.cmd_set_stencil_reference(commands, faces, mirrors);
    }
}

/// The samples have the target's own format: resolving across formats differs from card to card.
fn attachments(
    gpu: &Arc<Gpu>,
    target: &ImageSpec,
    depth_format: vk::Format,
    mode: PassMode,
) -> Result<(Option<Image>, Image)> {
    use vk::ImageUsageFlags as Use;
    let [width, height] = target.size;
    if width > gpu.limits.max_framebuffer_width || height > gpu.limits.max_framebuffer_height {
        return Err(RenderError::TooLarge(width, height));
    }
    let needs = [
        (target.format, vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND),
        (depth_format, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT),
    ];
    if !needs.into_iter().all(|(format, features)| gpu.supports(format, features)) {
        return Err(RenderError::NoFloatTargets);
    }
    let (samples, depth_usage) = match mode {
        PassMode::Editing if gpu.is_software => {
            (vk::SampleCountFlags::TYPE_1, Use::DEPTH_STENCIL_ATTACHMENT)
        }
        PassMode::Viewing | PassMode::Editing => {
            (vk::SampleCountFlags::TYPE_4, Use::DEPTH_STENCIL_ATTACHMENT)
        }
        PassMode::Measuring => {
            (vk::SampleCountFlags::TYPE_1, Use::DEPTH_STENCIL_ATTACHMENT | Use::TRANSFER_SRC)
        }
    };
    let colour = ImageSpec { samples, usage: Use::COLOR_ATTACHMENT, ..*target };
    let multisampled = (samples != vk::SampleCountFlags::TYPE_1)
        .then(|| Image::new(gpu, "samples", colour))
        .transpose()?;
    let depth = ImageSpec { format: depth_format, usage: depth_usage, ..colour };
    Ok((multisampled, Image::new(gpu, "depth", depth)?))
}
