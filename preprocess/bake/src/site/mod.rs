//! The building and its surroundings: where it stands, the ground around it, and where to start.

mod entrance;
mod ground;
mod squaring;
mod start;

pub use squaring::square_up;

use crate::doors::FoundDoor;
use glam::DVec3;
use promenade_model::rays::Rays;
use promenade_model::{Model, Triangle, area_vector};
use promenade_world::{Siting, Start};

pub fn add_ground_and_find_start(
    model: &mut Model,
    core: [DVec3; 2],
    siting: &Siting,
    doors: &[FoundDoor],
) -> Start {
    let rays = Rays::new(model);
    let entrance = entrance::level(model, doors, -siting.origin.y);

    let ground = ground::add(model, &rays, entrance);
    start::find(&rays, core, entrance, ground)
}

/// Whether a triangle is level enough to be a floor, a ramp or terrain.
fn is_floor(triangle: &Triangle) -> bool {
    let area = area_vector(triangle);
    area.y.abs() > 0.7 * area.length()
}
