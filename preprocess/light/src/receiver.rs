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
    /// The point at which this piece of surface is lit, in world coordinates. It lies just above
    /// the surface, and rays start at or around it.
    pub point: Vec3,
    pub normal: Vec3,
    /// The area of surface that this light sample represents, in square metres.
    pub area: f32,
    /// The quasirandom sequence that gives the origins and directions of this light sample's rays.
    pub sequence: SampleSequence,
    /// The index of the lightmap region (BSP leaf) that holds this piece of surface, or [`NONE`] if
    /// the surface has no lightmap.
    leaf: u32,
    /// The centre of this piece of surface, in the 2D coordinates of its lightmap's plane.
    position: Vec2,
    /// Half the size of the rectangle over which ray origins are jittered, in metres.
    half_size: Vec2,
}

impl Receiver {
    /// Creates a light sample on a face that has no lightmap. All its rays start at `point`.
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

    /// Creates a light sample for the part of a rectangle that lies in the lightmap region (BSP
    /// leaf) `index`. The rectangle has its centre at `position`, in the 2D coordinates of the
    /// region's plane.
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

    /// Returns whether this piece of surface lies under a shut door. It then shows only when the
    /// door is open, so its rays pass through doors.
    pub fn ignores_doors(&self, context: &BakeContext) -> bool {
        self.cover(context) == Cover::UnderDoor
    }

    /// Returns what lies directly over this piece of surface, such as a rug or a door. A surface
    /// that has no lightmap counts as exposed.
    pub fn cover(&self, context: &BakeContext) -> Cover {
        self.leaf(context).map_or(Cover::Exposed, |leaf| leaf.cover)
    }

    pub fn has_lightmap(&self) -> bool {
        self.leaf != NONE
    }

    /// Returns how many rays this piece of surface casts. A piece as large as a square of side
    /// `size` metres casts the full number, `rays`, and a smaller one casts fewer.
    pub fn ray_count(&self, rays: u32, size: f32) -> u32 {
        let min_fraction = if self.has_lightmap() { 0.2 } else { 0.4 };
        (rays as f32 * (self.area.sqrt() / size).clamp(min_fraction, 1.0)).ceil() as u32
    }

    /// Returns the origin of this light sample's ray number `ray`. On a lightmap, origins are
    /// jittered over the sample's rectangle, but kept inside its lightmap region so that they do
    /// not cross a wall.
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

    /// Returns a jittered origin for a sun shadow ray. It may lie beyond the edge of this sample's
    /// lightmap region (BSP leaf) if no geometry is in the way, so that a shadow is blurred equally
    /// on both sides of that edge.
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

    /// Returns a quasirandom point in the rectangle that this light sample covers, in the 2D
    /// coordinates of its plane.
    #[inline]
    fn jittered_position(&self, ray: u32) -> Vec2 {
        self.position + (2.0 * self.sequence.point(0, ray) - 1.0) * self.half_size
    }
}
