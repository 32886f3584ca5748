//! The graphics pipelines of a pass: one for each combination of shader and blending.

use crate::Result;
use crate::camera::Camera;
use crate::gpu::{Gpu, ImageSpec, Owned};
use crate::instance::Instance;
use crate::panel::CanvasVertex;
use ash::vk;
use promenade_world::{AlphaMode, Material, Vertex};
use std::ffi::CStr;
use std::mem::offset_of;
use std::sync::Arc;

/// Selects one of the pipelines for surfaces.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PipelineKey {
    pub blends: bool,
    /// Whether the surface is shaded with baked light.
    is_lit: bool,
    texturing: Texturing,
}

/// The fragment shader's handling of textures.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Texturing {
    Untextured,
    Textured,
    AlphaMasked,
}

/// The fixed-function state of a pipeline.
#[derive(Clone, Copy, PartialEq)]
pub enum PipelineKind {
    Opaque,
    Blended,
    Sky,
    /// Line lists, blended with no depth test.
    Lines,
    /// The vignette that moves with the head: triangles, blended with no depth test.
    HeadLockedOverlay,
    /// The floor grid and the panel: triangles, blended with premultiplied alpha.
    Premultiplied,
    /// egui's meshes on the panel's canvas, which has alpha and no depth.
    Canvas,
}

/// The vertex and fragment entry points for untextured, textured and alpha-masked surfaces, first
/// without baked light and then with it.
const SHADERS: [[&CStr; 2]; 6] = [
    [c"vs_ambient", c"fs_ambient"],
    [c"vs_ambient", c"fs_ambient_textured"],
    [c"vs_ambient", c"fs_ambient_masked"],
    [c"vs_lightmapped", c"fs_lightmapped"],
    [c"vs_lightmapped", c"fs_lightmapped_textured"],
    [c"vs_lightmapped", c"fs_lightmapped_masked"],
];
pub const BOTH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

impl PipelineKey {
    pub const ROUTE_MARKERS: Self =
        Self { blends: true, is_lit: false, texturing: Texturing::Untextured };
    pub const CONTROLLERS: Self = Self { blends: false, ..Self::ROUTE_MARKERS };

    /// Returns the key that selects a material's pipeline. `is_lit` means that the surface has
    /// baked light, and `is_fading` makes even an opaque material blend.
    pub fn of(material: &Material, is_lit: bool, is_fading: bool) -> Self {
        let texturing = match material.alpha_mode {
            _ if material.texture.is_none() => Texturing::Untextured,
            AlphaMode::Mask { .. } => Texturing::AlphaMasked,
            AlphaMode::Opaque | AlphaMode::Blend => Texturing::Textured,
        };
        Self { blends: is_fading || material.alpha_mode == AlphaMode::Blend, is_lit, texturing }
    }
}

/// All the pipelines of a pass. They are created up front, because creating one during a walk would
/// stall a frame.
pub struct Pipelines {
    /// An opaque pipeline for each shader pair in [`SHADERS`], followed by a blended one for each.
    surfaces: Vec<Owned<vk::Pipeline>>,
    pub sky: Owned<vk::Pipeline>,
    pub lines: Owned<vk::Pipeline>,
    pub head_locked: Owned<vk::Pipeline>,
    pub floor_grid: Owned<vk::Pipeline>,
    pub screen_panel: Owned<vk::Pipeline>,
    pub body_panel: Owned<vk::Pipeline>,
    pub body_panel_depth: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
}

impl Pipelines {
    /// Creates the pipelines for the attachments `colour` and `depth`, which have one layer for
    /// each eye.
    pub fn new(
        gpu: &Arc<Gpu>,
        sets: [vk::DescriptorSetLayout; 2],
        colour: &ImageSpec,
        depth: &ImageSpec,
    ) -> Result<Self> {
        let factory = PipelineFactory::new(gpu, sets, *colour, Some(*depth))?;
        let create = |shader, kind| factory.create(shader, kind);
        let premultiplied = |shader| create(shader, PipelineKind::Premultiplied);
        let surfaces = [PipelineKind::Opaque, PipelineKind::Blended]
            .into_iter()
            .flat_map(|kind| SHADERS.map(|shader| create(shader, kind)));
        Ok(Self {
            surfaces: surfaces.collect::<Result<_>>()?,
            sky: create([c"vs_sky", c"fs_sky"], PipelineKind::Sky)?,
            lines: create(SHADERS[0], PipelineKind::Lines)?,
            head_locked: create(SHADERS[0], PipelineKind::HeadLockedOverlay)?,
            floor_grid: premultiplied([c"vs_floor_grid", c"fs_floor_grid"])?,
            screen_panel: premultiplied([c"vs_screen_panel", c"fs_screen_panel"])?,
            body_panel: premultiplied([c"vs_body_panel", c"fs_body_panel"])?,
            body_panel_depth: premultiplied([c"vs_body_panel", c"fs_body_panel_depth"])?,
            layout: factory.layout,
        })
    }

    /// Sets the camera of the draws that follow.
    pub fn push_camera(&self, gpu: &Gpu, commands: vk::CommandBuffer, camera: &Camera) {
        let bytes = bytemuck::bytes_of(camera);
        // SAFETY: the commands are being recorded, and the layout has room for the camera.
        unsafe { gpu.cmd_push_constants(commands, *self.layout, BOTH_STAGES, 0, bytes) };
    }

    pub fn get(&self, key: PipelineKey) -> vk::Pipeline {
        let shader = usize::from(key.is_lit) * SHADERS.len() / 2 + key.texturing as usize;
        *self.surfaces[usize::from(key.blends) * SHADERS.len() + shader]
    }
}

/// Returns the multiview mask that selects every layer of an attachment.
pub fn view_mask(colour: &ImageSpec) -> u32 {
    (1 << colour.layers) - 1
}

/// Creates pipelines that share a layout and draw to the same attachments.
pub struct PipelineFactory<'a> {
    gpu: &'a Arc<Gpu>,
    pub layout: Owned<vk::PipelineLayout>,
    module: Owned<vk::ShaderModule>,
    colour: ImageSpec,
    depth: Option<ImageSpec>,
}

impl<'a> PipelineFactory<'a> {
    pub fn new(
        gpu: &'a Arc<Gpu>,
        sets: [vk::DescriptorSetLayout; 2],
        colour: ImageSpec,
        depth: Option<ImageSpec>,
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
        Ok(Self { gpu, layout, module, colour, depth })
    }

    /// Creates a pipeline from its vertex and fragment entry points.
    pub fn create(
        &self,
        [vertex, fragment]: [&CStr; 2],
        kind: PipelineKind,
    ) -> Result<Owned<vk::Pipeline>> {
        let (gpu, module, colour) = (self.gpu, *self.module, &self.colour);
        let is_overlay = matches!(
            kind,
            PipelineKind::Lines | PipelineKind::HeadLockedOverlay | PipelineKind::Canvas
        );
        let stencil =
            self.depth.filter(|depth| depth.aspect().contains(vk::ImageAspectFlags::STENCIL));
        let format =
            |spec: Option<ImageSpec>| spec.map_or(vk::Format::UNDEFINED, |spec| spec.format);
        let stages =
            [(vk::ShaderStageFlags::VERTEX, vertex), (vk::ShaderStageFlags::FRAGMENT, fragment)]
                .map(|(stage, name)| {
                    vk::PipelineShaderStageCreateInfo::default()
                        .stage(stage)
                        .module(module)
                        .name(name)
                });
        let (bindings, attributes) = match kind {
            PipelineKind::Canvas => canvas_vertex_layout(),
            _ => vertex_layout(),
        };
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(match kind {
            PipelineKind::Lines => vk::PrimitiveTopology::LINE_LIST,
            _ => vk::PrimitiveTopology::TRIANGLE_LIST,
        });
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        // Exported models often have flipped faces, so back-face culling is off.
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(vk::CullModeFlags::NONE)
            .line_width(1.0);
        let samples =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(colour.samples);
        let masks = vk::StencilOpState::default().compare_mask(0xff).write_mask(0xff);
        let tests = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(!is_overlay)
            .stencil_test_enable(stencil.is_some() && !is_overlay)
            .front(masks)
            .back(masks);
        let attachments = [blend_state(kind)];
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
            .depth_attachment_format(format(self.depth))
            .stencil_attachment_format(format(stencil));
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
            .layout(*self.layout)
            .push_next(&mut rendering);
        // SAFETY: all that `info` points to outlives the call.
        let created =
            unsafe { gpu.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
        Ok(Owned::new(gpu, created.map_err(|(_, error)| error)?[0]))
    }
}

fn blend_state(kind: PipelineKind) -> vk::PipelineColorBlendAttachmentState {
    use vk::{BlendFactor as Factor, ColorComponentFlags as Channel};
    // Alpha keeps its cleared value of 1, so that no compositor treats the image as translucent.
    let rgb = Channel::R | Channel::G | Channel::B;
    let (channels, source_factor) = match kind {
        PipelineKind::Canvas => (Channel::RGBA, Factor::ONE),
        PipelineKind::Premultiplied => (rgb, Factor::ONE),
        _ => (rgb, Factor::SRC_ALPHA),
    };
    vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(channels)
        .blend_enable(!matches!(kind, PipelineKind::Opaque | PipelineKind::Sky))
        .src_color_blend_factor(source_factor)
        .dst_color_blend_factor(Factor::ONE_MINUS_SRC_ALPHA)
        .src_alpha_blend_factor(Factor::ONE)
        .dst_alpha_blend_factor(Factor::ONE_MINUS_SRC_ALPHA)
}

type VertexLayout =
    (Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>);

/// Returns the vertex input state for egui's meshes.
fn canvas_vertex_layout() -> VertexLayout {
    let attributes = [
        (offset_of!(CanvasVertex, position), vk::Format::R32G32_SFLOAT),
        (offset_of!(CanvasVertex, uv), vk::Format::R32G32_SFLOAT),
        (offset_of!(CanvasVertex, colour), vk::Format::R8G8B8A8_UNORM),
    ];
    let attributes = attributes.into_iter().zip(0..).map(|((offset, format), location)| {
        vk::VertexInputAttributeDescription { location, binding: 0, format, offset: offset as u32 }
    });
    let stride = size_of::<CanvasVertex>() as u32;
    (vec![vk::VertexInputBindingDescription::default().stride(stride)], attributes.collect())
}

/// Returns the vertex input state: binding 0 is per vertex, and binding 1 is per instance.
fn vertex_layout() -> VertexLayout {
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
    let bindings = vec![
        binding(0, size_of::<Vertex>(), vk::VertexInputRate::VERTEX),
        binding(1, size_of::<Instance>(), vk::VertexInputRate::INSTANCE),
    ];
    (bindings, attributes.collect())
}
