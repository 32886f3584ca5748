use crate::gpu::{Gpu, SystemDriver};
use crate::{HeadsetRuntime, Result};

/// The graphics card that a walk would draw with.
pub struct GpuInfo {
    pub name: String,
    /// The processor draws in its place.
    pub is_software: bool,
}

impl GpuInfo {
    /// It is opened as for a walk, in a headset if there is a runtime, and closed again.
    pub fn find(runtime: Option<&HeadsetRuntime>) -> Result<Self> {
        let gpu = runtime
            .map_or_else(|| Gpu::open(&SystemDriver, None), |runtime| Gpu::open(runtime, None))?;
        Ok(Self { name: gpu.name.clone(), is_software: gpu.is_software })
    }
}
