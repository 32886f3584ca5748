//! Draws both eyes straight into an OpenXR swapchain, and mirrors one to a window.

mod chain;
mod controllers;
mod life;
mod runtime;
mod session;

pub use runtime::HeadsetRuntime;

use super::screen::Mirror;
use super::{FrameRequest, Head, NativeWindow, Output, SRGB_FORMATS, Screen, Window, target_spec};
use crate::gpu::{Gpu, ImageSpec};
use crate::pass::{Pass, Purpose};
use crate::{FrameStats, RenderError, Renderer, Result};
use ash::vk;
use chain::Chain;
use promenade_world::{Draw, Index, View};
use session::{STEREO, Session};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The operator needs no more, and each frame that is mirrored costs a copy.
const MIRROR_PERIOD: Duration = Duration::from_millis(30);

pub struct Headset {
    // The fields drop in this order: the device goes idle, and the images go before their session.
    renderer: Renderer,
    pass: Pass,
    colour: Chain,
    /// It lets the runtime move a late frame with the head's position too.
    depth: Option<Chain>,
    session: Session,
    /// Last, since closing it waits for the desktop.
    mirror: Option<Mirror>,
    mirrored: Instant,
}

impl Headset {
    pub fn new(
        index: Arc<Index>,
        runtime: HeadsetRuntime,
        mirror: Option<NativeWindow>,
    ) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&runtime, None)?, index)?;
        let mirror = mirror.map(|window| Mirror::new(&renderer.gpu, window)).transpose()?;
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
        let colour = Chain::new(&session.raw, &renderer.gpu, spec)?;
        let depth = (offered().find(|&format| takes_depth && format == renderer.depth_format()))
            .and_then(|format| {
                Chain::new(&session.raw, &renderer.gpu, ImageSpec { format, ..spec }).ok()
            });
        let pass = Pass::new(&renderer, &spec, Purpose::Viewing)?;
        Ok(Self { renderer, pass, colour, depth, session, mirror, mirrored: Instant::now() })
    }

    /// The pixels for each eye, and whether the runtime is given their depths too.
    pub fn format(&self) -> ([u32; 2], bool) {
        (self.colour.spec.size, self.depth.is_some())
    }
}

impl Output for Headset {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn screen(&mut self) -> Option<&mut dyn Screen> {
        self.mirror.as_mut().map(|mirror| mirror as _)
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        self.renderer.frames.wait_for_slot()?;
        if let Some(mirror) = &mut self.mirror {
            mirror.pass_on(&self.renderer.frames)?;
        }
        if !self.session.follow_events()? {
            return Ok(FrameRequest::Quit);
        }
        Ok(self
            .session
            .begin_frame()?
            .map_or(FrameRequest::Skip, |head| FrameRequest::Draw(Head::Tracked(head))))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let target @ (picture, _) = self.colour.acquire()?;
        let depth = self.depth.as_mut().map(Chain::acquire).transpose()?;
        let frame = self.renderer.begin(view, draws)?;
        // The pass leaves the images as attachments, which is how OpenXR wants them back.
        self.pass.record(&self.renderer, &frame, target, depth);
        if let Some(mirror) =
            self.mirror.as_mut().filter(|_| self.mirrored.elapsed() >= MIRROR_PERIOD)
        {
            mirror.take(&self.renderer.frames, frame.commands, picture);
            self.mirrored = Instant::now();
        }
        self.renderer.frames.submit(None)?;
        self.colour.release()?;
        if let Some(depth) = &mut self.depth {
            depth.release()?;
        }
        self.session.end_frame(&self.colour, self.depth.as_ref())?;
        Ok(frame.drawn)
    }

    fn into_window(self: Box<Self>) -> Option<Result<Window>> {
        self.renderer.gpu.wait_idle();
        Some(Window::through(self.renderer, self.mirror?))
    }
}
