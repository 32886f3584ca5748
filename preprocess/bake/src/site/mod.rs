//! Positions the building in the world, adds the ground around it, and chooses where a walk starts.

mod alignment;
mod entrance;
mod ground;
mod start;

pub use alignment::align_to_axes;

use crate::doors::AnalysedDoor;
use glam::DVec3;
use promenade_model::rays::RayCaster;
use promenade_model::{Model, Triangle, area_vector};
use promenade_world::{Siting, Start};

/// Adds a ground plane to the model, and returns the default start of a walk. `building` holds the
/// minimum and maximum corners of the building without its outlying site.
pub fn add_ground_and_find_start(
    model: &mut Model,
    building: [DVec3; 2],
    siting: &Siting,
    doors: &[AnalysedDoor],
) -> Start {
    let rays = RayCaster::new(model);
    let entrance = entrance::level(model, doors, -siting.origin.y);

    let ground = ground::add(model, &rays, entrance);
    start::find(&rays, building, entrance, ground)
}

/// Returns whether a triangle is within about 45° of horizontal, like a floor, a ramp or terrain.
fn is_floor(triangle: &Triangle) -> bool {
    let area = area_vector(triangle);
    area.y.abs() > 0.7 * area.length()
}
