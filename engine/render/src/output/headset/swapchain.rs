//! An OpenXR swapchain with one layer for each eye.

use crate::Result;
use crate::gpu::{Gpu, ImageHandle, ImageSpec, Owned};
use crate::pass::Attachment;
use ash::vk::{self, Handle};
use openxr as xr;
use std::sync::Arc;

/// A colour or depth swapchain, with a view of each of its images.
pub struct XrSwapchain {
    // The views must be destroyed before the swapchain that owns their images.
    images: Vec<(ImageHandle, Owned<vk::ImageView>)>,
    raw: xr::Swapchain<xr::Vulkan>,
    pub spec: ImageSpec,
}

impl XrSwapchain {
    pub fn new(session: &xr::Session<xr::Vulkan>, gpu: &Arc<Gpu>, spec: ImageSpec) -> Result<Self> {
        use xr::SwapchainUsageFlags as Use;
        let raw = session.create_swapchain(&xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            usage_flags: match ImageSpec::DEPTH_FORMATS.contains(&spec.format) {
                true => Use::DEPTH_STENCIL_ATTACHMENT,
                false => Use::COLOR_ATTACHMENT | Use::TRANSFER_SRC,
            },
            format: spec.format.as_raw() as u32,
            sample_count: 1,
            width: spec.size[0],
            height: spec.size[1],
            face_count: 1,
            array_size: spec.layers,
            mip_count: 1,
        })?;
        let images = raw
            .enumerate_images()?
            .into_iter()
            .map(|raw| ImageHandle { raw: vk::Image::from_raw(raw), spec });
        let images = images.map(|image| Ok((image, image.view(gpu)?))).collect::<Result<_>>()?;
        Ok(Self { images, raw, spec })
    }

    /// Acquires the next image and waits until it can be drawn to. Call [`Self::release`] once the
    /// frame has been submitted.
    pub fn acquire(&mut self) -> Result<Attachment<'_>> {
        let (image, view) = &self.images[self.raw.acquire_image()? as usize];
        self.raw.wait_image(xr::Duration::INFINITE)?;
        Ok((image, **view))
    }

    pub fn release(&mut self) -> Result<()> {
        Ok(self.raw.release_image()?)
    }

    /// Returns the layer for one eye: 0 for the left, and 1 for the right.
    pub fn sub_image(&self, eye: usize) -> xr::SwapchainSubImage<'_, xr::Vulkan> {
        let [width, height] = self.spec.size.map(|side| side as i32);
        xr::SwapchainSubImage::new().swapchain(&self.raw).image_array_index(eye as u32).image_rect(
            xr::Rect2Di { offset: Default::default(), extent: xr::Extent2Di { width, height } },
        )
    }
}
