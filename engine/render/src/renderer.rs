use crate::batch::{Batches, Sources};
use crate::frames::Frames;
use crate::gpu::{Gpu, ImageSpec};
use crate::overlays::Overlays;
use crate::store::Store;
use crate::{Exposure, HeadLockedOverlay, Result};
use ash::vk;
use bytemuck::cast_slice;
use promenade_world::{
    ChunkId, Device, Draw, Index, Line, LoadedChunk, MarkerTriangle, Reservation, View,
};
use std::sync::Arc;
use std::time::Instant;

/// What every output shares: the device, the chunks on it, and the frames in flight.
pub struct Renderer {
    pub(crate) gpu: Arc<Gpu>,
    pub(crate) store: Store,
    pub(crate) frames: Frames,
    pub(crate) batches: Batches,
    pub(crate) overlays: Overlays,
    exposure: Exposure,
    pub(crate) index: Arc<Index>,
}

/// What a frame sent to the device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameStats {
    /// Counted once for all eyes.
    pub triangles: u64,
    /// Draws whose geometry, texture or light had not arrived. Tests tell by it that a picture is whole.
    pub missing: usize,
}

/// A frame that is being recorded.
pub(crate) struct Frame {
    pub commands: vk::CommandBuffer,
    /// It begins with the batches' instances, and has the rest at these offsets.
    pub buffer: vk::Buffer,
    pub indirect_draws: u64,
    pub overlay_instances: u64,
    pub overlay_vertices: u64,
    pub view: View,
    pub exposure: f32,
    pub drawn: FrameStats,
}

impl Renderer {
    pub(crate) fn new(gpu: Arc<Gpu>, index: Arc<Index>) -> Result<Self> {
        let (store, frames) = (Store::new(&gpu, index.chunks.len())?, Frames::new(&gpu)?);
        Ok(Self {
            gpu,
            store,
            frames,
            batches: Batches::default(),
            overlays: Overlays::default(),
            exposure: Exposure::default(),
            index,
        })
    }

    /// The device's memory that is in use, and all that has been taken for the pool.
    pub fn device_bytes(&self) -> [u64; 2] {
        self.gpu.used_and_pooled_bytes()
    }

    /// What is drawn over each frame, and moves with the head.
    pub fn head_locked(&mut self) -> &mut HeadLockedOverlay {
        &mut self.overlays.head_locked
    }

    pub fn exposure(&mut self) -> &mut Exposure {
        &mut self.exposure
    }

    /// Only a world with mirrors needs a stencil.
    pub(crate) fn depth_format(&self) -> vk::Format {
        ImageSpec::DEPTH_FORMATS[usize::from(!self.index.mirrors.is_empty())]
    }

    /// When the last frame was handed to the device's queue.
    pub fn last_submitted(&self) -> Instant {
        self.frames.last_submitted
    }

    /// Draws these over each frame from now on.
    pub fn set_lines(&mut self, lines: &[Line]) {
        self.overlays.set_lines(lines);
    }

    /// Draws these in each frame from now on.
    pub fn set_route_markers(&mut self, marks: &[MarkerTriangle]) {
        self.overlays.set_route_markers(marks);
    }

    /// Leaves out whatever is above a height, or with none draws all.
    pub fn cut_above(&mut self, height: Option<f32>) {
        self.batches.cut = height;
    }

    /// Draws from another index, for a window or an image. The chunks that it has stay, under their numbers.
    pub fn set_index(&mut self, index: Arc<Index>) {
        self.store.resize(index.chunks.len());
        self.index = index;
    }

    /// Does every upload now, where a frame would take only its share, and lets go of all that was freed.
    pub fn upload_all(&mut self) -> Result<()> {
        while !self.store.is_settled() {
            let commands = self.frames.begin()?;
            self.store.update(&mut self.frames, commands)?;
            self.frames.submit(None)?;
        }
        self.frames.finish_all()
    }

    pub(crate) fn begin(&mut self, view: &View, draws: &[Draw]) -> Result<Frame> {
        let commands = self.frames.begin()?;
        self.store.update(&mut self.frames, commands)?;
        let (index, store, separates_views) = (&*self.index, &self.store, self.gpu.mixes_up_views);
        let drawn = self.batches.build(&Sources { draws, index, store, view, separates_views });
        let exposure = self.exposure.factor(index, view.position());
        let [marks, lines, shade, notice] = self.overlays.vertices().map(cast_slice);
        let (buffer, [_, indirect_draws, overlay_instances, overlay_vertices, ..]) =
            self.frames.write_draws([
                cast_slice(&self.batches.instances),
                cast_slice(&self.batches.commands),
                cast_slice(&Overlays::instances(view)),
                marks,
                lines,
                shade,
                notice,
            ])?;
        Ok(Frame {
            commands,
            buffer,
            indirect_draws,
            overlay_instances,
            overlay_vertices,
            view: *view,
            exposure,
            drawn,
        })
    }
}

impl Device for Renderer {
    fn upload(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation) {
        self.store.add(id, source, reservation);
    }

    fn free(&mut self, id: ChunkId) {
        self.store.free(id);
    }

    fn can_draw(&self, id: ChunkId) -> bool {
        self.store.has(id)
    }

    fn is_uploading(&self, id: ChunkId) -> bool {
        self.store.is_uploading(id)
    }

    /// Software reads the blocks many times more slowly than plain pixels.
    fn prefers_decoded_textures(&self) -> bool {
        !self.gpu.has_bc7 || self.gpu.is_software
    }
}

/// Each output declares its renderer first, so this runs before anything else of theirs is dropped.
impl Drop for Renderer {
    fn drop(&mut self) {
        self.gpu.wait_idle();
    }
}
