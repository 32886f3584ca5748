//! Direct sunlight at a sample, found with shadow rays.

use crate::context::BakeContext;
use crate::receiver::Receiver;
use crate::sequence::sample_disc;
use glam::{Vec2, Vec3};

/// Returns the direct irradiance from the sun and any other directional lights, averaged over
/// `rays` points of a small piece of surface. The size of the sun's disc is ignored.
pub fn mean_irradiance(context: &BakeContext, receiver: &Receiver, rays: u32) -> Vec3 {
    (0..rays)
        .map(|ray| irradiance(context, receiver, || receiver.origin(context, ray), None))
        .sum::<Vec3>()
        / rays as f32
}

/// Returns the direct irradiance from the sun and any other directional lights, casting one shadow
/// ray towards each from `origin()`. `on_disc` lies in the unit square and selects the point of the
/// sun's disc to aim at. `None` aims at the centre.
pub fn irradiance(
    context: &BakeContext,
    receiver: &Receiver,
    origin: impl Fn() -> Vec3,
    on_disc: Option<Vec2>,
) -> Vec3 {
    let facing =
        context.daylight.suns.iter().filter(|sun| sun.direction.dot(receiver.normal) > 0.0);
    let contributions = facing.map(|sun| {
        let direction = sun.direction
            + on_disc.map_or(Vec3::ZERO, |point| sample_disc(sun.direction, point) * sun.radius);
        let transmittance =
            context.scene.transmittance(origin(), direction, f32::MAX, |face, _| {
                face.is_door_part && receiver.ignores_doors(context)
            });
        sun.irradiance * sun.direction.dot(receiver.normal) * transmittance
    });
    contributions.sum()
}
