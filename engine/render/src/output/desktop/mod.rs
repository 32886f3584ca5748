//! Presents finished frames in a desktop window.

mod presenter;
mod swapchain;

pub(crate) use presenter::WindowPresenter;

use crate::{RenderError, Result};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle};
use std::sync::Arc;

const CANNOT_PRESENT: RenderError = RenderError::CannotPresent("a window");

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
