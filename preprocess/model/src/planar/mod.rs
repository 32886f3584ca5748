//! Flat geometry: planes with coordinates of their own, and exact regions in them.
//!
//! Regions lie on one integer grid for the whole world. Its step is a power of two, so a point of
//! the grid is exact both in metres and in steps.

mod offset;
mod region;
mod section;
mod sheet;
mod sheets;

pub use offset::simplified;
pub use region::{Contour, Region, Shape};
pub use section::section;
pub use sheet::{Face, Sheet};
pub use sheets::{SheetId, Sheets};

use glam::{DVec2, DVec3, IVec2};
use promenade_world::Vertex;

/// The grid's step: 15 µm. It is the file's, so that a welded corner is stored exactly.
pub const STEP: f64 = 1.0 / Vertex::STEPS_PER_UNIT;
/// How far from the origin the grid reaches. What lies beyond is drawn, but never occludes.
pub const REACH: f64 = 4000.0;

pub fn is_within_reach(points: &[DVec3]) -> bool {
    points.iter().all(|point| point.abs().max_element() < REACH)
}

/// The nearest point of the grid, for hashing and comparing.
pub fn grid_key(point: DVec3) -> [i64; 3] {
    (point / STEP).round().as_i64vec3().to_array()
}

/// The nearest coordinate of the grid, in metres.
pub fn snapped(metres: f64) -> f64 {
    (metres / STEP).round() * STEP
}

/// The point must be within reach.
pub fn to_grid(metres: DVec2) -> IVec2 {
    (metres / STEP).round().as_ivec2()
}

pub fn from_grid(point: IVec2) -> DVec2 {
    point.as_dvec2() * STEP
}

pub fn distance_to_edge(point: DVec2, (from, to): (DVec2, DVec2)) -> f64 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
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

/// A face may be concave, so a fan would not do.
pub fn triangulate(face: &[DVec3]) -> Vec<u32> {
    if face.len() == 3 {
        return vec![0, 1, 2];
    }
    let local: Vec<_> = face.iter().map(|&corner| (corner - face[0]).to_array()).collect();
    let (mut flat, mut triangles) = (Vec::new(), Vec::new());
    let is_usable = face.len() > 3 && face.iter().all(|corner| corner.is_finite());
    if is_usable && earcut::utils3d::project3d_to_2d(&local, local.len(), &mut flat) {
        earcut::Earcut::new().earcut(flat, &[], &mut triangles);
    }
    triangles
}
