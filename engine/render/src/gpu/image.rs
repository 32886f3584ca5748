//! Vulkan images, both those that we own and those that belong to a swapchain.

use super::{Buffer, Gpu, Memory, Owned, Usage};
use crate::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;
use std::sync::Arc;

/// The properties of a 2D image or image array.
#[derive(Clone, Copy, PartialEq)]
pub struct ImageSpec {
    pub size: [u32; 2],
    pub format: vk::Format,
    pub usage: vk::ImageUsageFlags,
    pub samples: vk::SampleCountFlags,
    pub layers: u32,
    /// The number of mip levels.
    pub levels: u32,
}

impl ImageSpec {
    /// The depth format without a stencil, then the one with a stencil.
    pub const DEPTH_FORMATS: [vk::Format; 2] =
        [vk::Format::D32_SFLOAT, vk::Format::D32_SFLOAT_S8_UINT];

    /// Returns the spec of an image with one sample, one layer and one mip level.
    pub fn plain(size: [u32; 2], format: vk::Format, usage: vk::ImageUsageFlags) -> Self {
        Self { size, format, usage, samples: vk::SampleCountFlags::TYPE_1, layers: 1, levels: 1 }
    }

    pub fn aspect(&self) -> vk::ImageAspectFlags {
        match self.format {
            vk::Format::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
            vk::Format::D32_SFLOAT_S8_UINT => {
                vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL
            }
            _ => vk::ImageAspectFlags::COLOR,
        }
    }
}

/// A non-owning reference to an image, which may belong to us, a window or the OpenXR runtime.
#[derive(Clone, Copy)]
pub struct ImageHandle {
    pub raw: vk::Image,
    pub spec: ImageSpec,
}

impl ImageHandle {
    /// Creates a view of all the image's layers and mip levels.
    pub fn view(&self, gpu: &Arc<Gpu>) -> Result<Owned<vk::ImageView>> {
        let kind = if self.spec.layers > 1 {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        };
        let info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .view_type(kind)
            .format(self.spec.format)
            .subresource_range(self.full_range());
        // SAFETY: the spec describes the image, which has its memory.
        Ok(Owned::new(gpu, unsafe { gpu.create_image_view(&info, None) }?))
    }

    pub(super) fn full_range(&self) -> vk::ImageSubresourceRange {
        let range = vk::ImageSubresourceRange::default().aspect_mask(self.spec.aspect());
        range.level_count(self.spec.levels).layer_count(self.spec.layers)
    }

    /// Returns the subresource for one mip level of one layer, without any stencil aspect.
    pub fn slice(&self, layer: u32, level: u32) -> vk::ImageSubresourceLayers {
        let slice = vk::ImageSubresourceLayers::default()
            .aspect_mask(self.spec.aspect() & !vk::ImageAspectFlags::STENCIL);
        slice.base_array_layer(layer).layer_count(1).mip_level(level)
    }

    /// Records a copy from a buffer to the image, which must have been transitioned to
    /// [`Usage::CopyTarget`]. The buffer must outlive the frame.
    pub fn copy_from(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        pixels: &Buffer,
        region: vk::BufferImageCopy,
    ) {
        let layout = Usage::CopyTarget.layout();
        // SAFETY: the commands are being recorded, and the region fits the buffer and the image.
        unsafe {
            gpu.cmd_copy_buffer_to_image(commands, pixels.raw(), self.raw, layout, &[region])
        };
    }

    /// Records a copy to a buffer from the image, which must have been transitioned to
    /// [`Usage::CopySource`]. The buffer must outlive the frame.
    pub fn copy_to(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        pixels: &Buffer,
        region: vk::BufferImageCopy,
    ) {
        let layout = Usage::CopySource.layout();
        // SAFETY: the commands are being recorded, and the region fits the image and the buffer.
        unsafe {
            gpu.cmd_copy_image_to_buffer(commands, self.raw, layout, pixels.raw(), &[region])
        };
    }

    /// Records a filtered copy that stretches one mip level of the first layer over a mip level of
    /// `target`. The levels must be in the layouts for [`Usage::CopySource`] and
    /// [`Usage::CopyTarget`].
    pub fn blit_level(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        level: u32,
        target: &Self,
        target_level: u32,
    ) {
        let corners = |image: &Self, level: u32| {
            let [x, y] = image.spec.size.map(|side| (side >> level).max(1) as i32);
            [vk::Offset3D::default(), vk::Offset3D { x, y, z: 1 }]
        };
        let blit = [vk::ImageBlit::default()
            .src_subresource(self.slice(0, level))
            .src_offsets(corners(self, level))
            .dst_subresource(target.slice(0, target_level))
            .dst_offsets(corners(target, target_level))];
        // A software rasteriser copies much faster when it has nothing to filter.
        let is_scaled = blit[0].src_offsets != blit[0].dst_offsets;
        let filter = if is_scaled { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        let (from, to) = (Usage::CopySource.layout(), Usage::CopyTarget.layout());
        // SAFETY: the commands are being recorded, and each rectangle is the whole of its level.
        unsafe { gpu.cmd_blit_image(commands, self.raw, from, target.raw, to, &blit, filter) };
    }

    /// Returns a copy region for the top-left `width` × `height` pixels of one layer and mip level,
    /// tightly packed from the start of a buffer.
    pub fn region(&self, layer: u32, level: u32, [width, height]: [u32; 2]) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default()
            .image_subresource(self.slice(layer, level))
            .image_extent(vk::Extent3D { width, height, depth: 1 })
    }
}

/// An image that we own, with its memory and a view of all of it.
pub struct Image {
    pub handle: ImageHandle,
    pub view: Owned<vk::ImageView>,
    _image: Owned<vk::Image>,
    _memory: Memory,
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, name: &str, spec: ImageSpec) -> Result<Self> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .extent(vk::Extent3D { width: spec.size[0], height: spec.size[1], depth: 1 })
            .format(spec.format)
            .usage(spec.usage)
            .samples(spec.samples)
            .array_layers(spec.layers)
            .mip_levels(spec.levels);
        // SAFETY: the image is new, and is bound once, to memory that meets its requirements.
        let (owned, memory) = unsafe {
            let owned = Owned::new(gpu, gpu.create_image(&info, None)?);
            let requirements = gpu.get_image_memory_requirements(*owned);
            let memory = Memory::new(gpu, name, requirements, MemoryLocation::GpuOnly, false)?;
            gpu.bind_image_memory(*owned, memory.allocation.memory(), memory.allocation.offset())?;
            (owned, memory)
        };
        let handle = ImageHandle { raw: *owned, spec };
        Ok(Self { view: handle.view(gpu)?, handle, _image: owned, _memory: memory })
    }
}
