//! Doors, rooms and tours as the project has them now, which needs no bake.

use super::Workshop;
use crate::document::{Change, List, field, place};
use promenade_world::{Directory, Door, DoorState, Room};
use toml_edit::Array;

impl Workshop {
    /// For each of the project's entries, the doors that it means.
    fn doors_meant(&self) -> Vec<Vec<usize>> {
        let doors = &self.building.index().doors;
        let names =
            Vec::from_iter(doors.iter().map(|door| &*self.building.names[door.object as usize]));
        self.project()
            .doors
            .iter()
            .map(|entry| entry.finds(doors, &names, self.siting()).unwrap_or_default())
            .collect()
    }

    pub fn doors(&self) -> Vec<Door> {
        let mut doors = self.building.index().doors.clone();
        doors.iter_mut().for_each(|door| door.state = DoorState::default());
        for (entry, meant) in self.project().doors.iter().zip(self.doors_meant()) {
            meant.into_iter().for_each(|door| doors[door].state = entry.state);
        }
        doors
    }

    /// `state` is as it is written. An entry that also means other doors is left to them.
    pub fn set_door(&self, door: usize, state: &str) -> Change {
        let (meant, own) = (self.doors_meant(), &self.building.index().doors[door]);
        match meant
            .iter()
            .rposition(|doors| doors.contains(&door))
            .filter(|&entry| meant[entry].len() == 1)
        {
            Some(entry) => Change::Set(List::Door, entry, vec![field("state", state)]),
            None => {
                let (name, at) = (
                    &self.building.names[own.object as usize],
                    self.siting().to_source(own.bounds.centre().into()),
                );
                Change::Add(
                    List::Door,
                    vec![field("object", name), field("at", place(at)), field("state", state)],
                )
            }
        }
    }

    pub fn rooms(&self) -> Vec<Room> {
        let mut rooms = self.building.rooms.clone();
        for entry in &self.project().rooms {
            if let Ok(room) = entry.finds(&self.building.rooms, self.siting()) {
                (rooms[room].name, rooms[room].long_name) = (entry.name.clone(), String::new());
            }
        }
        rooms
    }

    /// The tours that go to the room follow it to its new name.
    pub fn rename(&self, room: usize, name: &str) -> Vec<Change> {
        let (own, before) = (&self.building.rooms[room], self.rooms());
        let entry = self
            .project()
            .rooms
            .iter()
            .rposition(|entry| entry.finds(&self.building.rooms, self.siting()) == Ok(room));
        // A place would mean another room, where that lies within this one.
        let is_found_there = Room::at(&self.building.rooms, own.point) == Some(room);
        let at = ("at", is_found_there.then(|| place(self.siting().to_source(own.point.into()))));
        let mut changes = vec![match entry {
            Some(entry) => Change::Set(List::Room, entry, vec![field("name", name)]),
            None => Change::Add(
                List::Room,
                vec![field("name", name), field("was", reference(&self.building.rooms, room)), at],
            ),
        }];
        let mut after = before.clone();
        (after[room].name, after[room].long_name) = (name.into(), String::new());
        let is_it = |stop: &String| means_only(&before, stop, room);
        for (tour, entry) in self
            .project()
            .tours
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.rooms.iter().any(is_it))
        {
            let stops = entry
                .rooms
                .iter()
                .map(|stop| if is_it(stop) { reference(&after, room) } else { stop.clone() });
            changes.push(Self::route(tour, stops));
        }
        changes
    }

    pub fn route(tour: usize, stops: impl IntoIterator<Item = String>) -> Change {
        Change::Set(List::Tour, tour, vec![field("rooms", Array::from_iter(stops))])
    }

    pub fn extend_tour(&self, tour: usize, room: usize) -> Change {
        Self::route(
            tour,
            self.project().tours[tour]
                .rooms
                .iter()
                .cloned()
                .chain([reference(&self.rooms(), room)]),
        )
    }

    /// The rooms of a tour that are there, by their new names or their old ones.
    pub fn stops(&self, tour: usize) -> Vec<u32> {
        let rooms = self.rooms();
        let find = |name: &String| {
            Directory(&rooms)
                .find(name)
                .or_else(|_| Directory(&self.building.rooms).find(name))
                .ok()
        };
        self.project().tours[tour].rooms.iter().filter_map(find).map(|found| found[0]).collect()
    }
}

/// The shortest of a room's names that means no other.
fn reference(rooms: &[Room], room: usize) -> String {
    let own = &rooms[room];
    let is_its_own = |name: &String| means_only(rooms, name, room);
    [own.name.clone(), own.label()].into_iter().find(is_its_own).unwrap_or_else(|| own.address())
}

fn means_only(rooms: &[Room], name: &str, room: usize) -> bool {
    Directory(rooms).find(name).is_ok_and(|found| found == [room as u32])
}
