//! Planar geometry: planes with 2D coordinate systems, and polygon regions with exact boolean
//! operations.
//!
//! Polygon corners are snapped to an integer grid with a step of about 15 µm. The step in metres is
//! a power of two, so converting a grid point to metres loses no precision.

mod offset;
mod plane;
mod plane_table;
mod region;
mod section;

pub use offset::simplified;
pub use plane::{CoordinatePlane, Face};
pub use plane_table::{PlaneId, PlaneTable};
pub use region::{Contour, Region, Shape};
pub use section::section;

use glam::{DVec2, DVec3, IVec2};
use promenade_world::Vertex;

/// The spacing of the integer grid on which polygon operations are exact, in metres (about 15 µm).
/// It equals the precision of vertex positions in a world file, so a snapped vertex is stored
/// exactly.
pub const STEP: f64 = 1.0 / Vertex::STEPS_PER_UNIT;
/// Exact polygon operations use integer coordinates, which cover this distance from the origin on
/// each axis, in metres. Geometry beyond it is drawn, but is never an occluder.
pub const GRID_LIMIT: f64 = 4000.0;

/// Returns whether all the points lie within the range of the integer grid on which polygon
/// operations are exact.
pub fn fits_grid(points: &[DVec3]) -> bool {
    points.iter().all(|point| point.abs().max_element() < GRID_LIMIT)
}

/// Returns a position rounded to whole multiples of [`STEP`] (about 15 µm), as integers for hashing
/// and comparing.
pub fn grid_key(point: DVec3) -> [i64; 3] {
    (point / STEP).round().as_i64vec3().to_array()
}

/// Rounds a coordinate to the nearest multiple of [`STEP`] (about 15 µm). Both the argument and the
/// result are in metres.
pub fn snapped(metres: f64) -> f64 {
    (metres / STEP).round() * STEP
}

/// Converts a point from metres to the integer coordinates that polygon operations use, in steps of
/// about 15 µm. The point must be within [`GRID_LIMIT`].
pub fn to_grid(metres: DVec2) -> IVec2 {
    (metres / STEP).round().as_ivec2()
}

/// Converts a point to metres from the integer coordinates that polygon operations use.
pub fn from_grid(point: IVec2) -> DVec2 {
    point.as_dvec2() * STEP
}

/// Returns the distance from a point to a line segment.
pub fn distance_to_edge(point: DVec2, (from, to): (DVec2, DVec2)) -> f64 {
    let fraction = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, fraction.clamp(0.0, 1.0)))
}

/// Returns the edges of a closed polygon as pairs of consecutive corners, including the closing
/// edge.
pub fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// Returns the area of a planar polygon in 3D.
pub fn polygon_area(polygon: &[DVec3]) -> f64 {
    let fan = edges(polygon).map(|(a, b)| (a - polygon[0]).cross(b - polygon[0]));
    fan.sum::<DVec3>().length() / 2.0
}

/// Triangulates a planar polygon, which may be concave, by ear clipping. Returns three indices into
/// `face` for each triangle, or none if the polygon cannot be triangulated.
pub fn triangulate(face: &[DVec3]) -> Vec<u32> {
    if face.len() == 3 {
        return vec![0, 1, 2];
    }
    let local: Vec<_> = face.iter().map(|&corner| (corner - face[0]).to_array()).collect();
    let (mut projected, mut triangles) = (Vec::new(), Vec::new());
    let is_usable = face.len() > 3 && face.iter().all(|corner| corner.is_finite());
    if is_usable && earcut::utils3d::project3d_to_2d(&local, local.len(), &mut projected) {
        earcut::Earcut::new().earcut(projected, &[], &mut triangles);
    }
    triangles
}
