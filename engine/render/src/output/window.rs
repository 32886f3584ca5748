use super::screen::Pace;
use super::{Head, NativeWindow, Output, Screen, Turn, target_spec};
use crate::gpu::{Driver, Gpu, Image};
use crate::pass::{Pass, Purpose};
use crate::{Drawn, Renderer, Result};
use promenade_world::{Draw, Index, View};
use std::sync::Arc;

/// Draws one eye to a desktop window, at the pace of its monitor.
pub struct Window {
    renderer: Renderer,
    screen: Screen,
    pass: Pass,
    target: Image,
}

impl Window {
    pub fn new(index: Arc<Index>, window: NativeWindow) -> Result<Self> {
        let renderer = Renderer::new(Gpu::open(&Driver, Some(window.display()?))?, index)?;
        let screen = Screen::new(&renderer.gpu, window, Pace::Monitor)?;
        Self::with(renderer, screen)
    }

    pub(super) fn with(renderer: Renderer, mut screen: Screen) -> Result<Self> {
        screen.set_pace(Pace::Monitor);
        let spec = target_spec([1, 1], 1);
        let (pass, target) = (
            Pass::new(&renderer, &spec, Purpose::Viewing)?,
            Image::new(&renderer.gpu, "target", spec)?,
        );
        Ok(Self { renderer, screen, pass, target })
    }
}

impl Output for Window {
    fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    fn screen(&mut self) -> Option<&mut Screen> {
        Some(&mut self.screen)
    }

    fn wait(&mut self) -> Result<Turn> {
        self.renderer.frames.wait_for_slot()?;
        let Some(size) = self.screen.acquire()? else { return Ok(Turn::Skip) };
        if size != self.target.picture.spec.size {
            self.renderer.gpu.wait_idle();
            self.pass.resize(&self.renderer.gpu, &target_spec(size, 1))?;
            self.target = Image::new(&self.renderer.gpu, "target", target_spec(size, 1))?;
        }
        Ok(Turn::Draw(Head::Untracked(size)))
    }

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<Drawn> {
        let frame = self.renderer.begin(view, draws)?;
        self.pass.record(&self.renderer, &frame, (&self.target.picture, *self.target.view), None);
        self.screen.submit(&mut self.renderer.frames, frame.commands, &self.target.picture)?;
        self.screen.present()?;
        Ok(frame.drawn)
    }
}
