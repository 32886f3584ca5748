//! Direct sunlight at a sample, found with shadow rays.

use crate::context::Context;
use crate::sequence::across;
use crate::spot::Spot;
use glam::{Vec2, Vec3};

/// The mean over a spot.
pub fn on(context: &Context, spot: &Spot, rays: u32) -> Vec3 {
    (0..rays).map(|ray| at(context, spot, || spot.origin(context, ray), None)).sum::<Vec3>()
        / rays as f32
}

/// From one point of each sun's disc, or from its middle.
pub fn at(
    context: &Context,
    spot: &Spot,
    origin: impl Fn() -> Vec3,
    on_disc: Option<Vec2>,
) -> Vec3 {
    let facing = context.daylight.suns.iter().filter(|sun| sun.toward.dot(spot.normal) > 0.0);
    let each = facing.map(|sun| {
        let direction =
            sun.toward + on_disc.map_or(Vec3::ZERO, |point| across(sun.toward, point) * sun.radius);
        let filter = context.scene.filter(origin(), direction, f32::MAX, |face, _| {
            face.moves && spot.passes_doors(context)
        });
        sun.light * sun.toward.dot(spot.normal) * filter
    });
    each.sum()
}
