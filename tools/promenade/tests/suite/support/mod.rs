//! What the tests share.

mod baked;
pub mod boards;
pub mod browser;
pub mod buildings;
pub mod desktop;
pub mod dxf;
mod files;
mod frames;
pub mod obj;
pub mod process;
pub mod rays;
pub mod rig;
pub mod simulation;
pub mod step;
pub mod surface;
pub mod walk;
pub mod walker;

pub use baked::{Baked, bakes, with_light};
pub use files::{folder_with, png, utf16};
pub use frames::{SIZE, canted, difference, differing, photograph, triangles};
pub use rays::assert_complete;
