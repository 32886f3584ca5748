//! From the rooms and tours that a user names to a route, with the reasons why there may be none.

use anyhow::{Context, bail, ensure};
use glam::Vec3;
use promenade_directory::Directory;
use promenade_walk::{Route, Router, Trip};
use promenade_world::{Index, printable};

pub fn rooms_called(index: &Index, name: &str) -> anyhow::Result<Vec<u32>> {
    ensure_rooms(index)?;
    Ok(Directory(&index.rooms).find(name)?)
}

/// With one name, to the nearest room that has it. With more, through the first that has each.
pub fn to(index: &Index, names: &[String]) -> anyhow::Result<Trip> {
    let each = names.iter().map(|name| rooms_called(index, name));
    Ok(match &each.collect::<anyhow::Result<Vec<_>>>()?[..] {
        [only] => Trip::Nearest(only.clone()),
        several => Trip::Through(several.iter().map(|rooms| rooms[0]).collect()),
    })
}

pub fn everywhere(index: &Index) -> anyhow::Result<Trip> {
    ensure_rooms(index)?;
    Ok(Trip::Round((0..index.rooms.len() as u32).collect()))
}

pub fn saved(index: &Index, name: &str) -> anyhow::Result<Trip> {
    let names = Vec::from_iter(index.tours.iter().map(|tour| printable(&tour.name)));
    match index.tours.iter().find(|tour| tour.name.to_lowercase() == name.to_lowercase()) {
        Some(tour) if tour.rooms.is_empty() => bail!("the tour `{name}` has no rooms"),
        Some(tour) => Ok(Trip::Through(tour.rooms.clone())),
        None if names.is_empty() => bail!("it has no saved tours; a project file can list some"),
        None => bail!("no tour is called `{name}`; it has `{}`", names.join("`, `")),
    }
}

fn ensure_rooms(index: &Index) -> anyhow::Result<()> {
    ensure!(!index.rooms.is_empty(), "no rooms were found in it, so there is nowhere to go");
    Ok(())
}

/// It leads to one room at least.
pub fn plan(router: &mut Router, index: &Index, feet: Vec3, trip: &Trip) -> anyhow::Result<Route> {
    let route =
        router.plan(feet, trip).context("the start is not on a floor that leads to any room; give another, with --from, --start or a project's [start]")?;
    match route.unreachable.first() {
        Some(&room) if route.legs.is_empty() => bail!(excuse(router, index, room)),
        _ => Ok(route),
    }
}

pub fn excuse(router: &Router, index: &Index, room: u32) -> String {
    let cause = match router.destination(room) {
        Some(_) => "no door or stair that a person fits through leads there, or the door is locked",
        None => "it has no floor with room to stand",
    };
    format!("`{}` cannot be reached: {cause}", index.rooms[room as usize].address())
}
