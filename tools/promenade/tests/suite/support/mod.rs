//! What the tests share.

pub mod boards;
pub mod browser;
pub mod desktop;
pub mod dxf;
pub mod obj;
pub mod process;
pub mod rig;
pub mod step;
pub mod surface;
pub mod walk;

pub use promenade_test_support::*;
