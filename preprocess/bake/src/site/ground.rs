//! A ground to walk on, wherever the model has none of its own.

use super::is_floor;
use glam::{DVec3, Vec3};
use promenade_model::planar::{REACH, Region, Shape, Sheet, edges, is_within_reach};
use promenade_model::rays::Rays;
use promenade_model::statistics::weighted_median;
use promenade_model::{GROUND_COLOUR, Model, Part, Role, area_vector, matte};
use rustc_hash::FxHashSet;

/// How far it reaches beyond the model.
const SPREAD: f64 = 300.0;
/// It lies this far below the entrance floor, so that a real floor hides it.
const DROP: f64 = 0.03;
/// What lies lower and is narrower than this is a footing, and is buried. The rest is left open.
const NARROWEST_PIT: f64 = 1.0;
/// Floors and the tops of walls this near the ground mark the outline of the building.
const AT_GROUND_LEVEL: f64 = 0.6;
const MIN_AREA: f64 = 0.01;

/// Adds the ground, with holes over basements and sunken terrain, and returns its height.
pub fn add(model: &mut Model, rays: &Rays, entrance: f64) -> f64 {
    let bounds = model.bounds();
    let height =
        rim_height(&pits(model, entrance - DROP), rays, bounds.max.y + 1.0, entrance) - DROP;
    let sheet = Sheet::axial(1, height);
    let extent = bounds
        .grown(SPREAD)
        .intersection(&promenade_world::DBounds::around([DVec3::ZERO]).grown(REACH));

    let mut part = Part { material: model.materials.len(), ..Part::default() };
    for shape in sheet.rectangle(&extent).difference(&pits(model, height)).shapes() {
        let first = part.positions.len() as u32;
        part.positions.extend(shape.corners().map(|corner| sheet.lift_from_grid(corner)));
        part.triangles.extend(shape.triangles().into_iter().map(|t| t.map(|c| c + first)));
    }
    if !part.triangles.is_empty() {
        model.add(String::new(), Role::Ground, vec![part]);
        model.materials.push(matte(GROUND_COLOUR));
    }
    height
}

/// The plan of the model's own floors and terrain below a height.
fn pits(model: &Model, height: f64) -> Region {
    let plan = |is_wanted: &dyn Fn(f64) -> bool| {
        let floors = model.all_triangles().filter(|triangle| {
            triangle.iter().any(|corner| is_wanted(corner.y))
                && is_floor(triangle)
                && area_vector(triangle).length() > MIN_AREA
                && is_within_reach(triangle)
        });
        Sheet::axial(1, height).region(&floors.collect::<Vec<_>>())
    };
    let is_narrow = |shape: &Shape| shape.mean_width() < NARROWEST_PIT;
    let mut pits = plan(&|y| y < height);
    pits.retain(|shape| !is_narrow(shape));

    // A footing that stands out from under its wall would leave a trench around the building.
    let rim: FxHashSet<_> = pits.shapes().iter().flat_map(|shape| &shape.contours()[0]).collect();
    let mut trenches = pits.difference(&plan(&|y| (y - height).abs() < AT_GROUND_LEVEL));
    trenches.retain(|shape| {
        is_narrow(shape) && shape.contours()[0].iter().any(|corner| rim.contains(corner))
    });
    pits.difference(&trenches)
}

/// Where the model's own terrain ends lower than the entrance, ours goes on from there.
fn rim_height(pits: &Region, rays: &Rays, sky: f64, entrance: f64) -> f64 {
    let plan = Sheet::axial(1, sky);
    let mut samples: Vec<(f64, f64)> = Vec::new();
    for (from, to) in pits.shapes().iter().flat_map(|shape| edges(&shape.contours()[0])) {
        let (from, to) = (plan.lift_from_grid(from), plan.lift_from_grid(to));
        let just_inside = from.midpoint(to) + DVec3::Y.cross(to - from).normalize_or_zero() * 0.05;
        samples.push((sky - rays.reach(just_inside, Vec3::NEG_Y), from.distance(to)));
    }
    samples.retain(|(height, _)| height.is_finite());
    weighted_median(samples).map_or(entrance, |height| height.min(entrance))
}
