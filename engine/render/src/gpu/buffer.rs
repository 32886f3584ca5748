//! Vulkan buffers that own their memory.

use super::{Gpu, Memory, Owned};
use crate::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;
use std::sync::Arc;

/// A buffer with its memory. Both are released when it is dropped.
pub struct Buffer {
    handle: Owned<vk::Buffer>,
    memory: Memory,
    /// The buffer's size in bytes.
    pub size: usize,
}

impl Buffer {
    pub fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        size: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let info = vk::BufferCreateInfo::default().size(size.max(1) as u64).usage(usage);
        // SAFETY: the buffer is new, and is bound once, to memory that meets its requirements.
        unsafe {
            let handle = Owned::new(gpu, gpu.create_buffer(&info, None)?);
            let memory = Memory::new(
                gpu,
                name,
                gpu.get_buffer_memory_requirements(*handle),
                location,
                true,
            )?;
            gpu.bind_buffer_memory(
                *handle,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self { handle, memory, size })
        }
    }

    /// Creates a staging buffer, which the host writes and the GPU copies from.
    pub fn for_upload(gpu: &Arc<Gpu>, size: usize) -> Result<Self> {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC;
        Self::new(gpu, "staging", size, usage, MemoryLocation::CpuToGpu)
    }

    /// Creates a readback buffer, which the GPU copies to and the host reads.
    pub fn for_readback(gpu: &Arc<Gpu>, size: usize) -> Result<Self> {
        let usage = vk::BufferUsageFlags::TRANSFER_DST;
        Self::new(gpu, "readback", size, usage, MemoryLocation::GpuToCpu)
    }

    pub fn raw(&self) -> vk::Buffer {
        *self.handle
    }

    /// Writes `parts` consecutively from the byte `offset`. The buffer must be host-visible.
    pub fn write(&mut self, offset: usize, parts: &[&[u8]]) {
        let mut rest = &mut self.bytes_mut()[offset..];
        for part in parts {
            let (head, tail) = rest.split_at_mut(part.len());
            head.copy_from_slice(part);
            rest = tail;
        }
    }

    /// Returns the buffer's contents for writing. The buffer must be host-visible.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let whole = self.memory.allocation.mapped_slice_mut();
        &mut whole.expect("the buffer is in host memory")[..self.size]
    }

    /// Returns the buffer's contents. The buffer must be host-visible.
    pub fn bytes(&self) -> &[u8] {
        &self.memory.allocation.mapped_slice().expect("the buffer is in host memory")[..self.size]
    }
}
