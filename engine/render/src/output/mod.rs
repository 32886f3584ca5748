//! The outputs that frames are drawn to, and the interface that they share.

mod desktop;
mod headset;
mod offscreen;
mod render_target;
mod window;

pub use desktop::NativeWindow;
pub use headset::{Headset, HeadsetRuntime};
pub use offscreen::{Measurements, Offscreen};
pub use window::Window;

use crate::gpu::ImageSpec;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Controller, Draw, Recentring, View};
use std::time::Duration;

/// A destination for frames: an offscreen image, a window or a headset.
pub trait Output: Send {
    fn renderer(&mut self) -> &mut Renderer;

    /// Tells the output its window's new size in pixels. Call this between frames. An output with
    /// no window ignores it.
    fn resize(&mut self, _size: [u32; 2]) {}

    /// Blocks until the display wants a frame. This call alone paces the frame loop, so input
    /// should be sampled right after it. [`FrameRequest::Draw`] must be answered with
    /// [`Self::draw`].
    fn wait(&mut self) -> Result<FrameRequest>;

    /// Draws and submits one frame.
    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats>;
}

/// What the display wants the frame loop to do next.
#[expect(clippy::large_enum_variant, reason = "a box would allocate in every frame")]
pub enum FrameRequest {
    /// Draw a frame.
    Draw(DisplayHead),
    /// Draw nothing, because the headset is off the head or the window is minimised, for example.
    Skip,
    /// End the program, because the OpenXR runtime has asked for that.
    Quit,
}

/// What a display knows about the viewer for one frame: a headset's tracked poses, or only the
/// image size for a display that has no tracking.
#[expect(clippy::large_enum_variant, reason = "a box would allocate in every frame")]
pub enum DisplayHead {
    Tracked(Tracking),
    /// The display has no tracking, and gives only the width and height of each eye's image in
    /// pixels.
    Untracked([u32; 2]),
}

/// A headset's tracking and input state for one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tracking {
    /// The eye poses predicted for the display time. They are in OpenXR's `LOCAL` space, whose Y
    /// axis points up. The runtime chooses its origin, which need not be near the head.
    pub eyes: View,
    /// Whether the eye poses are measured, rather than guessed or repeated from an earlier frame. A
    /// headset that tracks only rotation counts. One that should track position too, but does not,
    /// counts after two seconds.
    pub is_tracked: bool,
    /// The left and right controllers, in the same space and for the same time as the eyes. Each is
    /// `None` unless the runtime has located it.
    pub controllers: [Option<Controller>; 2],
    /// The time from now until the frame is displayed, which is the moment that the eye poses are
    /// predicted for.
    pub prediction_interval: Duration,
    /// How the tracking origin moved, if the OpenXR runtime recentred it just before this frame.
    pub recentring: Option<Recentring>,
    /// The left and right thumbsticks, each as a rightward and a forward value from −1 to 1.
    pub sticks: [[f32; 2]; 2],
    /// Whether the application has input focus. It is false while the runtime's own menu is open.
    pub has_focus: bool,
    /// Whether the headset is being worn. If the runtime cannot report that, this follows
    /// [`Self::has_focus`], because such runtimes take the focus away when the headset is lifted.
    pub is_worn: bool,
}

/// Returns the spec of an sRGB image that can be rendered to and copied from, with one layer for
/// each eye.
fn target_spec(size: [u32; 2], eyes: u32) -> ImageSpec {
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    ImageSpec { layers: eyes, ..ImageSpec::plain(size, vk::Format::R8G8B8A8_SRGB, usage) }
}

/// The acceptable swapchain formats. The hardware encodes the shaders' linear output to sRGB.
const SRGB_FORMATS: [vk::Format; 2] = [vk::Format::R8G8B8A8_SRGB, vk::Format::B8G8R8A8_SRGB];
