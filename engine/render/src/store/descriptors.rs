//! The descriptor sets through which the shaders read a texture or a lightmap buffer.

use crate::Result;
use crate::gpu::{Buffer, Gpu, Image, Owned, Usage};
use crate::pipelines::BOTH_STAGES;
use ash::vk::{self, DescriptorType as Type};
use promenade_world::Wrap;
use std::sync::Arc;

const TEXTURE_BINDINGS: &[Type] = &[Type::SAMPLED_IMAGE, Type::SAMPLER];
const LIGHTMAP_BINDINGS: &[Type] = &[Type::STORAGE_BUFFER];
const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp];

/// A descriptor set with a pool of its own, so that dropping it frees its descriptors.
pub struct DescriptorSet {
    pub raw: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
}

/// The set layouts and samplers that all descriptor sets share. Samplers are shared because a
/// device may allow only 4,000 of them.
pub struct DescriptorLayouts {
    texture: Owned<vk::DescriptorSetLayout>,
    lightmap: Owned<vk::DescriptorSetLayout>,
    /// One sampler for each combination of horizontal and vertical wrap mode.
    samplers: Vec<Owned<vk::Sampler>>,
}

impl DescriptorLayouts {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let pairs = WRAPS.into_iter().flat_map(|wrap_u| WRAPS.map(|wrap_v| [wrap_u, wrap_v]));
        let samplers = pairs.map(|wrap| sampler(gpu, wrap)).collect::<Result<_>>()?;
        Ok(Self {
            texture: layout(gpu, TEXTURE_BINDINGS)?,
            lightmap: layout(gpu, LIGHTMAP_BINDINGS)?,
            samplers,
        })
    }

    /// Returns the set layouts in the order of the shaders' `@group` numbers.
    pub fn all(&self) -> [vk::DescriptorSetLayout; 2] {
        [*self.texture, *self.lightmap]
    }

    pub fn for_texture(
        &self,
        gpu: &Arc<Gpu>,
        image: &Image,
        [wrap_u, wrap_v]: [Wrap; 2],
    ) -> Result<DescriptorSet> {
        self.for_sampler(
            gpu,
            image,
            *self.samplers[wrap_u as usize * WRAPS.len() + wrap_v as usize],
        )
    }

    /// Creates the set for a texture that has a sampler of its own, which must outlive the set.
    pub fn for_sampler(
        &self,
        gpu: &Arc<Gpu>,
        image: &Image,
        sampler: vk::Sampler,
    ) -> Result<DescriptorSet> {
        let content = [vk::DescriptorImageInfo {
            sampler,
            image_view: *image.view,
            image_layout: Usage::Sampled.layout(),
        }];
        set(
            gpu,
            *self.texture,
            TEXTURE_BINDINGS,
            vk::WriteDescriptorSet::default().image_info(&content),
        )
    }

    pub fn for_lightmap(&self, gpu: &Arc<Gpu>, buffer: &Buffer) -> Result<DescriptorSet> {
        let content =
            [vk::DescriptorBufferInfo::default().buffer(buffer.raw()).range(vk::WHOLE_SIZE)];
        set(
            gpu,
            *self.lightmap,
            LIGHTMAP_BINDINGS,
            vk::WriteDescriptorSet::default().buffer_info(&content),
        )
    }
}

fn layout(gpu: &Arc<Gpu>, types: &[Type]) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = Vec::from_iter(types.iter().zip(0..).map(|(&ty, binding)| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(ty)
            .descriptor_count(1)
            .stage_flags(BOTH_STAGES)
    }));
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: `info` outlives the call.
    Ok(Owned::new(gpu, unsafe { gpu.create_descriptor_set_layout(&info, None) }?))
}

/// Allocates a set with one binding for each of `types`, and writes `content` to every binding.
fn set(
    gpu: &Arc<Gpu>,
    layout: vk::DescriptorSetLayout,
    types: &[Type],
    content: vk::WriteDescriptorSet,
) -> Result<DescriptorSet> {
    let sizes =
        Vec::from_iter(types.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 }));
    let pool_info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
    let layouts = [layout];
    // SAFETY: the pool has room for the one set, which nothing uses yet.
    unsafe {
        let pool = Owned::new(gpu, gpu.create_descriptor_pool(&pool_info, None)?);
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        let raw = gpu.allocate_descriptor_sets(&info)?[0];
        for (&ty, binding) in types.iter().zip(0..) {
            gpu.update_descriptor_sets(
                &[content.dst_set(raw).dst_binding(binding).descriptor_type(ty)],
                &[],
            );
        }
        Ok(DescriptorSet { raw, _pool: pool })
    }
}

fn sampler(gpu: &Arc<Gpu>, wrap: [Wrap; 2]) -> Result<Owned<vk::Sampler>> {
    let [wrap_u, wrap_v] = wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .max_lod(vk::LOD_CLAMP_NONE)
        .address_mode_u(wrap_u)
        .address_mode_v(wrap_v)
        .anisotropy_enable(gpu.anisotropy > 1.0)
        .max_anisotropy(gpu.anisotropy);
    // SAFETY: anisotropy is asked for only where the device was made with it.
    Ok(Owned::new(gpu, unsafe { gpu.create_sampler(&info, None) }?))
}
