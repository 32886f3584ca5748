//! The headset output, which draws both eyes directly into an OpenXR swapchain and copies one eye
//! to a spectator window.

mod controllers;
mod lifecycle;
mod runtime;
mod session;
mod swapchain;

pub use runtime::HeadsetRuntime;

use super::desktop::Spectator;
use super::{
    DesktopWindow, DisplayHead, FrameRequest, NativeWindow, Output, SRGB_FORMATS, Window,
    target_spec,
};
use crate::gpu::{Gpu, ImageSpec};
use crate::pass::{Pass, PassMode};
use crate::{FrameStats, RenderError, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Index, View};
use session::{STEREO, Session};
use std::sync::Arc;
use std::time::{Duration, Instant};
use swapchain::XrSwapchain;

/// The minimum time between the headset frames that are also shown in a desktop window for
/// spectators. Each one costs a copy.
const CAPTURE_PERIOD: Duration = Duration::from_millis(30);

/// An output that draws to an OpenXR headset.
pub struct Headset {
    // Drop order matters: the device goes idle first, and the swapchains go before their session.
    renderer: Renderer,
    pass: Pass,
    colour: XrSwapchain,
    /// The swapchain that hands each frame's depth to the OpenXR runtime, so that it can reproject
    /// a late frame for head movement. It is `None` if the runtime cannot accept our depth images.
    depth: Option<XrSwapchain>,
    session: Session,
    /// The desktop window that shows spectators the headset's view. It is dropped last, because
    /// closing it waits for the desktop.
    spectator: Option<Spectator>,
    last_capture: Instant,
}

impl Headset {
    /// Starts an OpenXR session that draws a world. If `spectator` is given, that window shows the
    /// left eye.
    pub fn new(
        index: Arc<Index>,
        runtime: HeadsetRuntime,
        spectator: Option<NativeWindow>,
    ) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&runtime, None)?, Some(index))?;
        let spectator =
            spectator.map(|window| Spectator::new(&renderer.gpu, window)).transpose()?;
        let eyes = runtime.instance.enumerate_view_configuration_views(runtime.system, STEREO)?;
        let size = eyes.iter().fold([1, 1], |[width, height], eye| {
            [
                eye.recommended_image_rect_width.max(width),
                eye.recommended_image_rect_height.max(height),
            ]
        });
        let takes_depth = runtime.instance.exts().khr_composition_layer_depth.is_some();
        let session = Session::new(runtime, &renderer.gpu)?;

        let offered = session.raw.enumerate_swapchain_formats()?;
        let offered = || offered.iter().map(|&raw| vk::Format::from_raw(raw as i32));
        let format = offered().find(|format| SRGB_FORMATS.contains(format));
        let spec = ImageSpec {
            format: format.ok_or(RenderError::CannotPresent("the headset"))?,
            ..target_spec(size, 2)
        };
        let colour = XrSwapchain::new(&session.raw, &renderer.gpu, spec)?;
        let depth = (offered().find(|&format| takes_depth && format == renderer.depth_format()))
            .and_then(|format| {
                XrSwapchain::new(&session.raw, &renderer.gpu, ImageSpec { format, ..spec }).ok()
            });
        let pass = Pass::new(&renderer, &spec, PassMode::Viewing)?;
        Ok(Self { renderer, pass, colour, depth, session, spectator, last_capture: Instant::now() })
    }

    /// Returns the size of each eye's image in pixels, and whether depth is submitted to the
    /// runtime.
    pub fn format(&self) -> ([u32; 2], bool) {
        (self.colour.spec.size, self.depth.is_some())
    }
}

impl Output for Headset {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn desktop_window(&mut self) -> Option<&mut dyn DesktopWindow> {
        self.spectator.as_mut().map(|spectator| spectator as _)
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        self.renderer.frames.wait_for_slot()?;
        if let Some(spectator) = &mut self.spectator {
            spectator.send_capture(&self.renderer.frames)?;
        }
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
        if let Some(spectator) =
            self.spectator.as_mut().filter(|_| self.last_capture.elapsed() >= CAPTURE_PERIOD)
        {
            spectator.record_capture(&self.renderer.frames, frame.commands, image);
            self.last_capture = Instant::now();
        }
        self.renderer.frames.submit(None)?;
        self.colour.release()?;
        if let Some(depth) = &mut self.depth {
            depth.release()?;
        }
        self.session.end_frame(&self.colour, self.depth.as_ref())?;
        Ok(frame.stats)
    }

    fn into_window(self: Box<Self>) -> Option<Result<Window>> {
        self.renderer.gpu.wait_idle();
        Some(Window::from_spectator(self.renderer, self.spectator?))
    }
}
