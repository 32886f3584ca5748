//! Where the furniture, lamps, pictures and plants stand.

use super::*;
use crate::Surface::Oak;
use promenade_assets::pieces::{bay_tree, bookcase, chair, legged, pendant, picture};
use std::f64::consts::PI;

pub(super) fn build(scene: &mut Scene) {
    let middles = rooms().map(|room| (f64::from(room) + 0.5) * ROOM);
    let (turned, ceiling) = (DAffine3::from_rotation_y, STOREY - SLAB);

    let seats = [-0.75, 0.0, 0.75]
        .into_iter()
        .flat_map(|x| [at(x, 0.0, -0.7), at(x, 0.0, 0.7) * turned(PI)]);
    let tables = middles.clone().map(|x| at(x + 0.6, 0.0, -3.6));
    let chairs = tables.clone().flat_map(move |table| seats.clone().map(move |seat| table * seat));
    scene.repeat("Table", legged(Oak, [1.2, 0.45], 0.75), on_both_floors(tables.clone()));
    scene.repeat("Chair", chair(), on_both_floors(chairs));
    let cases = middles
        .clone()
        .flat_map(|x| [0.6, 1.85].map(|along| at(x + along, 0.0, -0.38) * turned(PI)));
    scene.repeat("Bookcase", bookcase(), on_both_floors(cases));

    let in_corridor = middles.map(|x| x + BAY / 2.0);
    scene.repeat(
        "Bench",
        legged(Oak, [0.9, 0.2], 0.45),
        on_both_floors(in_corridor.clone().map(|x| at(x, 0.0, 0.3))),
    );
    scene.repeat("Picture", picture(), on_both_floors(in_corridor.map(|x| at(x, 1.9, 0.0))));
    let over_tables = tables.map(|table| at(0.0, ceiling, 0.0) * table);
    scene.repeat(
        "Lamp",
        pendant(0.75),
        on_both_floors(bays().map(|x| at(x, ceiling, AXIS)).chain(over_tables)),
    );
    scene.repeat("Lamp", pendant(3.2), [-7.9, -6.1, -4.4].map(|x| at(x, STOREY + ceiling, -1.4)));

    let indoors = [at(-1.0, 0.0, -0.6), at(WEST + 0.8, 0.0, SOUTH - 0.5), at(-3.2, 0.0, -3.7)];
    let outdoors = [-1.7, 1.7].map(|side| at(WEST - 1.1, -0.02, AXIS + side));
    let terrace = bays().step_by(2).map(|x| at(x + BAY / 2.0, -0.02, SOUTH + 3.0));
    let ends = on_both_floors([0.5, SOUTH - 0.5].into_iter().map(|z| at(EAST - 0.7, 0.0, z)));
    scene.repeat(
        "Bay tree",
        bay_tree(),
        indoors.into_iter().chain(outdoors).chain(terrace).chain(ends),
    );
}
