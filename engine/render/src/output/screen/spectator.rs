//! The draw thread's end of a mirror window. It only copies a frame into host memory now and then.
//! All that can wait for the desktop is the [`SpectatorThread`]'s, which has its own thread and device.

use super::spectator_thread::SpectatorThread;
use super::{NativeWindow, Panel, Screen, fill};
use crate::frames::Frames;
use crate::gpu::{
    Buffer, Gpu, Image, ImageHandle, ImageSpec, Usage, barrier_after_copies, transition,
};
use crate::{RenderError, Result};
use ash::vk;
use crossbeam::queue::ArrayQueue;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

/// A larger window gets this, stretched. Nothing then has to be made anew when its size changes.
const LARGEST: [u32; 2] = [1280, 1024];
/// One being taken, one waiting, and one being shown.
const SHOTS: usize = 3;

/// A frame in host memory, as sRGB bytes.
pub(super) struct Capture {
    pub pixels: Buffer,
    pub size: [u32; 2],
}

/// What the two threads share. Of each kind of news, only the newest waits.
pub(super) struct SpectatorChannels {
    pub taken: ArrayQueue<Capture>,
    pub spare: ArrayQueue<Capture>,
    pub panel: ArrayQueue<Option<Panel>>,
    pub window_size: ArrayQueue<[u32; 2]>,
    pub is_closed: AtomicBool,
}

pub struct Spectator {
    gpu: Arc<Gpu>,
    channels: Arc<SpectatorChannels>,
    thread: Option<JoinHandle<()>>,
    window_size: [u32; 2],
    shrunk: Image,
    /// With the frame that fills it.
    taking: Option<(Capture, u64)>,
}

impl Spectator {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        let channels = Arc::new(SpectatorChannels {
            taken: ArrayQueue::new(1),
            spare: ArrayQueue::new(SHOTS),
            panel: ArrayQueue::new(1),
            window_size: ArrayQueue::new(1),
            is_closed: AtomicBool::new(false),
        });
        for _ in 0..SHOTS {
            let pixels = Buffer::for_readback(gpu, bytes(LARGEST))?;
            _ = channels.spare.push(Capture { pixels, size: LARGEST });
        }
        let (window_size, shrunk) = (window.size, Image::new(gpu, "mirror", spec(LARGEST))?);
        let projector = SpectatorThread::new(window, channels.clone())
            .map_err(|_| RenderError::SpectatorWindow)?;
        let thread = std::thread::Builder::new().name("mirror".into()).spawn(|| projector.run());
        let thread = Some(thread.map_err(|_| RenderError::SpectatorWindow)?);
        Ok(Self { gpu: gpu.clone(), channels, thread, window_size, shrunk, taking: None })
    }

    /// Of a shot: the window's, or as much of its shape as fits. None while the window has no area.
    pub fn size(&self) -> Option<[u32; 2]> {
        let window = glam::UVec2::from(self.window_size).as_dvec2();
        let scale = (glam::UVec2::from(LARGEST).as_dvec2() / window).min_element().min(1.0);
        Some((window * scale).as_uvec2().to_array()).filter(|size| !size.contains(&0))
    }

    /// Has the frame being recorded copy the first eye of `source`, unless the window is behind.
    pub fn record_capture(
        &mut self,
        frames: &Frames,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) {
        let Some(size) = self.size().filter(|_| self.taking.is_none()) else { return };
        let Some(capture) =
            self.channels.taken.is_empty().then(|| self.channels.spare.pop()).flatten()
        else {
            return;
        };
        let (gpu, shrunk) = (&self.gpu, &self.shrunk.picture);
        fill(gpu, commands, source, shrunk, size);
        transition(gpu, commands, shrunk, Usage::CopyTarget, Usage::CopySource);
        shrunk.copy_to(gpu, commands, &capture.pixels, shrunk.region(0, 0, size));
        barrier_after_copies(
            gpu,
            commands,
            vk::PipelineStageFlags2::HOST,
            vk::AccessFlags2::HOST_READ,
        );
        self.taking = Some((Capture { size, ..capture }, frames.recording()));
    }

    /// Gives the window the last shot, if its frame is done.
    pub fn send_capture(&mut self, frames: &Frames) -> Result<()> {
        let done = frames.done()?;
        if let Some((capture, _)) = self.taking.take_if(|(_, frame)| *frame <= done) {
            _ = self.channels.taken.push(capture);
            self.wake();
        }
        Ok(())
    }

    fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Screen for Spectator {
    fn resize(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.window_size, size) != size {
            self.channels.window_size.force_push(size);
            self.wake();
        }
    }

    fn set_panel(&mut self, panel: Option<Panel>) -> Result<()> {
        self.channels.panel.force_push(panel);
        self.wake();
        Ok(())
    }
}

impl Drop for Spectator {
    fn drop(&mut self) {
        self.channels.is_closed.store(true, Ordering::Release);
        self.wake();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// An image that a shot can be copied into and out of.
pub(super) fn spec(size: [u32; 2]) -> ImageSpec {
    let target = crate::output::target_spec(size, 1);
    ImageSpec { usage: target.usage | vk::ImageUsageFlags::TRANSFER_DST, ..target }
}

pub(super) fn bytes([width, height]: [u32; 2]) -> usize {
    4 * width as usize * height as usize
}
