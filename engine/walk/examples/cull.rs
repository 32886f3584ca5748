//! Embeds the culler in another program: prints what can be seen from where a walk starts, in four directions.
//!
//! `cargo run --example cull -- house.walk`

use glam::Vec3;
use promenade_walk::{CullMode, Culler, DrawList, Guard, Resident, Selection};
use promenade_world::{Eye, Fov, View, WorldFile, look};
use std::collections::BTreeSet;
use std::error::Error;
use std::f32::consts::FRAC_PI_2;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a world, as `promenade bake` makes one")?;
    let mut file = WorldFile::open(path.as_ref())?;
    let (names, world) = (file.names()?, Resident::whole(&mut file)?);
    let (start, shut) = (world.index().start, vec![0.0; world.index().doors.len()]);

    // These three are kept from frame to frame, so that a frame allocates nothing.
    let (mut culler, mut list, mut selection) =
        (Culler::new(world.index()), DrawList::default(), Selection::default());
    for quarters in 0..4_u8 {
        let heading = start.heading + f32::from(quarters) * FRAC_PI_2;
        let fov = Fov::centred(FRAC_PI_2, [1280, 720]);
        let view = View::mono(Eye {
            position: start.feet + Vec3::Y * 1.65,
            orientation: look(heading, 0.0),
            fov,
        });
        culler.cull(&world, (&view, Guard::NONE), &shut, CullMode::default(), &mut list);
        selection.select(&list, &view, &world, &world);

        let (mut triangles, mut objects) = (0, BTreeSet::new());
        for cluster in selection.draws.iter().map(|draw| &draw.cluster) {
            triangles += world
                .geometry(cluster.chunk)
                .map_or(0, |geometry| geometry.triangles(cluster).count());
            objects.extend(cluster.object.map(|object| &names[object as usize]));
        }
        let yaw = world.index().siting.yaw_to_source(heading);
        println!(
            "yaw {yaw:4.0}: {triangles} triangles, of {} objects in {}",
            objects.len(),
            names.len()
        );
    }
    Ok(())
}
