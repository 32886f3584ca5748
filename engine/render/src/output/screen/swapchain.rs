use super::{CANNOT_PRESENT, NativeWindow};
use crate::Result;
use crate::frames::{FRAMES_IN_FLIGHT, PresentSemaphores};
use crate::gpu::{Gpu, ImageHandle, ImageSpec, Owned};
use crate::output::SRGB_FORMATS;
use ash::prelude::VkResult;
use ash::{khr, vk};
use std::sync::Arc;

/// A hidden window may never give an image, and the loop must still hear that it should stop.
const LONGEST_WAIT_NANOSECONDS: u64 = 100_000_000;

pub struct Surface {
    gpu: Arc<Gpu>,
    calls: khr::surface::Instance,
    raw: vk::SurfaceKHR,
    pub window: NativeWindow,
}

impl Surface {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        let (entry, instance) = (&gpu.instance.entry, &gpu.instance.raw);
        let handle = window.handles.window_handle().map_err(|_| CANNOT_PRESENT)?.as_raw();
        // SAFETY: the surface keeps its window alive, and the instance has the display's extensions.
        let raw = unsafe {
            ash_window::create_surface(entry, instance, window.display()?, handle, None)
        }?;
        let surface = Self {
            gpu: gpu.clone(),
            calls: khr::surface::Instance::new(entry, instance),
            raw,
            window,
        };
        // SAFETY: the surface and the device are of one instance.
        let is_supported = unsafe {
            surface.calls.get_physical_device_surface_support(gpu.physical, gpu.queue_family, raw)
        }?;
        is_supported.then_some(surface).ok_or(CANNOT_PRESENT)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: a screen drops its swapchain first.
        unsafe { self.calls.destroy_surface(self.raw, None) };
    }
}

pub struct Swapchain {
    gpu: Arc<Gpu>,
    calls: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    spec: ImageSpec,
    /// Each image has the semaphore that its presentation waits on.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    /// Used in turn. The frame that waited on one is done before it comes round again.
    acquired: Vec<Owned<vk::Semaphore>>,
}

impl Swapchain {
    /// None while the window has no area.
    pub fn new(surface: &Surface) -> Result<Option<Self>> {
        let gpu = &surface.gpu;
        // SAFETY: the surface and the device are of one instance.
        let (limits, formats) = unsafe {
            (
                surface
                    .calls
                    .get_physical_device_surface_capabilities(gpu.physical, surface.raw)?,
                surface.calls.get_physical_device_surface_formats(gpu.physical, surface.raw)?,
            )
        };
        let ([width, height], least, most) =
            (surface.window.size, limits.min_image_extent, limits.max_image_extent);
        let extent = vk::Extent2D {
            width: width.max(least.width).min(most.width),
            height: height.max(least.height).min(most.height),
        };
        if [width, height, extent.width, extent.height].contains(&0) {
            return Ok(None);
        }
        let format = formats
            .iter()
            .find(|offer| SRGB_FORMATS.contains(&offer.format))
            .ok_or(CANNOT_PRESENT)?;
        let spec = ImageSpec::plain(
            [extent.width, extent.height],
            format.format,
            vk::ImageUsageFlags::TRANSFER_DST,
        );
        if !limits.supported_usage_flags.contains(spec.usage) {
            return Err(CANNOT_PRESENT);
        }
        let most_images =
            if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is OPAQUE. Our alpha is 1, so any other does the same.
        let alpha = 1 << limits.supported_composite_alpha.as_raw().trailing_zeros().min(31);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(limits.min_image_count.max(2).min(most_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(spec.usage)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true);

        let calls = khr::swapchain::Device::new(&gpu.instance.raw, gpu);
        // SAFETY: the surface's last swapchain has been destroyed, and `info` is within its limits.
        unsafe {
            let raw = calls.create_swapchain(&info, None)?;
            let mut made = Self {
                gpu: gpu.clone(),
                calls,
                raw,
                spec,
                images: Vec::new(),
                acquired: Vec::new(),
            };
            let semaphore =
                || gpu.create_semaphore(&Default::default(), None).map(|raw| Owned::new(gpu, raw));
            for image in made.calls.get_swapchain_images(raw)? {
                made.images.push((image, semaphore()?));
            }
            made.acquired = (0..FRAMES_IN_FLIGHT).map(|_| semaphore()).collect::<VkResult<_>>()?;
            Ok(Some(made))
        }
    }

    pub fn picture(&self, index: u32) -> ImageHandle {
        ImageHandle { raw: self.images[index as usize].0, spec: self.spec }
    }

    pub fn acquire(&mut self) -> VkResult<(u32, PresentSemaphores)> {
        let acquired = *self.acquired[0];
        // SAFETY: the semaphore is not signalled, and nothing still waits on it.
        let (index, _) = unsafe {
            self.calls.acquire_next_image(
                self.raw,
                LONGEST_WAIT_NANOSECONDS,
                acquired,
                vk::Fence::null(),
            )
        }?;
        self.acquired.rotate_left(1);
        Ok((index, PresentSemaphores { acquired, drawn: *self.images[index as usize].1 }))
    }

    /// Whether the swapchain no longer suits its window.
    pub fn present(&self, index: u32, semaphores: PresentSemaphores) -> VkResult<bool> {
        let (drawn, swapchains, indices) = ([semaphores.drawn], [self.raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image was acquired, and a frame that signals the semaphore has been submitted.
        unsafe { self.calls.queue_present(self.gpu.queue, &info) }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.gpu.wait_idle();
        // SAFETY: the device is idle.
        unsafe { self.calls.destroy_swapchain(self.raw, None) };
    }
}
