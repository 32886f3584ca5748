//! The triangles around the body. Both sides of each one stop it.
//!
//! Each question is answered by clipping: the part of a triangle that is level with the body is a
//! wall to slide along in plan, and the part beneath the feet is a floor.

use super::{HEIGHT, RADIUS, SQUEEZE, STEP, STOOPED_HEIGHT};
use crate::Resident;
use crate::nearby::Nearby;
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use promenade_world::{Bounds, ChunkId, Figure, clip_polygon, ray_crossing};

/// Half the width of the square that the body stands on. It bridges the gap between open treads.
const FOOT: f32 = 0.1;
/// Enough pushes to settle in a sharp corner.
const MAX_PUSHES: usize = 6;

#[derive(Default)]
pub struct Obstacles {
    triangles: Vec<([Vec3; 3], Bounds)>,
    nearby: Nearby,
    clipper: Clipper,
}

impl Obstacles {
    pub fn needed(&self) -> &[ChunkId] {
        &self.nearby.chunks
    }

    /// Collects the triangles in a box, and tells whether all of them were in memory.
    pub fn gather(&mut self, world: &Resident, bounds: &Bounds) -> bool {
        self.nearby.gather(world, bounds);
        self.triangles.clear();
        for cluster in &self.nearby.clusters {
            let all =
                world.geometry(cluster.chunk).into_iter().flat_map(|mesh| mesh.triangles(cluster));
            let boxed = all.map(|triangle| (triangle, Bounds::around(triangle)));
            self.triangles.extend(boxed.filter(|(_, extent)| extent.touches(bounds)));
        }
        self.needed().iter().all(|&chunk| world.has(chunk))
    }

    pub fn forget(&mut self) {
        self.nearby.chunks.clear();
    }

    /// The highest floor under the feet, between two heights.
    pub fn floor(&mut self, feet: Vec3, lowest: f32, highest: f32) -> Option<f32> {
        let sole = Bounds::new((feet - FOOT).with_y(lowest), (feet + FOOT).with_y(highest));
        let is_level = |[a, b, c]: &[Vec3; 3]| {
            (*b - *a).cross(*c - *a).normalize_or_zero().y.abs() >= Figure::STEEPEST
        };
        let floors = self
            .triangles
            .iter()
            .filter(|(triangle, extent)| extent.touches(&sole) && is_level(triangle));
        let tops = floors.filter_map(|(triangle, _)| {
            self.clipper
                .within(triangle, &sole)
                .iter()
                .map(|corner| corner.y as f32)
                .reduce(f32::max)
        });
        tops.reduce(f32::max)
    }

    /// How far a ray goes before it meets something.
    pub fn reach(&self, from: Vec3, way: Vec3) -> f32 {
        let hits = self.triangles.iter().filter_map(|(triangle, _)| {
            ray_crossing(from.into(), way.into(), &triangle.map(DVec3::from))
        });
        hits.fold(f64::INFINITY, f64::min) as f32
    }

    /// The nearest place on the same level where the body touches nothing.
    pub fn pushed_clear(&mut self, mut feet: Vec3, height: f32) -> Vec3 {
        for _ in 0..MAX_PUSHES {
            let Some(away) = self.away_from_nearest(feet, height) else { break };
            let push = away.normalize_or_zero() * f64::from(RADIUS) - away;
            feet += Vec3::new(push.x as f32, 0.0, push.y as f32);
        }
        feet
    }

    /// How far the body is into something.
    pub fn depth(&mut self, feet: Vec3, height: f32) -> f32 {
        // A ceiling across the body has no edge nearby to be pushed from.
        let (body, axis) = (slice(feet, STEP, height), feet.xz().as_dvec2());
        let mut near = self.triangles.iter().filter(|(_, extent)| extent.touches(&body));
        if near.any(|(triangle, _)| surrounds(self.clipper.within(triangle, &body), axis)) {
            return RADIUS;
        }
        self.away_from_nearest(feet, height).map_or(0.0, |away| RADIUS - away.length() as f32)
    }

    /// The height of the lowest thing that a stooped body is under and an upright one would hit.
    pub fn headroom(&mut self, feet: Vec3) -> Option<f32> {
        let (head, axis) = (slice(feet, STOOPED_HEIGHT, HEIGHT), feet.xz().as_dvec2());
        let near = self.triangles.iter().filter(|(_, extent)| extent.touches(&head));
        let undersides = near.filter_map(|(triangle, _)| {
            let polygon = self.clipper.within(triangle, &head);
            let is_overhead = offset_from(polygon, axis)?.length() < f64::from(RADIUS - SQUEEZE)
                || surrounds(polygon, axis);
            polygon
                .iter()
                .map(|corner| corner.y as f32 - feet.y)
                .reduce(f32::min)
                .filter(|_| is_overhead)
        });
        undersides.reduce(f32::min)
    }

    /// In plan, from the nearest point inside the body to its axis.
    fn away_from_nearest(&mut self, feet: Vec3, height: f32) -> Option<DVec2> {
        let (body, axis) = (slice(feet, STEP, height), feet.xz().as_dvec2());
        let near = self.triangles.iter().filter(|(_, extent)| extent.touches(&body));
        let offsets = near
            .filter_map(|(triangle, _)| offset_from(self.clipper.within(triangle, &body), axis));
        shortest(offsets).filter(|away| away.length() < f64::from(RADIUS) - 1e-4)
    }
}

/// The box around the body between two heights.
fn slice(feet: Vec3, low: f32, high: f32) -> Bounds {
    Bounds::new((feet - RADIUS).with_y(feet.y + low), (feet + RADIUS).with_y(feet.y + high))
}

fn edges(polygon: &[DVec3]) -> impl Iterator<Item = (DVec2, DVec2)> + Clone {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(from, to)| (from.xz(), to.xz()))
}

/// In plan, whether a convex polygon has a point inside it.
fn surrounds(polygon: &[DVec3], point: DVec2) -> bool {
    let sides = edges(polygon).map(|(from, to)| (to - from).perp_dot(point - from));
    sides.clone().any(|side| side > 0.0) != sides.clone().any(|side| side < 0.0)
}

fn shortest(offsets: impl Iterator<Item = DVec2>) -> Option<DVec2> {
    offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
}

/// In plan, from the nearest point on the edge of a polygon to a point.
fn offset_from(polygon: &[DVec3], point: DVec2) -> Option<DVec2> {
    shortest(edges(polygon).map(|(from, to)| {
        let (edge, offset) = (to - from, point - from);
        offset - edge * (offset.dot(edge) / edge.length_squared().max(1e-18)).clamp(0.0, 1.0)
    }))
}

#[derive(Default)]
struct Clipper([Vec<DVec3>; 2]);

impl Clipper {
    fn within(&mut self, triangle: &[Vec3; 3], bounds: &Bounds) -> &[DVec3] {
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
