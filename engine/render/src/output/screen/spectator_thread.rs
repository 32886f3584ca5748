//! The window's end of a [mirror](super::mirror). It shares no queue, device or lock with the
//! headset, so a slow, hidden or frozen desktop holds up nothing else.

use super::spectator::{SpectatorChannels, bytes, spec};
use super::{NativeWindow, Presenter, Screen};
use crate::Result;
use crate::frames::Frames;
use crate::gpu::{Buffer, Gpu, Image, SystemDriver, Usage, transition};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// A mirror that fails tries again this much later, and never ends a walk.
const AFTER_FAILURE: Duration = Duration::from_secs(1);

pub struct SpectatorThread {
    gpu: Arc<Gpu>,
    channels: Arc<SpectatorChannels>,
    presenter: Presenter,
    frames: Frames,
    /// The newest shot, which is shown again under a new panel.
    capture: Option<(Buffer, Image)>,
}

impl SpectatorThread {
    pub fn new(window: NativeWindow, channels: Arc<SpectatorChannels>) -> Result<Self> {
        let gpu = Gpu::open(&SystemDriver, Some(window.display()?))?;
        let (presenter, frames) = (Presenter::new(&gpu, window)?, Frames::new(&gpu)?);
        Ok(Self { gpu, channels, presenter, frames, capture: None })
    }

    pub fn run(mut self) {
        let mut failed: Option<Instant> = None;
        while !self.channels.is_closed.load(Ordering::Acquire) {
            if failed.is_none_or(|since| since.elapsed() >= AFTER_FAILURE) {
                failed = self.show().is_err().then(Instant::now);
            }
            std::thread::park_timeout(AFTER_FAILURE);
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
        let (gpu, commands, picture) = (&self.gpu, self.frames.begin()?, &image.picture);
        transition(gpu, commands, picture, Usage::Discarded, Usage::CopyTarget);
        picture.copy_from(gpu, commands, pixels, picture.region(0, 0, picture.spec.size));
        transition(gpu, commands, picture, Usage::CopyTarget, Usage::Colour);
        self.presenter.present(&mut self.frames, commands, picture)
    }

    /// No frame may be in flight.
    fn receive(&mut self) -> Result<()> {
        if let Some(size) = self.channels.window_size.pop() {
            self.presenter.resize(size);
        }
        if let Some(panel) = self.channels.panel.pop() {
            self.presenter.set_panel(panel)?;
        }
        let Some(capture) = self.channels.taken.pop() else { return Ok(()) };
        let (size, pixels) = (
            capture.size,
            Buffer::staged(&self.gpu, &capture.pixels.bytes()[..bytes(capture.size)]),
        );
        _ = self.channels.spare.push(capture);
        let image = match self.capture.take() {
            Some((_, image)) if image.picture.spec.size == size => image,
            _ => Image::new(&self.gpu, "shot", spec(size))?,
        };
        self.capture = Some((pixels?, image));
        Ok(())
    }
}
