//! Places the arcade's furniture, lamps, pictures and plants.

use super::*;
use crate::Surface::Oak;
use promenade_assets::pieces::{bay_tree, bookcase, chair, pendant, picture, top_on_legs};
use std::f64::consts::PI;

pub(super) fn build(scene: &mut ProceduralScene) {
    let room_centres = rooms().map(|room| (f64::from(room) + 0.5) * ROOM_WIDTH);
    let (rotation, ceiling) = (DAffine3::from_rotation_y, STOREY_HEIGHT - SLAB_THICKNESS);

    let seats = [-0.75, 0.0, 0.75]
        .into_iter()
        .flat_map(|x| [at(x, 0.0, -0.7), at(x, 0.0, 0.7) * rotation(PI)]);
    let tables = room_centres.clone().map(|x| at(x + 0.6, 0.0, -3.6));
    let chairs = tables.clone().flat_map(move |table| seats.clone().map(move |seat| table * seat));
    scene.add_instances(
        "Table",
        top_on_legs(Oak, [1.2, 0.45], 0.75),
        on_both_floors(tables.clone()),
    );
    scene.add_instances("Chair", chair(), on_both_floors(chairs));
    let bookcases = room_centres
        .clone()
        .flat_map(|x| [0.6, 1.85].map(|along| at(x + along, 0.0, -0.38) * rotation(PI)));
    scene.add_instances("Bookcase", bookcase(), on_both_floors(bookcases));

    let in_corridor = room_centres.map(|x| x + BAY_WIDTH / 2.0);
    scene.add_instances(
        "Bench",
        top_on_legs(Oak, [0.9, 0.2], 0.45),
        on_both_floors(in_corridor.clone().map(|x| at(x, 0.0, 0.3))),
    );
    scene.add_instances("Picture", picture(), on_both_floors(in_corridor.map(|x| at(x, 1.9, 0.0))));
    let over_tables = tables.map(|table| at(0.0, ceiling, 0.0) * table);
    scene.add_instances(
        "Lamp",
        pendant(0.75),
        on_both_floors(bay_centres().map(|x| at(x, ceiling, AXIS_Z)).chain(over_tables)),
    );
    scene.add_instances(
        "Lamp",
        pendant(3.2),
        [-7.9, -6.1, -4.4].map(|x| at(x, STOREY_HEIGHT + ceiling, -1.4)),
    );

    let indoors = [at(-1.0, 0.0, -0.6), at(WEST + 0.8, 0.0, SOUTH - 0.5), at(-3.2, 0.0, -3.7)];
    let outdoors = [-1.7, 1.7].map(|side| at(WEST - 1.1, -0.02, AXIS_Z + side));
    let terrace = bay_centres().step_by(2).map(|x| at(x + BAY_WIDTH / 2.0, -0.02, SOUTH + 3.0));
    let ends = on_both_floors([0.5, SOUTH - 0.5].into_iter().map(|z| at(EAST - 0.7, 0.0, z)));
    scene.add_instances(
        "Bay tree",
        bay_tree(),
        indoors.into_iter().chain(outdoors).chain(terrace).chain(ends),
    );
}
