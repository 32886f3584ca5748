//! The main render pass, which draws all eyes at once and resolves them into an output's image.

use crate::batch::{Binding, DrawCall, DrawStage, IndirectCommand};
use crate::camera::{Camera, LAYER_BIAS};
use crate::gpu::{Gpu, Image, ImageHandle, ImageSpec, Usage, transition};
use crate::pipelines::{PipelineKey, Pipelines, view_mask};
use crate::renderer::Frame;
use crate::shading::CLEAR_COLOUR;
use crate::{RenderError, Renderer, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

/// The use that a pass is configured for, which sets its multisampling and depth handling.
#[derive(Clone, Copy, PartialEq)]
pub enum PassMode {
    /// Uses 4× multisampling, and a depth bias that resolves coplanar faces.
    Viewing,
    /// Draws for the editor, with a depth bias for coplanar faces and 4× multisampling. A software
    /// rasteriser skips the multisampling to stay responsive.
    Editing,
    /// Draws only panels, which need no multisampling.
    Panels,
    /// Draws exact values for reading back: one sample at each pixel's centre, with no depth bias
    /// or tone mapping. The depth buffer is kept.
    Measuring,
}

/// An image to render into, with its view.
pub type Attachment<'a> = (&'a ImageHandle, vk::ImageView);

/// The pipelines and the intermediate attachments for rendering to one kind of target.
pub struct Pass {
    mode: PassMode,
    pipelines: Pipelines,
    /// The pipelines for a depth format with a stencil, if they have been created in advance.
    stencil_pipelines: Option<Pipelines>,
    /// The multisampled colour attachment, or `None` if the pass draws directly into its target.
    multisampled: Option<Image>,
    pub depth: Image,
    /// The part of the target to draw the world in, or `None` for all of it.
    pub scissor: Option<vk::Rect2D>,
}

impl Pass {
    /// Creates a pass for targets with the spec `target`, which has one layer for each eye.
    pub fn new(renderer: &Renderer, target: &ImageSpec, mode: PassMode) -> Result<Self> {
        let (multisampled, depth) =
            attachments(&renderer.gpu, target, renderer.depth_format(), mode)?;
        let colour = multisampled.as_ref().map_or(target, |image| &image.handle.spec);
        let pipelines = Pipelines::new(
            &renderer.gpu,
            renderer.store.layouts.all(),
            colour,
            &depth.handle.spec,
        )?;
        Ok(Self { mode, pipelines, stencil_pipelines: None, multisampled, depth, scissor: None })
    }

    /// Compiles the pipelines that a world with mirrors would need, so that switching to one later
    /// does not hold up a frame. If the device cannot draw mirrors, that switch reports it.
    pub fn prepare_for_mirrors(&mut self, renderer: &Renderer, target: &ImageSpec) {
        let colour = self.multisampled.as_ref().map_or(target, |image| &image.handle.spec);
        let depth = ImageSpec { format: ImageSpec::DEPTH_FORMATS[1], ..self.depth.handle.spec };
        let (gpu, sets) = (&renderer.gpu, renderer.store.layouts.all());
        if depth.format != self.depth.handle.spec.format
            && gpu.supports(depth.format, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
        {
            self.stencil_pipelines = Pipelines::new(gpu, sets, colour, &depth).ok();
        }
    }

    /// Recreates the pass if the renderer needs another depth format. Only mirrors need a stencil,
    /// so this happens when the world gains its first mirror or loses its last.
    pub fn update_depth_format(&mut self, renderer: &Renderer, target: &ImageSpec) -> Result<()> {
        let format = renderer.depth_format();
        if self.depth.handle.spec.format == format {
            return Ok(());
        }
        renderer.gpu.wait_idle();
        match self.stencil_pipelines.take() {
            Some(pipelines) => {
                (self.multisampled, self.depth) =
                    attachments(&renderer.gpu, target, format, self.mode)?;
                self.pipelines = pipelines;
            }
            None => *self = Self::new(renderer, target, self.mode)?,
        }
        Ok(())
    }

    /// Recreates the attachments for a target of a new size. The device must be idle.
    pub fn resize(&mut self, gpu: &Arc<Gpu>, target: &ImageSpec) -> Result<()> {
        (self.multisampled, self.depth) =
            attachments(gpu, target, self.depth.handle.spec.format, self.mode)?;
        Ok(())
    }

    /// Records the renderer's current frame, and leaves `target` in the layout for
    /// [`Usage::Colour`]. If `depth` is given, the first depth sample of each pixel is resolved
    /// into it, and it is left in the layout for [`Usage::DepthResolved`].
    pub fn record(
        &self,
        renderer: &Renderer,
        frame: &Frame,
        target: Attachment,
        depth: Option<Attachment>,
    ) {
        let (gpu, commands) = (&renderer.gpu, frame.commands);
        let camera = match self.mode {
            PassMode::Viewing | PassMode::Editing | PassMode::Panels => {
                Camera::new(&frame.view, LAYER_BIAS, frame.exposure)
            }
            PassMode::Measuring => Camera::new(&frame.view, 0.0, 0.0),
        };
        self.begin(gpu, commands, target, depth);
        set_depth_stencil(gpu, commands, DrawStage::Opaque, 0);
        if !renderer.body_space.hides_world() {
            self.pipelines.push_camera(gpu, commands, &camera);
            self.record_world(renderer, frame);
            self.record_overlays(renderer, frame);
        }
        renderer.body_space.record(gpu, &self.pipelines, frame, target.0.spec.size);
        // SAFETY: the pass was begun above.
        unsafe { gpu.cmd_end_rendering(commands) };
    }

    fn record_world(&self, renderer: &Renderer, frame: &Frame) {
        let (gpu, commands) = (&renderer.gpu, frame.commands);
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

    /// Records one multi-draw of the indirect commands in `range`. `bound` is the pipeline and
    /// resources that the previous draw call left bound.
    fn record_surfaces(
        &self,
        renderer: &Renderer,
        frame: &Frame,
        binding: Binding,
        bound: Option<Binding>,
        range: &Range<usize>,
    ) {
        let (gpu, commands, stride) = (&renderer.gpu, frame.commands, size_of::<IndirectCommand>());
        let (graphics, layout) = (vk::PipelineBindPoint::GRAPHICS, *self.pipelines.layout);
        let Some(mesh) = renderer.store.mesh(binding.mesh) else { return };
        let offset = frame.indirect_draws + (range.start * stride) as u64;
        // SAFETY: the batches refer only to resources in the store, which keeps them until this
        // frame has finished, and to index ranges that lie inside their meshes.
        unsafe {
            if bound.is_none_or(|bound| bound.pipeline != binding.pipeline) {
                gpu.cmd_bind_pipeline(commands, graphics, self.pipelines.get(binding.pipeline));
            }
            for (resource, set_index) in [binding.texture, binding.lightmap].into_iter().zip(0..) {
                if let Some(set) = resource.and_then(|id| renderer.store.descriptor_set(id)) {
                    gpu.cmd_bind_descriptor_sets(
                        commands,
                        graphics,
                        layout,
                        set_index,
                        &[set],
                        &[],
                    );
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
                range.len() as u32,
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
        for (pipeline, draw) in
            pipelines.into_iter().zip(renderer.overlays.draws(gpu.has_multiview_bug))
        {
            if draw.vertex_count == 0 {
                continue;
            }
            // SAFETY: a pass is being recorded, and the frame's buffer has all of these.
            unsafe {
                gpu.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
                gpu.cmd_bind_vertex_buffers(commands, 0, &[frame.buffer; 2], &offsets);
                gpu.cmd_draw(
                    commands,
                    draw.vertex_count,
                    draw.instance_count,
                    draw.first_vertex,
                    draw.first_instance,
                );
            }
        }
    }

    /// Transitions and clears the attachments, and begins rendering.
    fn begin(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        (target, target_view): Attachment,
        depth_target: Option<Attachment>,
    ) {
        transition(gpu, commands, target, Usage::Discarded, Usage::Colour);
        transition(gpu, commands, &self.depth.handle, Usage::Discarded, Usage::Depth);
        let store_op = match self.mode {
            PassMode::Viewing | PassMode::Editing | PassMode::Panels => {
                vk::AttachmentStoreOp::DONT_CARE
            }
            PassMode::Measuring => vk::AttachmentStoreOp::STORE,
        };
        let cleared = vk::RenderingAttachmentInfo::default()
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(store_op);
        // Depth is reversed, so the default clear to zero is infinitely far.
        let mut depth = cleared.image_view(*self.depth.view).image_layout(Usage::Depth.layout());
        if let Some((image, view)) = depth_target {
            transition(gpu, commands, image, Usage::Discarded, Usage::DepthResolved);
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
            transition(gpu, commands, &samples.handle, Usage::Discarded, Usage::Colour);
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
        if self.depth.handle.spec.aspect().contains(vk::ImageAspectFlags::STENCIL) {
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

/// Sets the dynamic depth and stencil state for one kind of draw, such as opaque surfaces or the
/// sky. `mirrors` is the stencil reference: the number of mirrors that the pixels are seen through.
fn set_depth_stencil(gpu: &Gpu, commands: vk::CommandBuffer, stage: DrawStage, mirrors: u32) {
    use vk::{CompareOp as Test, StencilOp as Op};
    let (test, writes, stencil_op) = match stage {
        DrawStage::Opaque => (Test::GREATER, true, Op::KEEP),
        DrawStage::Blended => (Test::GREATER, false, Op::KEEP),
        DrawStage::Sky => (Test::EQUAL, false, Op::KEEP),
        DrawStage::MaskMirror => (Test::EQUAL, false, Op::INCREMENT_AND_CLAMP),
        DrawStage::ClearMirror => (Test::ALWAYS, true, Op::KEEP),
        DrawStage::UnmaskMirror => (Test::ALWAYS, true, Op::DECREMENT_AND_CLAMP),
    };
    let faces = vk::StencilFaceFlags::FRONT_AND_BACK;
    // SAFETY: the commands are being recorded, and these states are dynamic in every pipeline.
    unsafe {
        gpu.cmd_set_depth_compare_op(commands, test);
        gpu.cmd_set_depth_write_enable(commands, writes);
        gpu.cmd_set_stencil_op(commands, faces, Op::KEEP, stencil_op, Op::KEEP, Test::EQUAL);
        gpu.cmd_set_stencil_reference(commands, faces, mirrors);
    }
}

/// Creates the multisampled colour attachment, if `mode` needs one, and the depth attachment. The
/// former has the target's format, because resolving between formats differs from GPU to GPU.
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
        PassMode::Panels => (vk::SampleCountFlags::TYPE_1, Use::DEPTH_STENCIL_ATTACHMENT),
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
