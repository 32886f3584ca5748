//! Presents frames to a window's swapchain, at the refresh rate of its monitor.

use super::NativeWindow;
use super::swapchain::{Surface, Swapchain};
use crate::Result;
use crate::frames::{Frames, PresentSemaphores};
use crate::gpu::{Gpu, ImageHandle, Usage, transition};
use ash::vk;
use std::sync::Arc;

/// A window's surface and swapchain.
pub struct WindowPresenter {
    gpu: Arc<Gpu>,
    /// The swapchain, or `None` if it must be recreated before the next frame.
    swapchain: Option<Swapchain>,
    surface: Surface,
    /// The index and semaphores of the image that has been acquired but not yet presented.
    acquired: Option<(u32, PresentSemaphores)>,
}

impl WindowPresenter {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            swapchain: None,
            surface: Surface::new(gpu, window)?,
            acquired: None,
        })
    }

    /// Acquires the next swapchain image and returns its size, or `None` if no image is available.
    /// Call [`Frames::wait_for_slot`] first, so that no frame in flight still uses the semaphore
    /// that this reuses.
    pub fn acquire(&mut self) -> Result<Option<[u32; 2]>> {
        let mut swapchain = match self.swapchain.take() {
            Some(swapchain) => swapchain,
            None => match Swapchain::new(&self.surface)? {
                Some(swapchain) => swapchain,
                None => return Ok(None),
            },
        };
        self.acquired = match swapchain.acquire() {
            Ok(acquired) => Some(acquired),
            Err(vk::Result::NOT_READY | vk::Result::TIMEOUT) => None,
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        let swapchain = self.swapchain.insert(swapchain);
        Ok(self.acquired.map(|(index, _)| swapchain.image(index).spec.size))
    }

    /// Submits the frame, and presents the first array layer of `source` in the acquired swapchain
    /// image. `source` must be in the layout for [`Usage::Colour`].
    pub fn present(
        &mut self,
        frames: &mut Frames,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) -> Result<()> {
        let (Some((index, semaphores)), Some(swapchain)) =
            (self.acquired.take(), self.swapchain.take())
        else {
            return frames.submit(None);
        };
        self.record(commands, source, &swapchain.image(index));
        frames.submit(Some(semaphores))?;
        match swapchain.present(index, semaphores) {
            Ok(false) => self.swapchain = Some(swapchain),
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn record(&self, commands: vk::CommandBuffer, source: &ImageHandle, target: &ImageHandle) {
        let gpu = &self.gpu;
        transition(gpu, commands, source, Usage::Colour, Usage::CopySource);
        transition(gpu, commands, target, Usage::Discarded, Usage::CopyTarget);
        source.blit_level(gpu, commands, 0, target, 0);
        transition(gpu, commands, target, Usage::CopyTarget, Usage::Presented);
    }

    /// Sets the window's size in pixels, for the next image that is acquired.
    pub fn resize(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.surface.window.size, size) != size {
            self.swapchain = None;
        }
    }
}
