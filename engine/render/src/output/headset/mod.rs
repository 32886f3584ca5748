//! Draws both eyes straight into an OpenXR swapchain, and mirrors one to a window.

mod runtime;
mod session;

pub use runtime::HeadsetRuntime;

use super::screen::Pace;
use super::{Head, NativeWindow, Output, SRGB_FORMATS, Screen, Turn, target_spec};
use crate::gpu::{Gpu, ImageSpec, Owned, Picture};
use crate::pass::{Pass, Purpose};
use crate::{Drawn, RenderError, Renderer, Result};
use ash::vk::{self, Handle};
use openxr as xr;
use promenade_world::{Draw, Index, View};
use session::{STEREO, Session};
use std::sync::Arc;

pub struct Headset {
    // The fields drop in this order: views before their images, and those before their session.
    renderer: Renderer,
    mirror: Option<Screen>,
    pass: Pass,
    targets: Vec<(Picture, Owned<vk::ImageView>)>,
    swapchain: xr::Swapchain<xr::Vulkan>,
    session: Session,
}

impl Headset {
    pub fn new(
        index: Arc<Index>,
        runtime: HeadsetRuntime,
        mirror: Option<NativeWindow>,
    ) -> Result<Self> {
        let display = mirror.as_ref().map(NativeWindow::display).transpose()?;
        let renderer = Renderer::new(Gpu::open(&runtime, display)?, index)?;
        let mirror = mirror
            .map(|window| Screen::new(&renderer.gpu, window, Pace::Mirror))
            .transpose()
            .map_err(|_| RenderError::CannotMirror)?;
        let eyes = runtime.instance.enumerate_view_configuration_views(runtime.system, STEREO)?;
        let size = eyes.iter().fold([1, 1], |[width, height], eye| {
            [
                eye.recommended_image_rect_width.max(width),
                eye.recommended_image_rect_height.max(height),
            ]
        });
        let session = Session::new(runtime, &renderer.gpu)?;

        let offered = session.raw.enumerate_swapchain_formats()?.into_iter();
        let format = offered
            .map(|raw| vk::Format::from_raw(raw as i32))
            .find(|format| SRGB_FORMATS.contains(format));
        let spec = ImageSpec {
            format: format.ok_or(RenderError::CannotPresent("the headset"))?,
            ..target_spec(size, 2)
        };
        let swapchain = session.raw.create_swapchain(&xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            usage_flags: xr::SwapchainUsageFlags::COLOR_ATTACHMENT
                | xr::SwapchainUsageFlags::TRANSFER_SRC,
            format: spec.format.as_raw() as u32,
            sample_count: 1,
            width: size[0],
            height: size[1],
            face_count: 1,
            array_size: spec.layers,
            mip_count: 1,
        })?;
        let pictures = swapchain
            .enumerate_images()?
            .into_iter()
            .map(|raw| Picture { raw: vk::Image::from_raw(raw), spec });
        let targets = pictures
            .map(|picture| Ok((picture, picture.view(&renderer.gpu)?)))
            .collect::<Result<_>>()?;
        let pass = Pass::new(&renderer, &spec, Purpose::Viewing)?;
        Ok(Self { renderer, mirror, pass, targets, swapchain, session })
    }
}

impl Output for Headset {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn screen(&mut self) -> Option<&mut Screen> {
        self.mirror.as_mut()
    }

    fn wait(&mut self) -> Result<Turn> {
        self.renderer.frames.wait_for_slot()?;
        if !self.session.follow_events()? {
            return Ok(Turn::Quit);
        }
        Ok(self.session.begin_frame()?.map_or(Turn::Skip, |head| Turn::Draw(Head::Tracked(head))))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<Drawn> {
        let (picture, image_view) = &self.targets[self.swapchain.acquire_image()? as usize];
        self.swapchain.wait_image(xr::Duration::INFINITE)?;
        let frame = self.renderer.begin(view, draws)?;
        // The pass leaves the image as a colour attachment, which is how OpenXR wants it back.
        self.pass.record(&self.renderer, &frame, (picture, **image_view));
        match &mut self.mirror {
            Some(mirror) => {
                mirror.acquire()?;
                mirror.submit(&mut self.renderer.frames, frame.commands, picture)?;
            }
            None => self.renderer.frames.submit(None)?,
        }
        self.swapchain.release_image()?;
        self.session.end_frame(&self.swapchain, picture.spec.size)?;
        Ok(frame.drawn)
    }
}
