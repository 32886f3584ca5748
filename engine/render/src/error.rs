//! The renderer's errors.

use ash::vk;

/// A failure of the graphics driver, the window or the OpenXR runtime. Each message is one sentence
/// that says what is wrong and what the user can do.
#[derive(Debug, thiserror::Error)]
pub enum RenderError {
    #[error(
        "no Vulkan driver was found; install your graphics card's driver \
         (on Debian and Ubuntu: apt install libvulkan1 mesa-vulkan-drivers)"
    )]
    NoDriver,
    #[error("{0} lacks Vulkan 1.3 with multiview and indirect draws; update its driver")]
    UnsupportedDevice(String),
    #[error("this graphics card cannot draw {0}x{1} pixels for each eye; ask for a smaller size")]
    TooLarge(u32, u32),
    #[error("this graphics card cannot draw to 32-bit floating-point images; update its driver")]
    NoFloatTargets,
    #[error("the panels cannot be drawn: {0}")]
    Egui(String),
    #[error("this graphics card cannot show sRGB images in {0}; update its driver")]
    CannotPresent(&'static str),
    #[error("the graphics card ran out of memory ({0}); lower --budget or --size")]
    Memory(#[from] gpu_allocator::AllocationError),
    #[error("the graphics driver failed ({0:?}); try again, and if it repeats update the driver")]
    Vulkan(#[from] vk::Result),
    #[error(
        "the OpenXR loader is missing; on Debian and Ubuntu install libopenxr-loader1, \
         and on Windows put Khronos's openxr_loader.dll beside this program"
    )]
    NoLoader,
    #[error("no OpenXR runtime is installed; install your headset's, such as SteamVR or Monado")]
    NoRuntime,
    #[error("the OpenXR runtime is not running; start your headset's software")]
    RuntimeNotRunning,
    #[error(
        "the OpenXR runtime does not offer Vulkan 1.3; choose one that does, \
         such as SteamVR or Monado"
    )]
    RuntimeLacksVulkan,
    #[error("the OpenXR runtime finds no headset; plug it in and switch it on")]
    NoHeadset,
    #[error("the OpenXR runtime has stopped; restart your headset's software, then walk again")]
    RuntimeLost,
    #[error("the OpenXR runtime failed ({0:?}); restart your headset's software")]
    OpenXr(openxr::sys::Result),
}

impl RenderError {
    /// Returns whether the OpenXR session, its runtime or its headset has gone, and may come back.
    /// To go on, drop the [`Headset`](crate::Headset) and then call
    /// [`HeadsetRuntime::reconnect`](crate::HeadsetRuntime::reconnect) until it succeeds.
    pub fn is_runtime_loss(&self) -> bool {
        matches!(
            self,
            Self::RuntimeLost
                | Self::RuntimeNotRunning
                | Self::NoHeadset
                // A streaming runtime may be registered only while its headset is connected.
                | Self::NoRuntime
                | Self::OpenXr(openxr::sys::Result::ERROR_RUNTIME_FAILURE)
        )
    }
}

impl From<openxr::sys::Result> for RenderError {
    fn from(code: openxr::sys::Result) -> Self {
        use openxr::sys::Result as Code;
        match code {
            Code::ERROR_RUNTIME_UNAVAILABLE => Self::NoRuntime,
            Code::ERROR_FORM_FACTOR_UNAVAILABLE | Code::ERROR_FORM_FACTOR_UNSUPPORTED => {
                Self::NoHeadset
            }
            Code::ERROR_INSTANCE_LOST | Code::ERROR_SESSION_LOST => Self::RuntimeLost,
            _ => Self::OpenXr(code),
        }
    }
}
