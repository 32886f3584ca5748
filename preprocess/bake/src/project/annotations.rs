//! Applies a project's door states, room names and tours. None of these changes the geometry.

use super::lookup::find_objects;
use super::{DoorEntry, Project, RoomEntry};
use glam::DVec3;
use promenade_directory::Directory;
use promenade_model::Report;
use promenade_world::{Door, Room, Siting, Tour};

impl DoorEntry {
    /// Returns the indices into `doors` of the doors that this `[[door]]` entry of a project file
    /// refers to. `names` holds the object name of each door.
    pub fn find_doors(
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
    /// Returns the index of the room that this `[[room]]` entry renames. The room is looked up by
    /// the entry's position first and by its old name second, because the numbers that the bake
    /// gives to unnamed rooms can change whenever the model does.
    pub fn find_room(&self, rooms: &[Room], siting: &Siting) -> Result<usize, String> {
        let placed = self.at.and_then(|at| Room::at(rooms, siting.to_world(at).as_vec3()));
        match (placed, self.was.as_ref().map(|was| Directory(rooms).find(was))) {
            (Some(room), _) => Ok(room),
            (None, Some(Ok(named))) if named.len() == 1 => Ok(named[0] as usize),
            (None, Some(Ok(named))) => Err(format!(
                "{} rooms have that name; add `at`, a position inside the one that you mean",
                named.len()
            )),
            (None, Some(Err(unknown))) => Err(unknown.to_string()),
            (None, None) => Err("there is no room at that position".into()),
        }
    }
}

/// Applies the project's `[[door]]` entries, and warns of any that matches no door.
pub fn set_door_states(
    doors: &mut [Door],
    names: &[&str],
    project: &Project,
    siting: &Siting,
    report: &mut Report,
) {
    for entry in &project.doors {
        match entry.find_doors(doors, names, siting) {
            Ok(found) => found.into_iter().for_each(|door| doors[door].state = entry.state),
            Err(cause) => project.warn(report, entry.line, cause),
        }
    }
}

/// Applies the project's `[[room]]` entries. Every room is looked up before any is renamed, so two
/// rooms can swap names.
pub fn rename_rooms(rooms: &mut [Room], project: &Project, siting: &Siting, report: &mut Report) {
    let found = Vec::from_iter(project.rooms.iter().map(|entry| entry.find_room(rooms, siting)));
    for (entry, room) in project.rooms.iter().zip(found) {
        match room {
            Ok(room) => {
                (rooms[room].name, rooms[room].long_name) = (entry.name.clone(), String::new())
            }
            Err(cause) => project.warn(report, entry.line, cause),
        }
    }
}

/// Returns the project's guided tours, with the names of the rooms to visit resolved to indices. A
/// tour may use the name that the project gives a room, or its earlier name in `original`. An
/// unknown room is skipped with a warning.
pub fn resolve_tours(
    [rooms, original]: [&[Room]; 2],
    project: &Project,
    report: &mut Report,
) -> Vec<Tour> {
    let tours = project.tours.iter().map(|entry| {
        let found = entry.rooms.iter().filter_map(|name| {
            let named = Directory(rooms)
                .find(name)
                .or_else(|unknown| Directory(original).find(name).or(Err(unknown)));
            named
                .inspect_err(|unknown| project.warn(report, entry.line, unknown))
                .ok()
                .map(|named| named[0])
        });
        Tour { name: entry.name.clone(), rooms: found.collect() }
    });
    tours.collect()
}
