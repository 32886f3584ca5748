use super::render_target::RenderTarget;
use super::{FrameRequest, Head, Output, target_spec};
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

/// Draws to an image that can be read back. What is read has the eyes side by side, top row first.
pub struct Offscreen {
    renderer: Renderer,
    viewing: RenderTarget,
    measuring: Option<RenderTarget>,
}

/// What is at the centre of each pixel.
pub struct Measurements {
    /// Metres along the view axis to the nearest opaque surface; 0 for none.
    pub depth: Vec<f32>,
    /// Linear red, green and blue.
    pub radiance: Vec<f32>,
}

impl Offscreen {
    /// `size` is for each eye.
    pub fn new(index: Arc<Index>, size: [u32; 2], is_stereo: bool) -> Result<Self> {
        Self::create(Some(index), size, is_stereo)
    }

    /// Creates a mono output with no world, which draws only standalone meshes and overlays.
    pub fn without_world(size: [u32; 2]) -> Result<Self> {
        Self::create(None, size, false)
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

    /// Of what is read back.
    pub fn size(&self) -> [u32; 2] {
        let ImageSpec { size: [width, height], layers, .. } = self.viewing.spec();
        [width * layers, height]
    }

    /// The last frame drawn, as sRGB bytes: red, green, blue and an alpha of 255.
    pub fn pixels(&mut self) -> Result<Vec<u8>> {
        let target = &self.viewing.target.picture;
        Ok(read(&mut self.renderer, target, Usage::Colour, 4)?.bytes().to_vec())
    }

    /// The objects that are the nearest opaque surface, or the nearest glass, at the centre of a pixel.
    pub fn surviving(&mut self, view: &View, draws: &[Draw]) -> Result<BTreeSet<u32>> {
        let materials = &self.renderer.materials;
        let is_opaque =
            |draw: &Draw| materials[draw.cluster.material as usize].alpha_mode != AlphaMode::Blend;
        let opaque: Vec<Draw> = draws.iter().copied().filter(is_opaque).collect();
        let mut numbers = self.reds(ShadingMode::ObjectIds, view, &opaque)?;
        numbers.extend(self.reds(ShadingMode::ObjectIds, view, draws)?);
        numbers.dedup();
        Ok(numbers
            .into_iter()
            .filter(|&red| red < 0.0)
            .map(|red| (-red).round() as u32 - 1)
            .collect())
    }

    /// How many faces cover the centre of a pixel, hidden ones too, on average.
    pub fn depth_complexity(&mut self, view: &View, draws: &[Draw]) -> Result<f64> {
        let dimmed = self.reds(ShadingMode::Overdraw, view, draws)?;
        let layers = |red: &f32| {
            (red.max(f32::MIN_POSITIVE) / CLEAR_COLOUR[0]).log(1.0 - OVERDRAW_ALPHA).round()
        };
        Ok(dimmed.iter().map(layers).map(f64::from).sum::<f64>() / dimmed.len() as f64)
    }

    /// The red of each pixel, which is where these paints put their answer.
    fn reds(&mut self, paint: ShadingMode, view: &View, draws: &[Draw]) -> Result<Vec<f32>> {
        // No mirror opens, so what they show is not counted.
        let solid: Vec<Draw> =
            draws.iter().map(|&draw| Draw { opacity: 1.0, reflects: false, ..draw }).collect();
        self.renderer.batches.shading = paint;
        let measured = self.measure(view, &solid);
        self.renderer.batches.shading = ShadingMode::Materials;
        Ok(measured?.radiance.into_iter().step_by(3).collect())
    }

    pub fn measure(&mut self, view: &View, draws: &[Draw]) -> Result<Measurements> {
        let spec = ImageSpec { format: vk::Format::R32G32B32A32_SFLOAT, ..self.viewing.spec() };
        let canvas = match &mut self.measuring {
            Some(canvas) => canvas,
            none => none.insert(RenderTarget::new(&self.renderer, spec, PassMode::Measuring)?),
        };
        canvas.record(&mut self.renderer, view, draws)?;
        self.renderer.frames.submit(None)?;
        let depth = read(&mut self.renderer, &canvas.pass.depth.picture, Usage::Depth, 4)?;
        let colour = read(&mut self.renderer, &canvas.target.picture, Usage::Colour, 16)?;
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
        Ok(FrameRequest::Draw(Head::Untracked(self.viewing.spec().size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let frame = self.viewing.record(&mut self.renderer, view, draws)?;
        self.renderer.frames.submit(None)?;
        Ok(frame.stats)
    }
}

/// Waits for a copy of an image that is in use as `usage`, and stays so.
fn read(
    renderer: &mut Renderer,
    picture: &ImageHandle,
    usage: Usage,
    pixel_bytes: u32,
) -> Result<Buffer> {
    let (gpu, ImageSpec { size: size @ [width, height], layers, .. }) =
        (&renderer.gpu, picture.spec);
    let bytes = (width * layers * pixel_bytes) as usize * height as usize;
    let buffer = Buffer::for_readback(gpu, bytes)?;
    let commands = renderer.frames.begin()?;
    transition(gpu, commands, picture, usage, Usage::CopySource);
    for eye in 0..layers {
        let region = picture
            .region(eye, 0, size)
            .buffer_offset((eye * width * pixel_bytes).into())
            .buffer_row_length(width * layers);
        picture.copy_to(gpu, commands, &buffer, region);
        // The rows of the eyes interleave, so as ranges of bytes their copies overlap.
        let next_access = Access::TRANSFER_WRITE | Access::HOST_READ;
        barrier_after_copies(gpu, commands, Stage::TRANSFER | Stage::HOST, next_access);
    }
    transition(gpu, commands, picture, Usage::CopySource, usage);
    renderer.frames.submit(None)?;
    renderer.frames.wait_for_all()?;
    Ok(buffer)
}
