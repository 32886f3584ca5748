//! Collision queries against the triangles near the body. Triangles are two-sided.
//!
//! The queries clip triangles to boxes. The part of a triangle at the height of the body is a wall,
//! which is handled in 2D as seen from above. The part under the feet is a floor.

use super::{HEIGHT, MAX_PENETRATION, MAX_STEP_HEIGHT, RADIUS, STOOPED_HEIGHT};
use crate::ResidentChunks;
use crate::nearby::Nearby;
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{BodyDimensions, Bounds, ChunkId, clip_polygon, ray_triangle_distance};

/// Half the width of the square that the body stands on, in metres. The square is large enough to
/// bridge the gaps in an open staircase.
pub const FOOT_HALF_WIDTH: f32 = 0.1;
/// The maximum number of times that the body is pushed out of a wall in one collision query. It is
/// enough to converge in a sharp corner.
const MAX_DEPENETRATION_STEPS: usize = 6;

/// The triangles near the body, gathered for collision queries.
#[derive(Default)]
pub struct Obstacles {
    /// Each triangle with its bounding box.
    triangles: Vec<([Vec3; 3], Bounds)>,
    nearby: Nearby,
    clipper: Clipper,
}

impl Obstacles {
    /// Returns the chunks of the world that collision detection needs, loaded or not, as of the
    /// last call to [`Self::gather`].
    pub fn needed(&self) -> &[ChunkId] {
        &self.nearby.chunks
    }

    /// Collects the triangles that touch `bounds`. Returns false if a chunk is not in memory.
    pub fn gather(&mut self, world: &ResidentChunks, bounds: &Bounds) -> bool {
        self.nearby.gather(world, bounds);
        self.triangles.clear();
        for cluster in &self.nearby.clusters {
            let all =
                world.geometry(cluster.chunk).into_iter().flat_map(|mesh| mesh.triangles(cluster));
            let boxed = all.map(|triangle| (triangle, Bounds::around(triangle)));
            self.triangles.extend(boxed.filter(|(_, extent)| extent.touches(bounds)));
        }
        self.nearby.is_loaded(world)
    }

    /// Replaces the triangles with those of `other` that touch `bounds`.
    pub fn select(&mut self, other: &Self, bounds: &Bounds) {
        self.triangles.clear();
        self.triangles.extend(other.triangles.iter().filter(|(_, extent)| extent.touches(bounds)));
    }

    /// Returns each triangle with its bounding box.
    pub fn triangles(&self) -> &[([Vec3; 3], Bounds)] {
        &self.triangles
    }

    /// Returns the edges, seen from above, of the part of a triangle that lies inside `bounds`.
    pub fn outline(
        &mut self,
        triangle: &[Vec3; 3],
        bounds: &Bounds,
    ) -> impl Iterator<Item = [Vec2; 2]> {
        edges(self.clipper.clip(triangle, bounds)).map(|(from, to)| [from.as_vec2(), to.as_vec2()])
    }

    /// Returns whether a triangle is level enough to stand on.
    pub fn is_walkable([a, b, c]: &[Vec3; 3]) -> bool {
        (*b - *a).cross(*c - *a).normalize_or_zero().y.abs() >= BodyDimensions::MIN_SLOPE_COSINE
    }

    /// Clears the list of chunks that collision detection needs, as when flying or after a
    /// teleport.
    pub fn clear_needed(&mut self) {
        self.nearby.chunks.clear();
    }

    /// Returns the height of the highest walkable surface under the feet, between the heights
    /// `lowest` and `highest`.
    pub fn floor(&mut self, feet: Vec3, lowest: f32, highest: f32) -> Option<f32> {
        let foot_bounds = Bounds::new(
            (feet - FOOT_HALF_WIDTH).with_y(lowest),
            (feet + FOOT_HALF_WIDTH).with_y(highest),
        );
        let floors = self.triangles.iter().filter(|(triangle, extent)| {
            extent.touches(&foot_bounds) && Self::is_walkable(triangle)
        });
        let tops = floors.filter_map(|(triangle, _)| {
            self.clipper
                .clip(triangle, &foot_bounds)
                .iter()
                .map(|corner| corner.y as f32)
                .reduce(f32::max)
        });
        tops.reduce(f32::max)
    }

    /// Returns whether a step up or down begins within about `reach` metres of the feet.
    pub fn is_beside_stair(&mut self, feet: Vec3, reach: f32) -> bool {
        let (lowest, highest) = (feet.y - MAX_STEP_HEIGHT, feet.y + MAX_STEP_HEIGHT);
        let directions = [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z].into_iter();
        // On a steep staircase, the tread at the full reach is already two steps away.
        directions.flat_map(|direction| [direction / 2.0, direction]).any(|offset| {
            self.floor(feet + offset * reach, lowest, highest)
                .is_some_and(|floor| (floor - feet.y).abs() >= BodyDimensions::MIN_RISER)
        })
    }

    /// Returns the distance along a ray to the first triangle that it hits, or infinity if it hits
    /// none. `direction` must be a unit vector.
    pub fn raycast(&self, from: Vec3, direction: Vec3) -> f32 {
        let hits = self.triangles.iter().filter_map(|(triangle, _)| {
            ray_triangle_distance(from.into(), direction.into(), &triangle.map(DVec3::from))
        });
        hits.fold(f64::INFINITY, f64::min) as f32
    }

    /// Returns `feet` pushed horizontally out of any walls that a body of this height overlaps.
    pub fn depenetrate(&mut self, mut feet: Vec3, height: f32) -> Vec3 {
        for _ in 0..MAX_DEPENETRATION_STEPS {
            let Some(away) = self.offset_from_nearest_wall(feet, height) else { break };
            let push = away.normalize_or_zero() * f64::from(RADIUS) - away;
            feet += Vec3::new(push.x as f32, 0.0, push.y as f32);
        }
        feet
    }

    /// Returns how deeply a body of this height penetrates the geometry, in metres.
    pub fn penetration(&mut self, feet: Vec3, height: f32) -> f32 {
        // A ceiling that cuts through the body may have no edge within the body's radius.
        let (body, axis) = (body_bounds(feet, MAX_STEP_HEIGHT, height), feet.xz().as_dvec2());
        let mut near = self.triangles.iter().filter(|(_, extent)| extent.touches(&body));
        if near.any(|(triangle, _)| contains_point(self.clipper.clip(triangle, &body), axis)) {
            return RADIUS;
        }
        self.offset_from_nearest_wall(feet, height)
            .map_or(0.0, |away| RADIUS - away.length() as f32)
    }

    /// Returns the height above the feet of the lowest overhead obstacle that a stooped body clears
    /// but an upright body would hit, if there is one.
    pub fn headroom(&mut self, feet: Vec3) -> Option<f32> {
        let (head, axis) = (body_bounds(feet, STOOPED_HEIGHT, HEIGHT), feet.xz().as_dvec2());
        let near = self.triangles.iter().filter(|(_, extent)| extent.touches(&head));
        let undersides = near.filter_map(|(triangle, _)| {
            let polygon = self.clipper.clip(triangle, &head);
            let is_overhead = offset_from_boundary(polygon, axis)?.length()
                < f64::from(RADIUS - MAX_PENETRATION)
                || contains_point(polygon, axis);
            polygon
                .iter()
                .map(|corner| corner.y as f32 - feet.y)
                .reduce(f32::min)
                .filter(|_| is_overhead)
        });
        undersides.reduce(f32::min)
    }

    /// Returns the horizontal vector from the nearest wall point inside the body to the body's
    /// axis, or `None` if the body touches no wall.
    fn offset_from_nearest_wall(&mut self, feet: Vec3, height: f32) -> Option<DVec2> {
        let (body, axis) = (body_bounds(feet, MAX_STEP_HEIGHT, height), feet.xz().as_dvec2());
        let near = self.triangles.iter().filter(|(_, extent)| extent.touches(&body));
        let offsets = near.filter_map(|(triangle, _)| {
            offset_from_boundary(self.clipper.clip(triangle, &body), axis)
        });
        shortest(offsets).filter(|away| away.length() < f64::from(RADIUS) - 1e-4)
    }
}

/// Returns the bounding box of the body between two heights above the feet.
fn body_bounds(feet: Vec3, low: f32, high: f32) -> Bounds {
    Bounds::new((feet - RADIUS).with_y(feet.y + low), (feet + RADIUS).with_y(feet.y + high))
}

/// Returns the edges of a polygon, projected onto the horizontal plane.
fn edges(polygon: &[DVec3]) -> impl Iterator<Item = (DVec2, DVec2)> + Clone {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(from, to)| (from.xz(), to.xz()))
}

/// Returns whether a convex polygon, seen from above, contains a point.
fn contains_point(polygon: &[DVec3], point: DVec2) -> bool {
    let sides = edges(polygon).map(|(from, to)| (to - from).perp_dot(point - from));
    sides.clone().any(|side| side > 0.0) != sides.clone().any(|side| side < 0.0)
}

fn shortest(offsets: impl Iterator<Item = DVec2>) -> Option<DVec2> {
    offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
}

/// Returns the horizontal vector to `point` from the nearest point on a polygon's boundary.
fn offset_from_boundary(polygon: &[DVec3], point: DVec2) -> Option<DVec2> {
    shortest(edges(polygon).map(|(from, to)| {
        let (edge, offset) = (to - from, point - from);
        offset - edge * (offset.dot(edge) / edge.length_squared().max(1e-18)).clamp(0.0, 1.0)
    }))
}

/// A pair of reusable buffers for Sutherland–Hodgman clipping.
#[derive(Default)]
struct Clipper([Vec<DVec3>; 2]);

impl Clipper {
    /// Returns the polygon that remains after clipping a triangle to `bounds`.
    fn clip(&mut self, triangle: &[Vec3; 3], bounds: &Bounds) -> &[DVec3] {
        let [polygon, spare] = &mut self.0;
        polygon.clear();
        polygon.extend(triangle.map(Vec3::as_dvec3));
        for axis in 0..3 {
            clip_polygon(polygon, |point| point[axis] - f64::from(bounds.min[axis]), spare);
            clip_polygon(spare, |point| f64::from(bounds.max[axis]) - point[axis], polygon);
        }
        polygon
    }
}
