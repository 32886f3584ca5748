//! Presents finished frames in a desktop window. The window is either the main output, or a copy of
//! a headset's view for onlookers.

mod presenter;
mod spectator;
mod spectator_thread;
mod swapchain;

pub(crate) use presenter::WindowPresenter;
pub(crate) use spectator::Spectator;

use crate::gpu::{Gpu, ImageHandle, Usage, transition};
use crate::{RenderError, Result};
use ash::vk;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle};
use std::sync::Arc;

const CANNOT_PRESENT: RenderError = RenderError::CannotPresent("a window");

/// The desktop window that shows an output's frames.
pub trait DesktopWindow {
    /// Tells the output the window's new size in pixels. Call this between frames.
    fn resize(&mut self, size: [u32; 2]);

    /// Shows an image, usually of text, in the window's top-left corner, or removes it if `panel`
    /// is `None`.
    fn set_panel(&mut self, panel: Option<GreyImage>) -> Result<()>;
}

/// A greyscale image, usually of text, that is shown over a window or in the headset.
pub struct GreyImage {
    pub size: [u32; 2],
    /// One sRGB grey level for each pixel, row by row from the top left.
    pub pixels: Vec<u8>,
}

trait HasHandles: HasDisplayHandle + HasWindowHandle + Send + Sync {}

impl<T: HasDisplayHandle + HasWindowHandle + Send + Sync> HasHandles for T {}

/// A window from any windowing toolkit, which is kept open for as long as this value lives.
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

/// Scales the first array layer of `source` to fill the top-left `size` pixels of `target`,
/// cropping it to keep its aspect ratio. `source` must be in the layout for [`Usage::Colour`] and
/// stays in it. `target` is left in the layout for [`Usage::CopyTarget`].
fn blit_to_fill(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    source: &ImageHandle,
    target: &ImageHandle,
    size: [u32; 2],
) {
    let blit = vk::ImageBlit::default()
        .src_subresource(source.slice(0, 0))
        .src_offsets(centred_rect(source.spec.size, size))
        .dst_subresource(target.slice(0, 0))
        .dst_offsets(centred_rect(size, size));
    let (from, to) = (Usage::CopySource.layout(), Usage::CopyTarget.layout());
    transition(gpu, commands, source, Usage::Colour, Usage::CopySource);
    transition(gpu, commands, target, Usage::Discarded, Usage::CopyTarget);
    // SAFETY: both rectangles lie inside their images, which have just been given these layouts.
    unsafe {
        gpu.cmd_blit_image(commands, source.raw, from, target.raw, to, &[blit], vk::Filter::LINEAR)
    };
    transition(gpu, commands, source, Usage::CopySource, Usage::Colour);
}

/// Returns the largest centred rectangle with the aspect ratio of `shape` in an image of `size`.
fn centred_rect(size: [u32; 2], shape: [u32; 2]) -> [vk::Offset3D; 2] {
    let (size, shape) = (glam::UVec2::from(size).as_dvec2(), glam::UVec2::from(shape).as_dvec2());
    let margin =
        ((size - shape * (size / shape).min_element()) / 2.0).max(glam::DVec2::ZERO).floor();
    [(margin, 0), (size - margin, 1)].map(|(corner, z)| vk::Offset3D {
        x: corner.x as i32,
        y: corner.y as i32,
        z,
    })
}
