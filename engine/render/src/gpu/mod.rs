//! A thin layer over the `ash` calls that we use.

mod barrier;
mod buffer;
mod device;
mod image;

pub use barrier::{Usage, barrier_after_copies, transition};
pub use buffer::Buffer;
pub use device::{DeviceProvider, SystemDriver};
pub use image::{Image, ImageHandle, ImageSpec};

use crate::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The device and its one queue. It dereferences to the device.
pub struct Gpu {
    // The fields drop in this order, which is the order that Vulkan needs.
    allocator: Mutex<Allocator>,
    device: OwnedDevice,
    pub instance: OwnedInstance,
    pub physical: vk::PhysicalDevice,
    pub limits: vk::PhysicalDeviceLimits,
    /// How anisotropic a sampler may be; 1 where that is missing or slow.
    pub anisotropy: f32,
    pub has_bc7: bool,
    pub name: String,
    pub is_software: bool,
    /// Set for lavapipe before Mesa 25, whose multiview needs help.
    pub has_multiview_bug: bool,
    pub queue: vk::Queue,
    pub queue_family: u32,
}

struct OwnedDevice(ash::Device);

pub struct OwnedInstance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
}

impl Gpu {
    /// Only a lost device fails to go idle, and it is using nothing any more.
    pub fn wait_idle(&self) {
        // SAFETY: only the thread that owns the renderer uses the queue.
        _ = unsafe { self.device_wait_idle() };
    }

    pub fn supports(&self, format: vk::Format, features: vk::FormatFeatureFlags) -> bool {
        // SAFETY: `physical` is of this instance.
        let offered = unsafe {
            self.instance.raw.get_physical_device_format_properties(self.physical, format)
        };
        offered.optimal_tiling_features.contains(features)
    }

    pub fn command_pool(self: &Arc<Self>) -> Result<Owned<vk::CommandPool>> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(self.queue_family);
        // SAFETY: the family is the device's.
        Ok(Owned::new(self, unsafe { self.create_command_pool(&info, None) }?))
    }

    pub fn used_and_pooled_bytes(&self) -> [u64; 2] {
        let report = self.allocator().generate_report();
        [report.total_allocated_bytes, report.total_capacity_bytes]
    }

    /// The lock is never contended. It lets a renderer be made on one thread and moved to another.
    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Deref for Gpu {
    type Target = ash::Device;

    fn deref(&self) -> &ash::Device {
        &self.device.0
    }
}

impl Drop for OwnedDevice {
    fn drop(&mut self) {
        // SAFETY: every object made on the device held the `Gpu` alive, so none is left.
        unsafe { self.0.destroy_device(None) };
    }
}

impl Drop for OwnedInstance {
    fn drop(&mut self) {
        // SAFETY: the device has gone first, and each surface held the `Gpu` alive.
        unsafe { self.raw.destroy_instance(None) };
    }
}

/// A handle that is destroyed when it is dropped. It dereferences to the handle.
pub struct Owned<T: Destroy> {
    gpu: Arc<Gpu>,
    handle: T,
}

pub trait Destroy: Copy {
    /// # Safety
    /// The handle must be of this device, and no longer in use.
    unsafe fn destroy(self, gpu: &Gpu);
}

impl<T: Destroy> Owned<T> {
    /// Takes over a handle that was just made on `gpu`.
    pub fn new(gpu: &Arc<Gpu>, handle: T) -> Self {
        Self { gpu: gpu.clone(), handle }
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: owners drop a handle only once the frames that used it are done (see the crate).
        unsafe { self.handle.destroy(&self.gpu) };
    }
}

macro_rules! destroy_with {
    ($($handle:ident: $call:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, gpu: &Gpu) {
                // SAFETY: the caller's promise is the one that this call needs.
                unsafe { gpu.$call(self, None) };
            }
        }
    )*};
}

destroy_with! {
    Buffer: destroy_buffer,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

/// A piece of one of the allocator's pooled blocks.
struct Memory {
    gpu: Arc<Gpu>,
    allocation: Allocation,
}

impl Memory {
    fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let wanted =
            AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation = gpu.allocator().allocate(&wanted)?;
        Ok(Self { gpu: gpu.clone(), allocation })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        _ = self.gpu.allocator().free(std::mem::take(&mut self.allocation));
    }
}
