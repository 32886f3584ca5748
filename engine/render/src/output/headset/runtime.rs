//! Connects to the OpenXR runtime, finds its headset, and creates the Vulkan device through it.

use super::lifecycle::Sensors;
use super::quiet::without_c_stderr;
use crate::gpu::{DeviceProvider, OwnedInstance};
use crate::{RenderError, Result};
use ash::vk::{self, Handle};
use openxr as xr;

const LOADER_LOGGING: &str = "XR_LOADER_DEBUG";

/// A connection to a running OpenXR runtime that has a headset.
pub struct HeadsetRuntime {
    pub(super) instance: xr::Instance,
    pub(super) system: xr::SystemId,
}

impl HeadsetRuntime {
    /// Connects to the system's OpenXR runtime. This sets an environment variable, so call it
    /// before starting any thread that might read the environment from C code, such as a driver's.
    pub fn connect() -> Result<Self> {
        // Silence the loader, which would print five errors of its own for each one that we
        // explain.
        if std::env::var_os(LOADER_LOGGING).is_none() {
            // SAFETY: Rust's own readers take a lock, and no driver or runtime has been loaded yet.
            unsafe { std::env::set_var(LOADER_LOGGING, "none") };
        }
        Self::open()
    }

    /// Connects again after the runtime was lost, on any thread. It sets no environment variable,
    /// and on Linux it discards the runtime's own messages, so it can be called repeatedly.
    ///
    /// The OpenXR loader allows one connection at a time, so drop the old [`super::Headset`] first.
    pub fn reconnect() -> Result<Self> {
        without_c_stderr(Self::open)
    }

    fn open() -> Result<Self> {
        // SAFETY: this loads the system's OpenXR loader, which we have to trust.
        let entry = unsafe { xr::Entry::load(&()) }.map_err(|_| RenderError::NoLoader)?;
        let offered = entry.enumerate_extensions()?;
        if !offered.khr_vulkan_enable2 {
            return Err(RenderError::RuntimeLacksVulkan);
        }
        let mut extensions = xr::ExtensionSet::default();
        extensions.khr_vulkan_enable2 = true;
        extensions.khr_composition_layer_depth = offered.khr_composition_layer_depth;
        extensions.ext_user_presence = offered.ext_user_presence;
        // One of these two extensions, depending on the platform, reads the runtime's clock.
        extensions.khr_convert_timespec_time = offered.khr_convert_timespec_time;
        #[cfg(windows)]
        {
            extensions.khr_win32_convert_performance_counter_time =
                offered.khr_win32_convert_performance_counter_time;
        }
        let application = xr::ApplicationInfo {
            application_name: "Promenade",
            application_version: 0,
            engine_name: "Promenade",
            engine_version: 0,
            api_version: xr::Version::new(1, 0, 0),
        };
        // The runtime listed its extensions and so is installed. A failure here means it is not
        // running.
        let instance = entry.create_instance(&application, &extensions, &[], &()).map_err(
            |code| match code {
                xr::sys::Result::ERROR_RUNTIME_FAILURE
                | xr::sys::Result::ERROR_RUNTIME_UNAVAILABLE => RenderError::RuntimeNotRunning,
                other => other.into(),
            },
        )?;
        let system = instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY)?;
        // The maximum version is ignored, as it is only the newest that the runtime was tested
        // with.
        let min_version =
            instance.graphics_requirements::<xr::Vulkan>(system)?.min_api_version_supported;
        if (min_version.major(), min_version.minor()) > (1, 3) {
            return Err(RenderError::RuntimeLacksVulkan);
        }
        Ok(Self { instance, system })
    }

    /// Returns the headset's name, as the runtime reports it.
    pub fn headset_name(&self) -> Result<String> {
        Ok(self.instance.system_properties(self.system)?.system_name)
    }

    /// Returns what the headset can sense. A runtime may offer `XR_EXT_user_presence` for a headset
    /// that has no proximity sensor, so the extension alone proves nothing.
    pub(super) fn sensors(&self) -> Result<Sensors> {
        let mut presence = xr::sys::SystemUserPresencePropertiesEXT {
            ty: xr::sys::SystemUserPresencePropertiesEXT::TYPE,
            next: std::ptr::null_mut(),
            supports_user_presence: false.into(),
        };
        if self.instance.exts().ext_user_presence.is_some() {
            let mut properties = xr::sys::SystemProperties::out((&raw mut presence).cast());
            let get = self.instance.fp().get_system_properties;
            // SAFETY: both structures are tagged with their types, and outlive the call.
            let code = unsafe { get(self.instance.as_raw(), self.system, properties.as_mut_ptr()) };
            if code.into_raw() < 0 {
                return Err(code.into());
            }
        }
        let tracking = self.instance.system_properties(self.system)?.tracking_properties;
        Ok(Sensors {
            has_presence: presence.supports_user_presence.into(),
            has_position: tracking.position_tracking,
        })
    }

    /// Returns the current time on the OpenXR runtime's clock, or `None` if the runtime lacks the
    /// extension for converting system time. The `openxr` crate would panic in that case.
    pub(super) fn now(&self) -> Option<xr::Time> {
        #[cfg(windows)]
        self.instance.exts().khr_win32_convert_performance_counter_time.as_ref()?;
        #[cfg(not(windows))]
        self.instance.exts().khr_convert_timespec_time.as_ref()?;
        self.instance.now().ok()
    }
}

/// Returns `vkGetInstanceProcAddr` with the type that the `openxr` crate expects.
fn proc_addr_loader(entry: &ash::Entry) -> xr::sys::platform::VkGetInstanceProcAddr {
    type AshType = vk::PFN_vkGetInstanceProcAddr;
    // SAFETY: both crates describe the one C function, vkGetInstanceProcAddr.
    unsafe {
        std::mem::transmute::<AshType, xr::sys::platform::VkGetInstanceProcAddr>(
            entry.static_fn().get_instance_proc_addr,
        )
    }
}

impl DeviceProvider for HeadsetRuntime {
    fn instance(&self, entry: &ash::Entry, info: &vk::InstanceCreateInfo) -> Result<ash::Instance> {
        // SAFETY: `info` is a VkInstanceCreateInfo, and what comes back is an instance of `entry`.
        unsafe {
            let created = self.instance.create_vulkan_instance(
                self.system,
                proc_addr_loader(entry),
                std::ptr::from_ref(info).cast(),
            )?;
            let raw = created.map_err(vk::Result::from_raw)?;
            Ok(ash::Instance::load(entry.static_fn(), vk::Instance::from_raw(raw as u64)))
        }
    }

    fn candidates(&self, instance: &ash::Instance) -> Result<Vec<vk::PhysicalDevice>> {
        // SAFETY: the instance is live, and the runtime made it.
        let raw = unsafe {
            self.instance.vulkan_graphics_device(self.system, instance.handle().as_raw() as _)
        }?;
        Ok(vec![vk::PhysicalDevice::from_raw(raw as u64)])
    }

    fn device(
        &self,
        instance: &OwnedInstance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo,
    ) -> Result<ash::Device> {
        let (proc_addr_loader, info) =
            (proc_addr_loader(&instance.entry), std::ptr::from_ref(info).cast());
        // SAFETY: the runtime chose `physical`, and `info` is a VkDeviceCreateInfo.
        unsafe {
            let created = self.instance.create_vulkan_device(
                self.system,
                proc_addr_loader,
                physical.as_raw() as _,
                info,
            )?;
            let raw = created.map_err(vk::Result::from_raw)?;
            Ok(ash::Device::load(instance.raw.fp_v1_0(), vk::Device::from_raw(raw as u64)))
        }
    }
}
