use crate::gpu::{Gpu, Image, ImageSpec};
use crate::pass::{Pass, PassMode};
use crate::renderer::Frame;
use crate::{Renderer, Result};
use promenade_world::{Draw, View};
use std::sync::Arc;

/// An image of our own, and the pass that draws into it.
pub struct RenderTarget {
    pub pass: Pass,
    pub target: Image,
}

impl RenderTarget {
    pub fn new(renderer: &Renderer, spec: ImageSpec, mode: PassMode) -> Result<Self> {
        Ok(Self {
            pass: Pass::new(renderer, &spec, mode)?,
            target: Image::new(&renderer.gpu, "target", spec)?,
        })
    }

    pub fn spec(&self) -> ImageSpec {
        self.target.picture.spec
    }

    /// It waits for the device, if the size is a new one.
    pub fn resize(&mut self, gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<()> {
        if size != self.spec().size {
            let spec = ImageSpec { size, ..self.spec() };
            gpu.wait_idle();
            self.pass.resize(gpu, &spec)?;
            self.target = Image::new(gpu, "target", spec)?;
        }
        Ok(())
    }

    /// Begins a frame and draws the world in it. The caller submits it.
    pub fn record(
        &mut self,
        renderer: &mut Renderer,
        view: &View,
        draws: &[Draw],
    ) -> Result<Frame> {
        self.pass.update_depth_format(renderer, &self.target.picture.spec)?;
        let frame = renderer.begin(view, draws)?;
        self.pass.record(renderer, &frame, (&self.target.picture, *self.target.view), None);
        Ok(frame)
    }
}
