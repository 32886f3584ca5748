//! Reports which GPU the renderer would use.

use crate::gpu::{Gpu, SystemDriver};
use crate::{HeadsetRuntime, Result};

/// A description of the GPU that the renderer would use.
pub struct GpuInfo {
    pub name: String,
    /// Whether the device is a software rasteriser that runs on the CPU.
    pub is_software: bool,
}

impl GpuInfo {
    /// Describes the GPU by opening it as the renderer would, through the OpenXR `runtime` if one
    /// is given, and closing it again.
    pub fn find(runtime: Option<&HeadsetRuntime>) -> Result<Self> {
        let gpu = runtime
            .map_or_else(|| Gpu::open(&SystemDriver, None), |runtime| Gpu::open(runtime, None))?;
        Ok(Self { name: gpu.name.clone(), is_software: gpu.is_software })
    }
}
