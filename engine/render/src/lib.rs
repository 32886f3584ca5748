//! The Vulkan renderer and its three outputs: an offscreen image, a window and an OpenXR headset.
//!
//! All three outputs record the same render pass, which draws every eye at once with multiview. The
//! renderer is given a list of draws, and knows nothing of cells or culling. Besides a world's
//! clusters, it can draw standalone meshes (see [`Renderer::upload_mesh`]).
//!
//! A renderer belongs to one thread, which makes all its submissions. Another thread can
//! receive copies of its frames through a [`capture_channel`].
//!
//! Each Vulkan object is destroyed when its owner is dropped, and keeps the device alive until
//! then. An output waits for the device to go idle before it drops anything. An object that is
//! freed earlier is kept until the last frame that could use it has finished.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

#![expect(unsafe_code, reason = "every call into Vulkan is unsafe")]

mod batch;
mod body_space;
mod camera;
mod capture;
mod error;
mod exposure;
mod frames;
mod gpu;
mod gpu_info;
mod head_locked;
mod instance;
mod output;
mod overlays;
mod panel;
mod pass;
mod pipelines;
mod renderer;
mod shading;
mod standalone;
mod store;

pub use capture::{CaptureReceiver, CaptureSender, capture_channel};
pub use error::RenderError;
pub use exposure::Exposure;
pub use gpu_info::GpuInfo;
pub use head_locked::HeadLockedOverlay;
pub use output::{
    DisplayHead, FrameRequest, Headset, HeadsetRuntime, Measurements, NativeWindow, Offscreen,
    Output, Tracking, Window,
};
pub use panel::PanelPlacement;
pub use renderer::{FrameStats, Renderer};
pub use standalone::{MeshDraw, MeshHandle};

type Result<T> = std::result::Result<T, RenderError>;
