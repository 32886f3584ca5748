//! Sorts a frame's draws and merges them into a few indirect draw calls.
//!
//! The sorted order does not depend on the order in which clusters were given, so ties in depth
//! are resolved alike whatever else was culled.
//!
//! Mirrors follow Kilgard, "Improving shadows and reflections via the stencil buffer" (1999). The
//! stencil is incremented where the mirror is visible, the reflected scene is drawn there, and then
//! the mirror's own depth is restored.

use crate::MeshDraw;
use crate::instance::{Instance, Reflection, SurfaceParams};
use crate::pipelines::PipelineKey;
use crate::renderer::FrameStats;
use crate::shading::{ShadingMode, UNLIT_SKY};
use crate::store::{ResourceId, ResourceStore};
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use promenade_world::{AlphaMode, Draw, Index, Material, Mirror, ReflectionPath, View};
use std::ops::Range;

/// The smallest `maxDrawIndirectCount` that Vulkan allows with multi-draw indirect.
const MAX_DRAWS_PER_CALL: usize = 65_535;

/// One indirect draw, laid out as `VkDrawIndexedIndirectCommand`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct IndirectCommand {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

/// The pipeline and the resources that must be bound for a draw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding {
    pub pipeline: PipelineKey,
    pub texture: Option<ResourceId>,
    pub mesh: ResourceId,
    pub lightmap: Option<ResourceId>,
}

/// The role of a draw call in the frame, which determines its depth and stencil state.
#[derive(Clone, Copy, PartialEq)]
pub enum DrawStage {
    /// Draws opaque surfaces, testing and writing depth.
    Opaque,
    /// Draws transparent surfaces, testing depth but not writing it.
    Blended,
    /// Draws the sky on the pixels that no opaque surface covers.
    Sky,
    /// Increments the stencil where a mirror is visible.
    MaskMirror,
    /// Fills a mirror with sky at infinite depth, as the background of the reflected scene.
    ClearMirror,
    /// Ends the drawing of a mirror's reflection: decrements the stencil, and replaces the
    /// reflected scene's depth with that of the mirror's own surface.
    UnmaskMirror,
}

/// One Vulkan draw call: either a batch of indirect draws that share a binding, or the sky.
pub struct DrawCall {
    pub stage: DrawStage,
    /// The stencil reference, which is the number of mirrors that the pixels are seen through.
    pub stencil: u32,
    /// The state to bind, or `None` for the sky.
    pub binding: Option<Binding>,
    /// The indices of the frame's indirect commands that this call draws. The sky is drawn
    /// directly, so for it they index the frame's instance buffer instead.
    pub range: Range<usize>,
}

/// The key by which a frame's draws are sorted. The fields are compared in the order of
/// declaration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    /// The mirrors that the draw is seen through.
    via: ReflectionPath,
    /// The back-to-front rank of a blended draw. Opaque draws have `None`, and so come first.
    blend_order: Option<(u64, u32)>,
    /// The id of the mirror whose surface this draw is. It is `None` for other surfaces, and for a
    /// mirror that shows no reflection in this frame.
    mirror: Option<u32>,
    binding: Binding,
    /// The cluster's id, which breaks ties in the draw order. A mesh that is not part of the baked
    /// world has `u32::MAX`.
    cluster: u32,
    /// The index of the draw's geometry range and shader parameters in [`Batches::surfaces`].
    surface: usize,
}

/// The data that one frame's batches are built from.
pub struct BatchInputs<'a> {
    pub draws: &'a [Draw],
    pub mesh_draws: &'a [MeshDraw],
    /// The always-resident data of the world being drawn, such as its mirrors and sky, if the
    /// renderer has a world.
    pub index: Option<&'a Index>,
    /// The material table that the drawn clusters' material indices refer to.
    pub materials: &'a [Material],
    pub store: &'a ResourceStore,
    pub view: &'a View,
    /// Whether to draw an extra, invisible instance after each real one. This stops old versions of
    /// lavapipe (Mesa's software Vulkan driver) from drawing one eye's triangles in the other's
    /// image.
    pub needs_separators: bool,
}

impl BatchInputs<'_> {
    fn mirror(&self, mirror: u32) -> &Mirror {
        &self.index.expect("only a world has mirrors").mirrors[mirror as usize]
    }

    /// Returns a key for sorting transparent surfaces back to front, given a surface's centre. The
    /// order comes from a baked BSP tree that separates the world's panes of glass. Surfaces in the
    /// same leaf are ordered by their distance from the head.
    fn blend_order(&self, centre: Vec3, via: ReflectionPath) -> (u64, u32) {
        let head = self.view.position();
        let reflection = via.mirrors().fold(Reflection::NONE, |reflection, mirror| {
            reflection.then(self.mirror(mirror), head)
        });
        let head = reflection.virtual_viewpoint(head);
        let splits = self.index.into_iter().flat_map(|index| index.glass_order.path_to(centre));
        let sides =
            splits.map(|(split, is_in_front)| is_in_front == (split.plane.distance(head) > 0.0));
        let bits = sides.zip((0..u64::BITS).rev()).map(|(is_near, bit)| u64::from(is_near) << bit);
        (bits.sum(), !centre.distance_squared(head).to_bits())
    }
}

/// The draw calls of one frame, with their instance data. The allocations are reused every frame.
#[derive(Default)]
pub struct Batches {
    pub shading: ShadingMode,
    /// The height above which geometry is clipped away, in metres.
    pub clip_height: Option<f32>,
    keys: Vec<SortKey>,
    /// The index range and the shader parameters of each draw, before sorting.
    surfaces: Vec<(Range<u32>, SurfaceParams)>,
    pub instances: Vec<Instance>,
    pub commands: Vec<IndirectCommand>,
    pub calls: Vec<DrawCall>,
}

impl Batches {
    /// Rebuilds the instance data, indirect commands and draw calls for a new frame.
    pub fn build(&mut self, inputs: &BatchInputs) -> FrameStats {
        self.keys.clear();
        self.surfaces.clear();
        self.instances.clear();
        self.commands.clear();
        self.calls.clear();
        let missing = self.queue_clusters(inputs) + self.queue_standalone_meshes(inputs);
        let mut keys = std::mem::take(&mut self.keys);
        keys.sort_unstable();
        let direct = self.clip_height.map_or(Reflection::NONE, Reflection::clipped_above);
        self.add_scene(inputs, &keys, ReflectionPath::default(), &direct);
        self.keys = keys;
        let triangles = self.surfaces.iter().map(|(indices, _)| indices.len() as u64 / 3).sum();
        FrameStats { triangles, missing }
    }

    /// Adds the frame's clusters to the list of draws to sort. Returns how many have a mesh,
    /// texture or lightmap that is not on the GPU yet.
    fn queue_clusters(&mut self, inputs: &BatchInputs) -> usize {
        let (store, mut missing) = (inputs.store, 0);
        for &Draw { ref cluster, opacity, is_proxy, via, reflects, .. } in inputs.draws {
            let original = &inputs.materials[cluster.material as usize];
            let mesh = ResourceId::Chunk(cluster.chunk);
            let lightmap = cluster.light.map(|light| ResourceId::Chunk(light.chunk));
            let end = cluster.first_index as usize + cluster.index_count as usize;
            let has_mesh = store.mesh(mesh).is_some_and(|mesh| end <= mesh.index_count);
            let mut optional = original.texture.map(ResourceId::Chunk).into_iter().chain(lightmap);
            missing += usize::from(!has_mesh || optional.any(|id| !store.has(id)));

            let mut material = self.shading.apply(original, cluster.object);
            let texture = material.texture.map(ResourceId::Chunk).filter(|&id| store.has(id));
            if texture.is_none() {
                replace_texture_with_mean(&mut material);
            }
            if !has_mesh || is_fully_masked(&material) {
                continue;
            }
            let lightmap =
                lightmap.filter(|&id| store.has(id) && self.shading == ShadingMode::Materials);
            let pipeline = PipelineKey::of(&material, lightmap.is_some(), opacity < 1.0);
            self.keys.push(SortKey {
                via,
                blend_order: (pipeline.blends)
                    .then(|| inputs.blend_order(cluster.bounds.centre(), via)),
                mirror: cluster.mirror.filter(|_| reflects && !pipeline.blends),
                binding: Binding { pipeline, texture, mesh, lightmap },
                cluster: cluster.id,
                surface: self.surfaces.len(),
            });
            let params = SurfaceParams::of_cluster(cluster, material, opacity, is_proxy);
            self.surfaces.push((cluster.first_index..end as u32, params));
        }
        missing
    }

    /// Adds the submeshes of meshes that are not part of the baked world to the list of draws to
    /// sort. Returns how many have geometry or a texture that is not on the GPU yet.
    fn queue_standalone_meshes(&mut self, inputs: &BatchInputs) -> usize {
        let (store, via, mut missing) = (inputs.store, ReflectionPath::default(), 0);
        for MeshDraw { mesh: handle, transform, materials } in inputs.mesh_draws {
            for (mesh, original) in handle.submeshes().zip(materials) {
                let mut material = self.shading.apply(original, None);
                let texture = material.texture.and_then(|index| handle.texture(index));
                let texture = texture.filter(|&id| store.has(id));
                let lacks_texture = material.texture.is_some() && texture.is_none();
                missing += usize::from(!store.has(mesh) || lacks_texture);
                if lacks_texture {
                    replace_texture_with_mean(&mut material);
                }
                let Some(buffers) = store.mesh(mesh).filter(|_| !is_fully_masked(&material)) else {
                    continue;
                };
                let pipeline = PipelineKey::of(&material, false, false);
                self.keys.push(SortKey {
                    via,
                    blend_order: (pipeline.blends)
                        .then(|| inputs.blend_order(transform.translation.into(), via)),
                    mirror: None,
                    binding: Binding { pipeline, texture, mesh, lightmap: None },
                    cluster: u32::MAX,
                    surface: self.surfaces.len(),
                });
                let params = SurfaceParams::new(*transform, material);
                self.surfaces.push((0..buffers.index_count as u32, params));
            }
        }
        missing
    }

    /// Adds the draw calls for everything that is seen through the sequence of mirrors `via`, which
    /// is empty for the direct view. Recurses into further mirrors.
    fn add_scene(
        &mut self,
        inputs: &BatchInputs,
        all_keys: &[SortKey],
        via: ReflectionPath,
        reflection: &Reflection,
    ) {
        let keys = &all_keys[all_keys.partition_point(|key| key.via < via)
            ..all_keys.partition_point(|key| key.via <= via)];
        let (opaque, blended) =
            keys.split_at(keys.partition_point(|key| key.blend_order.is_none()));
        let sky = self.shading.sky(inputs.index.and_then(|index| index.lighting.as_ref()));
        if reflection.depth > 0 {
            let instance = Instance::of_sky(&sky, reflection);
            self.add_sky(instance, DrawStage::ClearMirror, reflection.depth);
        }
        self.add_surfaces(inputs, opaque, reflection, DrawStage::Opaque);
        if reflection.depth == 0 && sky != UNLIT_SKY {
            self.add_sky(Instance::of_sky(&sky, reflection), DrawStage::Sky, 0);
        }
        for faces in opaque.chunk_by(|a, b| a.mirror == b.mirror) {
            let Some(mirror) = faces[0].mirror else { continue };
            let Some(via) = via.then(mirror) else { continue };
            self.add_surfaces(inputs, faces, reflection, DrawStage::MaskMirror);
            let nested = reflection.then(inputs.mirror(mirror), inputs.view.position());
            self.add_scene(inputs, all_keys, via, &nested);
            self.add_surfaces(inputs, faces, reflection, DrawStage::UnmaskMirror);
        }
        self.add_surfaces(inputs, blended, reflection, DrawStage::Blended);
    }

    fn add_sky(&mut self, instance: Instance, stage: DrawStage, stencil: u32) {
        let range = self.instances.len()..self.instances.len() + 1;
        self.instances.push(instance);
        self.calls.push(DrawCall { stage, stencil, binding: None, range });
    }

    /// Adds an indirect draw for each of the sorted surfaces, merging neighbours that share a
    /// pipeline and resources into one draw call.
    fn add_surfaces(
        &mut self,
        inputs: &BatchInputs,
        keys: &[SortKey],
        reflection: &Reflection,
        stage: DrawStage,
    ) {
        let separator = (inputs.needs_separators && inputs.view.eyes().len() > 1)
            .then(|| Instance::separator(inputs.view));
        let first_call = self.calls.len();
        let stencil = reflection.depth + u32::from(stage == DrawStage::UnmaskMirror);
        for &SortKey { mut binding, surface, .. } in keys {
            let (ref indices, mut params) = self.surfaces[surface];
            if stage == DrawStage::UnmaskMirror {
                // Blending with zero opacity writes depth and stencil, and leaves the colour.
                (params.opacity, binding.pipeline.blends) = (0.0, true);
            }
            let (first_instance, command) = (self.instances.len() as u32, self.commands.len());
            self.instances.push(Instance::of(&params, reflection));
            self.instances.extend(separator);
            self.commands.push(IndirectCommand {
                index_count: indices.len() as u32,
                instance_count: self.instances.len() as u32 - first_instance,
                first_index: indices.start,
                vertex_offset: 0,
                first_instance,
            });
            match self.calls[first_call..].last_mut() {
                Some(call)
                    if call.binding == Some(binding) && call.range.len() < MAX_DRAWS_PER_CALL =>
                {
                    call.range.end += 1
                }
                _ => self.calls.push(DrawCall {
                    stage,
                    stencil,
                    binding: Some(binding),
                    range: command..command + 1,
                }),
            }
        }
    }
}

/// Removes a material's texture, if it has one, and multiplies its colour by the texture's mean.
/// This stands in for a texture that is not on the GPU yet.
fn replace_texture_with_mean(material: &mut Material) {
    if material.texture.take().is_some() {
        material.colour =
            (Vec4::from(material.colour) * Vec4::from(material.texture_colour)).into();
    }
}

/// Returns whether the alpha test would discard every fragment of a material.
fn is_fully_masked(material: &Material) -> bool {
    matches!(material.alpha_mode, AlphaMode::Mask { threshold } if material.colour[3] < threshold)
}
