//! A small part of one side of a surface, from which rays start.

use crate::atlas::{Cover, Leaf};
use crate::building::NONE;
use crate::context::Context;
use crate::sequence::Sequence;
use glam::{Vec2, Vec3};

#[derive(Clone, Copy)]
pub struct Spot {
    pub point: Vec3,
    pub normal: Vec3,
    /// In square metres.
    pub area: f32,
    pub sequence: Sequence,
    /// Where it is part of a lightmap: its leaf, its place there, and how far it reaches each way.
    leaf: u32,
    place: Vec2,
    reach: Vec2,
}

impl Spot {
    pub fn at(point: Vec3, normal: Vec3, area: f32, sequence: Sequence) -> Self {
        Self { point, normal, area, sequence, leaf: NONE, place: Vec2::ZERO, reach: Vec2::ZERO }
    }

    /// What a leaf has of a rectangle about a place.
    pub fn in_leaf(
        context: &Context,
        number: usize,
        place: Vec2,
        reach: Vec2,
        sequence: Sequence,
    ) -> Self {
        let leaf = &context.atlas.leaves[number];
        let (frame, [min, max]) = (context.atlas.frame_of(leaf), leaf.rectangle);
        let area = ((place + reach).min(max) - (place - reach).max(min))
            .max(reach / 8.0)
            .element_product();
        let place = leaf.shape.clamp(place);
        Self {
            point: frame.lift(place),
            normal: frame.normal,
            area,
            sequence,
            leaf: number as u32,
            place,
            reach,
        }
    }

    #[inline]
    fn leaf<'a>(&self, context: &'a Context) -> Option<&'a Leaf> {
        context.atlas.leaves.get(self.leaf as usize)
    }

    pub fn passes_doors(&self, context: &Context) -> bool {
        self.cover(context) == Cover::Threshold
    }

    pub fn cover(&self, context: &Context) -> Cover {
        self.leaf(context).map_or(Cover::Open, |leaf| leaf.cover)
    }

    pub fn is_mapped(&self) -> bool {
        self.leaf != NONE
    }

    /// Its share of the rays that a spot of this size would get. A speck needs few.
    pub fn share(&self, rays: u32, size: f32) -> u32 {
        let least = if self.is_mapped() { 0.2 } else { 0.4 };
        (rays as f32 * (self.area.sqrt() / size).clamp(least, 1.0)).ceil() as u32
    }

    /// Where its ray of this number starts.
    #[inline]
    pub fn origin(&self, context: &Context, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(context) else { return self.point };
        // What falls outside is folded back in. Heaped on the edge, it would make too much of the shade there.
        let (free, frame) = (self.spread(ray), context.atlas.frame_of(leaf));
        let inside = leaf.shape.clamp(free);
        frame.lift(if inside == free { free } else { leaf.shape.clamp(2.0 * inside - free) })
    }

    /// As [`Self::origin`], but over the edge of its leaf where nothing is in the way. So a sharp
    /// shadow is blurred alike on both sides of that edge.
    #[inline]
    pub fn free_origin(&self, context: &Context, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(context) else { return self.point };
        let (frame, free) = (context.atlas.frame_of(leaf), self.spread(ray));
        let inside = leaf.shape.clamp(free);
        let is_clear = inside == free
            || leaf.cover == Cover::Open
                && context.scene.joins(frame.lift(inside), frame.lift(free));
        frame.lift(if is_clear { free } else { inside })
    }

    #[inline]
    fn spread(&self, ray: u32) -> Vec2 {
        self.place + (2.0 * self.sequence.point(0, ray) - 1.0) * self.reach
    }
}
