//! Finds the 2D layout of one storey: its walls, its openings, and the rooms that they enclose.

use super::find_openings::{self, Openings};
use super::labels::{self, RoomLabel};
use super::linework::{Linework, Polyline};
use super::open_air;
use super::opening::{Opening, OpeningKind};
use super::segment::{direction, length, midpoint, on_grid};
use super::segment_index::SegmentIndex;
use super::swings;
use super::walls::{self, MAX_GAP, SMOOTHING_TOLERANCE, enclosed};
use crate::keywords::LayerRole;
use glam::DVec2;
use promenade_model::planar::{Region, Shape, distance_to_edge, to_grid};

/// The minimum area of a room that has no doorway and no name, in square metres. A smaller space is
/// assumed to be a shaft.
const MIN_CLOSED_ROOM_AREA: f64 = 8.0;
/// The minimum area of a room that has a doorway or a name, in square metres.
const MIN_ROOM_AREA: f64 = 0.25;
/// The end of a wall line counts as joined to another line within this distance, in metres. Ends
/// that are not joined may be reported as drawing errors.
const JOIN_DISTANCE: f64 = 0.02;

/// The walls, openings and rooms of one storey, seen from above.
#[derive(Default)]
pub struct Layout {
    /// The footprint of the full-height walls, continued unbroken across doors and windows. Those
    /// openings are cut out when the walls are extruded.
    pub walls: Region,
    pub low_walls: Region,
    /// The footprint of the outer edges of porches and balconies. Nothing is built there on the
    /// lowest storey, and low walls are built on the others.
    pub open_air_edges: Region,
    /// The footprint of the floor-to-ceiling glass that is not set in a wall, such as a glass
    /// partition.
    pub glazing: Region,
    pub openings: Vec<Opening>,
    pub rooms: Vec<Room>,
    /// The ground that the storey covers: its walls and everything that they enclose.
    pub footprint: Region,
    /// The points where a wall line ends without touching another, which may be drawing errors. The
    /// flag is true if another line is so near that the importer closes the gap itself.
    pub loose_ends: Vec<(DVec2, bool)>,
}

/// An area enclosed by walls.
pub struct Room {
    pub shape: Shape,
    /// A point inside the room that is about as far from the walls as possible, in metres.
    pub point: DVec2,
    /// The names found in the room, the most likely first. The list may be empty.
    pub names: Vec<String>,
}

impl Layout {
    /// Finds the walls, openings and rooms in a plan's lines and labels, which must be in metres.
    /// `has_explicit_door_layers` is true if the user listed the door layers, in which case layers
    /// of unknown contents are not searched for doors.
    pub fn new(mut linework: Linework, has_explicit_door_layers: bool) -> Self {
        let swing_doors = swings::extract(&mut linework, has_explicit_door_layers);
        let names = labels::candidates(&linework.labels);
        let door_lines = linework
            .lines_with_role(LayerRole::Door)
            .flat_map(Polyline::segments)
            .filter(|&line| length(line) > 0.5);
        let doors = Vec::from_iter(
            swing_doors.iter().map(|swing_door| swing_door.span).chain(door_lines).map(midpoint),
        );
        let is_room = |space: &Shape| {
            let has_a_door = space
                .edges_in_metres()
                .any(|edge| doors.iter().any(|&door| distance_to_edge(door, edge) < 0.25));
            has_a_door || names_inside(&names, space).any(RoomLabel::has_word)
        };
        let solid = walls::solid(&linework, LayerRole::Wall, is_room).union(&walls::solid(
            &linework,
            LayerRole::Column,
            |_| false,
        ));
        let Openings { found, glazing, wide_gaps } =
            find_openings::find(&linework, &solid, &swing_doors);

        let mut layout = Self { glazing, openings: found, ..Self::default() };
        // A wide gap counts as an opening only if it separates indoors from outdoors.
        let indoors = enclosed(&layout.barrier(&solid, &wide_gaps));
        let is_outer = |gap: &Opening| {
            side_points(gap).iter().filter(|&&side| region_contains(&indoors, side)).count() == 1
        };
        layout.openings.extend(wide_gaps.into_iter().filter(is_outer));
        let barrier = layout.barrier(&solid, &[]);
        let spaces = enclosed(&barrier);

        layout.walls =
            solid.union(&filled_openings(&layout.openings)).simplified(SMOOTHING_TOLERANCE);
        layout.footprint =
            barrier.union(&spaces).union(&layout.walls).simplified(SMOOTHING_TOLERANCE);
        layout.low_walls = walls::solid(&linework, LayerRole::LowWall, |_| false)
            .difference(&layout.walls)
            .opened(0.02);
        layout.glazing = layout.glazing.difference(&layout.walls);
        layout.rooms =
            spaces.into_shapes().filter_map(|space| layout.room(space, &names)).collect();
        // Sort from the top left, so that room numbers do not depend on the order of the entities.
        // The odd offset keeps round coordinates off the boundaries of the half-metre rows.
        layout.rooms.sort_by_key(|room| {
            [-room.point.y, room.point.x].map(|metres| (2.0 * metres + 0.123).floor() as i64)
        });
        layout.open_air_edges = open_air::edges(&layout);
        if !layout.open_air_edges.shapes().is_empty() {
            layout.walls = layout.walls.difference(&layout.open_air_edges).opened(0.02);
        }
        layout.loose_ends = layout.find_loose_ends(&linework);
        layout
    }

    pub fn floor_area(&self) -> f64 {
        self.rooms.iter().map(|room| room.shape.area()).sum()
    }

    pub fn count(&self, kind: OpeningKind) -> usize {
        self.openings.iter().filter(|opening| opening.kind == kind).count()
    }

    /// Returns the footprint of everything that separates rooms, so that its holes are the possible
    /// rooms. It is the union of the walls (`solid`), the glass, the doors and windows found so far
    /// and `extra_openings`, with small gaps closed.
    fn barrier(&self, solid: &Region, extra_openings: &[Opening]) -> Region {
        let parts = [
            solid,
            &self.glazing,
            &filled_openings(&self.openings),
            &filled_openings(extra_openings),
        ];
        Region::union_of(parts.into_iter().flat_map(Region::shapes))
            .closed(MAX_GAP - 0.05)
            .simplified(SMOOTHING_TOLERANCE)
    }

    /// Converts an enclosed space to a named room, or returns `None` if the space is too small.
    fn room(&self, shape: Shape, names: &[RoomLabel]) -> Option<Room> {
        let (point, named) = (shape.innermost().0, Vec::from_iter(names_inside(names, &shape)));
        let mut entrances = self
            .openings
            .iter()
            .filter(|opening| opening.kind != OpeningKind::Window)
            .flat_map(side_points);
        let is_used = named.iter().any(|name| name.has_word())
            || entrances.any(|side| shape.contains(to_grid(side)));
        let names = labels::best(named, point).into_iter().map(String::from).collect();
        (shape.area() >= if is_used { MIN_ROOM_AREA } else { MIN_CLOSED_ROOM_AREA })
            .then_some(Room { shape, point, names })
    }

    /// Returns the ends of wall lines that touch no other line, door or window, which may be
    /// drawing errors. The flag is true if another line is so near that the importer closes the gap
    /// itself.
    fn find_loose_ends(&self, linework: &Linework) -> Vec<(DVec2, bool)> {
        let bounding = linework.lines.iter().filter(|line| {
            matches!(line.role, LayerRole::Wall | LayerRole::Column | LayerRole::LowWall)
        });
        let lines: SegmentIndex =
            bounding.flat_map(Polyline::segments).chain(self.glazing.edges_in_metres()).collect();
        let ends = linework.lines_with_role(LayerRole::Wall).map(Polyline::segments).flat_map(
            |segments| {
                segments
                    .first()
                    .map(|&first| (first.0, first))
                    .into_iter()
                    .chain(segments.last().map(|&last| (last.1, last)))
            },
        );
        let loose = ends.filter(|&(end, own)| {
            let is_at_an_opening =
                self.openings.iter().any(|opening| opening.contains(end, [0.15; 2]));
            !is_at_an_opening && lines.near(end, JOIN_DISTANCE).all(|line| line == own)
        });
        loose.map(|(end, own)| (end, lines.near(end, MAX_GAP).any(|line| line != own))).collect()
    }
}

/// Returns the footprint of the wall that would block up the given doors, windows and gaps.
fn filled_openings(openings: &[Opening]) -> Region {
    Region::from_convex(openings.iter().map(|opening| on_grid(opening.fill_rectangle())))
}

/// Returns one point on each side of an opening, 0.2 m from the face of the wall.
pub fn side_points(opening: &Opening) -> [DVec2; 2] {
    let step = direction(opening.span).perp() * (opening.thickness / 2.0 + 0.2);
    [step, -step].map(|step| midpoint(opening.span) + step)
}

fn region_contains(region: &Region, point: DVec2) -> bool {
    region.shapes().iter().any(|shape| shape.contains(to_grid(point)))
}

/// Returns the room labels whose centres are inside the polygon `space`.
fn names_inside<'a>(names: &'a [RoomLabel], space: &Shape) -> impl Iterator<Item = &'a RoomLabel> {
    let (min, max) = space.extent();
    names.iter().filter(move |name| {
        let point = to_grid(name.centre);
        point.clamp(min, max) == point && space.contains(point)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dxf::Label;

    /// Returns the layout of a 6 by 4 m room with walls 0.3 m thick. Its door leads south to a 3 by
    /// 2 m space, which is drawn in single lines and labelled `space`.
    fn house(space: &str) -> Layout {
        let line = |role, points: &[[f64; 2]]| Polyline {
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
            line(LayerRole::Wall, &[&inner[..], &outer].concat()),
            line(LayerRole::Wall, &[[1.0, -0.3], [1.0, -2.3], [4.0, -2.3], [4.0, -0.3]]),
            line(LayerRole::Opening, &Vec::from_iter(arc.map(|point| [2.0 + point.x, point.y]))),
            line(LayerRole::Opening, &[[2.0, 0.0], [2.0, 0.9]]),
            // The threshold.
            line(LayerRole::Opening, &[[2.0, 0.0], [2.0, -0.34], [2.9, -0.34], [2.9, 0.0]]),
        ];
        let label = Label {
            layer: 0,
            centre: DVec2::new(2.5, -1.3),
            up: DVec2::Y * 0.2,
            text: space.into(),
        };
        Layout::new(Linework { lines, fills: Vec::new(), labels: vec![label] }, false)
    }

    #[test]
    fn a_threshold_is_not_glazing_and_a_door_is_as_thick_as_its_wall() {
        let house = house("Store");
        assert_eq!(
            (house.count(OpeningKind::Door), house.openings.len(), house.glazing.area()),
            (1, 1, 0.0)
        );
        assert!((house.openings[0].thickness - 0.3).abs() < 0.01);
    }

    #[test]
    fn a_porch_is_a_room_with_no_outer_walls() {
        for (space, is_walled) in [("Store", true), ("Covered porch", false)] {
            let house = house(space);
            let is_wall = |point: [f64; 2]| region_contains(&house.walls, point.into());
            assert_eq!([[2.5, -2.3], [1.0, -1.0], [4.0, -2.0]].map(is_wall), [is_walled; 3]);
            assert_eq!([[1.5, -0.29], [3.5, -0.29], [2.45, -0.15]].map(is_wall), [true; 3]);
            assert_eq!(house.rooms.len(), 2);
        }
    }
}
