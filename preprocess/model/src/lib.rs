//! The imported [`Model`], and the geometry, errors and progress reports that the stages of a bake
//! share.
//!
//! This crate is internal and free to change, except for the items that `promenade-preprocess`
//! re-exports.

pub mod clusters;
pub mod connected;
mod error;
mod model;
pub mod planar;
mod progress;
pub mod ranges;
pub mod rays;
mod report;
pub mod srgb;
pub mod statistics;
pub mod texture;

pub use error::{BakeError, ImportError, import_error};
pub use model::{
    GROUND_COLOUR, Lamp, LampKind, MIN_GLASS_ALPHA, Mesh, Model, Object, Part, Role, Room,
    Triangle, Z_UP, area_vector, centroid, is_mirror, matte, mirror_material, names_a_mirror,
    total_area,
};
pub use progress::{Progress, Silent, Stage};
pub use report::{Report, abbreviated_list, counted};
