use super::{Buffer, Gpu, Memory, Owned};
use crate::Result;
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use gpu_allocator::MemoryLocation;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub struct ImageSpec {
    pub size: [u32; 2],
    pub format: vk::Format,
    pub usage: vk::ImageUsageFlags,
    pub samples: vk::SampleCountFlags,
    pub layers: u32,
    pub levels: u32,
}

impl ImageSpec {
    /// Without a stencil, and with one.
    pub const DEPTH_FORMATS: [vk::Format; 2] =
        [vk::Format::D32_SFLOAT, vk::Format::D32_SFLOAT_S8_UINT];

    /// One sample, one layer and one level.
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

/// An image, whoever owns it: we, a window's swapchain or the OpenXR runtime.
#[derive(Clone, Copy)]
pub struct Picture {
    pub raw: vk::Image,
    pub spec: ImageSpec,
}

impl Picture {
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
            .subresource_range(self.whole());
        // SAFETY: the spec describes the image, which has its memory.
        Ok(Owned::new(gpu, unsafe { gpu.create_image_view(&info, None) }?))
    }

    fn whole(&self) -> vk::ImageSubresourceRange {
        let range = vk::ImageSubresourceRange::default().aspect_mask(self.spec.aspect());
        range.level_count(self.spec.levels).layer_count(self.spec.layers)
    }

    pub fn slice(&self, layer: u32, level: u32) -> vk::ImageSubresourceLayers {
        let slice = vk::ImageSubresourceLayers::default()
            .aspect_mask(self.spec.aspect() & !vk::ImageAspectFlags::STENCIL);
        slice.base_array_layer(layer).layer_count(1).mip_level(level)
    }

    /// Fills the top left `size`, while it is in use as [`Usage::CopyTarget`], from a buffer with rows
    /// of `row_length`, or with 0 of that size. The buffer must outlive the frame.
    pub fn copy_from(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        pixels: &Buffer,
        size: [u32; 2],
        row_length: u32,
    ) {
        let (layout, copy) =
            (Usage::CopyTarget.layout(), Self::copy(self.slice(0, 0), size, 0, row_length));
        // SAFETY: the commands are being recorded, and the rectangle fits the buffer and the image.
        unsafe { gpu.cmd_copy_buffer_to_image(commands, pixels.raw(), self.raw, layout, &[copy]) };
    }

    /// A copy between the top left `size` of one slice, and a buffer with rows of `row_length`.
    pub fn copy(
        slice: vk::ImageSubresourceLayers,
        size: [u32; 2],
        offset: u64,
        row_length: u32,
    ) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default()
            .image_subresource(slice)
            .image_extent(vk::Extent3D { width: size[0], height: size[1], depth: 1 })
            .buffer_offset(offset)
            .buffer_row_length(row_length)
    }
}

/// An image of our own, with its memory and a view of all of it.
pub struct Image {
    pub picture: Picture,
    pub view: Owned<vk::ImageView>,
    _handle: Owned<vk::Image>,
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
        let (handle, memory) = unsafe {
            let handle = Owned::new(gpu, gpu.create_image(&info, None)?);
            let requirements = gpu.get_image_memory_requirements(*handle);
            let memory = Memory::new(gpu, name, requirements, MemoryLocation::GpuOnly, false)?;
            gpu.bind_image_memory(*handle, memory.allocation.memory(), memory.allocation.offset())?;
            (handle, memory)
        };
        let picture = Picture { raw: *handle, spec };
        Ok(Self { view: picture.view(gpu)?, picture, _handle: handle, _memory: memory })
    }
}

/// What an image is used for, on one side of a barrier.
#[derive(Clone, Copy)]
pub enum Usage {
    /// Anything at all, whose result may be thrown away.
    Discarded,
    Colour,
    Depth,
    /// In the layout that OpenXR wants back. Vulkan counts any resolve as a write of colour.
    DepthResolved,
    CopySource,
    CopyTarget,
    Sampled,
    Presented,
}

impl Usage {
    fn scope(self) -> (Stage, Access, Layout) {
        match self {
            Self::Discarded => (Stage::ALL_COMMANDS, Access::MEMORY_WRITE, Layout::UNDEFINED),
            Self::Colour => (
                Stage::COLOR_ATTACHMENT_OUTPUT,
                Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE,
                Layout::COLOR_ATTACHMENT_OPTIMAL,
            ),
            Self::Depth => (
                Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS,
                Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
                Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            ),
            Self::DepthResolved => (
                Stage::COLOR_ATTACHMENT_OUTPUT | Stage::LATE_FRAGMENT_TESTS,
                Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
                Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            ),
            Self::CopySource => {
                (Stage::TRANSFER, Access::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL)
            }
            Self::CopyTarget => {
                (Stage::TRANSFER, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL)
            }
            Self::Sampled => {
                (Stage::FRAGMENT_SHADER, Access::SHADER_READ, Layout::SHADER_READ_ONLY_OPTIMAL)
            }
            Self::Presented => (Stage::ALL_COMMANDS, Access::NONE, Layout::PRESENT_SRC_KHR),
        }
    }

    pub fn layout(self) -> Layout {
        self.scope().2
    }
}

pub fn transition(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    picture: &Picture,
    from: Usage,
    to: Usage,
) {
    let (from, to) = (from.scope(), to.scope());
    let barriers = [vk::ImageMemoryBarrier2::default()
        .image(picture.raw)
        .subresource_range(picture.whole())
        .src_stage_mask(from.0)
        .src_access_mask(from.1)
        .old_layout(from.2)
        .dst_stage_mask(to.0)
        .dst_access_mask(to.1)
        .new_layout(to.2)];
    // SAFETY: the commands are being recorded, outside any pass, and the image is live.
    unsafe {
        gpu.cmd_pipeline_barrier2(
            commands,
            &vk::DependencyInfo::default().image_memory_barriers(&barriers),
        )
    };
}
