//! Copies a mesh, texture or lightmap to the GPU over as many frames as their staging buffers
//! require.

use super::descriptors::DescriptorLayouts;
use super::{Mesh, Resource, ResourceId, StoredResource};
use crate::Result;
use crate::gpu::{Buffer, Gpu, Image, ImageHandle, ImageSpec, Usage, transition};
use ash::vk;
use bytemuck::cast_slice;
use gpu_allocator::MemoryLocation;
use promenade_world::{Chunk, Encoding, Geometry, Level, LoadedChunk, Reservation, Texture};
use std::sync::Arc;

/// The alignment of data in the staging buffer, in bytes. A copy to an image must start at a
/// multiple of the format's block size.
const ALIGNMENT: usize = 16;

/// A linear allocator over one frame's staging buffer.
pub struct Staging<'a> {
    buffer: &'a mut Buffer,
    commands: vk::CommandBuffer,
    used: usize,
}

impl<'a> Staging<'a> {
    pub fn new(buffer: &'a mut Buffer, commands: vk::CommandBuffer) -> Self {
        Self { buffer, commands, used: 0 }
    }

    /// Copies to the staging buffer as much of `bytes` as fits, in whole multiples of `unit`, such
    /// as a texture row. Returns the copy's offset and length in bytes, or `None` if nothing fits.
    fn push(&mut self, bytes: &[u8], unit: usize) -> Option<(u64, usize)> {
        let (offset, room) = (self.used, self.buffer.size.saturating_sub(self.used));
        let length = Some(bytes.len().min(room / unit * unit)).filter(|&length| length > 0)?;
        self.buffer.write(offset, &[&bytes[..length]]);
        self.used = (offset + length).next_multiple_of(ALIGNMENT);
        Some((offset as u64, length))
    }
}

/// A resource that is partly copied to the GPU.
pub struct Upload {
    source: LoadedChunk,
    target: StoredResource,
    /// The number of bytes copied so far.
    copied: usize,
}

impl Upload {
    /// Creates the GPU resource that `source` will be copied into, or returns `None` if `source` is
    /// not a mesh, a texture or a lightmap.
    pub fn begin(
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
        id: ResourceId,
        mut source: LoadedChunk,
        reservation: Reservation,
    ) -> Result<Option<Self>> {
        let name = format!("{id:?}");
        if !gpu.has_bc7 {
            source.chunk = source.chunk.decoded();
        }
        let resource = match &source.chunk {
            Chunk::Geometry(geometry) => Resource::Mesh(mesh(gpu, &name, geometry)?),
            Chunk::Texture(texture) => {
                let image = Image::new(gpu, &name, spec(texture))?;
                Resource::Texture(layouts.for_texture(gpu, &image, texture.wrap)?, image)
            }
            Chunk::Light(data) => {
                let usage =
                    vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
                let buffer =
                    Buffer::new(gpu, &name, size_of_val(&**data), usage, MemoryLocation::GpuOnly)?;
                Resource::Lightmap(layouts.for_lightmap(gpu, &buffer)?, buffer)
            }
            _ => return Ok(None),
        };
        Ok(Some(Self {
            source,
            target: StoredResource { resource, _reservation: reservation },
            copied: 0,
        }))
    }

    /// Records as much of the copy as `staging` has room for, and returns whether it is complete.
    pub fn resume(&mut self, gpu: &Gpu, staging: &mut Staging) -> bool {
        match (&self.source.chunk, &self.target.resource) {
            (Chunk::Geometry(geometry), Resource::Mesh(mesh)) => {
                let parts = [
                    (0, cast_slice(&geometry.indices)),
                    (mesh.vertex_offset as usize, cast_slice(&geometry.vertices)),
                ];
                copy_parts(gpu, staging, &parts, &mesh.buffer, &mut self.copied)
            }
            (Chunk::Light(data), Resource::Lightmap(_, buffer)) => {
                copy_parts(gpu, staging, &[(0, cast_slice(data))], buffer, &mut self.copied)
            }
            (Chunk::Texture(texture), Resource::Texture(_, image)) => {
                copy_texture(gpu, staging, texture, &image.handle, &mut self.copied)
            }
            _ => unreachable!("the target was created from this source"),
        }
        .is_some()
    }

    pub fn finish(self) -> StoredResource {
        self.target
    }
}

fn mesh(gpu: &Arc<Gpu>, name: &str, Geometry { vertices, indices }: &Geometry) -> Result<Mesh> {
    use vk::BufferUsageFlags as Use;
    let vertex_offset = size_of_val(&**indices).next_multiple_of(4);
    let usage = Use::VERTEX_BUFFER | Use::INDEX_BUFFER | Use::TRANSFER_DST;
    let size = vertex_offset + size_of_val(&**vertices);
    let buffer = Buffer::new(gpu, name, size, usage, MemoryLocation::GpuOnly)?;
    Ok(Mesh { buffer, vertex_offset: vertex_offset as u64, index_count: indices.len() })
}

fn spec(texture: &Texture) -> ImageSpec {
    let format = match texture.encoding {
        Encoding::Bc7 => vk::Format::BC7_SRGB_BLOCK,
        Encoding::Rgba => vk::Format::R8G8B8A8_SRGB,
    };
    let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
    let levels = texture.levels().count() as u32;
    ImageSpec { levels, ..ImageSpec::plain([texture.width, texture.height], format, usage) }
}

/// Copies `parts` into the buffer `target` through the staging buffer. Each part is a byte offset
/// in `target` and the data to put there. `copied` tracks the progress across frames. Returns
/// `None` if the staging buffer fills up first.
fn copy_parts(
    gpu: &Gpu,
    staging: &mut Staging,
    parts: &[(usize, &[u8])],
    target: &Buffer,
    copied: &mut usize,
) -> Option<()> {
    for &(start, bytes) in parts {
        *copied = start.max(*copied);
        while *copied < start + bytes.len() {
            let (src_offset, length) = staging.push(&bytes[*copied - start..], 1)?;
            let copy =
                vk::BufferCopy { src_offset, dst_offset: *copied as u64, size: length as u64 };
            // SAFETY: both ranges lie inside their buffers, which outlive the frame.
            unsafe {
                gpu.cmd_copy_buffer(staging.commands, staging.buffer.raw(), target.raw(), &[copy])
            };
            *copied += length;
        }
    }
    Some(())
}

/// Copies a texture's mip levels in whole rows, continuing from the byte offset `copied`. Returns
/// `None` if the staging buffer fills up first.
fn copy_texture(
    gpu: &Gpu,
    staging: &mut Staging,
    texture: &Texture,
    image: &ImageHandle,
    copied: &mut usize,
) -> Option<()> {
    for (level @ Level { size: [width, height], row_bytes, row_height, .. }, mip) in
        texture.levels().zip(0..)
    {
        while level.range().contains(copied) {
            let (offset, length) =
                staging.push(&texture.bytes[*copied..level.range().end], row_bytes)?;
            if *copied == 0 {
                transition(gpu, staging.commands, image, Usage::Discarded, Usage::CopyTarget);
            }
            let lines = |bytes: usize| (bytes / row_bytes) as u32 * row_height;
            let top = lines(*copied - level.range().start);
            let size = [width, lines(length).min(height - top)];
            let region =
                image.region(0, mip, size).image_offset(vk::Offset3D::default().y(top as i32));
            image.copy_from(gpu, staging.commands, staging.buffer, region.buffer_offset(offset));
            *copied += length;
        }
    }
    transition(gpu, staging.commands, image, Usage::CopyTarget, Usage::Sampled);
    Some(())
}
