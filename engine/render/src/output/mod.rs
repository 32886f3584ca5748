//! Where frames go.

mod headset;
mod offscreen;
mod render_target;
mod screen;
mod window;

pub use headset::{Headset, HeadsetRuntime};
pub use offscreen::{Measurements, Offscreen};
pub use screen::{NativeWindow, Panel, Screen};
pub use window::Window;

use crate::gpu::ImageSpec;
use crate::{FrameStats, Renderer, Result};
use ash::vk;
use promenade_world::{Draw, Recentring, View};
use std::time::Duration;

pub trait Output: Send {
    fn renderer(&mut self) -> &mut Renderer;

    /// The desktop window that shows the frames, if there is one.
    fn screen(&mut self) -> Option<&mut dyn Screen> {
        None
    }

    /// Waits until the display wants a frame. This alone paces the loop, so whatever is sampled
    /// after it is as fresh as can be. [`FrameRequest::Draw`] must be followed by [`Self::draw`].
    fn wait(&mut self) -> Result<FrameRequest>;

    fn draw(&mut self, view: &View, draws: &[Draw]) -> Result<FrameStats>;

    /// After an error: the same renderer, drawing to the desktop window alone, if there is one.
    fn into_window(self: Box<Self>) -> Option<Result<Window>> {
        None
    }
}

pub enum FrameRequest {
    Draw(Head),
    /// Nothing is being shown, as when a headset is lifted or a window minimised.
    Skip,
    /// The display's owner has asked us to leave.
    Quit,
}

/// What the display knows about the eyes.
pub enum Head {
    Tracked(Tracking),
    /// Only that each has this many pixels.
    Untracked([u32; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tracking {
    /// Relative to where the head was when the runtime was last centred.
    pub eyes: View,
    /// From now until the frame is seen, which is the time that the eyes are predicted for.
    pub lead: Duration,
    /// The runtime's space moved just before this frame.
    pub recentring: Option<Recentring>,
    /// The controllers' sticks, left and right, each to the right and forward.
    pub sticks: [[f32; 2]; 2],
    /// False while the runtime's own menu is up.
    pub has_focus: bool,
    /// False only where the headset can tell that nobody wears it.
    pub is_worn: bool,
}

/// An sRGB image that a pass can draw into and a copy can read, with a layer for each eye.
fn target_spec(size: [u32; 2], eyes: u32) -> ImageSpec {
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    ImageSpec { layers: eyes, ..ImageSpec::plain(size, vk::Format::R8G8B8A8_SRGB, usage) }
}

/// The formats that encode light exactly once, on the way in.
const SRGB_FORMATS: [vk::Format; 2] = [vk::Format::R8G8B8A8_SRGB, vk::Format::B8G8R8A8_SRGB];
