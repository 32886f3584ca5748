//! One module for each command except `walk`, which is in [`crate::walk`].

pub mod bake;
pub mod bench;
pub mod convert;
pub mod doctor;
pub mod draw;
pub mod edit;
pub mod info;
pub mod manual;
pub mod render;
pub mod sample;
pub mod tour;
pub mod treadmill;
