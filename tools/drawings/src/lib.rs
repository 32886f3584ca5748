//! Vector drawings.

mod map;

pub use map::map;
