//! Draws egui's panels, flat on the screen or in body space.
//!
//! When the shapes change, the next frame paints them on a *canvas*, a texture with one texel for
//! each of egui's pixels. That pass blends in gamma space and clips with the scissor, as egui
//! expects. The main pass draws the canvas as one quad, so an unchanged panel costs little, and a
//! distant one is filtered with mipmaps. All uploads are recorded in the frame's own commands.

mod canvas;
mod meshes;
mod textures;

pub use meshes::CanvasVertex;

use crate::frames::{FRAMES_IN_FLIGHT, Frames};
use crate::gpu::{Buffer, Gpu, Owned};
use crate::pipelines::{PipelineFactory, PipelineKind};
use crate::store::DescriptorLayouts;
use crate::{Renderer, Result};
use ash::vk;
use bytemuck::cast_slice;
use canvas::Canvas;
use glam::{Affine3A, IVec2, UVec2, Vec2};
use gpu_allocator::MemoryLocation;
use meshes::Meshes;
use std::sync::Arc;
use textures::Textures;

/// Where the shapes from [`Renderer::set_panel`] appear.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum PanelPlacement {
    /// The panel is flat on each eye's image, with egui's origin at the top left corner.
    #[default]
    Screen,
    /// The panel is in body space. The transform maps egui's points, with x to the right, y down
    /// and z = 0, to metres. It hides everything but the controllers, however far away it is, and
    /// writes depth where it is at least half opaque.
    Body(Affine3A),
}

impl Renderer {
    /// Sets the egui shapes that every later frame draws, and queues egui's texture updates for the
    /// next frame. Shapes beyond 8,192 pixels in width or height are cut off.
    ///
    /// A renderer must be given every update since the egui context was created. A partial update
    /// of a texture that it does not have is an error, although the shapes and the other updates
    /// still take effect.
    pub fn set_panel(
        &mut self,
        shapes: Vec<egui::ClippedPrimitive>,
        textures: egui::TexturesDelta,
        pixels_per_point: f32,
    ) -> Result<()> {
        let panel = &mut self.panel;
        panel.meshes.set(&shapes, pixels_per_point, canvas::max_side(&self.gpu));
        panel.needs_painting = true;
        panel.textures.queue(&self.gpu, &self.store.layouts, textures)
    }

    /// Sets where the panel appears in every later frame.
    pub fn place_panel(&mut self, placement: PanelPlacement) {
        self.panel.placement = placement;
    }
}

/// The panel's shapes and textures, and the canvas that they are painted on.
pub struct Panel {
    placement: PanelPlacement,
    meshes: Meshes,
    textures: Textures,
    /// The canvas, which is created on first use and only grows.
    canvas: Option<Canvas>,
    needs_painting: bool,
    /// For each frame in flight, a buffer of vertices, indices and texture updates.
    uploads: [Option<Buffer>; FRAMES_IN_FLIGHT],
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
}

/// What the main pass needs in order to draw the canvas.
#[derive(Clone, Copy)]
pub struct PanelQuad {
    pub placement: PanelPlacement,
    /// The descriptor set that samples the canvas.
    pub canvas: vk::DescriptorSet,
    pub canvas_size: UVec2,
    /// The position of the canvas's top left corner, in egui's pixels.
    pub origin: IVec2,
    /// The size of the part of the canvas that is in use, in pixels.
    pub size: UVec2,
    pub pixels_per_point: f32,
}

impl PanelQuad {
    /// Returns the transform from the unit square to the part of the canvas that is in use, in
    /// egui's points.
    pub fn unit_to_points(&self) -> Affine3A {
        let points = |pixels: Vec2| pixels / self.pixels_per_point;
        Affine3A::from_translation(points(self.origin.as_vec2()).extend(0.0))
            * Affine3A::from_scale(points(self.size.as_vec2()).extend(1.0))
    }
}

impl Panel {
    pub fn new(gpu: &Arc<Gpu>, layouts: &DescriptorLayouts) -> Result<Self> {
        let factory = PipelineFactory::new(gpu, layouts.all(), canvas::spec(UVec2::ONE), None)?;
        Ok(Self {
            placement: PanelPlacement::default(),
            meshes: Meshes::default(),
            textures: Textures::default(),
            canvas: None,
            needs_painting: false,
            uploads: Default::default(),
            pipeline: factory.create([c"vs_canvas", c"fs_canvas"], PipelineKind::Canvas)?,
            layout: factory.layout,
        })
    }

    /// Records whatever brings the canvas up to date, before the main pass. Returns the quad to
    /// draw, or `None` if the panel is empty.
    pub fn update(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
        frames: &mut Frames,
        commands: vk::CommandBuffer,
    ) -> Result<Option<PanelQuad>> {
        if self.needs_painting {
            self.grow_canvas(gpu, layouts, frames)?;
            self.paint(gpu, frames, commands)?;
            self.textures.retire_freed(frames);
            self.needs_painting = false;
        }
        let Some(canvas) = self.canvas.as_mut().filter(|_| !self.meshes.draws.is_empty()) else {
            return Ok(None);
        };
        if self.placement != PanelPlacement::Screen {
            canvas.update_mipmaps(gpu, commands);
        }
        Ok(Some(PanelQuad {
            placement: self.placement,
            canvas: canvas.descriptors.raw,
            canvas_size: canvas.size(),
            origin: self.meshes.origin,
            size: self.meshes.size,
            pixels_per_point: self.meshes.pixels_per_point,
        }))
    }

    fn grow_canvas(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
        frames: &mut Frames,
    ) -> Result<()> {
        let size = self.canvas.as_ref().map_or(UVec2::ZERO, Canvas::size);
        if size != self.meshes.canvas_size {
            let canvas = Canvas::new(gpu, layouts, self.meshes.canvas_size)?;
            if let Some(old) = self.canvas.replace(canvas) {
                frames.retire(Box::new(old));
            }
        }
        Ok(())
    }

    /// Uploads the meshes and the texture updates, and paints the meshes on the canvas.
    fn paint(
        &mut self,
        gpu: &Arc<Gpu>,
        frames: &Frames,
        commands: vk::CommandBuffer,
    ) -> Result<()> {
        let (vertices, indices): (&[u8], &[u8]) =
            (cast_slice(&self.meshes.vertices), cast_slice(&self.meshes.indices));
        let mesh_bytes = vertices.len() + indices.len();
        let bytes = mesh_bytes + self.textures.queued_bytes();
        if bytes == 0 {
            return Ok(());
        }
        let buffer = match &mut self.uploads[frames.slot()] {
            Some(buffer) if buffer.size >= bytes => buffer,
            other => other.insert(upload_buffer(gpu, bytes)?),
        };
        buffer.write(0, &[vertices, indices]);
        self.textures.upload(gpu, commands, buffer, mesh_bytes);

        let Some(canvas) = self.canvas.as_mut().filter(|_| mesh_bytes > 0) else { return Ok(()) };
        let (graphics, buffer) = (vk::PipelineBindPoint::GRAPHICS, buffer.raw());
        // SAFETY: a pass is being recorded, the buffer holds these meshes, whose indices have been
        // checked, and the textures are kept until this frame has finished.
        canvas.paint(gpu, commands, || unsafe {
            gpu.cmd_bind_pipeline(commands, graphics, *self.pipeline);
            gpu.cmd_bind_vertex_buffers(commands, 0, &[buffer], &[0]);
            gpu.cmd_bind_index_buffer(
                commands,
                buffer,
                vertices.len() as u64,
                vk::IndexType::UINT32,
            );
            for draw in &self.meshes.draws {
                let Some(set) = self.textures.descriptor_set(draw.texture) else { continue };
                gpu.cmd_bind_descriptor_sets(commands, graphics, *self.layout, 0, &[set], &[]);
                gpu.cmd_set_scissor(commands, 0, &[draw.scissor]);
                gpu.cmd_draw_indexed(commands, draw.index_count, 1, draw.first_index, 0, 0);
            }
        });
        Ok(())
    }
}

fn upload_buffer(gpu: &Arc<Gpu>, bytes: usize) -> Result<Buffer> {
    use vk::BufferUsageFlags as Use;
    let usage = Use::VERTEX_BUFFER | Use::INDEX_BUFFER | Use::TRANSFER_SRC;
    Buffer::new(
        gpu,
        "panel",
        bytes.next_power_of_two().max(1 << 20),
        usage,
        MemoryLocation::CpuToGpu,
    )
}
