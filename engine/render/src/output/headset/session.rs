//! The OpenXR session: its states, its frame loop, and where it says the eyes are.

use super::HeadsetRuntime;
use crate::gpu::Gpu;
use crate::{RenderError, Result};
use ash::vk::Handle;
use glam::{Quat, Vec3};
use openxr as xr;
use promenade_world::{Eye, Fov, HALF_EYE_DISTANCE, View};
use std::sync::Arc;

pub const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;

pub struct Session {
    /// LOCAL, whose origin is the head. A treadmill's deck is not on the floor that STAGE knows.
    space: xr::Space,
    stream: xr::FrameStream<xr::Vulkan>,
    waiter: xr::FrameWaiter,
    pub raw: xr::Session<xr::Vulkan>,
    blend: xr::EnvironmentBlendMode,
    is_running: bool,
    display_time: xr::Time,
    /// The last eyes that were tracked.
    eyes: Option<[xr::View; 2]>,
    /// The runtime uses the device until the session is destroyed.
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
            stream,
            waiter,
            raw,
            blend: blends.first().copied().filter(|_| !blends.contains(&opaque)).unwrap_or(opaque),
            is_running: false,
            display_time: xr::Time::from_nanos(0),
            eyes: None,
            _gpu: gpu.clone(),
            runtime,
        })
    }

    /// False once the runtime wants us gone.
    pub fn follow_events(&mut self) -> Result<bool> {
        let mut buffer = xr::EventDataBuffer::new();
        while let Some(event) = self.runtime.instance.poll_event(&mut buffer)? {
            let state = match event {
                xr::Event::SessionStateChanged(change) => change.state(),
                xr::Event::InstanceLossPending(_) => return Err(RenderError::RuntimeLost),
                _ => continue,
            };
            match state {
                xr::SessionState::READY => {
                    self.is_running = self.raw.begin(STEREO).map(|_| true)?
                }
                xr::SessionState::STOPPING => self.is_running = self.raw.end().map(|_| false)?,
                xr::SessionState::EXITING => return Ok(false),
                xr::SessionState::LOSS_PENDING => return Err(RenderError::RuntimeLost),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Waits for the next frame, and gives the eyes at its display time if it is to be drawn.
    pub fn begin_frame(&mut self) -> Result<Option<View>> {
        if !self.is_running {
            return Ok(None);
        }
        let frame = self.waiter.wait()?;
        self.stream.begin()?;
        self.display_time = frame.predicted_display_time;
        if frame.should_render {
            self.locate_eyes()?;
        }
        let Some([left, right]) = self.eyes.filter(|_| frame.should_render) else {
            self.stream.end(self.display_time, self.blend, &[])?;
            return Ok(None);
        };
        Ok(Some(View::stereo(eye(&left), eye(&right))))
    }

    /// When tracking of position is lost the head stays where it was, and still turns.
    fn locate_eyes(&mut self) -> Result<()> {
        let (known, located) = self.raw.locate_views(STEREO, self.display_time, &self.space)?;
        let (true, &[left, right]) =
            (known.contains(xr::ViewStateFlags::ORIENTATION_VALID), &located[..])
        else {
            return Ok(());
        };
        let mut eyes = [left, right];
        if !known.contains(xr::ViewStateFlags::POSITION_VALID) {
            let last = self.eyes.map(|last| last.each_ref().map(|each| eye(each).position));
            let places = eyes_about(last, View::stereo(eye(&left), eye(&right)).orientation());
            for (eye, Vec3 { x, y, z }) in eyes.iter_mut().zip(places) {
                eye.pose.position = xr::Vector3f { x, y, z };
            }
        }
        self.eyes = Some(eyes);
        Ok(())
    }

    pub fn end_frame(
        &mut self,
        swapchain: &xr::Swapchain<xr::Vulkan>,
        [width, height]: [u32; 2],
    ) -> Result<()> {
        let Some(eyes) = self.eyes else { return Ok(()) };
        let extent = xr::Extent2Di { width: width as i32, height: height as i32 };
        let views = [0, 1].map(|side| {
            let image = xr::SwapchainSubImage::new()
                .swapchain(swapchain)
                .image_array_index(side as u32)
                .image_rect(xr::Rect2Di { offset: Default::default(), extent });
            xr::CompositionLayerProjectionView::new()
                .pose(eyes[side].pose)
                .fov(eyes[side].fov)
                .sub_image(image)
        });
        let layer = xr::CompositionLayerProjection::new().space(&self.space).views(&views);
        Ok(self.stream.end(self.display_time, self.blend, &[&layer])?)
    }
}

fn eye(xr::View { pose, fov }: &xr::View) -> Eye {
    let (at, turn) = (pose.position, pose.orientation);
    Eye {
        position: Vec3::new(at.x, at.y, at.z),
        orientation: Quat::from_xyzw(turn.x, turn.y, turn.z, turn.w).normalize(),
        fov: Fov {
            left: fov.angle_left.tan(),
            right: fov.angle_right.tan(),
            down: fov.angle_down.tan(),
            up: fov.angle_up.tan(),
        },
    }
}

/// Where the eyes are once the head has turned about the point between where they last were.
fn eyes_about(last: Option<[Vec3; 2]>, head: Quat) -> [Vec3; 2] {
    let [left, right] = last.unwrap_or([Vec3::NEG_X, Vec3::X].map(|side| side * HALF_EYE_DISTANCE));
    [-0.5, 0.5].map(|side| left.midpoint(right) + head * Vec3::X * side * left.distance(right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eyes_that_are_not_tracked_change_places_when_the_head_turns_about() {
        let last = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(1.07, 2.0, 3.0)];
        let [left, right] = eyes_about(Some(last), Quat::from_rotation_y(std::f32::consts::PI));
        assert!(left.abs_diff_eq(last[1], 1e-5) && right.abs_diff_eq(last[0], 1e-5));
    }
}
