//! Which lamps each part of a polished floor reflects. Chan, Tse and Wang ("A practical walkthrough
//! system", section 4.2) float a blurred spot over the floor for each lamp. We list the lamps that a
//! leaf can see, and the shader works their reflections out for each eye.

use crate::atlas::Leaf;
use crate::context::Context;
use crate::sources::Source;
use glam::{Quat, Vec3};
use rayon::prelude::*;
use std::f32::consts::FRAC_PI_2;

/// A rougher floor reflects nothing that would be noticed.
pub const ROUGHEST: f32 = 0.7;
/// In metres. What is larger is no lamp, but a glowing wall.
const LARGEST: f32 = 0.9;
/// A reflection fades out this far from its lamp, or sooner where that would take in more than so many others.
const REACH: [f32; 2] = [3.0, 14.0];
const NEIGHBOURS: usize = 12;
const MAX_IN_A_LEAF: usize = 40;

pub struct Sheen<'a> {
    context: &'a Context<'a>,
    /// For each source.
    pub reaches: Vec<f32>,
}

impl<'a> Sheen<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let reach = |source: &Source| {
            let mut others = candidates(context, &[source.centre]);
            others.retain(|&(_, distance)| distance < REACH[1]);
            let mut seen = others.into_iter().filter(|&(other, _)| {
                shows(context, other, source.centre - Vec3::Y * (source.radius + 0.02))
            });
            seen.nth(NEIGHBOURS).map_or(REACH[1], |(_, distance)| distance.max(REACH[0]))
        };
        let is_wanted =
            context.building.model.materials.iter().any(|material| material.roughness < ROUGHEST);
        let sources = context.sources.all.par_iter();
        let reaches = sources.map(|source| if is_wanted { reach(source) } else { 0.0 }).collect();
        Self { context, reaches }
    }

    pub fn lamps_of(&self, leaf: &Leaf) -> Vec<u32> {
        let (frame, middle) = (self.context.atlas.frame_of(leaf), leaf.shape.middle());
        let places = [middle].into_iter().chain(leaf.shape.0.iter().copied());
        let points = Vec::from_iter(places.map(|place| frame.lift(place)));
        let is_reflected = |&number: &u32| {
            let centre = self.context.sources.all[number as usize].centre;
            let below = frame.flatten(centre);
            frame.height(centre) > 0.1
                && leaf.shape.clamp(below).distance(below) < self.reaches[number as usize]
                && points.iter().any(|&point| shows(self.context, number, point))
        };
        candidates(self.context, &points)
            .into_iter()
            .map(|(number, _)| number)
            .filter(is_reflected)
            .take(MAX_IN_A_LEAF)
            .collect()
    }
}

/// What it gives to a floor some way off. That is one value, so that no leaf differs from the next.
pub fn intensity(source: &Source) -> Vec3 {
    let slanting = Vec3::new(0.7, -0.7, 0.1).normalize();
    let turns = (0..4_u8).map(|turn| Quat::from_rotation_y(f32::from(turn) * FRAC_PI_2));
    turns.map(|turn| source.intensity(turn * slanting, 0.0)).sum::<Vec3>() / 4.0
}

/// The small sources that may be seen from some points, the nearest to the first first.
fn candidates(context: &Context, points: &[Vec3]) -> Vec<(u32, f32)> {
    let seen = context
        .sources
        .seen_from(points.iter().map(|&point| context.building.cells.tree.cell_at(point)));
    let small = seen
        .into_iter()
        .map(|number| (number, &context.sources.all[number as usize]))
        .filter(|(_, source)| source.radius < LARGEST);
    let mut all =
        Vec::from_iter(small.map(|(number, source)| (number, source.centre.distance(points[0]))));
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

fn shows(context: &Context, number: u32, from: Vec3) -> bool {
    let source = &context.sources.all[number as usize];
    let (direction, length) = (source.centre - from).normalize_and_length();
    context.scene.filter(from, direction, length - 0.05, |face, _| face.source == number)
        != Vec3::ZERO
}
