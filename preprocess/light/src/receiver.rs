//! Receivers: the small pieces of surface at which irradiance is estimated.

use crate::atlas::{Cover, Leaf};
use crate::building::NONE;
use crate::context::BakeContext;
use crate::sequence::SampleSequence;
use glam::{Vec2, Vec3};

/// A small piece of one side of a surface, from which rays are cast to estimate its irradiance.
/// Radiosity patches and gather samples are both receivers.
#[derive(Clone, Copy)]
pub struct Receiver {
    /// The central ray origin, in world coordinates. It lies just above the surface.
    pub point: Vec3,
    pub normal: Vec3,
    /// The surface area that the receiver represents, in square metres.
    pub area: f32,
    /// The sequence that gives the receiver's ray origins and directions.
    pub sequence: SampleSequence,
    /// The index of the atlas leaf that holds the receiver, or [`NONE`] if it has no lightmap.
    leaf: u32,
    /// The receiver's centre in the 2D coordinates of its lightmap plane.
    position: Vec2,
    /// Half the size of the rectangle over which ray origins are jittered, in metres.
    half_size: Vec2,
}

impl Receiver {
    /// Creates a receiver on a face that has no lightmap. All its rays start at `point`.
    pub fn at(point: Vec3, normal: Vec3, area: f32, sequence: SampleSequence) -> Self {
        Self {
            point,
            normal,
            area,
            sequence,
            leaf: NONE,
            position: Vec2::ZERO,
            half_size: Vec2::ZERO,
        }
    }

    /// Creates a receiver for the part of a rectangle that lies in the atlas leaf `index`. The
    /// rectangle has its centre at `position`, in plane coordinates.
    pub fn in_leaf(
        context: &BakeContext,
        index: usize,
        position: Vec2,
        half_size: Vec2,
        sequence: SampleSequence,
    ) -> Self {
        let leaf = &context.atlas.leaves[index];
        let (frame, [min, max]) = (context.atlas.frame_of(leaf), leaf.rectangle);
        let area = ((position + half_size).min(max) - (position - half_size).max(min))
            .max(half_size / 8.0)
            .element_product();
        let position = leaf.shape.clamp(position);
        Self {
            point: frame.ray_origin(position),
            normal: frame.normal,
            area,
            sequence,
            leaf: index as u32,
            position,
            half_size,
        }
    }

    #[inline]
    fn leaf<'a>(&self, context: &'a BakeContext) -> Option<&'a Leaf> {
        context.atlas.leaves.get(self.leaf as usize)
    }

    /// Returns whether the receiver lies under a shut door, in which case its rays pass through
    /// doors.
    pub fn ignores_doors(&self, context: &BakeContext) -> bool {
        self.cover(context) == Cover::UnderDoor
    }

    /// Returns what covers the receiver. One that has no lightmap counts as exposed.
    pub fn cover(&self, context: &BakeContext) -> Cover {
        self.leaf(context).map_or(Cover::Exposed, |leaf| leaf.cover)
    }

    pub fn has_lightmap(&self) -> bool {
        self.leaf != NONE
    }

    /// Returns how many rays the receiver casts, given that a square receiver with a side of `size`
    /// metres casts `rays`. A smaller receiver casts fewer.
    pub fn ray_count(&self, rays: u32, size: f32) -> u32 {
        let min_fraction = if self.has_lightmap() { 0.2 } else { 0.4 };
        (rays as f32 * (self.area.sqrt() / size).clamp(min_fraction, 1.0)).ceil() as u32
    }

    /// Returns the origin of the receiver's ray number `ray`. On a lightmap, origins are jittered
    /// over the receiver's rectangle and kept inside its leaf.
    #[inline]
    pub fn origin(&self, context: &BakeContext, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(context) else { return self.point };
        // Reflect outside points back into the leaf. Clamping would pile them up on the edge, and
        // exaggerate the shadow there.
        let (jittered, frame) = (self.jittered_position(ray), context.atlas.frame_of(leaf));
        let clamped = leaf.shape.clamp(jittered);
        frame.ray_origin(if clamped == jittered {
            jittered
        } else {
            leaf.shape.clamp(2.0 * clamped - jittered)
        })
    }

    /// Returns a jittered ray origin that may lie outside the receiver's leaf, if no geometry is in
    /// between. This blurs a sharp shadow equally on both sides of a boundary between leaves.
    #[inline]
    pub fn unclamped_origin(&self, context: &BakeContext, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(context) else { return self.point };
        let (frame, jittered) = (context.atlas.frame_of(leaf), self.jittered_position(ray));
        let clamped = leaf.shape.clamp(jittered);
        let is_clear = clamped == jittered
            || leaf.cover == Cover::Exposed
                && context
                    .scene
                    .is_unoccluded(frame.ray_origin(clamped), frame.ray_origin(jittered));
        frame.ray_origin(if is_clear { jittered } else { clamped })
    }

    /// Returns a quasirandom point in the receiver's rectangle, in plane coordinates.
    #[inline]
    fn jittered_position(&self, ray: u32) -> Vec2 {
        self.position + (2.0 * self.sequence.point(0, ray) - 1.0) * self.half_size
    }
}
