//! The headset output, which draws both eyes directly into an OpenXR swapchain.

mod controllers;
mod depth;
mod lifecycle;
mod quiet;
mod runtime;
mod session;
mod swapchain;

pub use runtime::HeadsetRuntime;

use super::{DisplayHead, FrameRequest, Output, SRGB_FORMATS, target_spec};
use crate::gpu::{Gpu, ImageSpec};
use crate::pass::{Pass, PassMode};
use crate::{FrameStats, RenderError, Renderer, Result};
use lifecycle::FrameAction;
use promenade_world::{Draw, Index, View};
use session::{STEREO, Session};
use std::sync::Arc;
use swapchain::XrSwapchain;

/// An output that draws to an OpenXR headset.
pub struct Headset {
    // Drop order matters: the device goes idle first, and the swapchains go before their session.
    renderer: Renderer,
    pass: Pass,
    colour: XrSwapchain,
    /// The swapchain that hands each frame's depth to the OpenXR runtime, so that it can reproject
    /// a late frame for head movement. It is `None` while no depth is submitted.
    depth: Option<XrSwapchain>,
    /// Whether depth is wanted, and the runtime has the extension and has rejected no such frame.
    submits_depth: bool,
    session: Session,
}

impl Headset {
    /// Starts an OpenXR session. It has no world to draw until [`Self::set_world`] is called.
    ///
    /// If `submits_depth` is true, each frame's depth is given to a runtime that accepts it.
    pub fn new(runtime: HeadsetRuntime, submits_depth: bool) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&runtime, None)?, None)?;
        let eyes = runtime.instance.enumerate_view_configuration_views(runtime.system, STEREO)?;
        let size = eyes.iter().fold([1, 1], |[width, height], eye| {
            [
                eye.recommended_image_rect_width.max(width),
                eye.recommended_image_rect_height.max(height),
            ]
        });
        let submits_depth =
            submits_depth && runtime.instance.exts().khr_composition_layer_depth.is_some();
        let session = Session::new(runtime, &renderer.gpu)?;

        let format = session.swapchain_formats()?.find(|format| SRGB_FORMATS.contains(format));
        let spec = ImageSpec {
            format: format.ok_or(RenderError::CannotPresent("the headset"))?,
            ..target_spec(size, 2)
        };
        let colour = XrSwapchain::new(&session.raw, &renderer.gpu, spec)?;
        let mut pass = Pass::new(&renderer, &spec, PassMode::Viewing)?;
        pass.prepare_for_mirrors(&renderer, &spec);
        let mut headset = Self { renderer, pass, colour, depth: None, submits_depth, session };
        headset.create_depth_swapchain()?;
        Ok(headset)
    }

    /// Sets the world that later frames draw. Call it between frames.
    ///
    /// Mirrors need a stencil, so the first world that has any waits for the GPU, and recreates the
    /// depth images.
    pub fn set_world(&mut self, index: Arc<Index>) -> Result<()> {
        let old_format = self.renderer.depth_format();
        self.renderer.set_world(index);
        if self.renderer.depth_format() != old_format {
            self.destroy_depth_swapchain()?;
            self.pass.update_depth_format(&self.renderer, &self.colour.spec)?;
            self.create_depth_swapchain()?;
        }
        Ok(())
    }

    /// Creates the depth swapchain in the renderer's depth format, if depth is to be submitted and
    /// the runtime accepts that format.
    fn create_depth_swapchain(&mut self) -> Result<()> {
        let spec = ImageSpec { format: self.renderer.depth_format(), ..self.colour.spec };
        if self.submits_depth && self.session.swapchain_formats()?.any(|it| it == spec.format) {
            self.depth = XrSwapchain::new(&self.session.raw, &self.renderer.gpu, spec).ok();
        }
        Ok(())
    }

    /// Destroys the depth swapchain, first waiting for the frames that draw to it.
    fn destroy_depth_swapchain(&mut self) -> Result<()> {
        self.renderer.frames.wait_for_all()?;
        self.depth = None;
        Ok(())
    }

    /// Returns the size of each eye's image in pixels, and whether depth is submitted to the
    /// runtime. Depth is turned off for good if the runtime rejects a frame that has it.
    pub fn format(&self) -> ([u32; 2], bool) {
        (self.colour.spec.size, self.depth.is_some())
    }
}

impl Output for Headset {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        self.renderer.frames.wait_for_slot()?;
        if !self.session.handle_events()? {
            return Ok(FrameRequest::Quit);
        }
        Ok(self
            .session
            .begin_frame()?
            .map_or(FrameRequest::Skip, |head| FrameRequest::Draw(DisplayHead::Tracked(head))))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let target @ (image, _) = self.colour.acquire()?;
        let depth = self.depth.as_mut().map(XrSwapchain::acquire).transpose()?;
        let frame = self.renderer.begin(view, draws)?;
        // The pass leaves the images as attachments, which is how OpenXR expects them.
        self.pass.record(&self.renderer, &frame, target, depth);
        self.renderer.capture(frame.commands, image)?;
        self.renderer.frames.submit(None)?;
        self.colour.release()?;
        if let Some(depth) = &mut self.depth {
            depth.release()?;
        }
        let action = self.session.end_frame(&self.colour, self.depth.as_ref())?;
        if action == FrameAction::StopSubmittingDepth {
            self.submits_depth = false;
            self.destroy_depth_swapchain()?;
        }
        Ok(frame.stats)
    }
}
