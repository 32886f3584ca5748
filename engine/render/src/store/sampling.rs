//! A texture's image, with all that a shader needs to sample it.

use crate::Result;
use crate::gpu::{Gpu, Image, ImageSpec, Owned, Usage};
use ash::vk;
use promenade_world::{Encoding, Texture, Wrap};
use std::sync::Arc;

const BINDINGS: [vk::DescriptorType; 2] =
    [vk::DescriptorType::SAMPLED_IMAGE, vk::DescriptorType::SAMPLER];
const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp];

pub struct BoundTexture {
    pub set: vk::DescriptorSet,
    pub image: Image,
    _pool: Owned<vk::DescriptorPool>,
}

/// What all textures share. A device may allow only 4,000 samplers.
pub struct Sampling {
    pub layout: Owned<vk::DescriptorSetLayout>,
    /// One for each pair of wraps.
    samplers: Vec<Owned<vk::Sampler>>,
}

impl Sampling {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let pairs = WRAPS.into_iter().flat_map(|across| WRAPS.map(|down| [across, down]));
        let samplers = pairs.map(|wrap| sampler(gpu, wrap)).collect::<Result<_>>()?;
        Ok(Self { layout: layout(gpu)?, samplers })
    }

    fn sampler(&self, [across, down]: [Wrap; 2]) -> vk::Sampler {
        *self.samplers[across as usize * WRAPS.len() + down as usize]
    }
}

fn layout(gpu: &Arc<Gpu>) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [0, 1].map(|binding| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(BINDINGS[binding as usize])
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT)
    });
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: `info` outlives the call.
    Ok(Owned::new(gpu, unsafe { gpu.create_descriptor_set_layout(&info, None) }?))
}

impl BoundTexture {
    /// As yet with no pixels. It has a pool of its own, so its descriptors come and go with it.
    pub fn new(gpu: &Arc<Gpu>, sampling: &Sampling, name: &str, texture: &Texture) -> Result<Self> {
        let image = Image::new(gpu, name, spec(texture))?;
        let sizes = BINDINGS.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 });
        let pool_info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let layouts = [*sampling.layout];
        let content = [vk::DescriptorImageInfo {
            sampler: sampling.sampler(texture.wrap),
            image_view: *image.view,
            image_layout: Usage::Sampled.layout(),
        }];
        // SAFETY: the pool has room for the one set, which nothing uses yet.
        unsafe {
            let pool = Owned::new(gpu, gpu.create_descriptor_pool(&pool_info, None)?);
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(*pool)
                .set_layouts(&layouts);
            let set = gpu.allocate_descriptor_sets(&info)?[0];
            let writes = [0, 1].map(|binding| {
                let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding);
                write.descriptor_type(BINDINGS[binding as usize]).image_info(&content)
            });
            gpu.update_descriptor_sets(&writes, &[]);
            Ok(Self { set, image, _pool: pool })
        }
    }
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

fn sampler(gpu: &Arc<Gpu>, wrap: [Wrap; 2]) -> Result<Owned<vk::Sampler>> {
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
        .anisotropy_enable(gpu.anisotropy > 1.0)
        .max_anisotropy(gpu.anisotropy);
    // SAFETY: anisotropy is asked for only where the device was made with it.
    Ok(Owned::new(gpu, unsafe { gpu.create_sampler(&info, None) }?))
}
