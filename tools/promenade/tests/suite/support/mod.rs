//! Helpers that run the program, and the displays and devices that it talks to.

pub mod belt;
pub mod browser;
pub mod desktop;
pub mod program;
pub mod rig;
pub mod walk;
