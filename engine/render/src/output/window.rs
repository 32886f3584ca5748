use super::render_target::RenderTarget;
use super::screen::{Presenter, Spectator};
use super::{FrameRequest, Head, NativeWindow, Output, Screen, target_spec};
use crate::egui_pass::EguiPass;
use crate::gpu::{Gpu, SystemDriver};
use crate::pass::PassMode;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Index, View};
use std::sync::Arc;
use std::time::Duration;

/// A mirror does not say when its monitor wants a frame.
const SPECTATOR_FRAME_PERIOD: Duration = Duration::from_millis(16);

/// Draws one eye to a desktop window, at the pace of its monitor.
pub struct Window {
    renderer: Renderer,
    path: PresentPath,
    canvas: RenderTarget,
    interface: Option<EguiPass>,
}

enum PresentPath {
    Direct(Box<Presenter>),
    /// The renderer was a headset's, and its device cannot present.
    Spectator(Box<Spectator>),
}

impl Window {
    pub fn new(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(index, window, PassMode::Viewing)
    }

    /// With no graphics card, it gives up smooth edges for speed.
    pub fn for_editing(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(index, window, PassMode::Editing)
    }

    fn direct(index: Arc<Index>, window: NativeWindow, mode: PassMode) -> Result<Self> {
        let renderer =
            Renderer::new(Gpu::open(&SystemDriver, Some(window.display()?))?, Some(index))?;
        let presenter = Presenter::new(&renderer.gpu, window)?;
        Self::with(renderer, PresentPath::Direct(presenter.into()), mode)
    }

    pub(super) fn from_spectator(renderer: Renderer, spectator: Spectator) -> Result<Self> {
        Self::with(renderer, PresentPath::Spectator(spectator.into()), PassMode::Viewing)
    }

    fn with(renderer: Renderer, path: PresentPath, mode: PassMode) -> Result<Self> {
        let canvas = RenderTarget::new(&renderer, target_spec([1, 1], 1), mode)?;
        Ok(Self { renderer, path, canvas, interface: None })
    }

    /// Draws these shapes of egui's over each frame from now on, and the world only in `uncovered`.
    pub fn set_interface(
        &mut self,
        shapes: Vec<egui::ClippedPrimitive>,
        textures: egui::TexturesDelta,
        pixels_per_point: f32,
        uncovered: egui::Rect,
    ) -> Result<()> {
        let [min, max] = [uncovered.min, uncovered.max]
            .map(|corner| (corner * pixels_per_point).max(egui::Pos2::ZERO));
        let (offset, size) =
            (vk::Offset2D { x: min.x as i32, y: min.y as i32 }, max.ceil() - min.floor());
        self.canvas.pass.scissor = Some(vk::Rect2D {
            offset,
            extent: vk::Extent2D { width: size.x as u32, height: size.y as u32 },
        });
        let interface = match &mut self.interface {
            Some(interface) => interface,
            none => none.insert(EguiPass::new(&self.renderer.gpu, &self.canvas.target)?),
        };
        interface.set(shapes, textures, pixels_per_point)
    }
}

impl Output for Window {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn screen(&mut self) -> Option<&mut dyn Screen> {
        Some(match &mut self.path {
            PresentPath::Direct(presenter) => &mut **presenter,
            PresentPath::Spectator(spectator) => &mut **spectator,
        })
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
        self.canvas.resize(&self.renderer.gpu, size)?;
        Ok(FrameRequest::Draw(Head::Untracked(size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats> {
        let frame = self.canvas.record(&mut self.renderer, view, draws)?;
        let picture = &self.canvas.target.picture;
        if let Some(interface) = &mut self.interface {
            interface.record(frame.commands, &self.canvas.target)?;
        }
        let frames = &mut self.renderer.frames;
        match &mut self.path {
            PresentPath::Direct(presenter) => presenter.present(frames, frame.commands, picture)?,
            PresentPath::Spectator(spectator) => {
                spectator.record_capture(frames, frame.commands, picture);
                frames.submit(None)?;
            }
        }
        Ok(frame.stats)
    }
}
