//! Rays cast at a source scene by brute force, in double precision. They share nothing with the bake.

use super::Baked;
use glam::DVec3;
use promenade_samples::{Scene, Surface};
use promenade_world::{DBounds, Draw, Eye, NEAR, Siting, View};

pub struct Rays<'a> {
    objects: Vec<Object<'a>>,
    siting: Siting,
}

struct Object<'a> {
    name: &'a str,
    bounds: DBounds,
    triangles: Vec<(Surface, [DVec3; 3])>,
}

pub struct Hit<'a> {
    pub name: &'a str,
    /// Along the view axis.
    pub depth: f64,
    pub is_glass: bool,
}

impl<'a> Rays<'a> {
    pub fn new(scene: &'a Scene, siting: Siting, is_there: impl Fn(&str) -> bool) -> Self {
        let all: Vec<_> = scene.triangles().filter(|(name, ..)| is_there(name)).collect();
        let objects = all.chunk_by(|a, b| a.0 == b.0).map(|own| Object {
            name: own[0].0,
            bounds: DBounds::around(own.iter().flat_map(|each| each.2)).grown(1e-6),
            triangles: own.iter().map(|each| (each.1, each.2)).collect(),
        });
        Self { objects: objects.collect(), siting }
    }

    /// What shows at a point of the picture, from (0, 0) at its top left to (1, 1): any glass, and
    /// then the first opaque face.
    pub fn seen(&self, eye: &Eye, across: f32, down: f32) -> Vec<Hit<'a>> {
        let [bottom_left, _, top_right, top_left] = eye.fov.corners();
        let ray = eye.orientation
            * (top_left + (top_right - top_left) * across + (bottom_left - top_left) * down);
        let origin = self.siting.to_source(eye.position.as_dvec3());
        let direction = glam::DQuat::from_rotation_y(self.siting.yaw) * ray.as_dvec3();

        self.along(origin, direction, NEAR.into())
    }

    /// The first thing between two points of the source.
    pub fn between(&self, from: DVec3, to: DVec3) -> Option<&'a str> {
        self.along(from, to - from, 0.0).first().filter(|hit| hit.depth <= 1.0).map(|hit| hit.name)
    }

    fn along(&self, origin: DVec3, direction: DVec3, nearest: f64) -> Vec<Hit<'a>> {
        let mut hits = Vec::new();
        for Object { name, bounds, triangles } in &self.objects {
            let (a, b) = ((bounds.min - origin) / direction, (bounds.max - origin) / direction);
            if a.min(b).max_element().max(0.0) <= a.max(b).min_element() {
                hits.extend(triangles.iter().filter_map(|(surface, corners)| {
                    let depth = crossing(corners.map(|corner| corner - origin), direction)?;
                    (depth >= nearest).then_some(Hit {
                        name,
                        depth,
                        is_glass: *surface == Surface::Glass,
                    })
                }));
            }
        }
        hits.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        hits.truncate(
            hits.iter().position(|hit| !hit.is_glass).map_or(usize::MAX, |opaque| opaque + 1),
        );
        hits
    }
}

fn crossing([a, b, c]: [DVec3; 3], direction: DVec3) -> Option<f64> {
    let sides =
        DVec3::from_array([a.cross(b), b.cross(c), c.cross(a)].map(|plane| plane.dot(direction)));
    let is_inside = sides.min_element() >= 0.0 || sides.max_element() <= 0.0;
    Some(a.dot(b.cross(c)) / sides.element_sum()).filter(|depth| is_inside && depth.is_finite())
}

/// Casts rays through both eyes, and fails if one finds what is not among `draws`.
#[track_caller]
pub fn assert_complete(baked: &Baked, rays: &Rays, view: &View, draws: &[Draw]) -> usize {
    let (names, mut random) = (baked.names(draws), fastrand::Rng::with_seed(1));
    let eyes = view.eyes().iter().cycle().take(400);
    let hits = eyes.flat_map(|eye| rays.seen(eye, random.f32(), random.f32()));
    hits.inspect(|hit| assert!(names.contains(hit.name), "{} is missing from {view:?}", hit.name))
        .count()
}
