//! Adds sunlight to the gathered light, which completes each leaf's lightmap.
//!
//! The sun's shadows are too sharp for the samples, so a leaf that one crosses gets a finer lattice.

use crate::context::Context;
use crate::gather::Field;
use crate::lattice::Lattice;
use crate::sequence::Sequence;
use crate::spot::Spot;
use crate::sunlight;
use glam::{IVec2, Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;

/// A coarser lattice will do where it is out by no more than this share.
const UNSEEN_ERROR: f32 = 0.04;

/// All the light of each leaf. A dark one's is empty.
pub fn maps(
    context: &Context,
    field: &Field,
    progress: &dyn Progress,
) -> Result<Vec<Lattice<Rgb9e5>>, BakeError> {
    let count = context.atlas.leaves.len();
    Stage::begin(progress, "Adding the sun", count)?
        .map_numbers(count, |leaf| map_of(context, field, leaf).map(Rgb9e5::of))
}

/// On the coarsest lattice that shows the sun's shadows.
fn map_of(context: &Context, field: &Field, leaf: usize) -> Lattice<Vec3> {
    let samples = &field.samples.lattices[leaf];
    if samples.values.is_empty() {
        return Lattice::default();
    }
    let rectangle = context.atlas.leaves[leaf].rectangle;
    let soft = Lattice::over(rectangle, samples.spacing, |point| {
        field.soft.get(*samples.get(point) as usize).copied().unwrap_or_default()
    });
    let sun = sun_over(context, leaf);
    let light_at = |place: Vec2| soft.between(place) + sun.nearest(place);
    let whole = |spacing: f32| {
        Lattice::over(rectangle, spacing, |point| light_at(point.as_vec2() * spacing))
    };
    let will_do = |coarse: &Lattice<Vec3>| {
        sun.points().map(|point| point.as_vec2() * sun.spacing).all(|place| {
            let wanted = light_at(place);
            coarse.between(place).abs_diff_eq(wanted, UNSEEN_ERROR * wanted.max_element())
        })
    };
    let mut coarser = [1.0, 2.0].into_iter().map(|finer| whole(soft.spacing / finer));
    coarser
        .find(|coarse| sun.values.len() == 1 || will_do(coarse))
        .unwrap_or_else(|| whole(sun.spacing))
}

/// It has one value where that is the same all over.
fn sun_over(context: &Context, number: usize) -> Lattice<Vec3> {
    let leaf = &context.atlas.leaves[number];
    let step = leaf.spacing / context.quality.sun_grain;
    // A sun with a disc has soft shadows anyway, and more blur hides the lattice's steps.
    let blur = if context.daylight.suns.iter().any(|sun| sun.radius > 0.0) { 0.9 } else { 0.6 };
    let spot = |place: Vec2, sequence| {
        Spot::in_leaf(context, number, place, Vec2::splat(blur * step), sequence)
    };
    let sharp = |place: Vec2| {
        let spot = spot(place, Sequence::of(0));
        sunlight::at(context, &spot, || spot.point, None)
    };
    let normal = context.atlas.frame_of(leaf).normal;
    let is_faced = context.daylight.suns.iter().any(|sun| sun.toward.dot(normal) > 0.0);
    // Staggered, so that the shadow of a thin bar cannot lie between two rows.
    let stagger = |point: IVec2| Sequence::at_lattice(point.to_array()).point(0, 0) - 0.5;
    let trial = Lattice::over(
        if is_faced { leaf.rectangle } else { [Vec2::ZERO; 2] },
        2.0 * step,
        |point| sharp((point.as_vec2() + stagger(point)) * 2.0 * step),
    );
    if trial.values.iter().all(|&light| light == trial.values[0]) {
        return Lattice::over([Vec2::ZERO; 2], step, |_| trial.values[0]);
    }
    Lattice::over(leaf.rectangle, step, |point| {
        let (place, middle) = (point.as_vec2() * step, (point.as_vec2() / 2.0).round().as_ivec2());
        let own = *trial.get(middle);
        let mut around = (0..25).map(|near| IVec2::new(near % 5, near / 5) - 2);
        if around.all(|step| *trial.get(middle.saturating_add(step)) == own) {
            return own;
        }
        // The same rays at every point, so that a straight edge comes out straight.
        let (spot, rays) = (spot(place, Sequence::of(1)), context.quality.sun_rays);
        let cast = |ray: u32| {
            sunlight::at(
                context,
                &spot,
                || spot.free_origin(context, ray),
                Some(spot.sequence.point(1, ray)),
            )
        };
        (0..rays).map(cast).sum::<Vec3>() / rays as f32
    })
}
