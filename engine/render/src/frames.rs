//! The frames in flight. Each frame signals its number on one timeline semaphore, which shows when
//! its resources can be reused.

use crate::Result;
use crate::gpu::{Buffer, Gpu, Owned};
use ash::vk;
use gpu_allocator::MemoryLocation;
use std::sync::Arc;
use std::time::Instant;

/// The number of frames that may be recorded or executing at once.
pub const FRAMES_IN_FLIGHT: usize = 2;
/// The size of each frame's staging buffer. It limits a frame's uploads, so that a burst cannot
/// stall the frame. At 90 Hz it allows 190 MB/s.
const STAGING_BYTES: usize = 2 << 20;

/// A ring of per-frame resources, and the submission of each frame to the queue.
pub struct Frames {
    gpu: Arc<Gpu>,
    timeline: Owned<vk::Semaphore>,
    /// The number of frames submitted so far. Frames are numbered from 1.
    submitted: u64,
    pub last_submitted: Instant,
    slots: Vec<Slot>,
}

/// The resources of one frame in flight.
struct Slot {
    pool: Owned<vk::CommandPool>,
    commands: vk::CommandBuffer,
    /// The buffer for instances, indirect commands and overlay vertices. It grows on demand.
    draws: Option<Buffer>,
    staging: Buffer,
    /// Freed resources that must stay alive until this frame has finished.
    retired: Vec<Box<dyn Send>>,
}

/// The binary semaphores that synchronise a frame with a swapchain image.
#[derive(Clone, Copy)]
pub struct PresentSemaphores {
    /// Signalled when the image has been acquired. The frame waits for it.
    pub acquired: vk::Semaphore,
    /// Signalled when the frame has finished. Presentation waits for it.
    pub drawn: vk::Semaphore,
}

impl Frames {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let mut kind =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        // SAFETY: the device was made with timeline semaphores.
        let timeline = Owned::new(gpu, unsafe { gpu.create_semaphore(&info, None) }?);
        let slots = (0..FRAMES_IN_FLIGHT).map(|_| Slot::new(gpu)).collect::<Result<_>>()?;
        Ok(Self { gpu: gpu.clone(), timeline, submitted: 0, last_submitted: Instant::now(), slots })
    }

    /// Returns which set of per-frame resources in the ring the next frame uses.
    pub fn slot(&self) -> usize {
        self.submitted as usize % FRAMES_IN_FLIGHT
    }

    /// Returns the number of the frame that is being recorded.
    pub fn recording(&self) -> u64 {
        self.submitted + 1
    }

    /// Returns the number of the last frame that the GPU has finished.
    pub fn completed(&self) -> Result<u64> {
        // SAFETY: the timeline is live.
        Ok(unsafe { self.gpu.get_semaphore_counter_value(*self.timeline) }?)
    }

    /// Waits until the GPU has finished with the per-frame resources that the next frame reuses.
    pub fn wait_for_slot(&self) -> Result<()> {
        self.wait_for(self.recording().saturating_sub(FRAMES_IN_FLIGHT as u64))
    }

    pub fn wait_for_all(&self) -> Result<()> {
        self.wait_for(self.submitted)
    }

    /// Waits for the GPU to finish every submitted frame, then destroys the resources whose
    /// destruction was deferred because those frames might use them.
    pub fn finish_all(&mut self) -> Result<()> {
        self.wait_for_all()?;
        self.slots.iter_mut().for_each(|slot| slot.retired.clear());
        Ok(())
    }

    fn wait_for(&self, value: u64) -> Result<()> {
        let (timeline, value) = ([*self.timeline], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&timeline).values(&value);
        // SAFETY: the timeline is live, and a frame with this value has been submitted.
        Ok(unsafe { self.gpu.wait_semaphores(&info, u64::MAX) }?)
    }

    /// Waits until the next frame's resources can be reused, and returns its command buffer, ready
    /// for recording.
    pub fn begin(&mut self) -> Result<vk::CommandBuffer> {
        self.wait_for_slot()?;
        let index = self.slot();
        let slot = &mut self.slots[index];
        slot.retired.clear();
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the slot's last frame is done.
        unsafe {
            self.gpu.reset_command_pool(*slot.pool, vk::CommandPoolResetFlags::empty())?;
            self.gpu.begin_command_buffer(slot.commands, &info)?;
        }
        Ok(slot.commands)
    }

    /// Keeps a resource alive until the current frame, and so every earlier one, has finished.
    pub fn retire(&mut self, resource: Box<dyn Send>) {
        let index = self.slot();
        self.slots[index].retired.push(resource);
    }

    /// Returns the staging buffer of the frame that is being recorded.
    pub fn staging(&mut self) -> &mut Buffer {
        let index = self.slot();
        &mut self.slots[index].staging
    }

    /// Writes `parts` consecutively to the current frame's buffer of instances, indirect commands
    /// and overlay vertices. Returns that buffer and the byte offset of each part.
    pub fn write_draws<const N: usize>(
        &mut self,
        parts: [&[u8]; N],
    ) -> Result<(vk::Buffer, [u64; N])> {
        let (index, mut size) = (self.slot(), 0);
        let offsets = parts.map(|part| {
            size += part.len();
            (size - part.len()) as u64
        });
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER | vk::BufferUsageFlags::INDIRECT_BUFFER;
        let mut buffer = match self.slots[index].draws.take().filter(|buffer| buffer.size >= size) {
            Some(buffer) => buffer,
            None => Buffer::new(
                &self.gpu,
                "draws",
                size.next_power_of_two().max(1 << 20),
                usage,
                MemoryLocation::CpuToGpu,
            )?,
        };
        buffer.write(0, &parts);
        Ok((self.slots[index].draws.insert(buffer).raw(), offsets))
    }

    /// Submits the current frame. `semaphores` is needed if the frame is presented to a window.
    pub fn submit(&mut self, semaphores: Option<PresentSemaphores>) -> Result<()> {
        let on = |semaphore| {
            vk::SemaphoreSubmitInfo::default()
                .semaphore(semaphore)
                .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
        };
        let wait = semaphores.map(|semaphores| on(semaphores.acquired));
        let signals = [
            on(*self.timeline).value(self.recording()),
            on(semaphores.map_or_else(Default::default, |h| h.drawn)),
        ];
        let commands =
            [vk::CommandBufferSubmitInfo::default()
                .command_buffer(self.slots[self.slot()].commands)];
        let submission = vk::SubmitInfo2::default()
            .wait_semaphore_infos(wait.as_slice())
            .command_buffer_infos(&commands)
            .signal_semaphore_infos(&signals[..1 + usize::from(semaphores.is_some())]);
        // SAFETY: `begin` opened these commands, and only this thread uses the queue.
        unsafe {
            self.gpu.end_command_buffer(commands[0].command_buffer)?;
            self.last_submitted = Instant::now();
            self.gpu.queue_submit2(self.gpu.queue, &[submission], vk::Fence::null())?;
        }
        self.submitted += 1;
        Ok(())
    }
}

impl Slot {
    fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let (pool, staging) = (gpu.command_pool()?, Buffer::for_upload(gpu, STAGING_BYTES)?);
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
        // SAFETY: the pool is live, and the commands are freed with it.
        let commands = unsafe { gpu.allocate_command_buffers(&info) }?[0];
        Ok(Self { pool, commands, draws: None, staging, retired: Vec::new() })
    }
}
