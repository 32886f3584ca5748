//! The output that draws to a desktop window.

use super::desktop::WindowPresenter;
use super::render_target::RenderTarget;
use super::{DisplayHead, FrameRequest, NativeWindow, Output, target_spec};
use crate::gpu::{Gpu, ImageSpec, SystemDriver};
use crate::pass::PassMode;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Index, View};
use std::sync::Arc;

/// An output that draws one eye to a desktop window, at the refresh rate of its monitor.
pub struct Window {
    renderer: Renderer,
    presenter: WindowPresenter,
    target: RenderTarget,
}

impl Window {
    pub fn new(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::create(Some(index), window, PassMode::Viewing)
    }

    /// Creates a window output for the editor. To stay responsive, it skips multisampling if the
    /// device is a software rasteriser.
    pub fn for_editing(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::create(Some(index), window, PassMode::Editing)
    }

    /// Creates a window output with a device of its own that shows only a panel. It has no world
    /// and no multisampling.
    pub fn for_panels(window: NativeWindow) -> Result<Self> {
        Self::create(None, window, PassMode::Panels)
    }

    fn create(index: Option<Arc<Index>>, window: NativeWindow, mode: PassMode) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&SystemDriver, Some(window.display()?))?, index)?;
        let presenter = WindowPresenter::new(&renderer.gpu, window)?;
        // Most swapchains have this format, which makes presenting a plain copy.
        let spec = ImageSpec { format: vk::Format::B8G8R8A8_SRGB, ..target_spec([1, 1], 1) };
        let target = RenderTarget::new(&renderer, spec, mode)?;
        Ok(Self { renderer, presenter, target })
    }

    /// Restricts the world to a rectangle of the window, which is in egui's points. The panel still
    /// covers the whole window.
    pub fn set_viewport(&mut self, viewport: egui::Rect, pixels_per_point: f32) {
        let [min, max] = [viewport.min, viewport.max]
            .map(|corner| (corner * pixels_per_point).max(egui::Pos2::ZERO));
        let (offset, size) =
            (vk::Offset2D { x: min.x as i32, y: min.y as i32 }, max.ceil() - min.floor());
        self.target.pass.scissor = Some(vk::Rect2D {
            offset,
            extent: vk::Extent2D { width: size.x as u32, height: size.y as u32 },
        });
    }
}

impl Output for Window {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn resize(&mut self, size: [u32; 2]) {
        self.presenter.resize(size);
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        self.renderer.frames.wait_for_slot()?;
        let Some(size) = self.presenter.acquire()? else { return Ok(FrameRequest::Skip) };
        self.target.resize(&self.renderer.gpu, size)?;
        Ok(FrameRequest::Draw(DisplayHead::Untracked(size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let frame = self.target.record(&mut self.renderer, view, draws)?;
        let image = &self.target.colour.handle;
        self.presenter.present(&mut self.renderer.frames, frame.commands, image)?;
        Ok(frame.stats)
    }
}
