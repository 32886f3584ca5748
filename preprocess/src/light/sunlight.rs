//! The sun, whose shadows are too sharp for the samples. A leaf that one crosses gets a finer lattice.

use super::Setting;
use super::gather::Field;
use super::samples::Lattice;
use super::sequence::{Sequence, across};
use super::spot::Spot;
use crate::{BakeError, Progress, Stage};
use glam::{IVec2, Vec2, Vec3};
use promenade_world::Rgb9e5;

/// A coarser lattice will do where it is out by no more than this share.
const UNSEEN_ERROR: f32 = 0.04;

/// The mean over a spot.
pub fn on(setting: &Setting, spot: &Spot, rays: u32) -> Vec3 {
    (0..rays).map(|ray| at(setting, spot, || spot.origin(setting, ray), None)).sum::<Vec3>()
        / rays as f32
}

/// From one point of each sun's disc, or from its middle.
fn at(setting: &Setting, spot: &Spot, origin: impl Fn() -> Vec3, on_disc: Option<Vec2>) -> Vec3 {
    let facing = setting.daylight.suns.iter().filter(|sun| sun.toward.dot(spot.normal) > 0.0);
    let each = facing.map(|sun| {
        let direction =
            sun.toward + on_disc.map_or(Vec3::ZERO, |point| across(sun.toward, point) * sun.radius);
        let filter = setting.scene.filter(origin(), direction, f32::MAX, |face, _| {
            face.moves && spot.passes_doors(setting)
        });
        sun.light * sun.toward.dot(spot.normal) * filter
    });
    each.sum()
}

/// All the light of each leaf. A dark one's is empty.
pub fn maps(
    setting: &Setting,
    field: &Field,
    progress: &dyn Progress,
) -> Result<Vec<Lattice<Rgb9e5>>, BakeError> {
    let count = setting.atlas.leaves.len();
    Stage::begin(progress, "Adding the sun", count)?.map_with(
        count,
        || (),
        |(), leaf| {
            let samples = &field.samples.lattices[leaf];
            if samples.values.is_empty() {
                return Lattice::default();
            }
            let rectangle = setting.atlas.leaves[leaf].rectangle;
            let soft = Lattice::over(rectangle, samples.spacing, |point| {
                field.soft.get(*samples.get(point) as usize).copied().unwrap_or_default()
            });
            let sun = sun_over(setting, leaf);
            let whole = |spacing: f32| {
                Lattice::over(rectangle, spacing, |point| {
                    between(&soft, point.as_vec2() * spacing)
                        + sun.nearest(point.as_vec2() * spacing)
                })
            };
            let will_do = |coarse: &Lattice<Vec3>| {
                sun.points().map(|point| point.as_vec2() * sun.spacing).all(|place| {
                    let wanted = between(&soft, place) + sun.nearest(place);
                    between(coarse, place).abs_diff_eq(wanted, UNSEEN_ERROR * wanted.max_element())
                })
            };
            let mut coarser = [1.0, 2.0].into_iter().map(|finer| whole(soft.spacing / finer));
            let map = coarser
                .find(|coarse| sun.values.len() == 1 || will_do(coarse))
                .unwrap_or_else(|| whole(sun.spacing));
            Lattice {
                first: map.first,
                size: map.size,
                spacing: map.spacing,
                values: map.values.into_iter().map(Rgb9e5::of).collect(),
            }
        },
    )
}

/// It has one value where that is the same all over.
fn sun_over(setting: &Setting, number: usize) -> Lattice<Vec3> {
    let leaf = &setting.atlas.leaves[number];
    let step = leaf.spacing / setting.quality.sun_grain;
    // A sun with a disc has soft shadows anyway, and more blur hides the lattice's steps.
    let blur = if setting.daylight.suns.iter().any(|sun| sun.radius > 0.0) { 0.9 } else { 0.6 };
    let spot = |place: Vec2, sequence| {
        Spot::in_leaf(setting, number, place, Vec2::splat(blur * step), sequence)
    };
    let sharp = |place: Vec2| {
        let spot = spot(place, Sequence::of(0));
        at(setting, &spot, || spot.point, None)
    };
    let normal = setting.atlas.frame_of(leaf).normal;
    let is_faced = setting.daylight.suns.iter().any(|sun| sun.toward.dot(normal) > 0.0);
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
        if (0..25).all(|near| {
            *trial.get(middle.saturating_add(IVec2::new(near % 5, near / 5) - 2)) == own
        }) {
            return own;
        }
        // The same rays at every point, so that a straight edge comes out straight.
        let (spot, rays) = (spot(place, Sequence::of(1)), setting.quality.sun_rays);
        (0..rays)
            .map(|ray| {
                at(
                    setting,
                    &spot,
                    || spot.free_origin(setting, ray),
                    Some(spot.sequence.point(1, ray)),
                )
            })
            .sum::<Vec3>()
            / rays as f32
    })
}

fn between(lattice: &Lattice<Vec3>, place: Vec2) -> Vec3 {
    let (low, share) =
        ((place / lattice.spacing).floor().as_ivec2(), (place / lattice.spacing).fract_gl());
    let row = |y: i32| {
        lattice
            .get(low.saturating_add(IVec2::new(0, y)))
            .lerp(*lattice.get(low.saturating_add(IVec2::new(1, y))), share.x)
    };
    row(0).lerp(row(1), share.y)
}
