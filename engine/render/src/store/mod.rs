//! The geometry and the textures that are on the device, or on their way there.

mod sampling;
mod upload;

use crate::Result;
use crate::frames::{Frames, after_copies};
use crate::gpu::{Buffer, Gpu, Owned};
use ash::vk;
use promenade_world::{ChunkId, Held, Lease};
use sampling::BoundTexture;
use std::collections::VecDeque;
use std::sync::Arc;
use upload::{Staging, Upload};

pub struct Store {
    gpu: Arc<Gpu>,
    pub texture_layout: Owned<vk::DescriptorSetLayout>,
    chunks: Vec<Option<Box<Stored>>>,
    waiting: VecDeque<(ChunkId, Held, Lease)>,
    under_way: Option<(ChunkId, Upload)>,
    /// Given up since the last frame began.
    freed: Vec<Box<dyn Send>>,
}

struct Stored {
    resource: Resource,
    _lease: Lease,
}

enum Resource {
    Mesh(Mesh),
    Texture(BoundTexture),
}

/// The indices, and then the vertices: some drivers ignore the offset of indices in indirect draws.
pub struct Mesh {
    pub buffer: Buffer,
    pub vertex_offset: u64,
    pub index_count: usize,
}

impl Store {
    pub fn new(gpu: &Arc<Gpu>, chunk_count: usize) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            texture_layout: sampling::layout(gpu)?,
            chunks: (0..chunk_count).map(|_| None).collect(),
            waiting: VecDeque::new(),
            under_way: None,
            freed: Vec::new(),
        })
    }

    pub fn add(&mut self, id: ChunkId, source: Held, lease: Lease) {
        self.free(id);
        self.waiting.push_back((id, source, lease));
    }

    pub fn free(&mut self, id: ChunkId) {
        self.waiting.retain(|(other, ..)| *other != id);
        let unfinished = self.under_way.take_if(|(other, _)| *other == id);
        self.freed.extend(unfinished.map(|upload| Box::new(upload) as Box<dyn Send>));
        self.freed.extend(self.chunks[id as usize].take().map(|stored| stored as Box<dyn Send>));
    }

    pub fn is_settled(&self) -> bool {
        self.waiting.is_empty() && self.under_way.is_none()
    }

    pub fn has(&self, id: ChunkId) -> bool {
        self.chunks[id as usize].is_some()
    }

    pub fn mesh(&self, id: ChunkId) -> Option<&Mesh> {
        let Resource::Mesh(mesh) = &self.chunks[id as usize].as_ref()?.resource else {
            return None;
        };
        Some(mesh)
    }

    pub fn texture(&self, id: ChunkId) -> Option<vk::DescriptorSet> {
        let Resource::Texture(texture) = &self.chunks[id as usize].as_ref()?.resource else {
            return None;
        };
        Some(texture.set)
    }

    /// Records this frame's share of the uploads, and hands it what was given up.
    pub fn update(&mut self, frames: &mut Frames, commands: vk::CommandBuffer) -> Result<()> {
        self.freed.drain(..).for_each(|resource| frames.retire(resource));
        if self.is_settled() {
            return Ok(());
        }
        let mut staging = Staging::new(frames.staging(), commands);
        while let Some((id, mut upload)) = self.next_upload()? {
            if !upload.go_on(&self.gpu, &mut staging) {
                self.under_way = Some((id, upload));
                break;
            }
            self.chunks[id as usize] = Some(Box::new(upload.finish()));
        }
        let reads = vk::AccessFlags2::VERTEX_ATTRIBUTE_READ | vk::AccessFlags2::INDEX_READ;
        after_copies(&self.gpu, commands, vk::PipelineStageFlags2::VERTEX_INPUT, reads);
        Ok(())
    }

    fn next_upload(&mut self) -> Result<Option<(ChunkId, Upload)>> {
        while self.under_way.is_none()
            && let Some((id, source, lease)) = self.waiting.pop_front()
        {
            let upload = Upload::begin(&self.gpu, *self.texture_layout, id, source, lease)?;
            self.under_way = upload.map(|upload| (id, upload));
        }
        Ok(self.under_way.take())
    }
}
