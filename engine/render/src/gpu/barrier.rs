//! Pipeline barriers between one use of an image or a buffer and the next.

use super::{Gpu, ImageHandle};
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

/// An image's use on one side of a barrier, which implies its stages, access and layout.
#[derive(Clone, Copy)]
pub enum Usage {
    /// Any earlier use of the image, when its contents need not be kept.
    Discarded,
    Colour,
    Depth,
    /// The image receives the resolve of a multisampled depth buffer, in the layout that OpenXR
    /// expects. Vulkan synchronises even a depth resolve as a colour attachment write.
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

/// Records a barrier and a layout transition between two uses of a whole image.
pub fn transition(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    image: &ImageHandle,
    from: Usage,
    to: Usage,
) {
    transition_range(gpu, commands, image.raw, image.full_range(), [from, to]);
}

/// Records a barrier and a layout transition between two uses of one mip level of an image.
pub fn transition_level(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    image: &ImageHandle,
    level: u32,
    from: Usage,
    to: Usage,
) {
    let range = image.full_range().base_mip_level(level).level_count(1);
    transition_range(gpu, commands, image.raw, range, [from, to]);
}

fn transition_range(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    image: vk::Image,
    range: vk::ImageSubresourceRange,
    [from, to]: [Usage; 2],
) {
    let (from, to) = (from.scope(), to.scope());
    let barriers = [vk::ImageMemoryBarrier2::default()
        .image(image)
        .subresource_range(range)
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

/// Records a barrier that makes all earlier transfer writes visible to the given stage and access.
pub fn barrier_after_copies(gpu: &Gpu, commands: vk::CommandBuffer, stage: Stage, access: Access) {
    let barriers = [vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::TRANSFER)
        .src_access_mask(Access::TRANSFER_WRITE)
        .dst_stage_mask(stage)
        .dst_access_mask(access)];
    // SAFETY: the commands are being recorded, outside any pass.
    unsafe {
        gpu.cmd_pipeline_barrier2(
            commands,
            &vk::DependencyInfo::default().memory_barriers(&barriers),
        )
    };
}
