//! The thread that presents a spectator window. It shares no Vulkan queue, device or lock with the
//! headset, so a slow, hidden or frozen desktop cannot delay the headset's frames.

use super::spectator::{SpectatorChannels, bytes, spec};
use super::{DesktopWindow, NativeWindow, WindowPresenter};
use crate::Result;
use crate::frames::Frames;
use crate::gpu::{Buffer, Gpu, Image, SystemDriver, Usage, transition};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The delay before presenting to the spectator window is tried again after an error. Such errors
/// never stop the headset's rendering.
const RETRY_DELAY: Duration = Duration::from_secs(1);

/// The state of the thread that shows a headset's view in a desktop window, including its own
/// Vulkan device.
pub struct SpectatorThread {
    gpu: Arc<Gpu>,
    channels: Arc<SpectatorChannels>,
    presenter: WindowPresenter,
    frames: Frames,
    /// The newest frame from the headset, kept so that it can be shown again when the window's size
    /// or its text panel changes.
    capture: Option<(Buffer, Image)>,
}

impl SpectatorThread {
    pub fn new(window: NativeWindow, channels: Arc<SpectatorChannels>) -> Result<Self> {
        let gpu = Gpu::open(&SystemDriver, Some(window.display()?))?;
        let (presenter, frames) = (WindowPresenter::new(&gpu, window)?, Frames::new(&gpu)?);
        Ok(Self { gpu, channels, presenter, frames, capture: None })
    }

    /// Runs the thread that shows a headset's view on the desktop, until its window is closed. It
    /// presents the newest frame whenever it is woken, and otherwise about once a second.
    pub fn run(mut self) {
        let mut failed: Option<Instant> = None;
        while !self.channels.is_closed.load(Ordering::Acquire) {
            if failed.is_none_or(|since| since.elapsed() >= RETRY_DELAY) {
                failed = self.show().is_err().then(Instant::now);
            }
            std::thread::park_timeout(RETRY_DELAY);
        }
        self.gpu.wait_idle();
    }

    fn show(&mut self) -> Result<()> {
        self.frames.finish_all()?;
        self.receive()?;
        let Some((pixels, image)) = &self.capture else { return Ok(()) };
        if self.presenter.acquire()?.is_none() {
            return Ok(());
        }
        let (gpu, commands, image) = (&self.gpu, self.frames.begin()?, &image.handle);
        transition(gpu, commands, image, Usage::Discarded, Usage::CopyTarget);
        image.copy_from(gpu, commands, pixels, image.region(0, 0, image.spec.size));
        transition(gpu, commands, image, Usage::CopyTarget, Usage::Colour);
        self.presenter.present(&mut self.frames, commands, image)
    }

    /// Takes the newest window size, text panel and copied frame from the headset's draw thread.
    /// This thread's own device must have no frame in flight.
    fn receive(&mut self) -> Result<()> {
        if let Some(size) = self.channels.window_size.pop() {
            self.presenter.resize(size);
        }
        if let Some(panel) = self.channels.panel.pop() {
            self.presenter.set_panel(panel)?;
        }
        let Some(capture) = self.channels.ready.pop() else { return Ok(()) };
        let (size, pixels) = (
            capture.size,
            Buffer::staged(&self.gpu, &capture.pixels.bytes()[..bytes(capture.size)]),
        );
        _ = self.channels.spare.push(capture);
        let image = match self.capture.take() {
            Some((_, image)) if image.handle.spec.size == size => image,
            _ => Image::new(&self.gpu, "capture", spec(size))?,
        };
        self.capture = Some((pixels?, image));
        Ok(())
    }
}
