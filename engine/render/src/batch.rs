//! Turns draws into a few indirect calls, in an order that does not depend on the order given.
//! So ties in depth always fall the same way, whatever else was culled.

use crate::camera::LAYER_BIAS;
use crate::paint::Paint;
use crate::pipelines::Style;
use crate::renderer::Drawn;
use crate::store::Store;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use promenade_world::{ChunkId, Cluster, Draw, Finish, Material, View};
use std::ops::Range;

/// The fewest draws that any device must take in one call.
const MOST_DRAWS_PER_CALL: usize = 65_535;
/// In depth, a hundredth of its distance behind where it is.
const STAND_IN_LAYER: f32 = -0.01 / LAYER_BIAS;

/// Mirrors `Instance` in the shader.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    rows: [[f32; 4]; 3],
    colour: [f32; 4],
    glow: [f32; 4],
    options: [f32; 4],
}

impl Instance {
    /// Shows vertices where they are, in their own colours.
    pub const UNLIT: Self = Self {
        rows: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
        colour: [1.0; 4],
        glow: [0.0; 4],
        options: [0.0, 0.0, 1.0, 0.0],
    };

    /// As [`Self::UNLIT`], for vertices in the head's coordinates.
    pub fn unlit_with_head(view: &View) -> Self {
        let head = Mat4::from_rotation_translation(view.orientation(), view.position());
        Self { rows: [0, 1, 2].map(|row| head.row(row).to_array()), ..Self::UNLIT }
    }
}

/// Laid out as `VkDrawIndexedIndirectCommand`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Command {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

/// What must be bound for a draw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding {
    pub style: Style,
    pub texture: Option<ChunkId>,
    pub mesh: ChunkId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    /// None for what is opaque, which goes first. Then glass, from the furthest to the nearest.
    nearness: Option<u32>,
    binding: Binding,
    cluster: u32,
    draw: usize,
}

#[derive(Default)]
pub struct Batches {
    pub paint: Paint,
    order: Vec<Order>,
    pub instances: Vec<Instance>,
    pub commands: Vec<Command>,
    /// Runs of `commands`.
    pub calls: Vec<(Binding, Range<usize>)>,
}

impl Batches {
    /// With `separates_views`, see [`separator`].
    pub fn build(
        &mut self,
        draws: &[Draw],
        materials: &[Material],
        store: &Store,
        view: &View,
        separates_views: bool,
    ) -> Drawn {
        let head = view.position();
        let separator = (separates_views && view.eyes().len() > 1).then(|| separator(view));
        let paint = self.paint;
        let material_of = |cluster: &Cluster| {
            let material = paint.over(&materials[cluster.material as usize], cluster);
            let lacks_texture = material.texture.is_some_and(|id| store.texture(id).is_none());
            (if lacks_texture { in_mean_colour(material) } else { material }, lacks_texture)
        };
        let mut drawn = Drawn::default();
        self.order.clear();
        for (index, Draw { cluster, opacity, .. }) in draws.iter().enumerate() {
            let (material, lacks_texture) = &material_of(cluster);
            let texture = material.texture;
            let end = cluster.first_index as usize + cluster.index_count as usize;
            let has_mesh = store.mesh(cluster.chunk).is_some_and(|mesh| end <= mesh.index_count);
            drawn.missing += usize::from(!has_mesh || *lacks_texture);
            if !has_mesh || is_cut_away(material) {
                continue;
            }
            let style = Style::of(material.finish, texture.is_some(), *opacity < 1.0);
            let nearness =
                style.blends.then(|| !cluster.bounds.centre().distance_squared(head).to_bits());
            let binding = Binding { style, texture, mesh: cluster.chunk };
            self.order.push(Order { nearness, binding, cluster: cluster.id, draw: index });
            drawn.triangles += u64::from(cluster.index_count / 3);
        }
        self.order.sort_unstable();

        self.instances.clear();
        self.commands.clear();
        self.calls.clear();
        for (slot, order) in self.order.iter().enumerate() {
            let draw = &draws[order.draw];
            let first_instance = self.instances.len() as u32;
            self.instances.push(instance(draw, &material_of(&draw.cluster).0));
            self.instances.extend(separator);
            self.commands.push(Command {
                index_count: draw.cluster.index_count,
                instance_count: self.instances.len() as u32 - first_instance,
                first_index: draw.cluster.first_index,
                vertex_offset: 0,
                first_instance,
            });
            match self.calls.last_mut() {
                Some((binding, run))
                    if *binding == order.binding && run.len() < MOST_DRAWS_PER_CALL =>
                {
                    run.end += 1
                }
                _ => self.calls.push((order.binding, slot..slot + 1)),
            }
        }
        drawn
    }
}

/// A second instance that shrinks a cluster to a point that both eyes see, and so draws nothing.
///
/// Older lavapipe holds back clipped triangles, and then draws the second eye's into the first
/// eye's picture. An instance that needs no clipping makes it finish one eye before the next.
pub fn separator(view: &View) -> Instance {
    let point = view.position() + view.orientation() * Vec3::NEG_Z * 100.0;
    Instance { rows: point.to_array().map(|part| [0.0, 0.0, 0.0, part]), ..Instance::zeroed() }
}

fn in_mean_colour(material: Material) -> Material {
    let colour = Vec4::from(material.colour) * Vec4::from(material.texture_colour);
    Material { colour: colour.into(), texture: None, ..material }
}

fn is_cut_away(material: &Material) -> bool {
    matches!(material.finish, Finish::Cutout { threshold } if material.colour[3] < threshold)
}

fn instance(Draw { cluster, opacity, is_stand_in }: &Draw, material: &Material) -> Instance {
    let matrix = Mat4::from(cluster.transform);
    let layer = if *is_stand_in { STAND_IN_LAYER } else { f32::from(cluster.layer) };
    let (threshold, alpha) = match material.finish {
        Finish::Cutout { threshold } => (threshold, material.colour[3]),
        Finish::Glass => (0.0, material.colour[3]),
        Finish::Opaque => (0.0, 1.0),
    };
    Instance {
        rows: [0, 1, 2].map(|row| matrix.row(row).to_array()),
        colour: Vec3::from_slice(&material.colour).extend(alpha).to_array(),
        glow: Vec3::from(material.emission).extend(f32::from(!material.unlit)).to_array(),
        options: [threshold, layer, *opacity, 0.0],
    }
}
