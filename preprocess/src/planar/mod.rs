//! Flat geometry: planes with coordinates of their own, and exact regions in them.
//!
//! Regions lie on one integer grid for the whole world. Its step is a power of two, so a point of
//! the grid is exact both in metres and in steps.

mod region;
mod section;
mod sheet;
mod sheets;

pub use region::{Contour, Region, Shape};
pub use section::section;
pub use sheet::{Face, Sheet};
pub use sheets::{SheetId, Sheets};

use glam::{DVec3, I64Vec3};

/// The grid's step: 15 µm.
pub const STEP: f64 = 1.0 / 65_536.0;
/// How far from the origin the grid reaches. What lies beyond is drawn, but never occludes.
pub const REACH: f64 = 4000.0;

pub fn is_within_reach(points: &[DVec3]) -> bool {
    points.iter().all(|point| point.abs().max_element() < REACH)
}

/// The nearest point of the grid, for hashing and comparing.
pub fn grid_key(point: DVec3) -> [i64; 3] {
    I64Vec3::to_array(&(point / STEP).round().as_i64vec3())
}

/// Each corner of a polygon with the next.
pub fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The area of a flat polygon.
pub fn polygon_area(polygon: &[DVec3]) -> f64 {
    let fan = edges(polygon).map(|(a, b)| (a - polygon[0]).cross(b - polygon[0]));
    fan.sum::<DVec3>().length() / 2.0
}
