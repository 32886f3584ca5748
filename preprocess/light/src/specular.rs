//! Chooses the lights whose specular reflections appear in each part of a polished floor.
//!
//! Chan, Tse and Wang ("A practical walkthrough system", section 4.2) draw a blurred spot over the
//! floor for each lamp. We instead list the lights that each small region of the floor's lightmap
//! can see, and the shader computes their highlights for each eye.

use crate::atlas::Leaf;
use crate::context::BakeContext;
use crate::sources::LightSource;
use glam::{Quat, Vec3};
use rayon::prelude::*;
use std::f32::consts::FRAC_PI_2;

/// The roughness at and above which a floor shows no specular reflections.
pub const MAX_ROUGHNESS: f32 = 0.7;
/// The radius of the largest light source that polished floors reflect, in metres. A larger one is
/// probably an emissive wall and not a lamp.
const MAX_LIGHT_RADIUS: f32 = 0.9;
/// A light's highlight on a polished floor fades out at a distance that is shorter where lights are
/// dense. These are the minimum and the maximum of that distance, in metres.
const RANGE_LIMITS: [f32; 2] = [3.0, 14.0];
/// A light's highlight on a polished floor reaches only far enough to take in about this many other
/// lights. This limits the number of highlights that each pixel computes.
const MAX_LIGHTS_IN_RANGE: usize = 12;
/// The maximum number of lights whose highlights appear in one region of a polished floor's
/// lightmap. The nearest are kept.
const MAX_LIGHTS_PER_LEAF: usize = 40;

/// Selects the lights whose specular highlights appear in each lightmap region of a polished floor.
pub struct SpecularLights<'a> {
    context: &'a BakeContext<'a>,
    /// For each light source, the distance along the floor at which its reflection fades out, in
    /// metres.
    pub ranges: Vec<f32>,
}

impl<'a> SpecularLights<'a> {
    pub fn new(context: &'a BakeContext<'a>) -> Self {
        let range = |source: &LightSource| {
            let mut others = candidates(context, &[source.centre]);
            others.retain(|&(_, distance)| distance < RANGE_LIMITS[1]);
            let mut visible = others.into_iter().filter(|&(other, _)| {
                is_visible(context, other, source.centre - Vec3::Y * (source.radius + 0.02))
            });
            visible
                .nth(MAX_LIGHTS_IN_RANGE)
                .map_or(RANGE_LIMITS[1], |(_, distance)| distance.max(RANGE_LIMITS[0]))
        };
        let has_polished_material = context
            .building
            .model
            .materials
            .iter()
            .any(|material| material.roughness < MAX_ROUGHNESS);
        let sources = context.sources.all.par_iter();
        let ranges =
            sources.map(|source| if has_polished_material { range(source) } else { 0.0 }).collect();
        Self { context, ranges }
    }

    /// Returns the indices of the light sources whose highlights appear in a lightmap region (BSP
    /// leaf) of a polished floor, nearest first.
    pub fn lights_of(&self, leaf: &Leaf) -> Vec<u32> {
        let (frame, leaf_centre) = (self.context.atlas.frame_of(leaf), leaf.shape.centre());
        let positions = [leaf_centre].into_iter().chain(leaf.shape.0.iter().copied());
        let points = Vec::from_iter(positions.map(|position| frame.ray_origin(position)));
        let is_reflected = |&index: &u32| {
            let centre = self.context.sources.all[index as usize].centre;
            let below = frame.project(centre);
            frame.height(centre) > 0.1
                && leaf.shape.clamp(below).distance(below) < self.ranges[index as usize]
                && points.iter().any(|&point| is_visible(self.context, index, point))
        };
        candidates(self.context, &points)
            .into_iter()
            .map(|(index, _)| index)
            .filter(is_reflected)
            .take(MAX_LIGHTS_PER_LEAF)
            .collect()
    }
}

/// Returns the intensity with which a light's highlight is drawn on a polished floor. It is the
/// light's mean intensity at about 45° below the horizontal. The whole floor uses this one value,
/// so that the highlight has no seams.
pub fn intensity(source: &LightSource) -> Vec3 {
    let downward = Vec3::new(0.7, -0.7, 0.1).normalize();
    let rotations = (0..4_u8).map(|turn| Quat::from_rotation_y(f32::from(turn) * FRAC_PI_2));
    rotations.map(|turn| source.intensity(turn * downward, 0.0)).sum::<Vec3>() / 4.0
}

/// Returns the light sources that are small enough for floors to reflect and may be visible from
/// any of the points, with their distances to the first point, nearest first.
fn candidates(context: &BakeContext, points: &[Vec3]) -> Vec<(u32, f32)> {
    let visible = context
        .sources
        .visible_from(points.iter().map(|&point| context.building.cells.tree.cell_at(point)));
    let small = visible
        .into_iter()
        .map(|index| (index, &context.sources.all[index as usize]))
        .filter(|(_, source)| source.radius < MAX_LIGHT_RADIUS);
    let mut all =
        Vec::from_iter(small.map(|(index, source)| (index, source.centre.distance(points[0]))));
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

/// Returns whether the centre of the source `index` is visible from a point.
fn is_visible(context: &BakeContext, index: u32, from: Vec3) -> bool {
    let source = &context.sources.all[index as usize];
    let (direction, length) = (source.centre - from).normalize_and_length();
    context.scene.transmittance(from, direction, length - 0.05, |face, _| face.source == index)
        != Vec3::ZERO
}
