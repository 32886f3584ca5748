//! Records the draws of body space in the main pass.

use super::BodySpace;
use crate::PanelPlacement;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::panel::PanelQuad;
use crate::pipelines::{PipelineKey, Pipelines};
use crate::renderer::Frame;
use ash::vk::{self, CompareOp};
use glam::{IVec2, UVec2};
use std::ops::Range;

/// The grid replaces the world's depth with its own from this opacity of the backdrop upwards.
const MIN_DEPTH_BACKDROP: f32 = 0.9;
/// The vertices of a quad that the vertex shader generates.
const QUAD: Range<u32> = 0..6;

impl BodySpace {
    /// Records the frame's draws. The main pass must be active, with a target of `size` pixels.
    pub fn record(&self, gpu: &Gpu, pipelines: &Pipelines, frame: &Frame, size: [u32; 2]) {
        if self.instances.is_empty() && self.panel_draw.is_none() {
            return;
        }
        let commands = frame.commands;
        let recorder = Recorder { gpu, commands, pipelines, size: size.into() };
        let buffers = [self.vertices.raw(), frame.buffer];
        // SAFETY: a pass is being recorded, and the frame's buffer has the instances.
        unsafe { gpu.cmd_bind_vertex_buffers(commands, 0, &buffers, &[0, frame.body_instances]) };
        pipelines.push_camera(gpu, commands, &Camera::new(&self.head(&frame.view), 0.0, 0.0));
        recorder.use_whole_target();

        if let Some(instance) = self.grid_draw {
            let writes_depth = self.grid.backdrop >= MIN_DEPTH_BACKDROP;
            recorder.bind(*pipelines.floor_grid, CompareOp::ALWAYS, writes_depth);
            recorder.draw(QUAD, instance, false);
        }
        if let Some((quad, instance)) = &self.panel_draw {
            recorder.draw_panel(quad, *instance);
        }
        if !self.controller_draws.is_empty() {
            // The first round replaces whatever depth is behind the controllers with their own. The
            // second can then find their nearest faces.
            for test in [CompareOp::ALWAYS, CompareOp::GREATER] {
                recorder.bind(pipelines.get(PipelineKey::CONTROLLERS), test, true);
                for (vertices, instance) in &self.controller_draws {
                    recorder.draw(vertices.clone(), *instance, true);
                }
            }
        }
    }
}

/// The active pass of a command buffer.
struct Recorder<'a> {
    gpu: &'a Gpu,
    commands: vk::CommandBuffer,
    pipelines: &'a Pipelines,
    /// The size of the target, in pixels.
    size: UVec2,
}

impl Recorder<'_> {
    fn draw_panel(&self, quad: &PanelQuad, instance: u32) {
        let (graphics, layout) = (vk::PipelineBindPoint::GRAPHICS, *self.pipelines.layout);
        // SAFETY: a pass is being recorded, and the canvas is kept until the frame has finished.
        unsafe {
            self.gpu.cmd_bind_descriptor_sets(
                self.commands,
                graphics,
                layout,
                0,
                &[quad.canvas],
                &[],
            )
        };
        if quad.placement == PanelPlacement::Screen {
            self.set_viewport(quad.origin, quad.canvas_size, quad.size);
            self.bind(*self.pipelines.screen_panel, CompareOp::ALWAYS, false);
            self.draw(QUAD, instance, false);
            self.use_whole_target();
        } else {
            self.bind(*self.pipelines.body_panel, CompareOp::ALWAYS, false);
            self.draw(QUAD, instance, true);
            self.bind(*self.pipelines.body_panel_depth, CompareOp::ALWAYS, true);
            self.draw(QUAD, instance, true);
        }
    }

    fn use_whole_target(&self) {
        self.set_viewport(IVec2::ZERO, self.size, self.size);
    }

    /// Sets a viewport of `size` pixels at `origin`, of which only the top left `shown` pixels are
    /// drawn to.
    fn set_viewport(&self, origin: IVec2, size: UVec2, shown: UVec2) {
        let viewport = (vk::Viewport::default().x(origin.x as f32).y(origin.y as f32))
            .width(size.x as f32)
            .height(size.y as f32)
            .max_depth(1.0);
        let [min, max] = [origin, origin + shown.as_ivec2()]
            .map(|corner| corner.clamp(IVec2::ZERO, self.size.as_ivec2()));
        let [width, height] = (max - min).as_uvec2().into();
        let scissor = vk::Rect2D {
            offset: vk::Offset2D { x: min.x, y: min.y },
            extent: vk::Extent2D { width, height },
        };
        // SAFETY: both states are dynamic in every pipeline, and the scissor lies in the target.
        unsafe {
            self.gpu.cmd_set_viewport(self.commands, 0, &[viewport]);
            self.gpu.cmd_set_scissor(self.commands, 0, &[scissor]);
        }
    }

    fn bind(&self, pipeline: vk::Pipeline, depth_test: CompareOp, writes_depth: bool) {
        // SAFETY: the pipeline was made for this pass, and both states are dynamic in it.
        unsafe {
            self.gpu.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
            self.gpu.cmd_set_depth_compare_op(self.commands, depth_test);
            self.gpu.cmd_set_depth_write_enable(self.commands, writes_depth);
        }
    }

    /// Draws one instance. If its triangles `may_be_clipped`, a driver with the multiview bug also
    /// draws the separator that follows it.
    fn draw(&self, vertices: Range<u32>, instance: u32, may_be_clipped: bool) {
        let copies = 1 + u32::from(may_be_clipped && self.gpu.has_multiview_bug);
        let count = vertices.len() as u32;
        // SAFETY: a pipeline is bound, and the bound buffers have these vertices and instances.
        unsafe { self.gpu.cmd_draw(self.commands, count, copies, vertices.start, instance) };
    }
}
