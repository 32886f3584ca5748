//! The start position, door states, room names and tours. They are resolved from the current
//! project, so an edit shows without waiting for a bake.

use super::Workspace;
use crate::document::{Change, List, field, number, position};
use crate::placement::{OrientedBox, Stack};
use anyhow::Context;
use glam::{DVec3, Vec3};
use promenade_directory::Directory;
use promenade_world::{Door, DoorState, Room};
use toml_edit::Array;

impl Workspace {
    /// Returns the position of the feet at the start of a walk, in world coordinates.
    pub fn start(&self) -> Vec3 {
        let from_project = self.project().start.map(|start| self.siting().to_world(start.at));
        from_project.map_or(self.baked.index().start.feet, |feet| feet.as_vec3())
    }

    /// Sets the start of walks to the floor at or near `feet`, facing `heading` in radians.
    pub fn set_start(&mut self, feet: Vec3, heading: f32) -> anyhow::Result<()> {
        const TORSO: DVec3 = DVec3::new(0.4, 1.2, 0.4);
        let torso = OrientedBox::standing(feet.as_dvec3() + DVec3::Y * 0.45, 0.0, TORSO);
        let standing = self.collision_scene(&[]).fit_near(&Stack(vec![torso]), DVec3::NEG_Y);
        let feet = standing.context("There is no room to stand here.")?.base().bottom_centre();
        let (at, yaw) = (self.siting().to_source(feet), self.siting().yaw_to_source(heading));
        let fields = vec![field("at", position(at)), field("yaw", number(yaw.round()))];
        self.document.apply(&[Change::Table(&["start"], fields)])
    }

    /// Returns, for each `[[door]]` entry in the project file, the indices of the building's doors
    /// that it matches.
    fn doors_by_entry(&self) -> Vec<Vec<usize>> {
        let doors = &self.baked.index().doors;
        let names =
            Vec::from_iter(doors.iter().map(|door| &*self.baked.names[door.object as usize]));
        self.project()
            .doors
            .iter()
            .map(|entry| entry.find_doors(doors, &names, self.siting()).unwrap_or_default())
            .collect()
    }

    /// Returns the building's doors, with the states (such as open or locked) that the project
    /// currently gives them.
    pub fn doors(&self) -> Vec<Door> {
        let mut doors = self.baked.index().doors.clone();
        doors.iter_mut().for_each(|door| door.state = DoorState::default());
        for (entry, matched) in self.project().doors.iter().zip(self.doors_by_entry()) {
            matched.into_iter().for_each(|door| doors[door].state = entry.state);
        }
        doors
    }

    /// Returns the edit to the project that sets one door's state, such as `"locked"`. If the
    /// door's existing `[[door]]` entry also matches other doors, a new entry is added.
    pub fn set_door_state(&self, door: usize, state: &str) -> Change {
        let (matched, target) = (self.doors_by_entry(), &self.baked.index().doors[door]);
        match matched
            .iter()
            .rposition(|doors| doors.contains(&door))
            .filter(|&entry| matched[entry].len() == 1)
        {
            Some(entry) => Change::Set(List::Door, entry, vec![field("state", state)]),
            None => {
                let (name, at) = (
                    &self.baked.names[target.object as usize],
                    self.siting().to_source(target.bounds.centre().into()),
                );
                Change::Add(
                    List::Door,
                    vec![field("object", name), field("at", position(at)), field("state", state)],
                )
            }
        }
    }

    /// Returns the building's rooms, with the names that the project currently gives them.
    pub fn rooms(&self) -> Vec<Room> {
        let mut rooms = self.baked.rooms.clone();
        for entry in &self.project().rooms {
            if let Ok(room) = entry.find_room(&self.baked.rooms, self.siting()) {
                (rooms[room].name, rooms[room].long_name) = (entry.name.clone(), String::new());
            }
        }
        rooms
    }

    /// Returns the changes that rename a room and update the tours that visit it.
    pub fn rename_room(&self, room: usize, name: &str) -> Vec<Change> {
        let (target, before) = (&self.baked.rooms[room], self.rooms());
        let entry = self
            .project()
            .rooms
            .iter()
            .rposition(|entry| entry.find_room(&self.baked.rooms, self.siting()) == Ok(room));
        // Where a smaller room lies inside this one, the position could identify the wrong room.
        let is_found_there = Room::at(&self.baked.rooms, target.point) == Some(room);
        let at =
            ("at", is_found_there.then(|| position(self.siting().to_source(target.point.into()))));
        let mut changes = vec![match entry {
            Some(entry) => Change::Set(List::Room, entry, vec![field("name", name)]),
            None => Change::Add(
                List::Room,
                vec![field("name", name), field("was", unique_name(&self.baked.rooms, room)), at],
            ),
        }];
        let mut after = before.clone();
        (after[room].name, after[room].long_name) = (name.into(), String::new());
        let is_this_room = |stop: &String| matches_only(&before, stop, room);
        for (tour, entry) in self
            .project()
            .tours
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.rooms.iter().any(is_this_room))
        {
            let stops = entry.rooms.iter().map(|stop| {
                if is_this_room(stop) { unique_name(&after, room) } else { stop.clone() }
            });
            changes.push(Self::set_tour_stops(tour, stops));
        }
        changes
    }

    /// Returns the change that replaces a tour's list of room names.
    pub fn set_tour_stops(tour: usize, stops: impl IntoIterator<Item = String>) -> Change {
        Change::Set(List::Tour, tour, vec![field("rooms", Array::from_iter(stops))])
    }

    /// Returns the change that appends a room to a tour.
    pub fn extend_tour(&self, tour: usize, room: usize) -> Change {
        Self::set_tour_stops(
            tour,
            self.project().tours[tour]
                .rooms
                .iter()
                .cloned()
                .chain([unique_name(&self.rooms(), room)]),
        )
    }

    /// Returns the indices of a tour's rooms, in order, leaving out any name that matches no room.
    pub fn tour_stops(&self, tour: usize) -> Vec<u32> {
        let (rooms, stops) = (self.rooms(), &self.project().tours[tour].rooms);
        stops.iter().filter_map(|name| self.find_stop(&rooms, name).ok()).collect()
    }

    /// Returns the index of the room that a guided tour names as a stop. `renamed` holds the rooms
    /// with the names that the user has given them, and is searched before the rooms' original
    /// names.
    fn find_stop(&self, renamed: &[Room], name: &str) -> Result<u32, String> {
        let found = Directory(renamed)
            .find(name)
            .or_else(|error| Directory(&self.baked.rooms).find(name).or(Err(error)));
        found.map(|rooms| rooms[0]).map_err(|error| error.to_string())
    }

    /// Returns the last bake's warnings, plus one for each `[[room]]` entry or guided-tour stop in
    /// the project that matches no room. Editing those starts no bake, so they are checked here.
    pub fn warnings(&self) -> Vec<String> {
        let (project, renamed) = (self.project(), &self.rooms());
        let rooms = project.rooms.iter().filter_map(|entry| {
            Some((entry.line, entry.find_room(&self.baked.rooms, self.siting()).err()?))
        });
        let stops = project.tours.iter().flat_map(|tour| {
            let errors = tour.rooms.iter().filter_map(|name| self.find_stop(renamed, name).err());
            errors.map(|error| (tour.line, error))
        });
        let path = project.path.display();
        let unmatched = rooms.chain(stops).map(|(line, error)| format!("{path}: {line}: {error}"));
        self.baked.report.warnings.iter().cloned().chain(unmatched).collect()
    }
}

/// Returns a name that identifies only the room at the index `room`. It tries the room's name, then
/// adds the room's descriptive long name, and finally adds its storey as well.
fn unique_name(rooms: &[Room], room: usize) -> String {
    let target = &rooms[room];
    let is_unique = |name: &String| matches_only(rooms, name, room);
    [target.name.clone(), target.label()]
        .into_iter()
        .find(is_unique)
        .unwrap_or_else(|| target.address())
}

/// Returns whether `name` matches the room at the index `room` and no other.
fn matches_only(rooms: &[Room], name: &str, room: usize) -> bool {
    Directory(rooms).find(name).is_ok_and(|found| found == [room as u32])
}
