//! Presents frames to a window's swapchain, at the refresh rate of its monitor.

use super::swapchain::{Surface, Swapchain};
use super::{DesktopWindow, GreyImage, NativeWindow, blit_to_fill};
use crate::Result;
use crate::frames::{Frames, PresentSemaphores};
use crate::gpu::{Buffer, Gpu, ImageHandle, Usage, transition};
use ash::vk;
use std::sync::Arc;

/// A window's surface and swapchain, and the text panel that is shown over its frames.
pub struct WindowPresenter {
    gpu: Arc<Gpu>,
    /// The swapchain, or `None` if it must be recreated before the next frame.
    swapchain: Option<Swapchain>,
    surface: Surface,
    /// The index and semaphores of the image that has been acquired but not yet presented.
    acquired: Option<(u32, PresentSemaphores)>,
    /// The size in pixels of the text panel in the window's corner, and a staging buffer that holds
    /// its image.
    panel: Option<([u32; 2], Buffer)>,
    /// The staging buffer of the text panel that was last replaced, which a frame in flight may
    /// still be copying from.
    old_panel: Option<Buffer>,
}

impl WindowPresenter {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            swapchain: None,
            surface: Surface::new(gpu, window)?,
            acquired: None,
            panel: None,
            old_panel: None,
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
    /// image.
    pub fn present(
        &mut self,
        frames: &mut Frames,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) -> Result<()> {
        if let Some(pixels) = self.old_panel.take() {
            frames.retire(Box::new(pixels));
        }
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
        blit_to_fill(gpu, commands, source, target, target.spec.size);
        if let Some((size, pixels)) = &self.panel {
            let fitted = [0, 1].map(|side| size[side].min(target.spec.size[side]));
            transition(gpu, commands, target, Usage::CopyTarget, Usage::CopyTarget);
            let region = target.region(0, 0, fitted).buffer_row_length(size[0]);
            target.copy_from(gpu, commands, pixels, region);
        }
        transition(gpu, commands, target, Usage::CopyTarget, Usage::Presented);
    }
}

impl DesktopWindow for WindowPresenter {
    fn resize(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.surface.window.size, size) != size {
            self.swapchain = None;
        }
    }

    fn set_panel(&mut self, panel: Option<GreyImage>) -> Result<()> {
        // Only the first panel replaced since the last frame can be in use. Keeping the others
        // would fill memory while the window is hidden.
        let replaced = self.panel.take().map(|(_, pixels)| pixels);
        self.old_panel = self.old_panel.take().or(replaced);
        let Some(panel) = panel.filter(|panel| !panel.size.contains(&0)) else { return Ok(()) };
        let mut pixels: Vec<[u8; 4]> =
            panel.pixels.iter().map(|&grey| [grey, grey, grey, u8::MAX]).collect();
        pixels.resize(panel.size[0] as usize * panel.size[1] as usize, [0; 4]);
        self.panel = Some((panel.size, Buffer::staged(&self.gpu, pixels.as_flattened())?));
        Ok(())
    }
}
