//! The output that draws to a desktop window.

use super::desktop::{Spectator, WindowPresenter};
use super::render_target::RenderTarget;
use super::{DesktopWindow, DisplayHead, FrameRequest, NativeWindow, Output, target_spec};
use crate::gpu::{Gpu, ImageSpec, SystemDriver};
use crate::pass::PassMode;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Index, View};
use std::sync::Arc;
use std::time::Duration;

/// The time between frames after a headset has failed. Drawing then continues in the desktop window
/// that mirrored the headset, which gives no vsync signal to pace by.
const SPECTATOR_FRAME_PERIOD: Duration = Duration::from_millis(16);

/// An output that draws one eye to a desktop window, at the refresh rate of its monitor.
pub struct Window {
    renderer: Renderer,
    path: PresentPath,
    target: RenderTarget,
}

/// How finished frames reach the window.
enum PresentPath {
    /// The renderer's own Vulkan device presents the frames to the window.
    Direct(Box<WindowPresenter>),
    /// Frames are copied to a thread that presents them with a second Vulkan device, because the
    /// renderer came from a headset and its own device cannot present.
    Spectator(Box<Spectator>),
}

impl Window {
    pub fn new(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(Some(index), window, PassMode::Viewing)
    }

    /// Creates a window output for the editor. To stay responsive, it skips multisampling if the
    /// device is a software rasteriser.
    pub fn for_editing(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(Some(index), window, PassMode::Editing)
    }

    /// Creates a window output with a device of its own that shows only a panel. It has no world
    /// and no multisampling.
    pub fn for_panels(window: NativeWindow) -> Result<Self> {
        Self::direct(None, window, PassMode::Panels)
    }

    fn direct(index: Option<Arc<Index>>, window: NativeWindow, mode: PassMode) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&SystemDriver, Some(window.display()?))?, index)?;
        let presenter = WindowPresenter::new(&renderer.gpu, window)?;
        Self::with(renderer, PresentPath::Direct(presenter.into()), mode)
    }

    /// Creates a window output from a failed headset's renderer and the desktop window that showed
    /// its view.
    pub(super) fn from_spectator(renderer: Renderer, spectator: Spectator) -> Result<Self> {
        Self::with(renderer, PresentPath::Spectator(spectator.into()), PassMode::Viewing)
    }

    fn with(renderer: Renderer, path: PresentPath, mode: PassMode) -> Result<Self> {
        // Most swapchains have this format, which makes presenting a plain copy.
        let spec = ImageSpec { format: vk::Format::B8G8R8A8_SRGB, ..target_spec([1, 1], 1) };
        let target = RenderTarget::new(&renderer, spec, mode)?;
        Ok(Self { renderer, path, target })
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

    fn desktop_window(&mut self) -> Option<&mut dyn DesktopWindow> {
        Some(match &mut self.path {
            PresentPath::Direct(presenter) => &mut **presenter,
            PresentPath::Spectator(spectator) => &mut **spectator,
        })
    }

    fn resize(&mut self, size: [u32; 2]) {
        if let Some(window) = self.desktop_window() {
            window.resize(size);
        }
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        let frames = &self.renderer.frames;
        let size = match &mut self.path {
            PresentPath::Direct(presenter) => {
                frames.wait_for_slot()?;
                presenter.acquire()?
            }
            PresentPath::Spectator(spectator) => {
                frames.wait_for_all()?;
                spectator.send_capture(frames)?;
                std::thread::sleep(
                    SPECTATOR_FRAME_PERIOD.saturating_sub(frames.last_submitted.elapsed()),
                );
                spectator.size()
            }
        };
        let Some(size) = size else { return Ok(FrameRequest::Skip) };
        self.target.resize(&self.renderer.gpu, size)?;
        Ok(FrameRequest::Draw(DisplayHead::Untracked(size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let frame = self.target.record(&mut self.renderer, view, draws)?;
        let image = &self.target.colour.handle;
        let frames = &mut self.renderer.frames;
        match &mut self.path {
            PresentPath::Direct(presenter) => presenter.present(frames, frame.commands, image)?,
            PresentPath::Spectator(spectator) => {
                spectator.record_capture(frames, frame.commands, image);
                frames.submit(None)?;
            }
        }
        Ok(frame.stats)
    }
}
