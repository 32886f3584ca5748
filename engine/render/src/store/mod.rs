//! The geometry, the light and the textures that are on the device, or on their way there.

mod sets;
mod upload;

use crate::Result;
use crate::frames::Frames;
use crate::gpu::{Buffer, Gpu, Image, after_copies};
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use promenade_world::{Chunk, ChunkId, LoadedChunk, Reservation};
use sets::{Layouts, Set};
use std::collections::VecDeque;
use std::sync::Arc;
use upload::{Staging, Upload};

pub struct Store {
    gpu: Arc<Gpu>,
    pub layouts: Layouts,
    chunks: Vec<Option<Box<Stored>>>,
    /// Geometry and light, and then textures: a large one takes many frames, and is not to hold up a wall.
    lanes: [Lane; 2],
    /// Given up since the last frame began.
    freed: Vec<Box<dyn Send>>,
}

#[derive(Default)]
struct Lane {
    waiting: VecDeque<(ChunkId, LoadedChunk, Reservation)>,
    under_way: Option<(ChunkId, Upload)>,
}

struct Stored {
    resource: Resource,
    _reservation: Reservation,
}

enum Resource {
    Mesh(Mesh),
    Texture(Set, Image),
    Light(Set, Buffer),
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
            layouts: Layouts::new(gpu)?,
            chunks: (0..chunk_count).map(|_| None).collect(),
            lanes: Default::default(),
            freed: Vec::new(),
        })
    }

    pub fn resize(&mut self, chunk_count: usize) {
        (chunk_count..self.chunks.len()).for_each(|id| self.free(id as ChunkId));
        self.chunks.resize_with(chunk_count, || None);
    }

    pub fn add(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation) {
        self.free(id);
        let lane = usize::from(matches!(source.chunk, Chunk::Texture(_)));
        self.lanes[lane].waiting.push_back((id, source, reservation));
    }

    pub fn free(&mut self, id: ChunkId) {
        for Lane { waiting, under_way } in &mut self.lanes {
            waiting.retain(|(other, ..)| *other != id);
            let unfinished = under_way.take_if(|(other, _)| *other == id);
            self.freed.extend(unfinished.map(|upload| Box::new(upload) as Box<dyn Send>));
        }
        self.freed.extend(self.chunks[id as usize].take().map(|stored| stored as Box<dyn Send>));
    }

    pub fn is_settled(&self) -> bool {
        self.freed.is_empty()
            && self.lanes.iter().all(|lane| lane.waiting.is_empty() && lane.under_way.is_none())
    }

    pub fn is_uploading(&self, id: ChunkId) -> bool {
        self.lanes.iter().any(|Lane { waiting, under_way }| {
            waiting.iter().any(|each| each.0 == id)
                || under_way.as_ref().is_some_and(|each| each.0 == id)
        })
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

    /// Of a texture, or of light.
    pub fn set(&self, id: ChunkId) -> Option<vk::DescriptorSet> {
        match &self.chunks[id as usize].as_ref()?.resource {
            Resource::Texture(set, _) | Resource::Light(set, _) => Some(set.raw),
            Resource::Mesh(_) => None,
        }
    }

    /// Records this frame's share of the uploads, and hands it what was given up.
    pub fn update(&mut self, frames: &mut Frames, commands: vk::CommandBuffer) -> Result<()> {
        self.freed.drain(..).for_each(|resource| frames.retire(resource));
        if self.is_settled() {
            return Ok(());
        }
        let mut staging = Staging::new(frames.staging(), commands);
        for lane in &mut self.lanes {
            while let Some((id, mut upload)) = lane.next(&self.gpu, &self.layouts)? {
                if !upload.go_on(&self.gpu, &mut staging) {
                    lane.under_way = Some((id, upload));
                    break;
                }
                self.chunks[id as usize] = Some(Box::new(upload.finish()));
            }
        }
        let reads = Access::VERTEX_ATTRIBUTE_READ | Access::INDEX_READ | Access::SHADER_READ;
        let stages = Stage::VERTEX_INPUT | Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
        after_copies(&self.gpu, commands, stages, reads);
        Ok(())
    }
}

impl Lane {
    fn next(&mut self, gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<Option<(ChunkId, Upload)>> {
        while self.under_way.is_none()
            && let Some((id, source, reservation)) = self.waiting.pop_front()
        {
            let upload = Upload::begin(gpu, layouts, id, source, reservation)?;
            self.under_way = upload.map(|upload| (id, upload));
        }
        Ok(self.under_way.take())
    }
}
