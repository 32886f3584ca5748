//! The geometry and the textures that are on the device.

use crate::Result;
use crate::frames::{Frames, after_copies};
use crate::gpu::{Buffer, Gpu, Image, ImageSpec, Owned, Picture, Usage, transition};
use ash::vk;
use gpu_allocator::MemoryLocation;
use promenade_world::{Chunk, ChunkId, Geometry, Texture, Wrap};
use std::collections::VecDeque;
use std::sync::Arc;

/// Past this, uploads wait for the next frame, so that a burst of them cannot stall one.
const UPLOAD_BYTES_PER_FRAME: usize = 8 << 20;

pub struct Store {
    gpu: Arc<Gpu>,
    pub texture_layout: Owned<vk::DescriptorSetLayout>,
    chunks: Vec<Option<Stored>>,
    /// Uploads, and evictions, in the order that they were asked for.
    pending: VecDeque<(ChunkId, Option<Chunk>)>,
}

enum Stored {
    Mesh(Mesh),
    Texture(BoundTexture),
}

/// The indices, and then the vertices: some drivers ignore the offset of indices in indirect draws.
pub struct Mesh {
    pub buffer: Buffer,
    pub vertex_offset: u64,
    pub index_count: usize,
}

struct BoundTexture {
    set: vk::DescriptorSet,
    _parts: (Owned<vk::DescriptorPool>, Image, Owned<vk::Sampler>),
}

const BINDINGS: [vk::DescriptorType; 2] =
    [vk::DescriptorType::SAMPLED_IMAGE, vk::DescriptorType::SAMPLER];

impl Store {
    pub fn new(gpu: &Arc<Gpu>, chunk_count: usize) -> Result<Self> {
        let bindings = [0, 1].map(|binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(BINDINGS[binding as usize])
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::FRAGMENT)
        });
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: `info` outlives the call.
        let texture_layout =
            Owned::new(gpu, unsafe { gpu.create_descriptor_set_layout(&info, None) }?);
        let chunks = (0..chunk_count).map(|_| None).collect();
        Ok(Self { gpu: gpu.clone(), texture_layout, chunks, pending: VecDeque::new() })
    }

    pub fn set(&mut self, id: ChunkId, chunk: Option<Chunk>) {
        self.pending.push_back((id, chunk));
    }

    pub fn is_settled(&self) -> bool {
        self.pending.is_empty()
    }

    pub fn mesh(&self, id: ChunkId) -> Option<&Mesh> {
        let Some(Stored::Mesh(mesh)) = &self.chunks[id as usize] else { return None };
        Some(mesh)
    }

    pub fn texture(&self, id: ChunkId) -> Option<vk::DescriptorSet> {
        let Some(Stored::Texture(texture)) = &self.chunks[id as usize] else { return None };
        Some(texture.set)
    }

    /// Records this frame's share of the uploads.
    pub fn upload(&mut self, frames: &mut Frames, commands: vk::CommandBuffer) -> Result<()> {
        let mut bytes = 0;
        while bytes < UPLOAD_BYTES_PER_FRAME
            && let Some((id, chunk)) = self.pending.pop_front()
        {
            let (stored, staging) = match chunk {
                Some(Chunk::Geometry(geometry)) => Some(self.upload_mesh(commands, id, &geometry)?),
                Some(Chunk::Texture(texture)) => Some(self.upload_texture(commands, id, &texture)?),
                Some(Chunk::Sector(_) | Chunk::Roster(_)) | None => None,
            }
            .unzip();
            bytes += staging.as_ref().map_or(0, |staging| staging.size);
            frames.retire((std::mem::replace(&mut self.chunks[id as usize], stored), staging));
        }
        if bytes > 0 {
            let reads = vk::AccessFlags2::VERTEX_ATTRIBUTE_READ | vk::AccessFlags2::INDEX_READ;
            after_copies(&self.gpu, commands, vk::PipelineStageFlags2::VERTEX_INPUT, reads);
        }
        Ok(())
    }

    fn upload_mesh(
        &self,
        commands: vk::CommandBuffer,
        id: ChunkId,
        geometry: &Geometry,
    ) -> Result<(Stored, Buffer)> {
        use vk::BufferUsageFlags as Use;
        let indices: &[u8] = bytemuck::cast_slice(&geometry.indices);
        let vertex_offset = indices.len().next_multiple_of(4);
        let parts = [
            indices,
            &[0; 4][..vertex_offset - indices.len()],
            bytemuck::cast_slice(&geometry.vertices),
        ];
        let staging = Buffer::staged(&self.gpu, &parts)?;
        let usage = Use::VERTEX_BUFFER | Use::INDEX_BUFFER | Use::TRANSFER_DST;
        let buffer = Buffer::new(
            &self.gpu,
            &format!("chunk {id}"),
            staging.size,
            usage,
            MemoryLocation::GpuOnly,
        )?;
        let whole = vk::BufferCopy::default().size(staging.size as u64);
        // SAFETY: the buffers are of one size, and both outlive the frame.
        unsafe { self.gpu.cmd_copy_buffer(commands, staging.raw(), buffer.raw(), &[whole]) };
        let mesh = Mesh {
            buffer,
            vertex_offset: vertex_offset as u64,
            index_count: geometry.indices.len(),
        };
        Ok((Stored::Mesh(mesh), staging))
    }

    fn upload_texture(
        &self,
        commands: vk::CommandBuffer,
        id: ChunkId,
        texture: &Texture,
    ) -> Result<(Stored, Buffer)> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let spec =
            ImageSpec::plain([texture.width, texture.height], vk::Format::R8G8B8A8_SRGB, usage);
        let spec = ImageSpec { levels: texture.levels().count() as u32, ..spec };
        let image = Image::new(&self.gpu, &format!("chunk {id}"), spec)?;
        let staging = Buffer::staged(&self.gpu, &[&texture.pixels])?;

        let (picture, mut offset, mut levels) = (image.picture, 0, Vec::new());
        for ((width, height), level) in texture.levels().zip(0..) {
            levels.push(Picture::copy(picture.slice(0, level), [width, height], offset, width));
            offset += u64::from(width * height * 4);
        }
        transition(&self.gpu, commands, &picture, Usage::Discarded, Usage::CopyTarget);
        // SAFETY: the world's reader checked that the pixels fill exactly these levels.
        unsafe {
            self.gpu.cmd_copy_buffer_to_image(
                commands,
                staging.raw(),
                picture.raw,
                Usage::CopyTarget.layout(),
                &levels,
            )
        };
        transition(&self.gpu, commands, &picture, Usage::CopyTarget, Usage::Sampled);
        Ok((Stored::Texture(self.bind(image, self.sampler(texture.wrap)?)?), staging))
    }

    fn sampler(&self, wrap: [Wrap; 2]) -> Result<Owned<vk::Sampler>> {
        let [across, down] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        });
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::LINEAR)
            .min_filter(vk::Filter::LINEAR)
            .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
            .max_lod(vk::LOD_CLAMP_NONE)
            .address_mode_u(across)
            .address_mode_v(down)
            .anisotropy_enable(self.gpu.anisotropy > 1.0)
            .max_anisotropy(self.gpu.anisotropy);
        // SAFETY: anisotropy is asked for only where the device was made with it.
        Ok(Owned::new(&self.gpu, unsafe { self.gpu.create_sampler(&info, None) }?))
    }

    /// A pool for each texture, so that its descriptors come and go with it.
    fn bind(&self, image: Image, sampler: Owned<vk::Sampler>) -> Result<BoundTexture> {
        let sizes = BINDINGS.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 });
        let pool_info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let layouts = [*self.texture_layout];
        let content = [vk::DescriptorImageInfo {
            sampler: *sampler,
            image_view: *image.view,
            image_layout: Usage::Sampled.layout(),
        }];
        // SAFETY: the pool has room for the one set, which nothing uses yet.
        unsafe {
            let pool = Owned::new(&self.gpu, self.gpu.create_descriptor_pool(&pool_info, None)?);
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(*pool)
                .set_layouts(&layouts);
            let set = self.gpu.allocate_descriptor_sets(&info)?[0];
            let writes = [0, 1].map(|binding| {
                let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding);
                write.descriptor_type(BINDINGS[binding as usize]).image_info(&content)
            });
            self.gpu.update_descriptor_sets(&writes, &[]);
            Ok(BoundTexture { set, _parts: (pool, image, sampler) })
        }
    }
}
