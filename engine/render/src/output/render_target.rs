//! An offscreen colour image together with the pass that draws into it.

use crate::gpu::{Gpu, Image, ImageSpec};
use crate::pass::{Pass, PassMode};
use crate::renderer::Frame;
use crate::{Renderer, Result};
use promenade_world::{Draw, View};
use std::sync::Arc;

/// A colour image that we own, and the pass that draws into it.
pub struct RenderTarget {
    pub pass: Pass,
    pub colour: Image,
}

impl RenderTarget {
    pub fn new(renderer: &Renderer, spec: ImageSpec, mode: PassMode) -> Result<Self> {
        Ok(Self {
            pass: Pass::new(renderer, &spec, mode)?,
            colour: Image::new(&renderer.gpu, "target", spec)?,
        })
    }

    pub fn spec(&self) -> ImageSpec {
        self.colour.handle.spec
    }

    /// Recreates the image if `size` has changed, first waiting for the device to go idle.
    pub fn resize(&mut self, gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<()> {
        if size != self.spec().size {
            let spec = ImageSpec { size, ..self.spec() };
            gpu.wait_idle();
            self.pass.resize(gpu, &spec)?;
            self.colour = Image::new(gpu, "target", spec)?;
        }
        Ok(())
    }

    /// Begins a frame and records the main pass. The caller must submit the frame.
    pub fn record(
        &mut self,
        renderer: &mut Renderer,
        view: &View,
        draws: &[Draw],
    ) -> Result<Frame> {
        self.pass.update_depth_format(renderer, &self.colour.handle.spec)?;
        let frame = renderer.begin(view, draws)?;
        self.pass.record(renderer, &frame, (&self.colour.handle, *self.colour.view), None);
        renderer.capture(frame.commands, &self.colour.handle)?;
        Ok(frame)
    }
}
