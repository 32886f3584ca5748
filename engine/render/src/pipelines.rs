//! The pipelines of a pass: one for each way that a surface can be drawn.

use crate::Result;
use crate::camera::Camera;
use crate::gpu::{Gpu, ImageSpec, Owned};
use crate::instance::Instance;
use ash::vk;
use promenade_world::{AlphaMode, Material, Vertex};
use std::ffi::CStr;
use std::mem::offset_of;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PipelineKey {
    pub blends: bool,
    is_lit: bool,
    shader: Shader,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shader {
    Plain,
    Textured,
    Cutout,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Solid,
    Blended,
    Sky,
    /// These two are blended over everything.
    Lines,
    HeadLockedOverlay,
}

/// Vertex and fragment: each shader with no baked light, and then each with it.
const SHADERS: [[&CStr; 2]; 6] = [
    [c"place", c"plain"],
    [c"place", c"textured"],
    [c"place", c"cutout"],
    [c"place_lit", c"plain_lit"],
    [c"place_lit", c"textured_lit"],
    [c"place_lit", c"cutout_lit"],
];
pub const BOTH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

impl PipelineKey {
    pub const ROUTE_MARKERS: Self = Self { blends: true, is_lit: false, shader: Shader::Plain };

    pub fn of(material: &Material, is_lit: bool, is_fading: bool) -> Self {
        let shader = match material.alpha_mode {
            _ if material.texture.is_none() => Shader::Plain,
            AlphaMode::Mask { .. } => Shader::Cutout,
            AlphaMode::Opaque | AlphaMode::Blend => Shader::Textured,
        };
        Self { blends: is_fading || material.alpha_mode == AlphaMode::Blend, is_lit, shader }
    }
}

/// All are made at the start, since making one in mid-walk would stall a frame.
pub struct Pipelines {
    /// Each of [`SHADERS`] solid, and then each blended.
    surfaces: Vec<Owned<vk::Pipeline>>,
    pub sky: Owned<vk::Pipeline>,
    pub lines: Owned<vk::Pipeline>,
    pub head_locked: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
}

impl Pipelines {
    /// `colour` and `depth` describe the attachments, which have a layer for each eye.
    pub fn new(
        gpu: &Arc<Gpu>,
        sets: [vk::DescriptorSetLayout; 2],
        colour: &ImageSpec,
        depth: &ImageSpec,
    ) -> Result<Self> {
        let camera = vk::PushConstantRange::default().stage_flags(BOTH_STAGES);
        let constants = [camera.size(size_of::<Camera>() as u32)];
        let layout = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&constants);
        let module = vk::ShaderModuleCreateInfo::default().code(promenade_shaders::SPIRV);
        // SAFETY: both descriptions outlive their calls, and naga validated the code.
        let (layout, module) = unsafe {
            (
                Owned::new(gpu, gpu.create_pipeline_layout(&layout, None)?),
                Owned::new(gpu, gpu.create_shader_module(&module, None)?),
            )
        };
        let create = |shader, kind| create(gpu, *layout, (*module, shader), kind, [colour, depth]);
        let surfaces = [Kind::Solid, Kind::Blended]
            .into_iter()
            .flat_map(|kind| SHADERS.map(|shader| create(shader, kind)));
        Ok(Self {
            surfaces: surfaces.collect::<Result<_>>()?,
            sky: create([c"place_sky", c"sky"], Kind::Sky)?,
            lines: create(SHADERS[0], Kind::Lines)?,
            head_locked: create(SHADERS[0], Kind::HeadLockedOverlay)?,
            layout,
        })
    }

    pub fn get(&self, pipeline: PipelineKey) -> vk::Pipeline {
        let shader = usize::from(pipeline.is_lit) * SHADERS.len() / 2 + pipeline.shader as usize;
        *self.surfaces[usize::from(pipeline.blends) * SHADERS.len() + shader]
    }
}

pub fn view_mask(colour: &ImageSpec) -> u32 {
    (1 << colour.layers) - 1
}

fn create(
    gpu: &Arc<Gpu>,
    layout: vk::PipelineLayout,
    (module, [vertex, fragment]): (vk::ShaderModule, [&CStr; 2]),
    kind: Kind,
    [colour, depth]: [&ImageSpec; 2],
) -> Result<Owned<vk::Pipeline>> {
    let is_overlay = matches!(kind, Kind::Lines | Kind::HeadLockedOverlay);
    let blends = is_overlay || kind == Kind::Blended;
    let has_stencil = depth.aspect().contains(vk::ImageAspectFlags::STENCIL);
    let stages =
        [(vk::ShaderStageFlags::VERTEX, vertex), (vk::ShaderStageFlags::FRAGMENT, fragment)].map(
            |(stage, name)| {
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(name)
            },
        );
    let (bindings, attributes) = vertex_layout();
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(match kind {
        Kind::Lines => vk::PrimitiveTopology::LINE_LIST,
        _ => vk::PrimitiveTopology::TRIANGLE_LIST,
    });
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    // Real exports have flipped faces, so no face is culled by its winding.
    let raster = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(vk::CullModeFlags::NONE)
        .line_width(1.0);
    let samples =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(colour.samples);
    let masks = vk::StencilOpState::default().compare_mask(0xff).write_mask(0xff);
    let tests = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(!is_overlay)
        .stencil_test_enable(has_stencil && !is_overlay)
        .front(masks)
        .back(masks);
    // Alpha stays as it was cleared, so no compositor takes the picture for a translucent one.
    let attachments = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(
            vk::ColorComponentFlags::R | vk::ColorComponentFlags::G | vk::ColorComponentFlags::B,
        )
        .blend_enable(blends)
        .src_color_blend_factor(vk::BlendFactor::SRC_ALPHA)
        .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
        vk::DynamicState::VIEWPORT,
        vk::DynamicState::SCISSOR,
        vk::DynamicState::DEPTH_WRITE_ENABLE,
        vk::DynamicState::DEPTH_COMPARE_OP,
        vk::DynamicState::STENCIL_OP,
        vk::DynamicState::STENCIL_REFERENCE,
    ]);
    let formats = [colour.format];
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .view_mask(view_mask(colour))
        .color_attachment_formats(&formats)
        .depth_attachment_format(depth.format)
        .stencil_attachment_format(if has_stencil { depth.format } else { vk::Format::UNDEFINED });
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&raster)
        .multisample_state(&samples)
        .depth_stencil_state(&tests)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .push_next(&mut rendering);
    // SAFETY: all that `info` points to outlives the call.
    let made = unsafe { gpu.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    Ok(Owned::new(gpu, made.map_err(|(_, error)| error)?[0]))
}

fn vertex_layout()
-> ([vk::VertexInputBindingDescription; 2], Vec<vk::VertexInputAttributeDescription>) {
    let binding = |binding, stride: usize, input_rate| vk::VertexInputBindingDescription {
        binding,
        stride: stride as u32,
        input_rate,
    };
    let of_vertex = [
        (0, offset_of!(Vertex, position), vk::Format::R32G32B32_SFLOAT),
        (0, offset_of!(Vertex, uv), vk::Format::R32G32_SFLOAT),
        (0, offset_of!(Vertex, normal), vk::Format::R8G8B8A8_SNORM),
        (0, offset_of!(Vertex, colour), vk::Format::R8G8B8A8_UNORM),
        (0, offset_of!(Vertex, chart), vk::Format::R8_UINT),
    ];
    let floats = (0..offset_of!(Instance, lightmap))
        .step_by(16)
        .map(|at| (1, at, vk::Format::R32G32B32A32_SFLOAT));
    let of_instance = floats.chain([(1, offset_of!(Instance, lightmap), vk::Format::R32G32_UINT)]);
    let attributes = of_vertex.into_iter().chain(of_instance).zip(0..).map(
        |((binding, offset, format), location)| vk::VertexInputAttributeDescription {
            location,
            binding,
            format,
            offset: offset as u32,
        },
    );
    let bindings = [
        binding(0, size_of::<Vertex>(), vk::VertexInputRate::VERTEX),
        binding(1, size_of::<Instance>(), vk::VertexInputRate::INSTANCE),
    ];
    (bindings, attributes.collect())
}
