//! Shows how to use the culler in another program. It prints how many triangles and objects may be
//! visible from a world's starting point, in each of four directions.
//!
//! Run it with `cargo run --example cull -- house.walk`.

use glam::Vec3;
use promenade_walk::Viewer;
use promenade_world::{Eye, Fov, Index, View, WorldFile, look};
use std::collections::BTreeSet;
use std::error::Error;
use std::f32::consts::FRAC_PI_2;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("give the path of a .walk file; `promenade bake` makes one")?;
    let mut viewer = Viewer::new(WorldFile::open(path.as_ref())?);
    let &Index { start, siting, object_count, .. } = viewer.index();

    for quarter_turns in 0..4_u8 {
        let heading = start.heading + f32::from(quarter_turns) * FRAC_PI_2;
        let view = View::mono(Eye {
            position: start.feet + Vec3::Y * 1.65,
            orientation: look(heading, 0.0),
            fov: Fov::centred(FRAC_PI_2, [1280, 720]),
        });
        let (mut triangles, mut objects) = (0, BTreeSet::new());
        for (draw, geometry) in viewer.visible(&view)? {
            triangles += geometry.triangles(&draw.cluster).count();
            objects.extend(draw.cluster.object);
        }
        let yaw = siting.yaw_to_source(heading);
        println!(
            "yaw {yaw:4.0}: {triangles} triangles, of {} objects in {object_count}",
            objects.len()
        );
    }
    Ok(())
}
