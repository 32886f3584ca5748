//! Reports which GPU the renderer would use.

use crate::gpu::{Gpu, SystemDriver};
use crate::{HeadsetRuntime, Result};

/// A description of the GPU that a walk would be drawn with.
pub struct GpuInfo {
    pub name: String,
    /// Whether the device is a software rasteriser that runs on the CPU.
    pub is_software: bool,
}

impl GpuInfo {
    /// Opens the device as a walk would, through `runtime` if one is given, and closes it again.
    pub fn find(runtime: Option<&HeadsetRuntime>) -> Result<Self> {
        let gpu = runtime
            .map_or_else(|| Gpu::open(&SystemDriver, None), |runtime| Gpu::open(runtime, None))?;
        Ok(Self { name: gpu.name.clone(), is_software: gpu.is_software })
    }
}
