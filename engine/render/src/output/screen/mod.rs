//! Shows finished frames in a desktop window: the walk itself, or the mirror of a headset.

mod swapchain;

use crate::frames::{Frames, Handover};
use crate::gpu::{Buffer, Gpu, Picture, Usage, transition};
use crate::{RenderError, Result};
use ash::vk;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle};
use std::sync::Arc;
use std::time::{Duration, Instant};
use swapchain::{Surface, Swapchain};

/// Slower than any monitor, so that a mirror's presentation has nothing to queue behind.
const MIRROR_PERIOD: Duration = Duration::from_millis(30);
const AFTER_RESIZE: Duration = Duration::from_millis(300);
const AFTER_FAILURE: Duration = Duration::from_secs(5);

trait HasHandles: HasDisplayHandle + HasWindowHandle + Send + Sync {}

impl<T: HasDisplayHandle + HasWindowHandle + Send + Sync> HasHandles for T {}

/// A window of any toolkit. It is kept open for as long as we draw to it.
pub struct NativeWindow {
    handles: Arc<dyn HasHandles>,
    size: [u32; 2],
}

impl NativeWindow {
    pub fn new<W>(window: Arc<W>, size: [u32; 2]) -> Self
    where
        W: HasDisplayHandle + HasWindowHandle + Send + Sync + 'static,
    {
        Self { handles: window, size }
    }

    pub(crate) fn display(&self) -> Result<RawDisplayHandle> {
        Ok(self.handles.display_handle().map_err(|_| CANNOT_PRESENT)?.as_raw())
    }
}

const CANNOT_PRESENT: RenderError = RenderError::CannotPresent("a window");

/// A grey picture, such as text, that is laid over the top left corner of a window.
pub struct Panel {
    pub size: [u32; 2],
    pub greys: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    Monitor,
    /// Never waits: a frame that the window is not ready for is not shown.
    Mirror,
}

pub struct Screen {
    gpu: Arc<Gpu>,
    /// None when it has to be made anew.
    swapchain: Option<Swapchain>,
    surface: Surface,
    pace: Pace,
    /// These two are for a mirror.
    rests_until: Instant,
    is_resized: bool,
    acquired: Option<(u32, Handover)>,
    panel: Option<([u32; 2], Buffer)>,
    /// Panels that a frame in flight may still be copying.
    old_panels: Vec<Buffer>,
}

impl Screen {
    pub(crate) fn new(gpu: &Arc<Gpu>, window: NativeWindow, pace: Pace) -> Result<Self> {
        let surface = Surface::new(gpu, window)?;
        Ok(Self {
            gpu: gpu.clone(),
            swapchain: None,
            surface,
            pace,
            rests_until: Instant::now(),
            is_resized: false,
            acquired: None,
            panel: None,
            old_panels: Vec::new(),
        })
    }

    /// Call it between frames, with the window's size in pixels.
    pub fn resize(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.surface.window.size, size) == size {
            return;
        }
        // A new swapchain makes the device wait, so a mirror's is made once the dragging is over.
        match self.pace {
            Pace::Monitor => self.swapchain = None,
            Pace::Mirror => {
                (self.is_resized, self.rests_until) = (true, Instant::now() + AFTER_RESIZE)
            }
        }
    }

    pub(crate) fn set_pace(&mut self, pace: Pace) {
        (self.pace, self.swapchain, self.acquired) = (pace, None, None);
    }

    /// Shows a panel in the top left corner, or none.
    pub fn set_panel(&mut self, panel: Option<&Panel>) -> Result<()> {
        self.old_panels.extend(self.panel.take().map(|(_, pixels)| pixels));
        let Some(panel) = panel.filter(|panel| !panel.size.contains(&0)) else { return Ok(()) };
        let mut pixels: Vec<[u8; 4]> =
            panel.greys.iter().map(|&grey| [grey, grey, grey, u8::MAX]).collect();
        pixels.resize(panel.size[0] as usize * panel.size[1] as usize, [0; 4]);
        self.panel = Some((panel.size, Buffer::staged(&self.gpu, &[pixels.as_flattened()])?));
        Ok(())
    }

    /// Takes the window's next image and gives its size, unless there is none to be had just now.
    /// The next frame's slot must be free.
    pub(crate) fn acquire(&mut self) -> Result<Option<[u32; 2]>> {
        let acquired = self.try_acquire();
        self.forgive(acquired)
    }

    /// A mirror that fails tries again a little later, and never ends a walk.
    fn forgive<T: Default>(&mut self, outcome: Result<T>) -> Result<T> {
        if outcome.is_ok() || self.pace != Pace::Mirror {
            return outcome;
        }
        (self.swapchain, self.rests_until) = (None, Instant::now() + AFTER_FAILURE);
        Ok(T::default())
    }

    fn try_acquire(&mut self) -> Result<Option<[u32; 2]>> {
        if self.pace == Pace::Mirror {
            if Instant::now() < self.rests_until {
                return Ok(None);
            }
            self.rests_until = Instant::now() + MIRROR_PERIOD;
            self.swapchain.take_if(|_| std::mem::take(&mut self.is_resized));
        }
        if self.swapchain.is_none() {
            self.swapchain = Swapchain::new(&self.surface, self.pace)?;
        }
        let Some(swapchain) = &mut self.swapchain else { return Ok(None) };
        match swapchain.acquire() {
            Ok(acquired) => {
                return Ok(Some(swapchain.picture(self.acquired.insert(acquired).0).spec.size));
            }
            Err(vk::Result::NOT_READY | vk::Result::TIMEOUT) => {}
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.swapchain = None,
            Err(error) => return Err(error.into()),
        }
        Ok(None)
    }

    /// Submits the frame. If an image was acquired, it gets the first eye of `source`, and
    /// [`Self::present`] is to follow.
    pub(crate) fn submit(
        &mut self,
        frames: &mut Frames,
        commands: vk::CommandBuffer,
        source: &Picture,
    ) -> Result<()> {
        self.old_panels.drain(..).for_each(|pixels| frames.retire(Box::new(pixels)));
        let (Some((index, handover)), Some(swapchain)) = (self.acquired, &self.swapchain) else {
            return frames.submit(None);
        };
        self.record(commands, source, &swapchain.picture(index));
        frames.submit(Some(handover))
    }

    pub(crate) fn present(&mut self) -> Result<()> {
        let Some(((index, handover), swapchain)) =
            self.acquired.take().zip(self.swapchain.as_ref())
        else {
            return Ok(());
        };
        match swapchain.present(index, handover) {
            Ok(false) => {}
            // It still shows. Only a change of size is worth making the headset wait.
            Ok(true) if self.pace == Pace::Mirror => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.swapchain = None,
            Err(error) => return self.forgive(Err(error.into())),
        }
        Ok(())
    }

    fn record(&self, commands: vk::CommandBuffer, source: &Picture, target: &Picture) {
        let gpu = &self.gpu;
        let blit = vk::ImageBlit::default()
            .src_subresource(source.slice(0, 0))
            .src_offsets(middle(source.spec.size, target.spec.size))
            .dst_subresource(target.slice(0, 0))
            .dst_offsets(middle(target.spec.size, target.spec.size));
        let (from, to) = (Usage::CopySource.layout(), Usage::CopyTarget.layout());
        transition(gpu, commands, source, Usage::Colour, Usage::CopySource);
        transition(gpu, commands, target, Usage::Discarded, Usage::CopyTarget);
        // SAFETY: both rectangles lie inside their images, which have just been given these layouts.
        unsafe {
            gpu.cmd_blit_image(
                commands,
                source.raw,
                from,
                target.raw,
                to,
                &[blit],
                vk::Filter::LINEAR,
            )
        };
        transition(gpu, commands, source, Usage::CopySource, Usage::Colour);

        if let Some((size, pixels)) = &self.panel {
            let fitted = [0, 1].map(|side| size[side].min(target.spec.size[side]));
            let copy = Picture::copy(target.slice(0, 0), fitted, 0, size[0]);
            transition(gpu, commands, target, Usage::CopyTarget, Usage::CopyTarget);
            // SAFETY: the rectangle fits both the panel and the image.
            unsafe {
                gpu.cmd_copy_buffer_to_image(commands, pixels.raw(), target.raw, to, &[copy])
            };
        }
        transition(gpu, commands, target, Usage::CopyTarget, Usage::Presented);
    }
}

/// The largest rectangle with the proportions of `shape` in the middle of an image.
fn middle(size: [u32; 2], shape: [u32; 2]) -> [vk::Offset3D; 2] {
    let (size, shape) = (glam::UVec2::from(size).as_dvec2(), glam::UVec2::from(shape).as_dvec2());
    let margin =
        ((size - shape * (size / shape).min_element()) / 2.0).max(glam::DVec2::ZERO).floor();
    [(margin, 0), (size - margin, 1)].map(|(corner, z)| vk::Offset3D {
        x: corner.x as i32,
        y: corner.y as i32,
        z,
    })
}
