//! One storey as we understand it: its walls, its openings, and the rooms that they enclose.

use super::labels::{self, Name};
use super::nearby::Segments;
use super::open_air;
use super::opening::{Kind, Opening};
use super::openings::{self, Openings};
use super::segment::{direction, length, middle, on_grid};
use super::sketch::{Line, Sketch};
use super::swings;
use super::walls::{self, ROUNDING, WIDEST_GAP, enclosed};
use crate::vocabulary::Role;
use glam::DVec2;
use promenade_model::planar::{Region, Shape, distance_to_edge, to_grid};

/// In square metres. A smaller space with no door and no name is a shaft.
const SMALLEST_CLOSED_ROOM: f64 = 8.0;
const SMALLEST_ROOM: f64 = 0.25;
/// In metres. Lines that come this near are joined.
const TOUCHING: f64 = 0.02;

#[derive(Default)]
pub struct Layout {
    /// With every opening shut.
    pub walls: Region,
    pub low_walls: Region,
    /// Of a porch or a balcony: nothing on the lowest storey, and a low wall above it.
    pub open_edges: Region,
    pub glazing: Region,
    pub openings: Vec<Opening>,
    pub rooms: Vec<Room>,
    /// The walls and all that they enclose.
    pub footprint: Region,
    /// Where a wall's line stops short of any other, and whether the gap was small enough to close.
    pub loose_ends: Vec<(DVec2, bool)>,
}

pub struct Room {
    pub shape: Shape,
    pub point: DVec2,
    /// The likeliest first. It may have none.
    pub names: Vec<String>,
}

impl Layout {
    /// The sketch is in metres.
    pub fn of(mut sketch: Sketch, are_door_layers_stated: bool) -> Self {
        let doorways = swings::take(&mut sketch, are_door_layers_stated);
        let names = labels::names(&sketch.labels);
        let door_lines =
            sketch.with(Role::Door).flat_map(Line::segments).filter(|&line| length(line) > 0.5);
        let doors = Vec::from_iter(
            doorways.iter().map(|doorway| doorway.span).chain(door_lines).map(middle),
        );
        let is_room = |space: &Shape| {
            let has_a_door = space
                .edges_in_metres()
                .any(|edge| doors.iter().any(|&door| distance_to_edge(door, edge) < 0.25));
            has_a_door || inside(&names, space).any(Name::is_worded)
        };
        let solid = walls::solid(&sketch, Role::Wall, is_room).union(&walls::solid(
            &sketch,
            Role::Column,
            |_| false,
        ));
        let Openings { found, glazing, wide_gaps } = openings::find(&sketch, &solid, &doorways);

        let mut layout = Self { glazing, openings: found, ..Self::default() };
        // Only where it parts indoors from out does a wide gap close anything.
        let indoors = enclosed(&layout.barrier(&solid, &wide_gaps));
        let is_outer =
            |gap: &Opening| sides(gap).iter().filter(|&&side| holds(&indoors, side)).count() == 1;
        layout.openings.extend(wide_gaps.into_iter().filter(is_outer));
        let barrier = layout.barrier(&solid, &[]);
        let spaces = enclosed(&barrier);

        layout.walls = solid.union(&plugs(&layout.openings)).smoothed(ROUNDING);
        layout.footprint = barrier.union(&spaces).union(&layout.walls).smoothed(ROUNDING);
        layout.low_walls =
            walls::solid(&sketch, Role::LowWall, |_| false).difference(&layout.walls).opened(0.02);
        layout.glazing = layout.glazing.difference(&layout.walls);
        layout.rooms =
            spaces.into_shapes().filter_map(|space| layout.room(space, &names)).collect();
        // From the top left, so that their numbers do not depend on the order of the drawing.
        // The odd offset keeps round coordinates away from the edges of the half-metre rows.
        layout.rooms.sort_by_key(|room| {
            [-room.point.y, room.point.x].map(|metres| (2.0 * metres + 0.123).floor() as i64)
        });
        layout.open_edges = open_air::edges(&layout);
        if !layout.open_edges.shapes().is_empty() {
            layout.walls = layout.walls.difference(&layout.open_edges).opened(0.02);
        }
        layout.loose_ends = layout.find_loose_ends(&sketch);
        layout
    }

    pub fn floor_area(&self) -> f64 {
        self.rooms.iter().map(|room| room.shape.area()).sum()
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.openings.iter().filter(|opening| opening.kind == kind).count()
    }

    /// All that parts one room from another.
    fn barrier(&self, solid: &Region, more: &[Opening]) -> Region {
        let parts = [solid, &self.glazing, &plugs(&self.openings), &plugs(more)];
        Region::union_of(parts.into_iter().flat_map(Region::shapes))
            .closed(WIDEST_GAP - 0.05)
            .smoothed(ROUNDING)
    }

    fn room(&self, shape: Shape, names: &[Name]) -> Option<Room> {
        let (point, named) = (shape.innermost().0, Vec::from_iter(inside(names, &shape)));
        let mut ways_in =
            self.openings.iter().filter(|opening| opening.kind != Kind::Window).flat_map(sides);
        let is_used = named.iter().any(|name| name.is_worded())
            || ways_in.any(|side| shape.contains(to_grid(side)));
        let names = labels::best(named, point).into_iter().map(String::from).collect();
        (shape.area() >= if is_used { SMALLEST_ROOM } else { SMALLEST_CLOSED_ROOM })
            .then_some(Room { shape, point, names })
    }

    fn find_loose_ends(&self, sketch: &Sketch) -> Vec<(DVec2, bool)> {
        let bounding = sketch
            .lines
            .iter()
            .filter(|line| matches!(line.role, Role::Wall | Role::Column | Role::LowWall));
        let lines: Segments =
            bounding.flat_map(Line::segments).chain(self.glazing.edges_in_metres()).collect();
        let ends = sketch.with(Role::Wall).map(Line::segments).flat_map(|segments| {
            segments
                .first()
                .map(|&first| (first.0, first))
                .into_iter()
                .chain(segments.last().map(|&last| (last.1, last)))
        });
        let loose = ends.filter(|&(end, own)| {
            let is_at_an_opening =
                self.openings.iter().any(|opening| opening.holds(end, [0.15; 2]));
            !is_at_an_opening && lines.near(end, TOUCHING).all(|line| line == own)
        });
        loose.map(|(end, own)| (end, lines.near(end, WIDEST_GAP).any(|line| line != own))).collect()
    }
}

fn plugs(openings: &[Opening]) -> Region {
    Region::covered_by(openings.iter().map(|opening| on_grid(opening.plug())))
}

/// A step away from it, on either side.
pub fn sides(opening: &Opening) -> [DVec2; 2] {
    let step = direction(opening.span).perp() * (opening.thickness / 2.0 + 0.2);
    [step, -step].map(|step| middle(opening.span) + step)
}

fn holds(region: &Region, point: DVec2) -> bool {
    region.shapes().iter().any(|shape| shape.contains(to_grid(point)))
}

fn inside<'a>(names: &'a [Name], space: &Shape) -> impl Iterator<Item = &'a Name> {
    let (min, max) = space.extent();
    names.iter().filter(move |name| {
        let point = to_grid(name.middle);
        point.clamp(min, max) == point && space.contains(point)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dxf::Label;

    /// A room of 6 by 4 m in walls 0.3 m thick. Its door leads south, to a space of 3 by 2 m in single lines.
    fn house(space: &str) -> Layout {
        let line = |role, points: &[[f64; 2]]| Line {
            role,
            points: points.iter().map(|&point| point.into()).collect(),
            width: 0.0,
        };
        let inner = [[2.0, 0.0], [0.0, 0.0], [0.0, 4.0], [6.0, 4.0], [6.0, 0.0], [2.9, 0.0]];
        let outer = [
            [2.9, -0.3],
            [6.3, -0.3],
            [6.3, 4.3],
            [-0.3, 4.3],
            [-0.3, -0.3],
            [2.0, -0.3],
            [2.0, 0.0],
        ];
        let arc = (0..=9).map(|step| DVec2::from_angle(f64::from(step * 10).to_radians()) * 0.9);
        let lines = vec![
            line(Role::Wall, &[&inner[..], &outer].concat()),
            line(Role::Wall, &[[1.0, -0.3], [1.0, -2.3], [4.0, -2.3], [4.0, -0.3]]),
            line(Role::Opening, &Vec::from_iter(arc.map(|point| [2.0 + point.x, point.y]))),
            line(Role::Opening, &[[2.0, 0.0], [2.0, 0.9]]),
            // The threshold.
            line(Role::Opening, &[[2.0, 0.0], [2.0, -0.34], [2.9, -0.34], [2.9, 0.0]]),
        ];
        let label = Label {
            layer: 0,
            middle: DVec2::new(2.5, -1.3),
            up: DVec2::Y * 0.2,
            words: space.into(),
        };
        Layout::of(Sketch { lines, fills: Vec::new(), labels: vec![label] }, false)
    }

    #[test]
    fn a_threshold_is_no_glass_and_the_door_fills_its_wall() {
        let house = house("Store");
        assert_eq!(
            (house.count(Kind::Door), house.openings.len(), house.glazing.area()),
            (1, 1, 0.0)
        );
        assert!((house.openings[0].thickness - 0.3).abs() < 0.01);
    }

    #[test]
    fn a_porch_is_a_room_with_no_outer_walls() {
        for (space, is_walled) in [("Store", true), ("Covered porch", false)] {
            let house = house(space);
            let is_wall = |point: [f64; 2]| holds(&house.walls, point.into());
            assert_eq!([[2.5, -2.3], [1.0, -1.0], [4.0, -2.0]].map(is_wall), [is_walled; 3]);
            assert_eq!([[1.5, -0.29], [3.5, -0.29], [2.45, -0.15]].map(is_wall), [true; 3]);
            assert_eq!(house.rooms.len(), 2);
        }
    }
}
