//! The rendering state that the window, headset and offscreen outputs have in common, and the start
//! of each frame.

use crate::batch::{BatchInputs, Batches};
use crate::body_space::BodySpace;
use crate::capture::Capturer;
use crate::frames::Frames;
use crate::gpu::{Gpu, ImageSpec};
use crate::overlays::Overlays;
use crate::panel::Panel;
use crate::store::{ResourceId, ResourceStore};
use crate::{Exposure, HeadLockedOverlay, MeshDraw, Result};
use ash::vk;
use bytemuck::cast_slice;
use promenade_world::{
    ChunkId, Device, Draw, Index, Line, LoadedChunk, MarkerTriangle, Material, Reservation, View,
};
use std::sync::Arc;
use std::time::Instant;

/// Owns the Vulkan device, the resources uploaded to it, and the frames in flight. Every
/// [`Output`](crate::Output) has one.
pub struct Renderer {
    pub(crate) gpu: Arc<Gpu>,
    pub(crate) store: ResourceStore,
    pub(crate) frames: Frames,
    pub(crate) batches: Batches,
    pub(crate) overlays: Overlays,
    pub(crate) body_space: BodySpace,
    pub(crate) panel: Panel,
    pub(crate) capturer: Capturer,
    exposure: Exposure,
    /// The always-resident data of the baked world that is drawn, or `None` if the renderer draws
    /// only meshes that were uploaded separately.
    index: Option<Arc<Index>>,
    /// The world's materials, followed by those from [`Self::set_extra_materials`].
    pub(crate) materials: Vec<Material>,
    pub(crate) mesh_draws: Vec<MeshDraw>,
    pub(crate) next_standalone_id: u64,
}

/// Counts of what one frame submitted to the GPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameStats {
    /// The number of triangles drawn, counted once however many eyes there are.
    pub triangles: u64,
    /// The number of draws whose geometry, texture or lightmap was not on the GPU yet. The image is
    /// complete when this is 0.
    pub missing: usize,
}

/// A frame whose commands are being recorded.
pub(crate) struct Frame {
    pub commands: vk::CommandBuffer,
    /// The buffer that holds this frame's draw data: the surfaces' instances from offset 0, then
    /// the indirect commands, the instances of body space, the overlays' instances and the
    /// overlays' vertices.
    pub buffer: vk::Buffer,
    pub indirect_draws: u64,
    pub body_instances: u64,
    pub overlay_instances: u64,
    pub overlay_vertices: u64,
    pub view: View,
    /// The factor on baked radiance before tone mapping. It is 0 if the world has no baked light,
    /// which tells the shaders to skip tone mapping.
    pub exposure: f32,
    pub stats: FrameStats,
}

impl Renderer {
    pub(crate) fn new(gpu: Arc<Gpu>, index: Option<Arc<Index>>) -> Result<Self> {
        let store = ResourceStore::new(&gpu)?;
        let mut renderer = Self {
            body_space: BodySpace::new(&gpu)?,
            panel: Panel::new(&gpu, &store.layouts)?,
            capturer: Capturer::default(),
            store,
            frames: Frames::new(&gpu)?,
            gpu,
            batches: Batches::default(),
            overlays: Overlays::default(),
            exposure: Exposure::default(),
            index: None,
            materials: Vec::new(),
            mesh_draws: Vec::new(),
            next_standalone_id: 0,
        };
        if let Some(index) = index {
            renderer.set_world(index);
        }
        Ok(renderer)
    }

    /// Returns the bytes of GPU memory in use, then the bytes that the allocator has reserved.
    pub fn device_bytes(&self) -> [u64; 2] {
        self.gpu.used_and_pooled_bytes()
    }

    /// Returns whether the device is a software rasteriser, which draws with the processor.
    pub fn is_software(&self) -> bool {
        self.gpu.is_software
    }

    /// Returns the overlay that is drawn over every frame and moves with the head.
    pub fn head_locked(&mut self) -> &mut HeadLockedOverlay {
        &mut self.overlays.head_locked
    }

    pub fn exposure(&mut self) -> &mut Exposure {
        &mut self.exposure
    }

    /// Returns the depth buffer's format, which has a stencil only if the world has mirrors.
    pub(crate) fn depth_format(&self) -> vk::Format {
        let has_mirrors = self.index.as_ref().is_some_and(|index| !index.mirrors.is_empty());
        ImageSpec::DEPTH_FORMATS[usize::from(has_mirrors)]
    }

    /// Returns the time at which the last frame was submitted to the GPU's queue.
    pub fn last_submitted(&self) -> Instant {
        self.frames.last_submitted
    }

    /// Sets the lines that are drawn over every later frame, with no depth test.
    pub fn set_lines(&mut self, lines: &[Line]) {
        self.overlays.set_lines(lines);
    }

    /// Sets the triangles that mark a walking route. Every later frame draws them, unlit and with a
    /// depth test.
    pub fn set_route_markers(&mut self, markers: &[MarkerTriangle]) {
        self.overlays.set_route_markers(markers);
    }

    /// Clips away all geometry above a height in metres. `None` turns the clipping off.
    pub fn set_clip_height(&mut self, height: Option<f32>) {
        self.batches.clip_height = height;
    }

    /// Switches to another world. This frees the previous world's GPU resources and the materials
    /// from [`Self::set_extra_materials`], but keeps meshes from [`Self::upload_mesh`]. For a
    /// headset, call [`Headset::set_world`](crate::Headset::set_world) instead.
    pub fn set_world(&mut self, index: Arc<Index>) {
        self.store.reset_chunks(index.chunks.len());
        self.materials.clone_from(&index.materials);
        self.index = Some(index);
    }

    /// Appends materials to the world's own, replacing any appended before, so that the editor can
    /// preview changes without baking. If the world has `n` materials, a draw selects
    /// `materials[i]` with the material index `n + i`.
    pub fn set_extra_materials(&mut self, materials: &[Material]) {
        self.materials.truncate(self.index.as_ref().map_or(0, |index| index.materials.len()));
        self.materials.extend(materials);
    }

    /// Returns whether later frames still have chunks to upload or to free.
    pub fn has_pending_uploads(&self) -> bool {
        !self.store.is_idle()
    }

    /// Completes every pending upload and releases all freed memory, waiting for the GPU to do so.
    /// Without this call, uploads are spread over the following frames.
    pub fn upload_all(&mut self) -> Result<()> {
        while !self.store.is_idle() {
            let commands = self.frames.begin()?;
            self.store.update(&mut self.frames, commands)?;
            self.frames.submit(None)?;
        }
        self.frames.finish_all()
    }

    /// Begins a frame: records its uploads, batches its draws, and writes its dynamic data.
    pub(crate) fn begin(&mut self, view: &View, draws: &[Draw]) -> Result<Frame> {
        let commands = self.frames.begin()?;
        self.store.update(&mut self.frames, commands)?;
        let panel =
            self.panel.update(&self.gpu, &self.store.layouts, &mut self.frames, commands)?;
        self.body_space.build(view, panel);
        let index = self.index.as_deref();
        let stats = self.batches.build(&BatchInputs {
            draws,
            mesh_draws: &self.mesh_draws,
            index,
            materials: &self.materials,
            store: &self.store,
            view,
            needs_separators: self.gpu.has_multiview_bug,
        });
        let exposure = index.map_or(0.0, |index| self.exposure.factor(index, view.position()));
        let [markers, lines, vignette] = self.overlays.vertices().map(cast_slice);
        let (buffer, [_, indirect_draws, body_instances, overlay_instances, overlay_vertices, ..]) =
            self.frames.write_draws([
                cast_slice(&self.batches.instances),
                cast_slice(&self.batches.commands),
                cast_slice(&self.body_space.instances),
                cast_slice(&Overlays::instances(view)),
                markers,
                lines,
                vignette,
            ])?;
        Ok(Frame {
            commands,
            buffer,
            indirect_draws,
            body_instances,
            overlay_instances,
            overlay_vertices,
            view: *view,
            exposure,
            stats,
        })
    }
}

impl Device for Renderer {
    fn upload(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation) {
        self.store.add(ResourceId::Chunk(id), source, reservation);
    }

    fn free(&mut self, id: ChunkId) {
        self.store.free(ResourceId::Chunk(id));
    }

    fn can_draw(&self, id: ChunkId) -> bool {
        self.store.has(ResourceId::Chunk(id))
    }

    fn is_uploading(&self, id: ChunkId) -> bool {
        self.store.is_uploading(ResourceId::Chunk(id))
    }

    fn prefers_decoded_textures(&self) -> bool {
        // A software rasteriser samples BC7 many times more slowly than uncompressed pixels.
        !self.gpu.has_bc7 || self.gpu.is_software
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        // Each output declares its renderer first, so this wait protects its other fields too.
        self.gpu.wait_idle();
    }
}
