//! Finds the doors, windows and glass partitions in a floor plan. It looks at gaps in the walls
//! first, then lines on window layers, then doors drawn open, and finally doors drawn closed.

use super::gaps::{self, SymbolLines};
use super::linework::{Linework, Polyline};
use super::opening::{Opening, OpeningKind};
use super::segment::{Segment, direction, length, midpoint};
use super::segment_index::SegmentIndex;
use super::swings::SwingDoor;
use super::walls;
use crate::keywords::LayerRole;
use promenade_model::planar::Region;

/// The minimum length, in metres, of a line on a window layer for it to be read as a window.
const MIN_WINDOW_WIDTH: f64 = 0.3;
/// The minimum length, in metres, of a line on a door layer for it to be read as a closed door.
const MIN_DOOR_WIDTH: f64 = 0.55;
/// How far the lines that depict a window, such as its sill and frame, may lie outside its opening.
/// The distances are along and across the wall, in metres.
const WINDOW_MARGINS: [f64; 2] = [0.3, 1.0];
/// How far the lines that depict a door may lie outside its opening. The distances are along and
/// across the wall, in metres.
const DOOR_MARGINS: [f64; 2] = [0.15, 0.15];
/// The maximum gap, in metres, between a wall and each end of a door that is drawn as a single
/// line.
const MAX_JAMB_DISTANCE: f64 = 0.25;

/// The openings and glazing found in a plan.
#[derive(Default)]
pub struct Openings {
    pub found: Vec<Opening>,
    /// The footprint of the glass that is not set in a wall, such as a glass partition.
    pub glazing: Region,
    /// The gaps between two wall ends that were not recognised as a door, window or doorway. Such a
    /// gap is ignored, unless it turns out to be in an outside wall, where it becomes an opening.
    pub wide_gaps: Vec<Opening>,
}

/// Finds the doors, windows and empty gaps in `walls`. `swing_doors` are the doors that were found
/// earlier because the plan draws them open.
pub fn find(linework: &Linework, walls: &Region, swing_doors: &[SwingDoor]) -> Openings {
    let lines_of =
        |role| Vec::from_iter(linework.lines_with_role(role).flat_map(Polyline::segments));
    let [doors, windows, either] =
        [LayerRole::Door, LayerRole::Window, LayerRole::Opening].map(lines_of);
    let index = |lines: &Vec<Segment>| lines.iter().copied().collect();
    let symbols =
        SymbolLines { doors: index(&doors), windows: index(&windows), either: index(&either) };
    let wall_edges = SegmentIndex::from_boundary(walls);

    let mut openings = Openings::default();
    for gap in gaps::find(walls, &wall_edges) {
        match gap.kind(&symbols) {
            _ if swing_doors.iter().any(|swing_door| gap.opening.overlaps(swing_door.span)) => {}
            Some(kind) => openings.found.push(gap.opening.with_kind(kind)),
            None if gap.is_between_jambs => {
                openings.wide_gaps.push(gap.opening.with_kind(OpeningKind::ExteriorGap))
            }
            None => {}
        }
    }
    openings.add_windows([windows, either].concat(), &wall_edges, swing_doors);
    let wall_edges = SegmentIndex::from_boundary(&walls.union(&openings.glazing));
    swing_doors.iter().for_each(|swing_door| openings.add_swing(swing_door, &wall_edges));
    openings.add_doors_without_swings(doors, &wall_edges);
    openings.wide_gaps.retain(|gap| !openings.found.iter().any(|found| found.overlaps(gap.span)));
    openings
}

fn sort_longest_first(lines: &mut [Segment]) {
    // Compare whole millimetres, so that rounding error does not reorder lines of equal length.
    lines.sort_by_key(|&line| -(length(line) * 1000.0).round() as i64);
}

/// Removes from `lines` those that depict one of the given doors, so that they are not read as
/// another door or a window.
fn remove_door_lines(lines: &mut Vec<Segment>, doors: &[Opening]) {
    lines.retain(|&(a, b)| {
        !doors.iter().any(|door| door.contains(a, DOOR_MARGINS) && door.contains(b, DOOR_MARGINS))
    });
}

impl Openings {
    /// Returns whether a line helps to depict a door, window or doorway that has already been
    /// found.
    fn is_part_of_opening(&self, line @ (a, b): Segment) -> bool {
        self.found.iter().any(|opening| {
            let margins =
                if opening.kind == OpeningKind::Window { WINDOW_MARGINS } else { DOOR_MARGINS };
            let is_within_margins = opening.contains(a, margins) && opening.contains(b, margins);
            // The leaf of a sliding door extends into its pocket in the wall.
            is_within_margins
                || opening.kind == OpeningKind::Door
                    && opening.overlaps(line)
                    && length(line) < 1.2 * length(opening.span)
        })
    }

    /// Adds a window for each of `lines` that runs along a wall. The remaining lines, unless they
    /// depict a known door or window, become glass partitions.
    fn add_windows(
        &mut self,
        mut lines: Vec<Segment>,
        walls: &SegmentIndex,
        swing_doors: &[SwingDoor],
    ) {
        let swings = swing_doors
            .iter()
            .map(|swing_door| Opening::new(OpeningKind::Door, swing_door.span, 0.0));
        remove_door_lines(&mut lines, &Vec::from_iter(swings));
        sort_longest_first(&mut lines);
        for &line in lines.iter().filter(|&&line| length(line) >= MIN_WINDOW_WIDTH) {
            if !self.is_part_of_opening(line)
                && !self.found.iter().any(|found| found.overlaps(line))
            {
                self.found.extend(Opening::cut_through(OpeningKind::Window, line, walls));
            }
        }
        lines.retain(|&line| !self.is_part_of_opening(line));
        // A threshold may be drawn on the opposite face of the wall from the hinge.
        let reveals = swing_doors
            .iter()
            .map(|swing_door| Opening::between_jambs(OpeningKind::Door, swing_door.span, walls));
        remove_door_lines(&mut lines, &Vec::from_iter(reveals));
        self.glazing = walls::panes(&lines);
    }

    /// Adds the opening for a door that the plan draws open, fitted to the position and thickness
    /// of its wall.
    fn add_swing(&mut self, swing_door: &SwingDoor, walls: &SegmentIndex) {
        let through = Opening::cut_through(OpeningKind::Door, swing_door.span, walls);
        let mut door = through
            .unwrap_or_else(|| Opening::between_jambs(OpeningKind::Door, swing_door.span, walls));
        door.meeting_point = swing_door
            .meeting_point
            .map(|point| (point - door.span.0).dot(direction(door.span)) / length(door.span));
        self.found.push(door);
    }

    /// Adds the doors that are drawn closed, as a line or a thin rectangle with no arc.
    fn add_doors_without_swings(&mut self, mut lines: Vec<Segment>, walls: &SegmentIndex) {
        lines.retain(|&line| length(line) >= MIN_DOOR_WIDTH);
        sort_longest_first(&mut lines);
        for line @ (from, to) in lines {
            if self.is_part_of_opening(line) || self.found.iter().any(|found| found.overlaps(line))
            {
                continue;
            }
            let has_jambs = walls.is_near(from, MAX_JAMB_DISTANCE)
                && walls.is_near(to, MAX_JAMB_DISTANCE)
                && !walls.is_near(midpoint(line), 0.02);
            let between =
                || has_jambs.then(|| Opening::between_jambs(OpeningKind::Door, line, walls));
            self.found
                .extend(Opening::cut_through(OpeningKind::Door, line, walls).or_else(between));
        }
    }
}
