//! The draw thread's side of a spectator window, which shows a headset's view on the desktop.
//!
//! The draw thread only copies an occasional frame to host memory. Everything that can block on the
//! desktop runs in the [`SpectatorThread`], which has a device of its own.

use super::spectator_thread::SpectatorThread;
use super::{DesktopWindow, GreyImage, NativeWindow, blit_to_fill};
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

/// The maximum size, in pixels, of a frame that is copied for the spectator window. A larger window
/// stretches the copy, so that resizing never reallocates anything.
const MAX_CAPTURE_SIZE: [u32; 2] = [1280, 1024];
/// The number of host buffers that carry frames to the spectator window: one being filled, one
/// queued and one being shown.
const CAPTURE_BUFFERS: usize = 3;

/// A copy of a frame in host memory, as 8-bit sRGB pixels with alpha.
pub(super) struct Capture {
    pub pixels: Buffer,
    pub size: [u32; 2],
}

/// The lock-free queues between the thread that draws the headset's frames and the one that shows
/// copies of them in a desktop window.
pub(super) struct SpectatorChannels {
    /// The copy of a frame that is waiting to be shown in the spectator window.
    pub ready: ArrayQueue<Capture>,
    /// The host buffers that are free to receive a copy of a frame.
    pub spare: ArrayQueue<Capture>,
    /// The newest text panel to show over the window, or `None` to remove the panel. It replaces
    /// any change that is still queued.
    pub panel: ArrayQueue<Option<GreyImage>>,
    /// The newest window size in pixels, which replaces any that is still queued.
    pub window_size: ArrayQueue<[u32; 2]>,
    pub is_closed: AtomicBool,
}

/// Copies a headset's frames for onlookers to see in a desktop window, and owns the thread that
/// presents the copies.
pub struct Spectator {
    gpu: Arc<Gpu>,
    channels: Arc<SpectatorChannels>,
    thread: Option<JoinHandle<()>>,
    window_size: [u32; 2],
    /// The image that a frame is scaled into before it is copied to host memory.
    scaled: Image,
    /// The host buffer that the GPU is copying a frame into, with that frame's number.
    in_flight: Option<(Capture, u64)>,
}

impl Spectator {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        let channels = Arc::new(SpectatorChannels {
            ready: ArrayQueue::new(1),
            spare: ArrayQueue::new(CAPTURE_BUFFERS),
            panel: ArrayQueue::new(1),
            window_size: ArrayQueue::new(1),
            is_closed: AtomicBool::new(false),
        });
        for _ in 0..CAPTURE_BUFFERS {
            let pixels = Buffer::for_readback(gpu, bytes(MAX_CAPTURE_SIZE))?;
            _ = channels.spare.push(Capture { pixels, size: MAX_CAPTURE_SIZE });
        }
        let (window_size, scaled) =
            (window.size, Image::new(gpu, "spectator", spec(MAX_CAPTURE_SIZE))?);
        let worker = SpectatorThread::new(window, channels.clone())
            .map_err(|_| RenderError::SpectatorWindow)?;
        let thread = std::thread::Builder::new().name("spectator".into()).spawn(|| worker.run());
        let thread = Some(thread.map_err(|_| RenderError::SpectatorWindow)?);
        Ok(Self { gpu: gpu.clone(), channels, thread, window_size, scaled, in_flight: None })
    }

    /// Returns the size at which frames are copied for the spectator window: the window's size,
    /// scaled down to fit [`MAX_CAPTURE_SIZE`]. Returns `None` while the window has no area.
    pub fn size(&self) -> Option<[u32; 2]> {
        let window = glam::UVec2::from(self.window_size).as_dvec2();
        let scale =
            (glam::UVec2::from(MAX_CAPTURE_SIZE).as_dvec2() / window).min_element().min(1.0);
        Some((window * scale).as_uvec2().to_array()).filter(|size| !size.contains(&0))
    }

    /// Records a copy of the first array layer of `source` to host memory for the spectator window,
    /// unless the previous copy is still in progress or waiting to be shown.
    pub fn record_capture(
        &mut self,
        frames: &Frames,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) {
        let Some(size) = self.size().filter(|_| self.in_flight.is_none()) else { return };
        let Some(capture) =
            self.channels.ready.is_empty().then(|| self.channels.spare.pop()).flatten()
        else {
            return;
        };
        let (gpu, scaled) = (&self.gpu, &self.scaled.handle);
        blit_to_fill(gpu, commands, source, scaled, size);
        transition(gpu, commands, scaled, Usage::CopyTarget, Usage::CopySource);
        scaled.copy_to(gpu, commands, &capture.pixels, scaled.region(0, 0, size));
        barrier_after_copies(
            gpu,
            commands,
            vk::PipelineStageFlags2::HOST,
            vk::AccessFlags2::HOST_READ,
        );
        self.in_flight = Some((Capture { size, ..capture }, frames.recording()));
    }

    /// Sends the latest copy of a frame to the spectator window's thread, if the GPU has finished
    /// writing it.
    pub fn send_capture(&mut self, frames: &Frames) -> Result<()> {
        let completed = frames.completed()?;
        if let Some((capture, _)) = self.in_flight.take_if(|(_, frame)| *frame <= completed) {
            _ = self.channels.ready.push(capture);
            self.wake();
        }
        Ok(())
    }

    fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl DesktopWindow for Spectator {
    fn resize(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.window_size, size) != size {
            self.channels.window_size.force_push(size);
            self.wake();
        }
    }

    fn set_panel(&mut self, panel: Option<GreyImage>) -> Result<()> {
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

/// Describes an intermediate image that a frame is copied into and out of on its way to the
/// spectator window.
pub(super) fn spec(size: [u32; 2]) -> ImageSpec {
    let target = crate::output::target_spec(size, 1);
    ImageSpec { usage: target.usage | vk::ImageUsageFlags::TRANSFER_DST, ..target }
}

/// Returns the size in bytes of a copied frame with the given width and height.
pub(super) fn bytes([width, height]: [u32; 2]) -> usize {
    4 * width as usize * height as usize
}
