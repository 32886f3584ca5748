//! The meshes, textures and lightmaps that are on the GPU or waiting to be uploaded.

mod descriptors;
mod upload;

pub use descriptors::{DescriptorLayouts, DescriptorSet};

use crate::Result;
use crate::frames::Frames;
use crate::gpu::{Buffer, Gpu, Image, barrier_after_copies};
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use promenade_world::{Chunk, ChunkId, LoadedChunk, Reservation};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use upload::{Staging, Upload};

/// Identifies a mesh, a texture or a lightmap in the [`ResourceStore`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ResourceId {
    /// A mesh, texture or lightmap that is streamed from the current world's file.
    Chunk(ChunkId),
    /// A submesh or a texture of a mesh that is not part of the baked world. These ids are never
    /// reused.
    Standalone(u64),
}

/// Owns the GPU resources that draws refer to, and uploads them a little in each frame.
pub struct ResourceStore {
    gpu: Arc<Gpu>,
    pub layouts: DescriptorLayouts,
    /// The world's streamed meshes, textures and lightmaps that are on the GPU, indexed by chunk
    /// id.
    chunks: Vec<Option<Box<StoredResource>>>,
    standalone: BTreeMap<u64, Box<StoredResource>>,
    /// The upload queue for meshes and lightmaps, then the one for textures. A large texture takes
    /// many frames to upload, and must not delay geometry.
    queues: [UploadQueue; 2],
    /// The resources freed since the last frame began, which a frame in flight may still use.
    freed: Vec<Box<dyn Send>>,
}

/// Resources that are uploaded one at a time, in the order of their arrival.
#[derive(Default)]
struct UploadQueue {
    waiting: VecDeque<(ResourceId, LoadedChunk, Reservation)>,
    active: Option<(ResourceId, Upload)>,
}

/// A mesh, texture or lightmap on the GPU, with its share of the memory budget. Dropping it returns
/// that share.
struct StoredResource {
    resource: Resource,
    _reservation: Reservation,
}

enum Resource {
    Mesh(Mesh),
    Texture(DescriptorSet, Image),
    Lightmap(DescriptorSet, Buffer),
}

/// A mesh on the GPU. One buffer holds the indices and then the vertices, because some drivers
/// ignore the index buffer's offset in indirect draws.
pub struct Mesh {
    pub buffer: Buffer,
    /// The offset of the first vertex in the buffer, in bytes.
    pub vertex_offset: u64,
    pub index_count: usize,
}

impl ResourceStore {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            layouts: DescriptorLayouts::new(gpu)?,
            chunks: Vec::new(),
            standalone: BTreeMap::new(),
            queues: Default::default(),
            freed: Vec::new(),
        })
    }

    /// Frees every chunk (streamed mesh, texture or lightmap) of the current world, and makes room
    /// for a world with `count` chunks.
    pub fn reset_chunks(&mut self, count: usize) {
        (0..self.chunks.len()).for_each(|id| self.free(ResourceId::Chunk(id as ChunkId)));
        self.chunks.resize_with(count, || None);
    }

    /// Queues a resource for upload, and frees any earlier resource with the same id.
    pub fn add(&mut self, id: ResourceId, source: LoadedChunk, reservation: Reservation) {
        self.free(id);
        let queue = usize::from(matches!(source.chunk, Chunk::Texture(_)));
        self.queues[queue].waiting.push_back((id, source, reservation));
    }

    /// Frees a mesh, texture or lightmap, or cancels its upload. Its GPU memory is released only
    /// once the frames in flight have finished.
    pub fn free(&mut self, id: ResourceId) {
        for UploadQueue { waiting, active } in &mut self.queues {
            waiting.retain(|(other, ..)| *other != id);
            let unfinished = active.take_if(|(other, _)| *other == id);
            self.freed.extend(unfinished.map(|upload| Box::new(upload) as Box<dyn Send>));
        }
        let stored = match id {
            ResourceId::Chunk(id) => self.chunks[id as usize].take(),
            ResourceId::Standalone(id) => self.standalone.remove(&id),
        };
        self.freed.extend(stored.map(|stored| stored as Box<dyn Send>));
    }

    /// Returns whether the store has no work for the next frame: nothing to upload, and no freed
    /// resource whose destruction is still to be scheduled.
    pub fn is_idle(&self) -> bool {
        self.freed.is_empty()
            && self.queues.iter().all(|queue| queue.waiting.is_empty() && queue.active.is_none())
    }

    /// Returns whether a resource is queued for upload or partly uploaded.
    pub fn is_uploading(&self, id: ResourceId) -> bool {
        self.queues.iter().any(|UploadQueue { waiting, active }| {
            waiting.iter().any(|each| each.0 == id)
                || active.as_ref().is_some_and(|each| each.0 == id)
        })
    }

    fn get(&self, id: ResourceId) -> Option<&Resource> {
        let stored = match id {
            ResourceId::Chunk(id) => self.chunks[id as usize].as_ref(),
            ResourceId::Standalone(id) => self.standalone.get(&id),
        };
        stored.map(|stored| &stored.resource)
    }

    /// Returns whether a resource is fully uploaded, so that a frame can draw with it.
    pub fn has(&self, id: ResourceId) -> bool {
        self.get(id).is_some()
    }

    /// Returns a mesh, or `None` if `id` is not a fully uploaded mesh.
    pub fn mesh(&self, id: ResourceId) -> Option<&Mesh> {
        let Resource::Mesh(mesh) = self.get(id)? else { return None };
        Some(mesh)
    }

    /// Returns the descriptor set of a fully uploaded texture or lightmap.
    pub fn descriptor_set(&self, id: ResourceId) -> Option<vk::DescriptorSet> {
        match self.get(id)? {
            Resource::Texture(set, _) | Resource::Lightmap(set, _) => Some(set.raw),
            Resource::Mesh(_) => None,
        }
    }

    /// Records as many uploads as the current frame's staging buffer holds, and hands the freed
    /// resources to that frame, to be destroyed once it has finished.
    pub fn update(&mut self, frames: &mut Frames, commands: vk::CommandBuffer) -> Result<()> {
        self.freed.drain(..).for_each(|resource| frames.retire(resource));
        if self.is_idle() {
            return Ok(());
        }
        let mut staging = Staging::new(frames.staging(), commands);
        for queue in &mut self.queues {
            while let Some((id, mut upload)) = queue.next(&self.gpu, &self.layouts)? {
                if !upload.resume(&self.gpu, &mut staging) {
                    queue.active = Some((id, upload));
                    break;
                }
                let stored = Box::new(upload.finish());
                match id {
                    ResourceId::Chunk(id) => self.chunks[id as usize] = Some(stored),
                    ResourceId::Standalone(id) => _ = self.standalone.insert(id, stored),
                }
            }
        }
        let reads = Access::VERTEX_ATTRIBUTE_READ | Access::INDEX_READ | Access::SHADER_READ;
        let stages = Stage::VERTEX_INPUT | Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
        barrier_after_copies(&self.gpu, commands, stages, reads);
        Ok(())
    }
}

impl UploadQueue {
    /// Returns the upload to work on: the partly copied one, or else a newly begun one, or `None`
    /// if the queue is empty. The caller must put it back in `self.active` if it does not finish
    /// it.
    fn next(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &DescriptorLayouts,
    ) -> Result<Option<(ResourceId, Upload)>> {
        while self.active.is_none()
            && let Some((id, source, reservation)) = self.waiting.pop_front()
        {
            let upload = Upload::begin(gpu, layouts, id, source, reservation)?;
            self.active = upload.map(|upload| (id, upload));
        }
        Ok(self.active.take())
    }
}
