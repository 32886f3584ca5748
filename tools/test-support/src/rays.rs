//! A reference ray caster that tests rays against a source scene by brute force, in double
//! precision. It shares no code with the bake or the culler.

use super::Baked;
use glam::DVec3;
use promenade_samples::{ProceduralScene, Surface};
use promenade_world::{DBounds, Draw, Eye, NEAR, Siting, View};

/// Casts rays at the triangles of a source scene.
pub struct Rays<'a> {
    objects: Vec<Object<'a>>,
    siting: Siting,
}

struct Object<'a> {
    name: &'a str,
    bounds: DBounds,
    triangles: Vec<(Surface, [DVec3; 3])>,
}

/// An intersection of a ray with an object.
pub struct Hit<'a> {
    pub name: &'a str,
    /// The distance from the eye along the view axis, in metres.
    pub depth: f64,
    pub is_glass: bool,
}

impl<'a> Rays<'a> {
    /// Creates a ray caster for the objects whose names pass `is_included`. `siting` relates the
    /// baked world's coordinates to the scene's.
    pub fn new(
        scene: &'a ProceduralScene,
        siting: Siting,
        is_included: impl Fn(&str) -> bool,
    ) -> Self {
        let all: Vec<_> = scene.triangles().filter(|(name, ..)| is_included(name)).collect();
        let objects = all.chunk_by(|a, b| a.0 == b.0).map(|faces| Object {
            name: faces[0].0,
            bounds: DBounds::around(faces.iter().flat_map(|each| each.2)).grown(1e-6),
            triangles: faces.iter().map(|each| (each.1, each.2)).collect(),
        });
        Self { objects: objects.collect(), siting }
    }

    /// Returns what is visible at a point of an eye's image, nearest first: any glass, and then the
    /// first opaque face. The image runs from (0, 0) at the top left to (1, 1).
    pub fn hits(&self, eye: &Eye, across: f32, down: f32) -> Vec<Hit<'a>> {
        let [bottom_left, _, top_right, top_left] = eye.fov.corners();
        let ray = eye.orientation
            * (top_left + (top_right - top_left) * across + (bottom_left - top_left) * down);
        let origin = self.siting.to_source(eye.position.as_dvec3());
        let direction = glam::DQuat::from_rotation_y(self.siting.yaw) * ray.as_dvec3();

        self.cast(origin, direction, NEAR.into())
    }

    /// Returns the name of the first object on a line segment, given in the scene's coordinates.
    pub fn between(&self, from: DVec3, to: DVec3) -> Option<&'a str> {
        self.cast(from, to - from, 0.0).first().filter(|hit| hit.depth <= 1.0).map(|hit| hit.name)
    }

    /// Returns the hits of a ray from `min_depth` on, up to and including the first opaque face.
    /// Depths are in multiples of `direction`.
    fn cast(&self, origin: DVec3, direction: DVec3, min_depth: f64) -> Vec<Hit<'a>> {
        let mut hits = Vec::new();
        for Object { name, bounds, triangles } in &self.objects {
            let (a, b) = ((bounds.min - origin) / direction, (bounds.max - origin) / direction);
            if a.min(b).max_element().max(0.0) <= a.max(b).min_element() {
                hits.extend(triangles.iter().filter_map(|(surface, corners)| {
                    let depth = intersect(corners.map(|corner| corner - origin), direction)?;
                    (depth >= min_depth).then_some(Hit {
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

/// Intersects a triangle with the line through the origin along `direction`. Returns the distance
/// in multiples of `direction`.
fn intersect([a, b, c]: [DVec3; 3], direction: DVec3) -> Option<f64> {
    let sides =
        DVec3::from_array([a.cross(b), b.cross(c), c.cross(a)].map(|plane| plane.dot(direction)));
    let is_inside = sides.min_element() >= 0.0 || sides.max_element() <= 0.0;
    Some(a.dot(b.cross(c)) / sides.element_sum()).filter(|depth| is_inside && depth.is_finite())
}

/// Casts 400 random rays through the eyes of a view, and asserts that every object that they hit is
/// in `draws`. Returns the number of hits.
#[track_caller]
pub fn assert_conservative(baked: &Baked, rays: &Rays, view: &View, draws: &[Draw]) -> usize {
    let (names, mut random) = (baked.object_names(draws), fastrand::Rng::with_seed(1));
    let eyes = view.eyes().iter().cycle().take(400);
    let hits = eyes.flat_map(|eye| rays.hits(eye, random.f32(), random.f32()));
    hits.inspect(|hit| assert!(names.contains(hit.name), "{} is missing from {view:?}", hit.name))
        .count()
}
