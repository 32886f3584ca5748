//! Turns draws into a few indirect calls, in an order that does not depend on the order given.
//! So ties in depth always fall the same way, whatever else was culled.
//!
//! A mirror is drawn as in Kilgard's "Improving shadows and reflections via the stencil buffer" (1999):
//! where its face shows, the stencil counts up, its image is drawn, and its face's depth is put back.

use crate::instance::{Instance, MirrorImage};
use crate::paint::Paint;
use crate::pipelines::Style;
use crate::renderer::FrameStats;
use crate::store::Store;
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use promenade_world::{AlphaMode, ChunkId, Draw, Index, Material, ReflectionPath, Tree, View};
use std::ops::Range;

/// The fewest draws that any device must take in one call.
const MAX_DRAWS_PER_CALL: usize = 65_535;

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
    pub light: Option<ChunkId>,
}

/// What a call does with depth and the stencil.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Solid,
    Blended,
    /// Fills what nothing has covered.
    Sky,
    /// Counts the stencil up where a mirror's face shows.
    Open,
    /// Paints the sky there, infinitely far, for the mirror's image to be drawn over.
    Clear,
    /// Counts the stencil down again, and puts the face's depth back.
    Close,
}

pub struct Call {
    pub step: Step,
    /// It draws where this many mirrors are open.
    pub depth: u32,
    /// None for the sky.
    pub binding: Option<Binding>,
    /// A run of the commands, or the sky's instance.
    pub run: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    via: ReflectionPath,
    /// None for what is opaque, which goes first. Then glass, from the furthest to the nearest.
    nearness: Option<(u64, u32)>,
    /// The mirror whose image it shows.
    opens: Option<u32>,
    binding: Binding,
    cluster: u32,
    draw: usize,
}

/// What a frame is made from.
pub struct Sources<'a> {
    pub draws: &'a [Draw],
    pub index: &'a Index,
    pub store: &'a Store,
    pub view: &'a View,
    /// See [`Instance::separator`].
    pub separates_views: bool,
}

#[derive(Default)]
pub struct Batches {
    pub paint: Paint,
    /// The height above which nothing is drawn.
    pub cut: Option<f32>,
    order: Vec<Order>,
    /// For each draw.
    materials: Vec<Material>,
    pub instances: Vec<Instance>,
    pub commands: Vec<Command>,
    pub calls: Vec<Call>,
}

impl Batches {
    pub fn build(&mut self, sources: &Sources) -> FrameStats {
        let drawn = self.sort(sources);
        self.instances.clear();
        self.commands.clear();
        self.calls.clear();
        let order = std::mem::take(&mut self.order);
        self.add_image(
            sources,
            &order,
            ReflectionPath::default(),
            &self.cut.map_or(MirrorImage::DIRECT, MirrorImage::below),
        );
        self.order = order;
        drawn
    }

    fn sort(&mut self, &Sources { draws, index, store, view, .. }: &Sources) -> FrameStats {
        let (head, mut drawn) = (view.position(), FrameStats::default());
        self.order.clear();
        self.materials.clear();
        for (draw, &Draw { ref cluster, opacity, via, reflects, .. }) in draws.iter().enumerate() {
            let mut material =
                self.paint.over(&index.materials[cluster.material as usize], cluster);
            if material.texture.is_some_and(|id| !store.has(id)) {
                material = in_mean_colour(material);
            }
            self.materials.push(material);
            let end = cluster.first_index as usize + cluster.index_count as usize;
            let has_mesh = store.mesh(cluster.chunk).is_some_and(|mesh| end <= mesh.index_count);
            drawn.missing += usize::from(
                !has_mesh || index.optional_chunks_of(cluster).any(|id| !store.has(id)),
            );
            if !has_mesh || is_cut_away(&material) {
                continue;
            }
            let light = cluster
                .light
                .map(|light| light.chunk)
                .filter(|&id| store.has(id) && self.paint == Paint::Materials);
            let style = Style::of(&material, light.is_some(), opacity < 1.0);
            let nearness = style.blends.then(|| {
                let image = via.mirrors().fold(MirrorImage::DIRECT, |image, mirror| {
                    image.in_mirror(&index.mirrors[mirror as usize], head)
                });
                nearness(&index.glass_order, cluster.bounds.centre(), image.unreflected(head))
            });
            let binding = Binding { style, texture: material.texture, mesh: cluster.chunk, light };
            let opens = cluster.mirror.filter(|_| reflects && !style.blends);
            self.order.push(Order { via, nearness, opens, binding, cluster: cluster.id, draw });
            drawn.triangles += u64::from(cluster.index_count / 3);
        }
        self.order.sort_unstable();
        drawn
    }

    /// All that is seen by way of these mirrors, and of any more.
    fn add_image(
        &mut self,
        sources: &Sources,
        order: &[Order],
        via: ReflectionPath,
        image: &MirrorImage,
    ) {
        let own = &order[order.partition_point(|each| each.via < via)
            ..order.partition_point(|each| each.via <= via)];
        let (solid, glass) = own.split_at(own.partition_point(|each| each.nearness.is_none()));
        let sky = self.paint.sky(sources.index);
        if image.depth > 0 {
            self.add_sky(Instance::of_sky(&sky, image), Step::Clear, image.depth);
        }
        self.add_faces(sources, solid, image, Step::Solid);
        if image.depth == 0 && sky != Paint::PLAIN_SKY {
            self.add_sky(Instance::of_sky(&sky, image), Step::Sky, 0);
        }
        for faces in solid.chunk_by(|a, b| a.opens == b.opens) {
            let Some(mirror) = faces[0].opens else { continue };
            let Some(via) = via.then(mirror) else { continue };
            self.add_faces(sources, faces, image, Step::Open);
            let beyond =
                image.in_mirror(&sources.index.mirrors[mirror as usize], sources.view.position());
            self.add_image(sources, order, via, &beyond);
            self.add_faces(sources, faces, image, Step::Close);
        }
        self.add_faces(sources, glass, image, Step::Blended);
    }

    fn add_sky(&mut self, instance: Instance, step: Step, depth: u32) {
        self.instances.push(instance);
        self.calls.push(Call {
            step,
            depth,
            binding: None,
            run: self.instances.len() - 1..self.instances.len(),
        });
    }

    fn add_faces(&mut self, sources: &Sources, faces: &[Order], image: &MirrorImage, step: Step) {
        let separator = (sources.separates_views && sources.view.eyes().len() > 1)
            .then(|| Instance::separator(sources.view));
        let (first_call, depth) = (self.calls.len(), image.depth + u32::from(step == Step::Close));
        for &Order { mut binding, draw: number, .. } in faces {
            let mut draw = sources.draws[number];
            if step == Step::Close {
                (draw.opacity, binding.style.blends) = (0.0, true);
            }
            let (first_instance, slot) = (self.instances.len() as u32, self.commands.len());
            self.instances.push(Instance::of(&draw, &self.materials[number], image));
            self.instances.extend(separator);
            self.commands.push(Command {
                index_count: draw.cluster.index_count,
                instance_count: self.instances.len() as u32 - first_instance,
                first_index: draw.cluster.first_index,
                vertex_offset: 0,
                first_instance,
            });
            match self.calls[first_call..].last_mut() {
                Some(call)
                    if call.binding == Some(binding) && call.run.len() < MAX_DRAWS_PER_CALL =>
                {
                    call.run.end += 1
                }
                _ => self.calls.push(Call {
                    step,
                    depth,
                    binding: Some(binding),
                    run: slot..slot + 1,
                }),
            }
        }
    }
}

/// Greater for the nearer of two panes: by the first plane that parts them, and failing that by distance.
fn nearness(order: &Tree, pane: Vec3, head: Vec3) -> (u64, u32) {
    let sides = order
        .way_to(pane)
        .map(|(split, is_in_front)| is_in_front == (split.plane.distance(head) > 0.0));
    let bits = sides.zip((0..u64::BITS).rev()).map(|(is_near, bit)| u64::from(is_near) << bit);
    (bits.sum(), !pane.distance_squared(head).to_bits())
}

fn in_mean_colour(material: Material) -> Material {
    let colour = Vec4::from(material.colour) * Vec4::from(material.texture_colour);
    Material { colour: colour.into(), texture: None, ..material }
}

fn is_cut_away(material: &Material) -> bool {
    matches!(material.alpha_mode, AlphaMode::Mask { threshold } if material.colour[3] < threshold)
}
