//! A quick test of which boxes some rays may meet, for a walk down the tree.

use glam::DVec3;
use promenade_world::DBounds;

/// Planes around all the rays that go from among some points, in a direction among some ways.
#[derive(Clone)]
pub struct Beam(Vec<(DVec3, f64)>);

impl Beam {
    pub fn new(points: &[DVec3], ways: &[DVec3]) -> Self {
        let mut beam = Self(Vec::with_capacity(16));
        let mut try_normal = |normal: DVec3| {
            let Some(normal) = (normal.length_squared() > 1e-12).then(|| normal.normalize()) else {
                return;
            };
            for outward in [normal, -normal] {
                if ways.iter().all(|way| way.dot(outward) <= 1e-9) {
                    beam.0.push((
                        outward,
                        points.iter().map(|point| point.dot(outward)).fold(f64::MIN, f64::max),
                    ));
                }
            }
        };
        for (number, way) in ways.iter().enumerate() {
            let axes = [DVec3::Y, points[1] - points[0], DVec3::X, DVec3::Z];
            ways[..number].iter().chain(&axes).for_each(|other| try_normal(way.cross(*other)));
        }
        DVec3::AXES.into_iter().for_each(try_normal);
        beam
    }

    /// Cuts off what is beyond a plane.
    pub fn end_at(&mut self, normal: DVec3, height: f64) {
        self.0.push((normal, height));
    }

    /// It errs toward yes.
    pub fn meets(&self, bounds: &DBounds) -> bool {
        self.0.iter().all(|&(normal, height)| {
            (normal * bounds.min).min(normal * bounds.max).element_sum() <= height
        })
    }
}
