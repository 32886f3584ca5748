//! The OpenXR session: its events, its frame loop and its eye poses.

use super::HeadsetRuntime;
use super::controllers::Controllers;
use super::depth::depth_info;
use super::lifecycle::{FrameAction, Lifecycle, SessionAction};
use super::swapchain::XrSwapchain;
use crate::gpu::Gpu;
use crate::{RenderError, Result, Tracking};
use ash::vk::{self, Handle};
use glam::{Quat, Vec3};
use openxr as xr;
use promenade_world::{Eye, Fov, HALF_EYE_DISTANCE, View};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
/// The treadmill's motion is extrapolated to the time at which a frame will be displayed. It is
/// never extrapolated further ahead than this, whatever the OpenXR runtime predicts.
const MAX_PREDICTION_NANOSECONDS: i64 = 40_000_000;

/// An OpenXR session, with the state that is carried from one frame to the next.
pub struct Session {
    /// The `LOCAL` reference space, which every runtime has. `STAGE` would gain nothing, because
    /// its origin is on the room's floor, and a treadmill's deck is higher.
    space: xr::Space,
    controllers: Controllers,
    stream: xr::FrameStream<xr::Vulkan>,
    waiter: xr::FrameWaiter,
    pub raw: xr::Session<xr::Vulkan>,
    blend: xr::EnvironmentBlendMode,
    lifecycle: Lifecycle,
    /// The state changes that have been received but not yet handled.
    states: VecDeque<xr::SessionState>,
    /// Whether the frame last begun with `xrBeginFrame` is to be drawn, rather than skipped.
    is_drawing: bool,
    display_time: xr::Time,
    /// The most recent tracked eye poses.
    eyes: Option<[xr::View; 2]>,
    /// Keeps the device alive, because the runtime uses it until the session is destroyed.
    _gpu: Arc<Gpu>,
    runtime: HeadsetRuntime,
}

impl Session {
    pub fn new(runtime: HeadsetRuntime, gpu: &Arc<Gpu>) -> Result<Self> {
        let binding = xr::vulkan::SessionCreateInfo {
            instance: gpu.instance.raw.handle().as_raw() as _,
            physical_device: gpu.physical.as_raw() as _,
            device: gpu.handle().as_raw() as _,
            queue_family_index: gpu.queue_family,
            queue_index: 0,
        };
        // SAFETY: the runtime made these handles, and the session keeps them alive.
        let (raw, waiter, stream) =
            unsafe { runtime.instance.create_session::<xr::Vulkan>(runtime.system, &binding) }?;
        let blends = runtime.instance.enumerate_environment_blend_modes(runtime.system, STEREO)?;
        let opaque = xr::EnvironmentBlendMode::OPAQUE;
        Ok(Self {
            space: raw
                .create_reference_space(xr::ReferenceSpaceType::LOCAL, xr::Posef::IDENTITY)?,
            controllers: Controllers::new(&raw)?,
            stream,
            waiter,
            raw,
            blend: blends.first().copied().filter(|_| !blends.contains(&opaque)).unwrap_or(opaque),
            lifecycle: Lifecycle::new(runtime.sensors()?),
            states: VecDeque::new(),
            is_drawing: false,
            display_time: xr::Time::from_nanos(0),
            eyes: None,
            _gpu: gpu.clone(),
            runtime,
        })
    }

    /// Returns the image formats that swapchains may have, with the runtime's favourite first.
    pub fn swapchain_formats(&self) -> Result<impl Iterator<Item = vk::Format>> {
        let formats = self.raw.enumerate_swapchain_formats()?;
        Ok(formats.into_iter().map(|raw| vk::Format::from_raw(raw as i32)))
    }

    /// Handles the runtime's events, and returns false once it asks the application to exit. Call
    /// this between frames.
    pub fn handle_events(&mut self) -> Result<bool> {
        self.poll_events()?;
        while let Some(state) = self.states.pop_front() {
            match self.lifecycle.enter(state)? {
                Some(SessionAction::Begin) => _ = self.raw.begin(STEREO)?,
                Some(SessionAction::End) => _ = self.raw.end()?,
                Some(SessionAction::Exit) => return Ok(false),
                None => {}
            }
        }
        Ok(true)
    }

    /// Drains the OpenXR event queue, and returns whether the runtime announced a recentring of the
    /// tracking origin.
    fn poll_events(&mut self) -> Result<bool> {
        let (mut buffer, mut is_recentring) = (xr::EventDataBuffer::new(), false);
        while let Some(event) = self.runtime.instance.poll_event(&mut buffer)? {
            match event {
                xr::Event::SessionStateChanged(change) => self.states.push_back(change.state()),
                xr::Event::ReferenceSpaceChangePending(change)
                    if change.reference_space_type() == xr::ReferenceSpaceType::LOCAL =>
                {
                    let pose = change.pose_valid().then(|| change.pose_in_previous_space());
                    self.lifecycle.announce_recentring(change.change_time(), pose);
                    is_recentring = true;
                }
                xr::Event::UserPresenceChangedEXT(change) => {
                    self.lifecycle.is_user_absent = !change.is_user_present()
                }
                xr::Event::InstanceLossPending(_) => return Err(RenderError::RuntimeLost),
                _ => {}
            }
        }
        Ok(is_recentring)
    }

    /// Waits for the next frame and begins it. Returns the tracking state for its display time, or
    /// `None` if the frame is not to be drawn.
    pub fn begin_frame(&mut self) -> Result<Option<Tracking>> {
        let was_drawing = std::mem::take(&mut self.is_drawing);
        if !self.lifecycle.is_running {
            return Ok(None);
        }
        let frame = self.waiter.wait()?;
        self.stream.begin()?;
        self.display_time = frame.predicted_display_time;
        let before = self.view();
        let mut flags = xr::ViewStateFlags::EMPTY;
        if frame.should_render {
            flags = self.locate_eyes()?;
            // Monado recentres immediately, so the event may have arrived during the wait.
            if self.poll_events()? {
                flags = self.locate_eyes()?;
            }
        }
        let Some(eyes) = self.view().filter(|_| frame.should_render) else {
            let ended = self.stream.end(self.display_time, self.blend, &[]);
            self.lifecycle.check_frame_result(ended, false)?;
            return Ok(None);
        };
        let prediction_interval =
            self.runtime.now().map_or(2 * frame.predicted_display_period.as_nanos(), |now| {
                self.display_time.as_nanos() - now.as_nanos()
            });
        // Eyes that were not located are still in the old space. A recentring before the first
        // frame needs no correction.
        let recentring = flags
            .contains(xr::ViewStateFlags::ORIENTATION_VALID)
            .then(|| {
                self.lifecycle.recentring(self.display_time, before.filter(|_| was_drawing), &eyes)
            })
            .flatten()
            .filter(|_| before.is_some());
        self.is_drawing = true;
        self.controllers.sync(&self.raw)?;
        Ok(Some(Tracking {
            eyes,
            is_tracked: self.lifecycle.check_tracking(flags, self.display_time),
            controllers: self.controllers.locate(&self.raw, &self.space, self.display_time)?,
            prediction_interval: Duration::from_nanos(
                prediction_interval.clamp(0, MAX_PREDICTION_NANOSECONDS) as u64,
            ),
            recentring,
            sticks: self.controllers.sticks(&self.raw)?,
            has_focus: self.lifecycle.has_focus,
            is_worn: self.lifecycle.is_worn(),
        }))
    }

    fn view(&self) -> Option<View> {
        self.eyes.map(|[left, right]| View::stereo(eye(&left), eye(&right)))
    }

    /// Updates the eye poses for the display time, and returns their flags, which are empty if
    /// tracking is lost entirely. If only position tracking is lost, the head keeps its last
    /// position and still rotates.
    fn locate_eyes(&mut self) -> Result<xr::ViewStateFlags> {
        let (flags, located) = match self.raw.locate_views(STEREO, self.display_time, &self.space) {
            Err(xr::sys::Result::ERROR_TIME_INVALID) => return Ok(xr::ViewStateFlags::EMPTY),
            other => other?,
        };
        let (true, &[left, right]) =
            (flags.contains(xr::ViewStateFlags::ORIENTATION_VALID), &located[..])
        else {
            return Ok(xr::ViewStateFlags::EMPTY);
        };
        let mut eyes = [left, right];
        if !flags.contains(xr::ViewStateFlags::POSITION_VALID) {
            let last = self.eyes.map(|last| last.each_ref().map(|each| eye(each).position));
            let positions =
                untracked_eye_positions(last, View::stereo(eye(&left), eye(&right)).orientation());
            for (eye, Vec3 { x, y, z }) in eyes.iter_mut().zip(positions) {
                eye.pose.position = xr::Vector3f { x, y, z };
            }
        }
        self.eyes = Some(eyes);
        Ok(flags)
    }

    /// Submits the frame's colour image, and its depth image if there is one, to the compositor.
    pub fn end_frame(
        &mut self,
        colour: &XrSwapchain,
        depth: Option<&XrSwapchain>,
    ) -> Result<FrameAction> {
        let Some(eyes) = self.eyes else { return Ok(FrameAction::Continue) };
        let depths = [0, 1].map(|side| depth.map(|depth| depth_info(depth.sub_image(side))));
        let views = [0, 1].map(|side| {
            let view =
                xr::CompositionLayerProjectionView::new().pose(eyes[side].pose).fov(eyes[side].fov);
            let mut raw = view.sub_image(colour.sub_image(side)).into_raw();
            raw.next = depths[side]
                .as_ref()
                .map_or(std::ptr::null(), |depth| std::ptr::from_ref(depth).cast());
            // SAFETY: the depths and both swapchains outlive the call below.
            unsafe { xr::CompositionLayerProjectionView::from_raw(raw) }
        });
        let layer = xr::CompositionLayerProjection::new().space(&self.space).views(&views);
        let ended = self.stream.end(self.display_time, self.blend, &[&layer]);
        self.lifecycle.check_frame_result(ended, depth.is_some())
    }
}

fn eye(xr::View { pose, fov }: &xr::View) -> Eye {
    let (at, rotation) = (pose.position, pose.orientation);
    Eye {
        position: Vec3::new(at.x, at.y, at.z),
        orientation: Quat::from_xyzw(rotation.x, rotation.y, rotation.z, rotation.w).normalize(),
        fov: Fov {
            left: fov.angle_left.tan(),
            right: fov.angle_right.tan(),
            down: fov.angle_down.tan(),
            up: fov.angle_up.tan(),
        },
    }
}

/// Returns the positions of the eyes while only rotation is tracked. They pivot to the orientation
/// `head` about the midpoint of their last known positions.
fn untracked_eye_positions(last: Option<[Vec3; 2]>, head: Quat) -> [Vec3; 2] {
    let [left, right] = last.unwrap_or([Vec3::NEG_X, Vec3::X].map(|side| side * HALF_EYE_DISTANCE));
    [-0.5, 0.5].map(|side| left.midpoint(right) + head * Vec3::X * side * left.distance(right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn untracked_eyes_swap_positions_when_the_head_turns_half_a_circle() {
        let last = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(1.07, 2.0, 3.0)];
        let [left, right] =
            untracked_eye_positions(Some(last), Quat::from_rotation_y(std::f32::consts::PI));
        assert!(left.abs_diff_eq(last[1], 1e-5) && right.abs_diff_eq(last[0], 1e-5));
    }
}
