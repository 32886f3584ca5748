//! Adds a ground plane to walk on around the model.

use super::is_floor;
use glam::{DVec3, Vec3};
use promenade_model::planar::{CoordinatePlane, GRID_LIMIT, Region, Shape, edges, fits_grid};
use promenade_model::rays::RayCaster;
use promenade_model::statistics::weighted_median;
use promenade_model::{GROUND_COLOUR, Model, Part, Role, area_vector, matte};
use rustc_hash::FxHashSet;

/// The bake adds a ground plane to walk on. It extends this many metres beyond the model.
const GROUND_EXTENT: f64 = 300.0;
/// The ground plane that the bake adds is lowered by this many metres, so that a floor of the model
/// at the same level hides it.
const GROUND_OFFSET: f64 = 0.03;
/// The ground plane that the bake adds has holes over basements. An underground area narrower than
/// this, in metres, is taken for a wall's foundation and gets no hole.
const MIN_HOLE_WIDTH: f64 = 1.0;
/// Floors and wall tops within this many metres of ground level define the building's footprint. It
/// is used to keep foundations that project beyond the walls buried.
const GROUND_LEVEL_TOLERANCE: f64 = 0.6;
/// The area, in square metres, that a triangle must exceed to count as floor.
const MIN_AREA: f64 = 0.01;

/// Adds a ground plane to walk on around the model, with holes over basements and sunken terrain.
/// Returns the plane's height. `entrance` is the height of the entrance floor.
pub fn add(model: &mut Model, rays: &RayCaster, entrance: f64) -> f64 {
    let bounds = model.bounds();
    let height = terrain_edge_height(
        &sunken_areas(model, entrance - GROUND_OFFSET),
        rays,
        bounds.max.y + 1.0,
        entrance,
    ) - GROUND_OFFSET;
    let plane = CoordinatePlane::axial(1, height);
    let extent = bounds
        .grown(GROUND_EXTENT)
        .intersection(&promenade_world::DBounds::around([DVec3::ZERO]).grown(GRID_LIMIT));

    let mut part = Part { material: model.materials.len(), ..Part::default() };
    for shape in plane.rectangle(&extent).difference(&sunken_areas(model, height)).shapes() {
        let first = part.positions.len() as u32;
        part.positions.extend(shape.corners().map(|corner| plane.unproject_grid(corner)));
        part.triangles.extend(shape.triangles().into_iter().map(|t| t.map(|c| c + first)));
    }
    if !part.triangles.is_empty() {
        model.add(String::new(), Role::Ground, vec![part]);
        model.materials.push(matte(GROUND_COLOUR));
    }
    height
}

/// Returns the footprint of the model's floors and terrain that lie below `height`.
fn sunken_areas(model: &Model, height: f64) -> Region {
    let footprint = |is_in_range: &dyn Fn(f64) -> bool| {
        let floors = model.all_triangles().filter(|triangle| {
            triangle.iter().any(|corner| is_in_range(corner.y))
                && is_floor(triangle)
                && area_vector(triangle).length() > MIN_AREA
                && fits_grid(triangle)
        });
        CoordinatePlane::axial(1, height).region(&floors.collect::<Vec<_>>())
    };
    let is_narrow = |shape: &Shape| shape.mean_width() < MIN_HOLE_WIDTH;
    let mut sunken = footprint(&|y| y < height);
    sunken.retain(|shape| !is_narrow(shape));

    // A footing that projects from under its wall would leave a trench around the building.
    let outline: FxHashSet<_> =
        sunken.shapes().iter().flat_map(|shape| &shape.contours()[0]).collect();
    let mut trenches =
        sunken.difference(&footprint(&|y| (y - height).abs() < GROUND_LEVEL_TOLERANCE));
    trenches.retain(|shape| {
        is_narrow(shape) && shape.contours()[0].iter().any(|corner| outline.contains(corner))
    });
    sunken.difference(&trenches)
}

/// Chooses a height for the ground plane that the bake adds, so that it meets the model's own
/// terrain. Returns the model's median height along the outline of `sunken`, the area below ground
/// level, but at most `entrance`. Rays are cast down from `top`, which is above the model.
fn terrain_edge_height(sunken: &Region, rays: &RayCaster, top: f64, entrance: f64) -> f64 {
    let plan = CoordinatePlane::axial(1, top);
    let mut samples: Vec<(f64, f64)> = Vec::new();
    for (from, to) in sunken.shapes().iter().flat_map(|shape| edges(&shape.contours()[0])) {
        let (from, to) = (plan.unproject_grid(from), plan.unproject_grid(to));
        let just_inside = from.midpoint(to) + DVec3::Y.cross(to - from).normalize_or_zero() * 0.05;
        samples.push((top - rays.hit_distance(just_inside, Vec3::NEG_Y), from.distance(to)));
    }
    samples.retain(|(height, _)| height.is_finite());
    weighted_median(samples).map_or(entrance, |height| height.min(entrance))
}
