use super::{CANNOT_PRESENT, NativeWindow, Pace};
use crate::Result;
use crate::frames::{Handover, IN_FLIGHT};
use crate::gpu::{Gpu, ImageSpec, Owned, Picture};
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
    pace: Pace,
    spec: ImageSpec,
    /// Each image has the semaphore that its presentation waits on.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    /// Used in turn. The frame that waited on one is done before it comes round again.
    acquired: Vec<Owned<vk::Semaphore>>,
    /// A mirror's image is used only once this says that the desktop has let go of it. Else the
    /// frame, which is the headset's too, would wait for that.
    released: Owned<vk::Fence>,
    awaited: Option<(u32, Handover)>,
}

impl Swapchain {
    /// None while the window has no area.
    pub fn new(surface: &Surface, pace: Pace) -> Result<Option<Self>> {
        let gpu = &surface.gpu;
        // SAFETY: the surface and the device are of one instance.
        let (limits, formats, modes) = unsafe {
            (
                surface
                    .calls
                    .get_physical_device_surface_capabilities(gpu.physical, surface.raw)?,
                surface.calls.get_physical_device_surface_formats(gpu.physical, surface.raw)?,
                surface
                    .calls
                    .get_physical_device_surface_present_modes(gpu.physical, surface.raw)?,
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
        let unpaced = [vk::PresentModeKHR::MAILBOX, vk::PresentModeKHR::IMMEDIATE];
        let mode = unpaced.into_iter().find(|mode| pace == Pace::Mirror && modes.contains(mode));
        let spec = ImageSpec::plain(
            [extent.width, extent.height],
            format.format,
            vk::ImageUsageFlags::TRANSFER_DST,
        );
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(limits.min_image_count.max(2))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(spec.usage)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(mode.unwrap_or(vk::PresentModeKHR::FIFO))
            .clipped(true);

        let calls = khr::swapchain::Device::new(&gpu.instance.raw, gpu);
        // SAFETY: the surface's last swapchain has been destroyed, and `info` is within its limits.
        unsafe {
            let released = Owned::new(gpu, gpu.create_fence(&Default::default(), None)?);
            let raw = calls.create_swapchain(&info, None)?;
            let mut made = Self {
                gpu: gpu.clone(),
                calls,
                raw,
                pace,
                spec,
                images: Vec::new(),
                acquired: Vec::new(),
                released,
                awaited: None,
            };
            let semaphore =
                || gpu.create_semaphore(&Default::default(), None).map(|raw| Owned::new(gpu, raw));
            for image in made.calls.get_swapchain_images(raw)? {
                made.images.push((image, semaphore()?));
            }
            made.acquired = (0..IN_FLIGHT).map(|_| semaphore()).collect::<VkResult<_>>()?;
            Ok(Some(made))
        }
    }

    pub fn picture(&self, index: u32) -> Picture {
        Picture { raw: self.images[index as usize].0, spec: self.spec }
    }

    pub fn acquire(&mut self) -> VkResult<(u32, Handover)> {
        if self.pace == Pace::Monitor {
            return self.next_image(LONGEST_WAIT_NANOSECONDS, vk::Fence::null());
        }
        if self.awaited.is_none() {
            self.awaited = Some(self.next_image(0, *self.released)?);
        }
        // SAFETY: the fence is this device's, and is reset only once it has been signalled.
        unsafe {
            self.gpu.wait_for_fences(&[*self.released], true, 0)?;
            self.gpu.reset_fences(&[*self.released])?;
        }
        self.awaited.take().ok_or(vk::Result::NOT_READY)
    }

    fn next_image(&mut self, timeout: u64, fence: vk::Fence) -> VkResult<(u32, Handover)> {
        let acquired = *self.acquired[0];
        // SAFETY: neither the semaphore nor the fence is signalled, and nothing still waits on them.
        let (index, _) =
            unsafe { self.calls.acquire_next_image(self.raw, timeout, acquired, fence) }?;
        self.acquired.rotate_left(1);
        Ok((index, Handover { acquired, drawn: *self.images[index as usize].1 }))
    }

    /// Whether the swapchain no longer suits its window.
    pub fn present(&self, index: u32, handover: Handover) -> VkResult<bool> {
        let (drawn, swapchains, indices) = ([handover.drawn], [self.raw], [index]);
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
        // SAFETY: the device is idle, and so is the fence once any image that it awaits has come.
        unsafe {
            if self.awaited.is_some() {
                _ = self.gpu.wait_for_fences(&[*self.released], true, LONGEST_WAIT_NANOSECONDS);
            }
            self.calls.destroy_swapchain(self.raw, None);
        }
    }
}
