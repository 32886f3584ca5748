//! The offscreen output, for screenshots, videos, benchmarks and tests.

use super::render_target::RenderTarget;
use super::{DisplayHead, FrameRequest, Output, target_spec};
use crate::gpu::{
    Buffer, Gpu, ImageHandle, ImageSpec, SystemDriver, Usage, barrier_after_copies, transition,
};
use crate::pass::PassMode;
use crate::shading::{CLEAR_COLOUR, OVERDRAW_ALPHA, ShadingMode};
use crate::{FrameStats, Renderer, Result};
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use promenade_world::{AlphaMode, Draw, Index, NEAR, View};
use std::collections::BTreeSet;
use std::sync::Arc;

/// An output that draws to an image for reading back to the CPU. The pixels come back with the eyes
/// side by side, and the top row first.
pub struct Offscreen {
    renderer: Renderer,
    /// The multisampled sRGB target for ordinary frames, such as screenshots.
    viewing: RenderTarget,
    /// The floating-point target for reading back depth and radiance, created on first use.
    measuring: Option<RenderTarget>,
}

/// The depth and radiance at the centre of each pixel.
pub struct Measurements {
    /// The distance along the view axis to the nearest opaque surface, in metres, or 0 if there is
    /// none.
    pub depth: Vec<f32>,
    /// The linear red, green and blue of each pixel, before exposure and tone mapping.
    pub radiance: Vec<f32>,
}

impl Offscreen {
    /// Creates an output for a world, with `size` pixels for each eye.
    pub fn new(index: Arc<Index>, size: [u32; 2], is_stereo: bool) -> Result<Self> {
        Self::create(Some(index), size, is_stereo)
    }

    /// Creates a mono output with no world, which draws only standalone meshes and overlays.
    pub fn without_world(size: [u32; 2]) -> Result<Self> {
        Self::create(None, size, false)
    }

    /// Creates a stereo output with no world, with `size` pixels for each eye.
    pub fn stereo_without_world(size: [u32; 2]) -> Result<Self> {
        Self::create(None, size, true)
    }

    fn create(index: Option<Arc<Index>>, size: [u32; 2], is_stereo: bool) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&SystemDriver, None)?, index)?;
        let viewing = RenderTarget::new(
            &renderer,
            target_spec(size, 1 + u32::from(is_stereo)),
            PassMode::Viewing,
        )?;
        Ok(Self { renderer, viewing, measuring: None })
    }

    /// Returns the width and height of the image that is read back, with all eyes side by side.
    pub fn size(&self) -> [u32; 2] {
        let ImageSpec { size: [width, height], layers, .. } = self.viewing.spec();
        [width * layers, height]
    }

    /// Returns the last frame drawn as 8-bit sRGB pixels: red, green, blue and an alpha of 255.
    pub fn pixels(&mut self) -> Result<Vec<u8>> {
        let target = &self.viewing.colour.handle;
        Ok(read(&mut self.renderer, target, Usage::Colour, 4)?.bytes().to_vec())
    }

    /// Returns the ids of the visible objects: those that are the nearest opaque surface, or the
    /// nearest glass, at the centre of at least one pixel.
    pub fn visible_objects(&mut self, view: &View, draws: &[Draw]) -> Result<BTreeSet<u32>> {
        let materials = &self.renderer.materials;
        let is_opaque =
            |draw: &Draw| materials[draw.cluster.material as usize].alpha_mode != AlphaMode::Blend;
        let opaque: Vec<Draw> = draws.iter().copied().filter(is_opaque).collect();
        let mut encoded_ids = self.red_channel(ShadingMode::ObjectIds, view, &opaque)?;
        encoded_ids.extend(self.red_channel(ShadingMode::ObjectIds, view, draws)?);
        encoded_ids.dedup();
        Ok(encoded_ids
            .into_iter()
            .filter(|&red| red < 0.0)
            .map(|red| (-red).round() as u32 - 1)
            .collect())
    }

    /// Returns the mean number of faces, including hidden ones, that cover the centre of a pixel.
    pub fn depth_complexity(&mut self, view: &View, draws: &[Draw]) -> Result<f64> {
        let dimmed = self.red_channel(ShadingMode::Overdraw, view, draws)?;
        let layers = |red: &f32| {
            (red.max(f32::MIN_POSITIVE) / CLEAR_COLOUR[0]).log(1.0 - OVERDRAW_ALPHA).round()
        };
        Ok(dimmed.iter().map(layers).map(f64::from).sum::<f64>() / dimmed.len() as f64)
    }

    /// Draws a frame with a `shading` mode that encodes object ids or overdraw in the red channel,
    /// and returns that channel.
    fn red_channel(
        &mut self,
        shading: ShadingMode,
        view: &View,
        draws: &[Draw],
    ) -> Result<Vec<f32>> {
        // Reflections are turned off, so that what a mirror shows is not counted.
        let solid: Vec<Draw> =
            draws.iter().map(|&draw| Draw { opacity: 1.0, reflects: false, ..draw }).collect();
        self.renderer.batches.shading = shading;
        let measured = self.measure(view, &solid);
        self.renderer.batches.shading = ShadingMode::Materials;
        Ok(measured?.radiance.into_iter().step_by(3).collect())
    }

    /// Draws a frame with one sample for each pixel, and reads back its depth and radiance.
    pub fn measure(&mut self, view: &View, draws: &[Draw]) -> Result<Measurements> {
        let spec = ImageSpec { format: vk::Format::R32G32B32A32_SFLOAT, ..self.viewing.spec() };
        let target = match &mut self.measuring {
            Some(target) => target,
            none => none.insert(RenderTarget::new(&self.renderer, spec, PassMode::Measuring)?),
        };
        target.record(&mut self.renderer, view, draws)?;
        self.renderer.frames.submit(None)?;
        let depth = read(&mut self.renderer, &target.pass.depth.handle, Usage::Depth, 4)?;
        let colour = read(&mut self.renderer, &target.colour.handle, Usage::Colour, 16)?;
        let metres = |&reversed: &f32| if reversed > 0.0 { NEAR / reversed } else { 0.0 };
        let pixels: &[[f32; 4]] = bytemuck::cast_slice(colour.bytes());
        Ok(Measurements {
            depth: bytemuck::cast_slice(depth.bytes()).iter().map(metres).collect(),
            radiance: pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect(),
        })
    }
}

impl Output for Offscreen {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    /// Waits until the last frame has been drawn.
    fn wait(&mut self) -> Result<FrameRequest> {
        self.renderer.frames.wait_for_all()?;
        Ok(FrameRequest::Draw(DisplayHead::Untracked(self.viewing.spec().size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let frame = self.viewing.record(&mut self.renderer, view, draws)?;
        self.renderer.frames.submit(None)?;
        Ok(frame.stats)
    }
}

/// Copies an image to host memory and waits for the copy. The image must be in the layout for
/// `usage`, and is left in it.
fn read(
    renderer: &mut Renderer,
    image: &ImageHandle,
    usage: Usage,
    pixel_bytes: u32,
) -> Result<Buffer> {
    let (gpu, ImageSpec { size: size @ [width, height], layers, .. }) = (&renderer.gpu, image.spec);
    let bytes = (width * layers * pixel_bytes) as usize * height as usize;
    let buffer = Buffer::for_readback(gpu, bytes)?;
    let commands = renderer.frames.begin()?;
    transition(gpu, commands, image, usage, Usage::CopySource);
    for eye in 0..layers {
        let region = image
            .region(eye, 0, size)
            .buffer_offset((eye * width * pixel_bytes).into())
            .buffer_row_length(width * layers);
        image.copy_to(gpu, commands, &buffer, region);
        // The rows of the eyes interleave, so the byte ranges of their copies overlap.
        let next_access = Access::TRANSFER_WRITE | Access::HOST_READ;
        barrier_after_copies(gpu, commands, Stage::TRANSFER | Stage::HOST, next_access);
    }
    transition(gpu, commands, image, Usage::CopySource, usage);
    renderer.frames.submit(None)?;
    renderer.frames.wait_for_all()?;
    Ok(buffer)
}
