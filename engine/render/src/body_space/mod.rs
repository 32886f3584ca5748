//! The overlays that are fixed to the real room: the floor grid, the panel and the controllers.
//!
//! *Body space* has its origin between the eyes of the upright head, with Y up and −Z forward. Its
//! overlays come last in the main pass, in the order above, and ignore the world's depth, exposure
//! and tone mapping. A panel that is flat on the screen is drawn at the same point in that order.

mod controller_meshes;
mod record;

use crate::gpu::{Buffer, Gpu};
use crate::instance::Instance;
use crate::panel::PanelQuad;
use crate::{PanelPlacement, Renderer, Result};
use ash::vk;
use controller_meshes::ControllerMeshes;
use glam::{Affine3A, Vec3};
use gpu_allocator::MemoryLocation;
use promenade_world::{Controller, FloorGrid, View};
use std::ops::Range;
use std::sync::Arc;

/// The radius of a pointing ray, in metres.
const RAY_RADIUS: f32 = 0.0012;
/// The radius of a ray's dot as a fraction of its distance from the head, which keeps its apparent
/// size constant.
const DOT_ANGULAR_RADIUS: f32 = 0.006;
/// The linear colour of a ray and its dot, first with the trigger released and then with it pulled.
const RAY_COLOURS: [Vec3; 2] = [Vec3::new(0.15, 0.55, 1.0), Vec3::new(1.0, 0.62, 0.1)];
/// The most instances in a frame: the grid, the panel, and a controller, ray and dot for each hand.
const MAX_INSTANCES: usize = 8;

impl Renderer {
    /// Sets the eyes in body space for every later frame. They are the same eyes that
    /// [`Output::draw`](crate::Output::draw) is given in the world. Until this is called, body
    /// space has the world's axes and is centred on the head.
    pub fn set_head(&mut self, head: &View) {
        self.body_space.head = Some(*head);
    }

    /// Sets the horizon and floor grid that every later frame draws over the world. With an opacity
    /// and a backdrop of 0, which is the default, nothing is drawn. With a backdrop of 1, the
    /// world is not drawn.
    pub fn set_floor_grid(&mut self, grid: FloorGrid) {
        self.body_space.grid = grid;
    }

    /// Sets the controllers that every later frame draws, with their poses in body space. A length
    /// in `rays`, in metres, gives that controller a pointing ray with a dot at its end.
    pub fn set_controllers(
        &mut self,
        controllers: [Option<Controller>; 2],
        rays: [Option<f32>; 2],
    ) {
        (self.body_space.controllers, self.body_space.rays) = (controllers, rays);
    }
}

/// What is shown in body space, and the draws that show it in the current frame.
pub struct BodySpace {
    head: Option<View>,
    grid: FloorGrid,
    controllers: [Option<Controller>; 2],
    rays: [Option<f32>; 2],
    meshes: ControllerMeshes,
    vertices: Buffer,
    /// The frame's instances, each followed by an [`Instance::separator`].
    pub instances: Vec<Instance>,
    /// The index of the grid's instance, if the frame has a grid.
    grid_draw: Option<u32>,
    /// The frame's panel, with the index of its instance.
    panel_draw: Option<(PanelQuad, u32)>,
    /// The vertices and the instance index of each controller, ray and dot in the frame.
    controller_draws: Vec<(Range<u32>, u32)>,
}

impl BodySpace {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let (meshes, vertices) = ControllerMeshes::generate();
        let (bytes, usage) = (bytemuck::cast_slice(&vertices), vk::BufferUsageFlags::VERTEX_BUFFER);
        let mut vertices =
            Buffer::new(gpu, "controllers", bytes.len(), usage, MemoryLocation::CpuToGpu)?;
        vertices.write(0, &[bytes]);
        Ok(Self {
            head: None,
            grid: FloorGrid::default(),
            controllers: [None; 2],
            rays: [None; 2],
            meshes,
            vertices,
            instances: Vec::with_capacity(2 * MAX_INSTANCES),
            grid_draw: None,
            panel_draw: None,
            controller_draws: Vec::with_capacity(MAX_INSTANCES),
        })
    }

    /// Returns the eyes in body space, given the same eyes in the world.
    fn head(&self, view: &View) -> View {
        self.head.unwrap_or_else(|| view.to_world(-view.position(), 0.0))
    }

    /// Returns whether the grid's backdrop covers the world completely.
    pub fn hides_world(&self) -> bool {
        self.grid.backdrop >= 1.0
    }

    /// Builds the instances and draws of a frame.
    pub fn build(&mut self, view: &View, panel: Option<PanelQuad>) {
        let head = self.head(view);
        self.instances.clear();
        self.controller_draws.clear();
        let has_grid = self.grid.opacity > 0.0 || self.grid.backdrop > 0.0;
        self.grid_draw = has_grid.then(|| self.push(Instance::of_floor_grid(&self.grid), &head));
        self.panel_draw = panel.map(|quad| match quad.placement {
            PanelPlacement::Screen => (quad, 0),
            PanelPlacement::Body(to_body) => {
                let max_uv = quad.size.as_vec2() / quad.canvas_size.as_vec2();
                let instance = Instance::of_panel(to_body * quad.unit_to_points(), max_uv);
                (quad, self.push(instance, &head))
            }
        });
        for (controller, ray) in self.controllers.into_iter().zip(self.rays) {
            if let Some(controller) = controller {
                self.push_controller(&controller, ray, &head);
            }
        }
    }

    fn push_controller(&mut self, controller: &Controller, ray: Option<f32>, head: &View) {
        let instance = self.push(Instance::shaded(controller.grip), head);
        self.controller_draws.push((self.meshes.controller.clone(), instance));
        let Some(length) = ray.filter(|length| length.is_finite() && *length > 0.0) else { return };
        let end = controller.aim.transform_point3(Vec3::NEG_Z * length);
        let dot_radius = DOT_ANGULAR_RADIUS * end.distance(head.position());
        let ray = controller.aim * Affine3A::from_scale(Vec3::new(RAY_RADIUS, RAY_RADIUS, length));
        let dot = Affine3A::from_translation(end) * Affine3A::from_scale(Vec3::splat(dot_radius));
        let colour = RAY_COLOURS[usize::from(controller.is_selecting)];
        for (mesh, transform) in [(self.meshes.ray.clone(), ray), (self.meshes.dot.clone(), dot)] {
            let instance = self.push(Instance::unlit(transform, colour), head);
            self.controller_draws.push((mesh, instance));
        }
    }

    /// Appends an instance and its separator, and returns the instance's index.
    fn push(&mut self, instance: Instance, head: &View) -> u32 {
        self.instances.extend([instance, Instance::separator(head)]);
        self.instances.len() as u32 - 2
    }
}
