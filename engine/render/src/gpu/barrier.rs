//! The barriers between one use of an image or a buffer and the next.

use super::{Gpu, ImageHandle};
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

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
    picture: &ImageHandle,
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

/// Makes what copies have written so far visible to a later kind of use.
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
