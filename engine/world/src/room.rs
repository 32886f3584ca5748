//! Rooms and tours. Rooms come from the source model or are detected by the bake. They are used for
//! labels and routes, and are unrelated to the cells that culling uses.

use glam::{Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

/// Feet up to this far below a room's floor, in metres, still count as inside the room. Some models
/// omit the floor covering, so the walker stands on the slab beneath it.
const FLOOR_TOLERANCE: f32 = 0.3;

/// A named room on one storey of the building.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Room {
    /// The room's short name. In an IFC model, this is often the room number.
    pub name: String,
    /// The room's descriptive name, such as "Kitchen". It is empty if the room has none.
    pub long_name: String,
    /// The name of the storey that the room is on.
    pub storey: String,
    /// A point on the room's floor, well away from its walls, in world coordinates.
    pub point: Vec3,
    /// The height of the room above its floor, in metres.
    pub height: f32,
    /// The floor plan, as closed loops of world (x, z) coordinates. A point is inside the room if
    /// an odd number of loops surround it.
    #[doc(hidden)]
    pub outline: Vec<Vec<Vec2>>,
}

impl Room {
    /// Returns a name to display: the short name followed by the long name, such as "101 Kitchen".
    ///
    /// If the short name contains the long name, only the short name is returned. If the long name
    /// is a list separated by " / " that includes the short name, only the long name is returned.
    pub fn label(&self) -> String {
        match self {
            Self { name, long_name, .. } if name.contains(long_name) => name.clone(),
            Self { name, long_name, .. } if long_name.split(" / ").any(|part| part == name) => {
                long_name.clone()
            }
            Self { name, long_name, .. } => format!("{name} {long_name}"),
        }
    }

    /// Returns the room's storey and names for display, such as "Ground: 101 Kitchen".
    #[doc(hidden)]
    pub fn address(&self) -> String {
        printable(&format!("{}: {}", self.storey, self.label()))
    }

    /// Returns the room's floor area, in square metres.
    pub fn area(&self) -> f64 {
        let doubled_areas = self.edges().map(|(a, b)| (a.as_dvec2()).perp_dot(b.as_dvec2()));
        doubled_areas.sum::<f64>().abs() / 2.0
    }

    /// Returns the index of the room that contains `feet`. Where rooms overlap, as a flat and its
    /// kitchen do, the room with the nearest floor is chosen, and the smallest room wins a tie.
    #[doc(hidden)]
    pub fn at(rooms: &[Self], feet: Vec3) -> Option<usize> {
        let rank = |&number: &usize| {
            let room = &rooms[number];
            ((feet.y - room.point.y).abs().round() as u32, (room.area() * 100.0) as u64)
        };
        (0..rooms.len()).filter(|&number| rooms[number].holds(feet)).min_by_key(rank)
    }

    /// Returns whether a person with their feet at `feet`, in world coordinates, is in the room.
    ///
    /// The point must be inside the room's outline, below its ceiling, and no more than 0.3 m below
    /// its floor.
    pub fn holds(&self, feet: Vec3) -> bool {
        let point = feet.xz();
        let crosses_ray = |&(a, b): &(Vec2, Vec2)| {
            (a.x <= point.x) != (b.x <= point.x)
                && a.lerp(b, (point.x - a.x) / (b.x - a.x)).y > point.y
        };
        (-FLOOR_TOLERANCE..self.height).contains(&(feet.y - self.point.y))
            && self.edges().filter(crosses_ray).count() % 2 == 1
    }

    fn edges(&self) -> impl Iterator<Item = (Vec2, Vec2)> {
        let loops = self.outline.iter().map(|corners| corners.iter().copied());
        loops.flat_map(|corners| corners.clone().zip(corners.cycle().skip(1)))
    }
}

/// A named sequence of rooms, saved in a project, that a walk can be guided through.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tour {
    pub name: String,
    /// Indices into the world's rooms, in the order of the visit.
    pub rooms: Vec<u32>,
}

/// Returns `name` with a space in place of each control character and of U+FFFE and U+FFFF. The
/// result is safe to print to a terminal, and is legal in XML once escaped.
pub fn printable(name: &str) -> String {
    name.replace(
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_in_the_outline_is_outside_the_room_and_its_area() {
        let corners = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]].map(Vec2::from);
        let outline = vec![
            corners.map(|corner| corner * 3.0).to_vec(),
            corners.iter().rev().map(|corner| corner + 1.0).collect(),
        ];
        let [name, long_name, storey] = ["1", "Lab 1", ""].map(String::from);
        let room = Room { name, long_name, storey, point: Vec3::Y, height: 3.0, outline };
        let positions =
            [[0.5, 1.0, 2.5], [1.5, 1.0, 1.5], [3.5, 1.0, 0.5], [0.5, 4.2, 0.5], [0.5, 0.0, 0.5]];
        assert_eq!(
            positions.map(|feet| room.holds(feet.into())),
            [true, false, false, false, false]
        );
        assert_eq!((room.area(), &*room.label()), (8.0, "1 Lab 1"));
    }
}
