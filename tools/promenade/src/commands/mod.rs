//! One module for each command but `walk`, which has a folder of its own.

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
