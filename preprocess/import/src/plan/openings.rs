//! Finds a plan's doors, windows and glazing, from the surest signs to the least sure.

use super::gaps::{self, Symbols};
use super::nearby::Segments;
use super::opening::{Kind, Opening};
use super::segment::{Segment, direction, length, middle};
use super::sketch::{Line, Sketch};
use super::swings::Doorway;
use super::walls;
use crate::vocabulary::Role;
use promenade_model::planar::Region;

/// In metres.
const NARROWEST_WINDOW: f64 = 0.3;
const NARROWEST_DOOR: f64 = 0.55;
/// A window's sill, frame and casements lie within so far of it, along the wall and across.
const ABOUT_A_WINDOW: [f64; 2] = [0.3, 1.0];
const ABOUT_A_DOOR: [f64; 2] = [0.15, 0.15];
/// A door that is only a line has a wall this near to each end.
const NEAR_A_JAMB: f64 = 0.25;

#[derive(Default)]
pub struct Openings {
    pub found: Vec<Opening>,
    /// Glass that stands in no wall.
    pub glazing: Region,
    /// Wide and empty gaps between the ends of walls.
    pub wide_gaps: Vec<Opening>,
}

pub fn find(sketch: &Sketch, walls: &Region, doorways: &[Doorway]) -> Openings {
    let lines_of = |role| Vec::from_iter(sketch.with(role).flat_map(Line::segments));
    let [doors, windows, either] = [Role::Door, Role::Window, Role::Opening].map(lines_of);
    let searchable = |lines: &Vec<Segment>| lines.iter().copied().collect();
    let symbols = Symbols {
        doors: searchable(&doors),
        windows: searchable(&windows),
        either: searchable(&either),
    };
    let sides = Segments::around(walls);

    let mut openings = Openings::default();
    for gap in gaps::find(walls, &sides) {
        match gap.kind(&symbols) {
            _ if doorways.iter().any(|doorway| gap.opening.overlaps(doorway.span)) => {}
            Some(kind) => openings.found.push(gap.opening.of_kind(kind)),
            None if gap.is_between_jambs => {
                openings.wide_gaps.push(gap.opening.of_kind(Kind::Breach))
            }
            None => {}
        }
    }
    openings.add_windows([windows, either].concat(), &sides, doorways);
    let sides = Segments::around(&walls.union(&openings.glazing));
    doorways.iter().for_each(|doorway| openings.add_swing(doorway, &sides));
    openings.add_plain_doors(doors, &sides);
    openings.wide_gaps.retain(|gap| !openings.found.iter().any(|found| found.overlaps(gap.span)));
    openings
}

fn longest_first(lines: &mut [Segment]) {
    // To the millimetre, so that rounding does not choose among lines that are alike.
    lines.sort_by_key(|&line| -(length(line) * 1000.0).round() as i64);
}

/// Removes the lines that belong to these doors.
fn leave_out(lines: &mut Vec<Segment>, doors: &[Opening]) {
    lines.retain(|&(a, b)| {
        !doors.iter().any(|door| door.holds(a, ABOUT_A_DOOR) && door.holds(b, ABOUT_A_DOOR))
    });
}

impl Openings {
    fn explains(&self, line @ (a, b): Segment) -> bool {
        self.found.iter().any(|opening| {
            let reach = if opening.kind == Kind::Window { ABOUT_A_WINDOW } else { ABOUT_A_DOOR };
            let is_about_it = opening.holds(a, reach) && opening.holds(b, reach);
            // A sliding leaf runs on into its pocket.
            is_about_it
                || opening.kind == Kind::Door
                    && opening.overlaps(line)
                    && length(line) < 1.2 * length(opening.span)
        })
    }

    /// A line along a wall is a window in it, and any other is glazing.
    fn add_windows(&mut self, mut lines: Vec<Segment>, walls: &Segments, doorways: &[Doorway]) {
        let swings = doorways.iter().map(|doorway| Opening::new(Kind::Door, doorway.span, 0.0));
        leave_out(&mut lines, &Vec::from_iter(swings));
        longest_first(&mut lines);
        for &line in lines.iter().filter(|&&line| length(line) >= NARROWEST_WINDOW) {
            if !self.explains(line) && !self.found.iter().any(|found| found.overlaps(line)) {
                self.found.extend(Opening::cut_through(Kind::Window, line, walls));
            }
        }
        lines.retain(|&line| !self.explains(line));
        // A threshold may be drawn on the far face of the wall from the hinge.
        let reveals =
            doorways.iter().map(|doorway| Opening::between_jambs(Kind::Door, doorway.span, walls));
        leave_out(&mut lines, &Vec::from_iter(reveals));
        self.glazing = walls::panes(&lines);
    }

    fn add_swing(&mut self, doorway: &Doorway, walls: &Segments) {
        let through = Opening::cut_through(Kind::Door, doorway.span, walls);
        let mut door =
            through.unwrap_or_else(|| Opening::between_jambs(Kind::Door, doorway.span, walls));
        door.meeting = doorway
            .meeting
            .map(|point| (point - door.span.0).dot(direction(door.span)) / length(door.span));
        self.found.push(door);
    }

    /// Those that are one line, or a thin rectangle, with no swing.
    fn add_plain_doors(&mut self, mut lines: Vec<Segment>, walls: &Segments) {
        lines.retain(|&line| length(line) >= NARROWEST_DOOR);
        longest_first(&mut lines);
        for line @ (from, to) in lines {
            if self.explains(line) || self.found.iter().any(|found| found.overlaps(line)) {
                continue;
            }
            let has_jambs = walls.is_near(from, NEAR_A_JAMB)
                && walls.is_near(to, NEAR_A_JAMB)
                && !walls.is_near(middle(line), 0.02);
            let between = || has_jambs.then(|| Opening::between_jambs(Kind::Door, line, walls));
            self.found.extend(Opening::cut_through(Kind::Door, line, walls).or_else(between));
        }
    }
}
