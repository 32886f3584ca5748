//! Buildings and random views for the culling tests.

use crate::buildings::{ROOM, ROOMS, random_building};
use crate::{Baked, canted_stereo};
use fastrand::Rng;
use glam::{DAffine3, DVec3, UVec3};
use promenade_samples::{ProceduralScene, arcade};
use promenade_world::{DBounds, View};

/// Returns four random buildings and the sample building named "arcade". Each comes with its baked
/// world and with `views` random stereo views from in and around it, including from inside walls
/// and doors.
pub fn culling_cases(views: usize) -> impl Iterator<Item = (ProceduralScene, Baked, Vec<View>)> {
    let around_block = DBounds::new(DVec3::ZERO, UVec3::from(ROOMS).as_dvec3() * ROOM).grown(0.7);
    let around_arcade = DBounds::new(DVec3::new(-13.0, 0.2, -7.0), DVec3::new(29.0, 8.0, 6.0));
    let blocks = (0..4).map(move |seed| (random_building(seed), around_block));
    blocks.chain([((arcade().scene, DAffine3::IDENTITY), around_arcade)]).map(
        move |((scene, transform), bounds)| {
            let (baked, mut random) = (Baked::new(&scene), Rng::with_seed(7));
            let view = |_| {
                let point = bounds.min
                    + bounds.size() * DVec3::new(random.f64(), random.f64(), random.f64());
                let eye = baked.eye(
                    transform.transform_point3(point),
                    random.f64() * 360.0,
                    random.f32() * 80.0 - 40.0,
                );
                if random.bool() { View::parallel(eye) } else { canted_stereo(eye) }
            };
            let views = (0..views).map(view).collect();
            (scene, baked, views)
        },
    )
}
