//! Copies of the left eye's image for another thread, such as that of the operator's console.
//!
//! The GPU scales a frame and copies it to a buffer in host memory. The draw thread only lends that
//! buffer to the receiver, which copies the pixels on its own thread. No other frame is captured
//! until the buffer has come back, so a slow or absent receiver costs the draw thread nothing.

use crate::frames::Frames;
use crate::gpu::{
    Buffer, Gpu, Image, ImageHandle, ImageSpec, Usage, barrier_after_copies, transition,
};
use crate::{Renderer, Result};
use ash::vk;
use crossbeam::queue::ArrayQueue;
use egui::{Color32, ColorImage};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The largest width and height of a capture, in pixels.
const MAX_SIDE: u32 = 960;
/// The shortest time between two captures.
const MIN_INTERVAL: Duration = Duration::from_micros(33_334);

/// Creates a channel that carries the newest copy of a renderer's frames to another thread.
pub fn capture_channel() -> (CaptureSender, CaptureReceiver) {
    let ready = Arc::new(ArrayQueue::new(1));
    (CaptureSender(ready.clone()), CaptureReceiver(ready))
}

/// The end of a [`capture_channel`] for [`Renderer::set_capture`]. It belongs to no device, so one
/// renderer after another can use it.
#[derive(Clone)]
pub struct CaptureSender(Arc<ArrayQueue<Arc<Capture>>>);

/// The end of a [`capture_channel`] that receives the images.
pub struct CaptureReceiver(Arc<ArrayQueue<Arc<Capture>>>);

/// A frame in host memory, as 8-bit sRGB pixels with alpha.
struct Capture {
    pixels: Buffer,
    size: [u32; 2],
}

impl CaptureReceiver {
    /// Returns the image that has arrived since the last call, if any, and lets the renderer
    /// capture another. It never waits.
    pub fn take(&mut self) -> Option<ColorImage> {
        let capture = self.0.pop()?;
        let (pixels, _) = capture.pixels.bytes().as_chunks();
        let pixels =
            pixels.iter().map(|&[red, green, blue, _]| Color32::from_rgb(red, green, blue));
        Some(ColorImage::new(capture.size.map(|side| side as usize), pixels.collect()))
    }
}

impl Renderer {
    /// Sends copies of the left eye's image to `sender`, uncropped and scaled down to fit 960 × 960
    /// pixels. A frame is copied at most 30 times a second, and only if the last copy has been
    /// taken. It is sent during a later frame, once the GPU has finished it.
    pub fn set_capture(&mut self, sender: CaptureSender) {
        self.capturer.withdraw();
        self.capturer.sender = Some(sender);
    }

    /// Records a copy of a finished frame if one is due. `source` must be in the layout for
    /// [`Usage::Colour`], and stays in it.
    pub(crate) fn capture(
        &mut self,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) -> Result<()> {
        self.capturer.update(&self.gpu, &self.frames, commands, source)
    }
}

/// The renderer's side of a [`capture_channel`].
#[derive(Default)]
pub struct Capturer {
    sender: Option<CaptureSender>,
    /// The image that a frame is scaled into, and the buffer that it is then copied to. The buffer
    /// is free when nothing else shares it.
    target: Option<(Image, Arc<Capture>)>,
    /// The number of the frame whose copy has been recorded but not yet sent.
    in_flight: Option<u64>,
    last_capture: Option<Instant>,
}

impl Capturer {
    fn update(
        &mut self,
        gpu: &Arc<Gpu>,
        frames: &Frames,
        commands: vk::CommandBuffer,
        source: &ImageHandle,
    ) -> Result<()> {
        let Some(CaptureSender(ready)) = &self.sender else { return Ok(()) };
        if let Some((frame, (_, capture))) = self.in_flight.zip(self.target.as_ref()) {
            if frame <= frames.completed()? {
                ready.force_push(capture.clone());
                self.in_flight = None;
            }
            return Ok(());
        }
        let is_lent =
            self.target.as_mut().is_some_and(|(_, buffer)| Arc::get_mut(buffer).is_none());
        if is_lent || self.last_capture.is_some_and(|last| last.elapsed() < MIN_INTERVAL) {
            return Ok(());
        }
        let size = fitted(source.spec.size);
        let (scaled, capture) = match &mut self.target {
            Some(target) if target.1.size == size => target,
            other => other.insert(create_target(gpu, size)?),
        };
        record_copy(gpu, commands, source, &scaled.handle, &capture.pixels);
        (self.in_flight, self.last_capture) = (Some(frames.recording()), Some(Instant::now()));
        Ok(())
    }

    /// Removes an image that has not been taken from the channel, where it would keep the device
    /// alive.
    fn withdraw(&mut self) {
        if let Some(CaptureSender(ready)) = &self.sender {
            ready.pop();
        }
    }
}

impl Drop for Capturer {
    fn drop(&mut self) {
        self.withdraw();
    }
}

/// Returns `size` scaled down, if need be, so that neither side exceeds [`MAX_SIDE`].
fn fitted(size: [u32; 2]) -> [u32; 2] {
    let longest = size[0].max(size[1]).max(MAX_SIDE);
    size.map(|side| (side * MAX_SIDE).div_ceil(longest))
}

fn create_target(gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<(Image, Arc<Capture>)> {
    let usage = vk::ImageUsageFlags::TRANSFER_SRC
        | vk::ImageUsageFlags::TRANSFER_DST
        | vk::ImageUsageFlags::SAMPLED;
    let spec = ImageSpec::plain(size, vk::Format::R8G8B8A8_SRGB, usage);
    let pixels = Buffer::for_readback(gpu, 4 * (size[0] * size[1]) as usize)?;
    Ok((Image::new(gpu, "capture", spec)?, Arc::new(Capture { pixels, size })))
}

fn record_copy(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    source: &ImageHandle,
    scaled: &ImageHandle,
    pixels: &Buffer,
) {
    transition(gpu, commands, source, Usage::Colour, Usage::CopySource);
    transition(gpu, commands, scaled, Usage::Discarded, Usage::CopyTarget);
    source.blit_level(gpu, commands, 0, scaled, 0);
    transition(gpu, commands, source, Usage::CopySource, Usage::Colour);
    transition(gpu, commands, scaled, Usage::CopyTarget, Usage::CopySource);
    scaled.copy_to(gpu, commands, pixels, scaled.region(0, 0, scaled.spec.size));
    barrier_after_copies(gpu, commands, vk::PipelineStageFlags2::HOST, vk::AccessFlags2::HOST_READ);
}
