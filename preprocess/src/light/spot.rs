//! A small part of one side of a surface, from which rays start.

use super::Setting;
use super::atlas::{Cover, Leaf};
use super::scene::NONE;
use super::sequence::Sequence;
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
        setting: &Setting,
        number: usize,
        place: Vec2,
        reach: Vec2,
        sequence: Sequence,
    ) -> Self {
        let leaf = &setting.atlas.leaves[number];
        let (frame, [min, max]) = (setting.atlas.frame_of(leaf), leaf.rectangle);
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
    fn leaf<'a>(&self, setting: &'a Setting) -> Option<&'a Leaf> {
        setting.atlas.leaves.get(self.leaf as usize)
    }

    pub fn passes_doors(&self, setting: &Setting) -> bool {
        self.cover(setting) == Cover::Threshold
    }

    pub fn cover(&self, setting: &Setting) -> Cover {
        self.leaf(setting).map_or(Cover::Open, |leaf| leaf.cover)
    }

    pub fn is_mapped(&self) -> bool {
        self.leaf != NONE
    }

    /// Its share of the rays that a spot of this size would get. A speck needs few.
    pub fn share(&self, rays: u32, size: f32) -> u32 {
        (rays as f32
            * (self.area.sqrt() / size).clamp(if self.is_mapped() { 0.2 } else { 0.4 }, 1.0))
        .ceil() as u32
    }

    /// Where its ray of this number starts.
    #[inline]
    pub fn origin(&self, setting: &Setting, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(setting) else { return self.point };
        // What falls outside is folded back in. Heaped on the edge, it would make too much of the shade there.
        let (free, frame) = (self.spread(ray), setting.atlas.frame_of(leaf));
        let inside = leaf.shape.clamp(free);
        frame.lift(if inside == free { free } else { leaf.shape.clamp(2.0 * inside - free) })
    }

    /// As [`Self::origin`], but over the edge of its leaf where nothing is in the way. So a sharp
    /// shadow is blurred alike on both sides of that edge.
    #[inline]
    pub fn free_origin(&self, setting: &Setting, ray: u32) -> Vec3 {
        let Some(leaf) = self.leaf(setting) else { return self.point };
        let (frame, free) = (setting.atlas.frame_of(leaf), self.spread(ray));
        let inside = leaf.shape.clamp(free);
        frame.lift(
            if inside == free
                || leaf.cover == Cover::Open
                    && setting.scene.joins(frame.lift(inside), frame.lift(free))
            {
                free
            } else {
                inside
            },
        )
    }

    #[inline]
    fn spread(&self, ray: u32) -> Vec2 {
        self.place + (2.0 * self.sequence.point(0, ray) - 1.0) * self.reach
    }
}
