//! Rooms, as the source names them or the bake finds them. They are for people: cells know nothing of them.

use glam::{Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

/// Feet this far below a room's floor are still in it, as on a slab whose finish is not modelled.
const BELOW_FLOOR: f32 = 0.3;

/// A named part of a storey.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Room {
    /// In an IFC file, often a number.
    pub name: String,
    /// Empty if it has none.
    pub long_name: String,
    pub storey: String,
    /// On its floor, and well away from its walls.
    pub point: Vec3,
    pub height: f32,
    /// Loops of x and z. The room is what an odd number of them surround.
    #[doc(hidden)]
    pub outline: Vec<Vec<Vec2>>,
}

impl Room {
    /// Both of its names, unless one has the other in it.
    pub fn label(&self) -> String {
        match self {
            Self { name, long_name, .. } if name.contains(long_name) => name.clone(),
            Self { name, long_name, .. } if long_name.split(" / ").any(|part| part == name) => {
                long_name.clone()
            }
            Self { name, long_name, .. } => format!("{name} {long_name}"),
        }
    }

    /// Its storey and its label.
    #[doc(hidden)]
    pub fn address(&self) -> String {
        printable(&format!("{}: {}", self.storey, self.label()))
    }

    /// Of its floor, in square metres.
    pub fn area(&self) -> f64 {
        let twice = self.edges().map(|(a, b)| (a.as_dvec2()).perp_dot(b.as_dvec2()));
        twice.sum::<f64>().abs() / 2.0
    }

    /// Where rooms overlap, as a flat and its kitchen do, the one with the nearest floor and then the smallest.
    #[doc(hidden)]
    pub fn at(rooms: &[Self], feet: Vec3) -> Option<usize> {
        let rank = |&number: &usize| {
            let room = &rooms[number];
            ((feet.y - room.point.y).abs().round() as u32, (room.area() * 100.0) as u64)
        };
        (0..rooms.len()).filter(|&number| rooms[number].holds(feet)).min_by_key(rank)
    }

    /// Whether someone stands in it.
    pub fn holds(&self, feet: Vec3) -> bool {
        let point = feet.xz();
        let passes_beyond = |&(a, b): &(Vec2, Vec2)| {
            (a.x <= point.x) != (b.x <= point.x)
                && a.lerp(b, (point.x - a.x) / (b.x - a.x)).y > point.y
        };
        (-BELOW_FLOOR..self.height).contains(&(feet.y - self.point.y))
            && self.edges().filter(passes_beyond).count() % 2 == 1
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

/// A name with spaces in place of the characters that no escape makes legal in XML.
pub fn printable(name: &str) -> String {
    name.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_room_around_a_shaft_has_neither_its_area_nor_its_place() {
        let corners = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]].map(Vec2::from);
        let outline = vec![
            corners.map(|corner| corner * 3.0).to_vec(),
            corners.iter().rev().map(|corner| corner + 1.0).collect(),
        ];
        let [name, long_name, storey] = ["1", "Lab 1", ""].map(String::from);
        let room = Room { name, long_name, storey, point: Vec3::Y, height: 3.0, outline };
        let places =
            [[0.5, 1.0, 2.5], [1.5, 1.0, 1.5], [3.5, 1.0, 0.5], [0.5, 4.2, 0.5], [0.5, 0.0, 0.5]];
        assert_eq!(places.map(|feet| room.holds(feet.into())), [true, false, false, false, false]);
        assert_eq!((room.area(), &*room.label()), (8.0, "1 Lab 1"));
    }
}
