//! The Vulkan renderer, and its three outputs: an image, a window and an OpenXR headset.
//!
//! All three record the same pass, which draws every eye at once. The renderer is given what to
//! draw and knows nothing of cells or culling. It belongs to one thread, which alone submits.
//! Only a headset's mirror has a thread and a device of its own.
//!
//! Each Vulkan object is destroyed when its owner is dropped, and holds the device alive until
//! then. An output waits for the device before it drops anything; what goes sooner is retired to
//! the frame that last could have used it.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

#![expect(unsafe_code, reason = "every call into Vulkan is unsafe")]

mod batch;
mod camera;
mod egui_pass;
mod error;
mod exposure;
mod frames;
mod gpu;
mod gpu_info;
mod head_locked;
mod instance;
mod output;
mod overlays;
mod pass;
mod pipelines;
mod renderer;
mod shading;
mod standalone;
mod store;

pub use error::RenderError;
pub use exposure::Exposure;
pub use gpu_info::GpuInfo;
pub use head_locked::HeadLockedOverlay;
pub use output::{
    FrameRequest, Head, Headset, HeadsetRuntime, Measurements, NativeWindow, Offscreen, Output,
    Panel, Screen, Tracking, Window,
};
pub use renderer::{FrameStats, Renderer};
pub use standalone::{MeshDraw, MeshHandle};

type Result<T> = std::result::Result<T, RenderError>;
