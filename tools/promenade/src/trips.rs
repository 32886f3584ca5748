//! Turns room and tour names into routes, and explains why a room cannot be reached.

use anyhow::{Context, bail, ensure};
use glam::Vec3;
use promenade_directory::Directory;
use promenade_walk::{Route, Router, Trip};
use promenade_world::{Index, printable};

/// Returns the indices of the rooms that match a name. Fails if there are none.
pub fn find_rooms(index: &Index, name: &str) -> anyhow::Result<Vec<u32>> {
    ensure_rooms(index)?;
    Ok(Directory(&index.rooms).find(name)?)
}

/// Returns the list of destinations for a route to the named rooms. A single name leads to the
/// nearest matching room. Several names lead through the first match of each, in order.
pub fn to_rooms(index: &Index, names: &[String]) -> anyhow::Result<Trip> {
    let each = names.iter().map(|name| find_rooms(index, name));
    Ok(match &each.collect::<anyhow::Result<Vec<_>>>()?[..] {
        [only] => Trip::Nearest(only.clone()),
        several => Trip::Through(several.iter().map(|rooms| rooms[0]).collect()),
    })
}

/// Returns the list of destinations for a route through every room.
pub fn all_rooms(index: &Index) -> anyhow::Result<Trip> {
    ensure_rooms(index)?;
    Ok(Trip::Tour((0..index.rooms.len() as u32).collect()))
}

/// Returns the rooms to visit on a tour saved in the project. The tour's name is matched without
/// regard to case.
pub fn saved_tour(index: &Index, name: &str) -> anyhow::Result<Trip> {
    let names = Vec::from_iter(index.tours.iter().map(|tour| printable(&tour.name)));
    match index.tours.iter().find(|tour| tour.name.to_lowercase() == name.to_lowercase()) {
        Some(tour) if tour.rooms.is_empty() => bail!("the tour `{name}` has no rooms"),
        Some(tour) => Ok(Trip::Through(tour.rooms.clone())),
        None if names.is_empty() => bail!("there are no saved tours; add one to the project file"),
        None => bail!("no tour is called `{name}`; the tours are `{}`", names.join("`, `")),
    }
}

fn ensure_rooms(index: &Index) -> anyhow::Result<()> {
    ensure!(!index.rooms.is_empty(), "no rooms were found, so no route can be planned");
    Ok(())
}

/// Plans a route from the position `feet` to the rooms in `trip`. Fails if none can be reached.
pub fn plan(router: &mut Router, index: &Index, feet: Vec3, trip: &Trip) -> anyhow::Result<Route> {
    let route = router.plan(feet, trip).context(
        "the start is not on a floor that leads to any room; choose another with --from, --start \
         or the project's [start] table",
    )?;
    match route.unreachable.first() {
        Some(&room) if route.legs.is_empty() => bail!(explain_unreachable(router, index, room)),
        _ => Ok(route),
    }
}

/// Returns a message that names a room and says why no route reaches it.
pub fn explain_unreachable(router: &Router, index: &Index, room: u32) -> String {
    let cause = match router.destination(room) {
        Some(_) => "no door or stair to it is large enough for a person, or the door is locked",
        None => "it has no floor with enough space to stand",
    };
    format!("`{}` cannot be reached: {cause}", index.rooms[room as usize].address())
}
