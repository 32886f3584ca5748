//! A window's Vulkan surface and swapchain.

use super::{CANNOT_PRESENT, NativeWindow};
use crate::Result;
use crate::frames::{FRAMES_IN_FLIGHT, PresentSemaphores};
use crate::gpu::{Gpu, ImageHandle, ImageSpec, Owned};
use crate::output::SRGB_FORMATS;
use ash::prelude::VkResult;
use ash::{khr, vk};
use std::sync::Arc;

/// The timeout for acquiring an image. A hidden window may never supply one, and the frame loop
/// must still be able to stop.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 100_000_000;

pub struct Surface {
    gpu: Arc<Gpu>,
    loader: khr::surface::Instance,
    raw: vk::SurfaceKHR,
    pub window: NativeWindow,
}

impl Surface {
    pub fn new(gpu: &Arc<Gpu>, window: NativeWindow) -> Result<Self> {
        let (entry, instance) = (&gpu.instance.entry, &gpu.instance.raw);
        let handle = window.handles.window_handle().map_err(|_| CANNOT_PRESENT)?.as_raw();
        // SAFETY: the surface keeps its window alive, and the instance has the needed extensions.
        let raw = unsafe {
            ash_window::create_surface(entry, instance, window.display()?, handle, None)
        }?;
        let surface = Self {
            gpu: gpu.clone(),
            loader: khr::surface::Instance::new(entry, instance),
            raw,
            window,
        };
        // SAFETY: the surface and the device belong to the same instance.
        let is_supported = unsafe {
            surface.loader.get_physical_device_surface_support(gpu.physical, gpu.queue_family, raw)
        }?;
        is_supported.then_some(surface).ok_or(CANNOT_PRESENT)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the presenter drops its swapchain before its surface.
        unsafe { self.loader.destroy_surface(self.raw, None) };
    }
}

pub struct Swapchain {
    gpu: Arc<Gpu>,
    loader: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    spec: ImageSpec,
    /// Each swapchain image, with the semaphore that its presentation waits for.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    /// The semaphores that signal when a swapchain image has been acquired. They are used in
    /// rotation, and there are enough that none is reused while a frame still waits on it.
    acquired: Vec<Owned<vk::Semaphore>>,
}

impl Swapchain {
    /// Creates a swapchain for the surface, or returns `None` while the window has no area.
    pub fn new(surface: &Surface) -> Result<Option<Self>> {
        let gpu = &surface.gpu;
        // SAFETY: the surface and the device belong to the same instance.
        let (limits, formats) = unsafe {
            (
                surface
                    .loader
                    .get_physical_device_surface_capabilities(gpu.physical, surface.raw)?,
                surface.loader.get_physical_device_surface_formats(gpu.physical, surface.raw)?,
            )
        };
        let ([width, height], min, max) =
            (surface.window.size, limits.min_image_extent, limits.max_image_extent);
        let extent = vk::Extent2D {
            width: width.max(min.width).min(max.width),
            height: height.max(min.height).min(max.height),
        };
        if [width, height, extent.width, extent.height].contains(&0) {
            return Ok(None);
        }
        let format = formats
            .iter()
            .find(|offered| SRGB_FORMATS.contains(&offered.format))
            .ok_or(CANNOT_PRESENT)?;
        let spec = ImageSpec::plain(
            [extent.width, extent.height],
            format.format,
            vk::ImageUsageFlags::TRANSFER_DST,
        );
        if !limits.supported_usage_flags.contains(spec.usage) {
            return Err(CANNOT_PRESENT);
        }
        let max_images =
            if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is OPAQUE. Our alpha is always 1, so any other mode looks the same.
        let alpha = 1 << limits.supported_composite_alpha.as_raw().trailing_zeros().min(31);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(limits.min_image_count.max(2).min(max_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(spec.usage)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true);

        let loader = khr::swapchain::Device::new(&gpu.instance.raw, gpu);
        // SAFETY: the surface's last swapchain has been destroyed, and `info` is within its limits.
        unsafe {
            let raw = loader.create_swapchain(&info, None)?;
            let mut swapchain = Self {
                gpu: gpu.clone(),
                loader,
                raw,
                spec,
                images: Vec::new(),
                acquired: Vec::new(),
            };
            let semaphore =
                || gpu.create_semaphore(&Default::default(), None).map(|raw| Owned::new(gpu, raw));
            for image in swapchain.loader.get_swapchain_images(raw)? {
                swapchain.images.push((image, semaphore()?));
            }
            swapchain.acquired =
                (0..FRAMES_IN_FLIGHT).map(|_| semaphore()).collect::<VkResult<_>>()?;
            Ok(Some(swapchain))
        }
    }

    pub fn image(&self, index: u32) -> ImageHandle {
        ImageHandle { raw: self.images[index as usize].0, spec: self.spec }
    }

    /// Acquires the next image, and returns its index and the semaphores for its frame.
    pub fn acquire(&mut self) -> VkResult<(u32, PresentSemaphores)> {
        let acquired = *self.acquired[0];
        // SAFETY: the semaphore is not signalled, and nothing still waits on it.
        let (index, _) = unsafe {
            self.loader.acquire_next_image(
                self.raw,
                ACQUIRE_TIMEOUT_NANOSECONDS,
                acquired,
                vk::Fence::null(),
            )
        }?;
        self.acquired.rotate_left(1);
        Ok((index, PresentSemaphores { acquired, drawn: *self.images[index as usize].1 }))
    }

    /// Queues an image for presentation, and returns whether the swapchain has become suboptimal.
    pub fn present(&self, index: u32, semaphores: PresentSemaphores) -> VkResult<bool> {
        let (drawn, swapchains, indices) = ([semaphores.drawn], [self.raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image was acquired, and a submitted frame signals the semaphore.
        unsafe { self.loader.queue_present(self.gpu.queue, &info) }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.gpu.wait_idle();
        // SAFETY: the device is idle.
        unsafe { self.loader.destroy_swapchain(self.raw, None) };
    }
}
