//! What a project says of doors, rooms and tours. None of it changes a triangle.

use super::lookup::find_objects;
use super::{DoorEntry, Project, RoomEntry};
use glam::DVec3;
use promenade_model::Report;
use promenade_world::{Directory, Door, Room, Siting, Tour};

impl DoorEntry {
    /// Positions among `doors`, whose objects have these names.
    pub fn finds(
        &self,
        doors: &[Door],
        names: &[&str],
        siting: &Siting,
    ) -> Result<Vec<usize>, String> {
        let distance =
            |door: usize, at: DVec3| f64::from(doors[door].bounds.distance(at.as_vec3()));
        find_objects("door", (&self.object, self.at.map(|at| siting.to_world(at))), names, distance)
    }
}

impl RoomEntry {
    /// A place goes before a name, since the rooms that we number are numbered anew for each export.
    pub fn finds(&self, rooms: &[Room], siting: &Siting) -> Result<usize, String> {
        let placed = self.at.and_then(|at| Room::at(rooms, siting.to_world(at).as_vec3()));
        match (placed, self.was.as_ref().map(|was| Directory(rooms).find(was))) {
            (Some(room), _) => Ok(room),
            (None, Some(Ok(named))) if named.len() == 1 => Ok(named[0] as usize),
            (None, Some(Ok(named))) => {
                Err(format!("{} rooms have that name; say where it is `at`", named.len()))
            }
            (None, Some(Err(unknown))) => Err(unknown.to_string()),
            (None, None) => Err("no room is at that place".into()),
        }
    }
}

pub fn set_doors(
    doors: &mut [Door],
    names: &[&str],
    project: &Project,
    siting: &Siting,
    report: &mut Report,
) {
    for entry in &project.doors {
        match entry.finds(doors, names, siting) {
            Ok(found) => found.into_iter().for_each(|door| doors[door].state = entry.state),
            Err(cause) => project.warn(report, entry.line, cause),
        }
    }
}

/// All are found before any is renamed, so two may swap names.
pub fn name_rooms(rooms: &mut [Room], project: &Project, siting: &Siting, report: &mut Report) {
    let found = Vec::from_iter(project.rooms.iter().map(|entry| entry.finds(rooms, siting)));
    for (entry, room) in project.rooms.iter().zip(found) {
        match room {
            Ok(room) => {
                (rooms[room].name, rooms[room].long_name) = (entry.name.clone(), String::new())
            }
            Err(cause) => project.warn(report, entry.line, cause),
        }
    }
}

/// A tour may call a room by its new name, or by the one that it had in `unnamed`.
pub fn tours([rooms, unnamed]: [&[Room]; 2], project: &Project, report: &mut Report) -> Vec<Tour> {
    let each = project.tours.iter().map(|entry| {
        let found = entry.rooms.iter().filter_map(|name| {
            let named = Directory(rooms)
                .find(name)
                .or_else(|unknown| Directory(unnamed).find(name).or(Err(unknown)));
            named
                .inspect_err(|unknown| project.warn(report, entry.line, unknown))
                .ok()
                .map(|named| named[0])
        });
        Tour { name: entry.name.clone(), rooms: found.collect() }
    });
    each.collect()
}
