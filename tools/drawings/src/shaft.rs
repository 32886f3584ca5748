//! Shaft culling: a fast, conservative test of which boxes a bundle of rays may hit.

use glam::DVec3;
use promenade_world::DBounds;

/// A convex volume around a bundle of rays, stored as planes with an outward normal and an offset.
#[derive(Clone)]
pub struct Shaft(Vec<(DVec3, f64)>);

impl Shaft {
    /// Returns a shaft around all rays that start in the convex hull of `points` and run in the
    /// cone spanned by `directions`. At least two points are required.
    pub fn new(points: &[DVec3], directions: &[DVec3]) -> Self {
        let mut shaft = Self(Vec::with_capacity(16));
        let mut try_normal = |normal: DVec3| {
            let Some(normal) = (normal.length_squared() > 1e-12).then(|| normal.normalize()) else {
                return;
            };
            for outward in [normal, -normal] {
                if directions.iter().all(|direction| direction.dot(outward) <= 1e-9) {
                    shaft.0.push((
                        outward,
                        points.iter().map(|point| point.dot(outward)).fold(f64::MIN, f64::max),
                    ));
                }
            }
        };
        for (index, direction) in directions.iter().enumerate() {
            let axes = [DVec3::Y, points[1] - points[0], DVec3::X, DVec3::Z];
            directions[..index]
                .iter()
                .chain(&axes)
                .for_each(|other| try_normal(direction.cross(*other)));
        }
        DVec3::AXES.into_iter().for_each(try_normal);
        shaft
    }

    /// Shrinks this convex culling volume to the points `p` where `normal · p <= offset`.
    pub fn clip(&mut self, normal: DVec3, offset: f64) {
        self.0.push((normal, offset));
    }

    /// Returns whether a box may intersect the shaft. The test can give false positives, but no
    /// false negatives.
    pub fn intersects(&self, bounds: &DBounds) -> bool {
        self.0.iter().all(|&(normal, offset)| {
            (normal * bounds.min).min(normal * bounds.max).element_sum() <= offset
        })
    }
}
