//! The window's end of a [mirror](super::mirror). It shares no queue, device or lock with the
//! headset, so a slow, hidden or frozen desktop holds up nothing else.

use super::mirror::{Link, bytes, spec};
use super::{NativeWindow, Presenter, Screen};
use crate::Result;
use crate::frames::Frames;
use crate::gpu::{Buffer, Driver, Gpu, Image, Usage, transition};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// A mirror that fails tries again this much later, and never ends a walk.
const AFTER_FAILURE: Duration = Duration::from_secs(1);

pub struct Projector {
    gpu: Arc<Gpu>,
    link: Arc<Link>,
    presenter: Presenter,
    frames: Frames,
    /// The newest shot, which is shown again under a new panel.
    shot: Option<(Buffer, Image)>,
}

impl Projector {
    pub fn new(window: NativeWindow, link: Arc<Link>) -> Result<Self> {
        let gpu = Gpu::open(&Driver, Some(window.display()?))?;
        let (presenter, frames) = (Presenter::new(&gpu, window)?, Frames::new(&gpu)?);
        Ok(Self { gpu, link, presenter, frames, shot: None })
    }

    pub fn run(mut self) {
        let mut failed: Option<Instant> = None;
        while !self.link.is_closed.load(Ordering::Acquire) {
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
        let Some((pixels, image)) = &self.shot else { return Ok(()) };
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
        if let Some(size) = self.link.window_size.pop() {
            self.presenter.resize(size);
        }
        if let Some(panel) = self.link.panel.pop() {
            self.presenter.set_panel(panel)?;
        }
        let Some(shot) = self.link.taken.pop() else { return Ok(()) };
        let (size, pixels) =
            (shot.size, Buffer::staged(&self.gpu, &shot.pixels.bytes()[..bytes(shot.size)]));
        _ = self.link.spare.push(shot);
        let image = match self.shot.take() {
            Some((_, image)) if image.picture.spec.size == size => image,
            _ => Image::new(&self.gpu, "shot", spec(size))?,
        };
        self.shot = Some((pixels?, image));
        Ok(())
    }
}
