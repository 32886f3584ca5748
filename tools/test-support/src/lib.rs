//! Helpers that the tests of several crates share: small buildings that are baked inside a test, a
//! reference ray caster, writers of model files, and a walk on a simulated clock.
//!
//! Only the `render` feature needs Vulkan, so the tests of culling and collision do not link it.
//! Lengths are in metres and y is up, unless an item says otherwise.

mod baked;
pub mod bluez;
pub mod buildings;
pub mod cases;
pub mod dxf;
mod files;
pub mod firmware;
mod frames;
pub mod gltf;
pub mod ifc;
pub mod obj;
pub mod person;
pub mod process;
pub mod rays;
#[cfg(feature = "render")]
mod rendering;
pub mod room_visits;
pub mod simulation;
pub mod step;
pub mod street;
pub mod surface;
pub mod textures;
pub mod walker;

pub use baked::{Baked, can_bake, settings_with_light};
pub use files::{folder_with, png, utf16};
pub use frames::{SIZE, canted_stereo, differing_fraction, differing_pixels, triangle_count};
pub use rays::assert_conservative;
#[cfg(feature = "render")]
pub use rendering::render_pixels;
