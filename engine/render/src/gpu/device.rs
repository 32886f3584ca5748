//! Selects and creates a Vulkan device, either directly or through an OpenXR runtime.

use super::{Gpu, OwnedDevice, OwnedInstance};
use crate::{RenderError, Result};
use ash::vk;
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use raw_window_handle::RawDisplayHandle;
use std::sync::{Arc, Mutex};

/// The size of the memory blocks that the allocator suballocates from.
const BLOCK_BYTES: u64 = 32 << 20;

/// Creates the Vulkan instance and device from the renderer's create infos. OpenXR needs this
/// indirection, because the runtime adds extensions of its own and chooses the physical device.
pub trait DeviceProvider {
    fn instance(&self, entry: &ash::Entry, info: &vk::InstanceCreateInfo) -> Result<ash::Instance>;

    /// Returns the physical devices that may be used.
    fn candidates(&self, instance: &ash::Instance) -> Result<Vec<vk::PhysicalDevice>>;

    fn device(
        &self,
        instance: &OwnedInstance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo,
    ) -> Result<ash::Device>;
}

/// Creates the Vulkan instance and device by calling Vulkan directly, with no OpenXR runtime.
pub struct SystemDriver;

impl DeviceProvider for SystemDriver {
    fn instance(&self, entry: &ash::Entry, info: &vk::InstanceCreateInfo) -> Result<ash::Instance> {
        // SAFETY: `info` and all that it points to outlive the call.
        unsafe { entry.create_instance(info, None) }.map_err(|error| match error {
            vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_EXTENSION_NOT_PRESENT => {
                RenderError::NoDriver
            }
            other => other.into(),
        })
    }

    fn candidates(&self, instance: &ash::Instance) -> Result<Vec<vk::PhysicalDevice>> {
        // SAFETY: the instance is live.
        unsafe { instance.enumerate_physical_devices() }.map_err(|_| RenderError::NoDriver)
    }

    fn device(
        &self,
        instance: &OwnedInstance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo,
    ) -> Result<ash::Device> {
        // SAFETY: `physical` belongs to this instance, and `info` outlives the call.
        Ok(unsafe { instance.raw.create_device(physical, info, None) }?)
    }
}

impl Gpu {
    /// Opens the best device that `provider` offers. If `display` is given, the device can also
    /// present to windows on that display.
    pub fn open(
        provider: &dyn DeviceProvider,
        display: Option<RawDisplayHandle>,
    ) -> Result<Arc<Self>> {
        // SAFETY: this loads the system's Vulkan loader, which we have to trust.
        let entry = unsafe { ash::Entry::load() }.map_err(|_| RenderError::NoDriver)?;
        let application = vk::ApplicationInfo::default()
            .application_name(c"Promenade")
            .api_version(vk::API_VERSION_1_3);
        let extensions = display.map(ash_window::enumerate_required_extensions).transpose()?;
        let info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(extensions.unwrap_or_default());
        let instance = OwnedInstance { raw: provider.instance(&entry, &info)?, entry };

        let candidates = provider
            .candidates(&instance.raw)?
            .into_iter()
            .map(|each| Candidate::of(&instance.raw, each));
        let candidate = candidates.min_by_key(Candidate::rank).ok_or(RenderError::NoDriver)?;
        let queue_family = candidate
            .queue_family
            .ok_or_else(|| RenderError::UnsupportedDevice(candidate.name()))?;
        let device =
            OwnedDevice(candidate.create(provider, &instance, queue_family, display.is_some())?);

        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.0.clone(),
            physical_device: candidate.physical,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
        })?;
        // SAFETY: the device was made with one queue of this family.
        let queue = unsafe { device.0.get_device_queue(queue_family, 0) };
        let Candidate { physical, properties, anisotropy, has_bc7, .. } = candidate;
        let name = candidate.name();
        tracing::info!(name, driver = properties.driver_version, has_bc7, "opened a Vulkan device");
        let has_multiview_bug = properties.vendor_id == vk::VendorId::MESA.as_raw() as u32
            && vk::api_version_major(properties.driver_version) < 25;
        let allocator = Mutex::new(allocator);
        Ok(Arc::new(Self {
            allocator,
            device,
            instance,
            physical,
            limits: properties.limits,
            anisotropy,
            has_bc7,
            name,
            is_software: properties.device_type == vk::PhysicalDeviceType::CPU,
            has_multiview_bug,
            queue,
            queue_family,
        }))
    }
}

/// A physical device, with the capabilities that the renderer cares about.
struct Candidate {
    physical: vk::PhysicalDevice,
    properties: vk::PhysicalDeviceProperties,
    anisotropy: f32,
    has_bc7: bool,
    /// The first graphics queue family, or `None` if the device lacks a required feature.
    queue_family: Option<u32>,
}

impl Candidate {
    fn of(instance: &ash::Instance, physical: vk::PhysicalDevice) -> Self {
        // SAFETY: `physical` belongs to this instance.
        let (properties, features, families) = unsafe {
            (
                instance.get_physical_device_properties(physical),
                instance.get_physical_device_features(physical),
                instance.get_physical_device_queue_family_properties(physical),
            )
        };
        // Vulkan 1.3 guarantees multiview, dynamic rendering, timelines and synchronization2.
        let is_supported = properties.api_version >= vk::API_VERSION_1_3
            && features.shader_clip_distance == vk::TRUE
            && features.multi_draw_indirect == vk::TRUE
            && features.draw_indirect_first_instance == vk::TRUE;
        let graphics = families
            .iter()
            .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let has_fast_anisotropy = features.sampler_anisotropy == vk::TRUE
            && properties.device_type != vk::PhysicalDeviceType::CPU;
        let anisotropy = if has_fast_anisotropy {
            properties.limits.max_sampler_anisotropy.min(8.0)
        } else {
            1.0
        };
        Self {
            physical,
            properties,
            anisotropy,
            has_bc7: features.texture_compression_bc == vk::TRUE,
            queue_family: graphics.filter(|_| is_supported).map(|n| n as u32),
        }
    }

    /// Returns a sort key that is lowest for the best device: usable ones first, then the fastest.
    fn rank(&self) -> (bool, u8) {
        let speed = match self.properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => 0,
            vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
            vk::PhysicalDeviceType::CPU => 3,
            _ => 2,
        };
        (self.queue_family.is_none(), speed)
    }

    fn name(&self) -> String {
        self.properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn create(
        &self,
        provider: &dyn DeviceProvider,
        instance: &OwnedInstance,
        queue_family: u32,
        presents: bool,
    ) -> Result<ash::Device> {
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family)
            .queue_priorities(&[1.0])];
        let swapchain = [ash::khr::swapchain::NAME.as_ptr()];
        let features = vk::PhysicalDeviceFeatures::default()
            .shader_clip_distance(true)
            .multi_draw_indirect(true)
            .draw_indirect_first_instance(true)
            .texture_compression_bc(self.has_bc7)
            .sampler_anisotropy(self.anisotropy > 1.0);
        // Each feature has its own struct, because a runtime may add some that must not be
        // duplicated.
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let mut timeline =
            vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
        let mut rendering =
            vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut barriers =
            vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(if presents { &swapchain } else { &[] })
            .enabled_features(&features)
            .push_next(&mut multiview)
            .push_next(&mut timeline)
            .push_next(&mut rendering)
            .push_next(&mut barriers);
        provider.device(instance, self.physical, &info)
    }
}
