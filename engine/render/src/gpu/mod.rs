//! A thin wrapper over the `ash` calls that the renderer uses, with automatic destruction.

mod barrier;
mod buffer;
mod device;
mod image;

pub use barrier::{Usage, barrier_after_copies, transition, transition_level};
pub use buffer::Buffer;
pub use device::{DeviceProvider, SystemDriver};
pub use image::{Image, ImageHandle, ImageSpec};

use crate::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A Vulkan device with its single queue and its allocator. It dereferences to [`ash::Device`].
pub struct Gpu {
    // Vulkan requires these fields to be dropped in the order of declaration.
    allocator: Mutex<Allocator>,
    device: OwnedDevice,
    pub instance: OwnedInstance,
    pub physical: vk::PhysicalDevice,
    pub limits: vk::PhysicalDeviceLimits,
    /// The maximum anisotropy for samplers. It is 1 if the feature is missing or slow.
    pub anisotropy: f32,
    /// Whether the device can sample BC7-compressed textures.
    pub has_bc7: bool,
    pub name: String,
    /// Whether the device is a software rasteriser, such as lavapipe.
    pub is_software: bool,
    /// Whether the driver is lavapipe before Mesa 25, which can draw one eye's triangles into the
    /// other eye's image.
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
    /// Waits for the device to go idle. An error is ignored, because it means that the device is
    /// lost and so uses no resources.
    pub fn wait_idle(&self) {
        // SAFETY: only the thread that owns the renderer uses the queue.
        _ = unsafe { self.device_wait_idle() };
    }

    /// Returns whether optimally tiled images of a format have all the given features.
    pub fn supports(&self, format: vk::Format, features: vk::FormatFeatureFlags) -> bool {
        // SAFETY: `physical` belongs to this instance.
        let properties = unsafe {
            self.instance.raw.get_physical_device_format_properties(self.physical, format)
        };
        properties.optimal_tiling_features.contains(features)
    }

    pub fn command_pool(self: &Arc<Self>) -> Result<Owned<vk::CommandPool>> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(self.queue_family);
        // SAFETY: the family is the device's.
        Ok(Owned::new(self, unsafe { self.create_command_pool(&info, None) }?))
    }

    /// Returns the bytes of GPU memory in use, then the bytes that the allocator has reserved.
    pub fn used_and_pooled_bytes(&self) -> [u64; 2] {
        let report = self.allocator().generate_report();
        [report.total_allocated_bytes, report.total_capacity_bytes]
    }

    /// Locks the allocator. The lock is never contended, and exists only to make the renderer
    /// `Send`.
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
        // SAFETY: the device was destroyed first, and each surface held the `Gpu` alive.
        unsafe { self.raw.destroy_instance(None) };
    }
}

/// A Vulkan handle that is destroyed when dropped. It dereferences to the raw handle.
pub struct Owned<T: Destroy> {
    gpu: Arc<Gpu>,
    handle: T,
}

/// A type of Vulkan handle that [`Owned`] can destroy.
pub trait Destroy: Copy {
    /// Destroys the Vulkan object.
    ///
    /// # Safety
    ///
    /// The handle must belong to `gpu`'s device, and must not be in use.
    unsafe fn destroy(self, gpu: &Gpu);
}

impl<T: Destroy> Owned<T> {
    /// Takes ownership of a handle that was created on `gpu`.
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
        // SAFETY: owners drop a handle only after the frames that used it have finished.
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

/// A suballocation of GPU memory, which is freed when dropped.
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
        let description =
            AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation = gpu.allocator().allocate(&description)?;
        Ok(Self { gpu: gpu.clone(), allocation })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        _ = self.gpu.allocator().free(std::mem::take(&mut self.allocation));
    }
}
