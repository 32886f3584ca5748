use super::canvas::Canvas;
use super::screen::{Mirror, Presenter};
use super::{FrameRequest, Head, NativeWindow, Output, Screen, target_spec};
use crate::gpu::{Driver, Gpu};
use crate::interface::Interface;
use crate::pass::Purpose;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Index, View};
use std::sync::Arc;
use std::time::Duration;

/// A mirror does not say when its monitor wants a frame.
const MIRRORED_FRAME: Duration = Duration::from_millis(16);

/// Draws one eye to a desktop window, at the pace of its monitor.
pub struct Window {
    renderer: Renderer,
    route: Route,
    canvas: Canvas,
    interface: Option<Interface>,
}

enum Route {
    Direct(Box<Presenter>),
    /// The renderer was a headset's, and its device cannot present.
    Mirrored(Box<Mirror>),
}

impl Window {
    pub fn new(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(index, window, Purpose::Viewing)
    }

    /// With no graphics card, it gives up smooth edges for speed.
    pub fn for_editing(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        Self::direct(index, window, Purpose::Editing)
    }

    fn direct(index: Arc<Index>, window: NativeWindow, purpose: Purpose) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&Driver, Some(window.display()?))?, index)?;
        let presenter = Presenter::new(&renderer.gpu, window)?;
        Self::with(renderer, Route::Direct(presenter.into()), purpose)
    }

    pub(super) fn through(renderer: Renderer, mirror: Mirror) -> Result<Self> {
        Self::with(renderer, Route::Mirrored(mirror.into()), Purpose::Viewing)
    }

    fn with(renderer: Renderer, route: Route, purpose: Purpose) -> Result<Self> {
        let canvas = Canvas::new(&renderer, target_spec([1, 1], 1), purpose)?;
        Ok(Self { renderer, route, canvas, interface: None })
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
        self.canvas.pass.uncovered = Some(vk::Rect2D {
            offset,
            extent: vk::Extent2D { width: size.x as u32, height: size.y as u32 },
        });
        let interface = match &mut self.interface {
            Some(interface) => interface,
            none => none.insert(Interface::new(&self.renderer.gpu, &self.canvas.target)?),
        };
        interface.set(shapes, textures, pixels_per_point)
    }
}

impl Output for Window {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn screen(&mut self) -> Option<&mut dyn Screen> {
        Some(match &mut self.route {
            Route::Direct(presenter) => &mut **presenter,
            Route::Mirrored(mirror) => &mut **mirror,
        })
    }

    fn wait(&mut self) -> Result<FrameRequest> {
        let frames = &self.renderer.frames;
        let size = match &mut self.route {
            Route::Direct(presenter) => {
                frames.wait_for_slot()?;
                presenter.acquire()?
            }
            Route::Mirrored(mirror) => {
                frames.wait_for_all()?;
                mirror.pass_on(frames)?;
                std::thread::sleep(MIRRORED_FRAME.saturating_sub(frames.last_submitted.elapsed()));
                mirror.size()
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
        match &mut self.route {
            Route::Direct(presenter) => presenter.present(frames, frame.commands, picture)?,
            Route::Mirrored(mirror) => {
                mirror.take(frames, frame.commands, picture);
                frames.submit(None)?;
            }
        }
        Ok(frame.drawn)
    }
}
