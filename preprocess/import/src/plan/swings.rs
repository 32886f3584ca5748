//! Finds the doors that a floor plan draws open, either with an arc that shows how the door swings
//! or as a leaf (door panel) that stands ajar in a wall.
//!
//! The lines of these doors are erased from the plan, so that they do not become walls or windows.

use super::arcs::{self, Arc};
use super::linework::{Linework, Polyline};
use super::segment::{Segment, direction, is_parallel, length, midpoint};
use super::segment_index::SegmentIndex;
use crate::keywords::LayerRole;
use glam::DVec2;
use promenade_model::planar::distance_to_edge;
use std::ops::RangeInclusive;

/// A door that is drawn on a layer not known to hold doors, such as a wall layer, is recognised
/// only if its panel's width is in this range, in metres.
const LEAF_WIDTH: RangeInclusive<f64> = 0.5..=1.35;
/// The minimum width, in metres, of a door leaf (panel) that is drawn on a layer of doors. It
/// allows for the narrow leaf of an unequal double door.
const MIN_LEAF_WIDTH: f64 = 0.28;
/// The maximum width, in metres, of a door leaf (panel) that is drawn on a layer of doors.
const MAX_LEAF_WIDTH: f64 = 1.7;
/// The thicknesses accepted for a door leaf (panel) that is drawn as a rectangle, in metres.
const LEAF_THICKNESS: RangeInclusive<f64> = 0.012..=0.07;
/// The distance in metres within which a drawn door panel, the arc of its swing and the end of its
/// wall count as touching.
const TOLERANCE: f64 = 0.11;
/// A door is taken to be open at the end of its swing arc that has lines to the hinge, which depict
/// its panel. At most this many lines are counted at each end.
const MAX_LEAF_LINES: usize = 2;

/// A single or double hinged door, in its closed position.
#[derive(Clone, Copy)]
pub struct SwingDoor {
    /// The segment from the hinge to the latch, or to the other hinge of a double door.
    pub span: Segment,
    /// The point where the two panels of a double door meet, or `None` for a single door.
    pub meeting_point: Option<DVec2>,
}

/// One hinged door panel in a floor plan, with its closed and open positions.
struct Swing {
    /// What the door's drawing layer mainly contains, such as doors or walls.
    role: LayerRole,
    hinge: DVec2,
    /// The position of the door's edge opposite the hinge, when the door is closed.
    closed: DVec2,
    /// The position of the door's edge opposite the hinge, when the door is open.
    open: DVec2,
}

/// Finds the doors that are drawn open, and erases their lines from the plan. If the user listed
/// the door layers (`has_explicit_door_layers`), layers of unknown contents are not searched.
pub fn extract(linework: &mut Linework, has_explicit_door_layers: bool) -> Vec<SwingDoor> {
    let mut swings = find_by_arcs(linework, has_explicit_door_layers);
    erase_symbols(linework, &swings);
    let ajar = find_by_leaves(linework);
    erase_symbols(linework, &ajar);
    swings.extend(ajar);
    merge_into_doors(&swings)
}

fn is_door_layer(role: LayerRole) -> bool {
    matches!(role, LayerRole::Door | LayerRole::Opening)
}

fn segments_of(linework: &Linework, is_wanted: impl Fn(LayerRole) -> bool) -> SegmentIndex {
    linework.lines.iter().filter(|line| is_wanted(line.role)).flat_map(Polyline::segments).collect()
}

/// Finds the doors that are drawn with an arc to show how they swing, and cuts those arcs out of
/// the plan's polylines.
fn find_by_arcs(linework: &mut Linework, has_explicit_door_layers: bool) -> Vec<Swing> {
    let could_swing = |role: LayerRole, arc: &Arc| match role {
        _ if is_door_layer(role) => {
            (MIN_LEAF_WIDTH..=MAX_LEAF_WIDTH).contains(&arc.radius)
                && (12.0..190.0).contains(&arc.degrees)
        }
        LayerRole::Unknown if has_explicit_door_layers => false,
        LayerRole::Wall | LayerRole::Unknown => {
            LEAF_WIDTH.contains(&arc.radius) && (55.0..110.0).contains(&arc.degrees)
        }
        _ => false,
    };
    let lines =
        linework.lines.iter().enumerate().filter(|(_, line)| line.role != LayerRole::Ignored);
    let found = lines
        .flat_map(|(n, line)| arcs::find(line).into_iter().map(move |arc| (n, line.role, arc)));
    let is_short = |line: &&Polyline| is_door_layer(line.role) && line.points.len() <= 3;
    let strokes = linework.lines.iter().filter(is_short).flat_map(Polyline::segments).collect();
    let found = found.filter(|(_, role, arc)| could_swing(*role, arc));
    let found = Vec::from_iter(found.map(|(n, role, arc)| (n, role, arc.extended(&strokes))));
    let walls = segments_of(linework, |role| {
        matches!(role, LayerRole::Wall | LayerRole::Column | LayerRole::Window)
    });
    let [in_symbols, in_walls, elsewhere] =
        [is_door_layer, |role| role == LayerRole::Wall, |role| role == LayerRole::Unknown]
            .map(|is_wanted| segments_of(linework, is_wanted));
    let tips: SegmentIndex = found
        .iter()
        .flat_map(|(_, _, arc)| [0, 1].map(|end| (arc.key_points[end], arc.key_points[end])))
        .collect();

    let mut swings = Vec::new();
    // Go in reverse, so that cutting an arc out of a polyline keeps the other arcs' indices valid.
    for (line, role, arc) in found.into_iter().rev() {
        let leaves = match role {
            LayerRole::Wall => &in_walls,
            LayerRole::Unknown => &elsewhere,
            _ => &in_symbols,
        };
        let Some(swing) = swing_from_arc(role, &arc, leaves, &walls, &tips) else { continue };
        let rest = linework.lines[line]
            .points
            .split_off(arc.points.start + 1)
            .split_off(arc.points.len() - 2);
        linework.lines.push(Polyline { role, points: rest, width: 0.0 });
        swings.push(swing);
    }
    swings
}

/// Interprets an arc in a floor plan as the path of a swinging door's edge. The door is open at the
/// end where its panel is drawn, and closed at the end in line with a wall. Returns `None` if there
/// is too little evidence of a door.
///
/// `tips` holds the ends of all the candidate arcs, because the two arcs of a double door meet.
fn swing_from_arc(
    role: LayerRole,
    arc: &Arc,
    leaves: &SegmentIndex,
    walls: &SegmentIndex,
    tips: &SegmentIndex,
) -> Option<Swing> {
    let hinge = arc.centre;
    let leaf_lines = |tip: DVec2| {
        leaves
            .near(hinge, TOLERANCE)
            .filter(|&line| is_leaf(line, hinge, tip))
            .take(MAX_LEAF_LINES)
            .count()
    };
    let score = |tip: DVec2| {
        let beyond = direction((hinge, tip)) * TOLERANCE;
        let meets_another_arc = tips.near(tip, TOLERANCE / 2.0).count() > 1;
        let is_latched = walls.is_near(tip + beyond, TOLERANCE * 0.9) || meets_another_arc;
        let is_in_line = walls
            .near(hinge - beyond, TOLERANCE)
            .any(|wall| is_parallel(direction(wall), beyond / TOLERANCE, 10.0));
        let lies_along_a_wall = walls.is_near(hinge.midpoint(tip), TOLERANCE);
        1.2 * f64::from(is_latched) + 0.4 * f64::from(is_in_line)
            - 0.7 * f64::from(lies_along_a_wall)
            - leaf_lines(tip) as f64
    };
    // A door that swings both ways is closed at the middle of its arc.
    let key_points = &arc.key_points[..if arc.degrees > 150.0 { 3 } else { 2 }];
    let closed = (0..key_points.len())
        .max_by(|&a, &b| score(key_points[a]).total_cmp(&score(key_points[b])))?;
    let swing = Swing {
        role,
        hinge,
        closed: key_points[closed],
        open: key_points[usize::from(closed == 0)],
    };
    let is_door = match role {
        _ if is_door_layer(role) => {
            arc.degrees > 55.0 && walls.is_near(hinge, 0.6) || leaf_lines(swing.open) > 0
        }
        _ => {
            leaf_lines(swing.open) > 0
                && walls.is_near(hinge, TOLERANCE)
                && score(swing.closed) > 0.0
        }
    };
    is_door.then_some(swing)
}

/// Returns whether a line could depict a door's panel (leaf): it joins `hinge` to the door's free
/// edge at `tip`, in either direction.
fn is_leaf((a, b): Segment, hinge: DVec2, tip: DVec2) -> bool {
    let joins = |a: DVec2, b: DVec2| a.distance(hinge) < TOLERANCE && b.distance(tip) < TOLERANCE;
    joins(a, b) || joins(b, a)
}

/// Finds the door leaves (panels) that are drawn ajar on a wall layer, without an arc. Each is a
/// thin rectangle that meets a wall at an oblique angle at one end, and is free at the other.
fn find_by_leaves(linework: &Linework) -> Vec<Swing> {
    let walls = segments_of(linework, |role| role == LayerRole::Wall);
    let long_sides = linework
        .lines_with_role(LayerRole::Wall)
        .flat_map(Polyline::segments)
        .filter(|&side| LEAF_WIDTH.contains(&length(side)));
    let leaves = long_sides.filter_map(|side @ (from, to)| {
        let is_opposite_side = |&other: &Segment| {
            LEAF_THICKNESS.contains(&distance_to_edge(midpoint(other), side))
                && is_leaf(other, from, to)
        };
        let (a, b) = walls.near_segment(side, *LEAF_THICKNESS.end()).find(is_opposite_side)?;
        Some(if a.distance(from) < b.distance(from) {
            (from.midpoint(a), to.midpoint(b))
        } else {
            (from.midpoint(b), to.midpoint(a))
        })
    });
    let ajar = |hinge: DVec2, open: DVec2| {
        let is_own = |line: Segment| {
            [line.0, line.1]
                .iter()
                .all(|&end| distance_to_edge(end, (hinge, open)) < *LEAF_THICKNESS.end())
        };
        let others = |point, distance| {
            walls.near(point, distance).filter(move |&line| !is_own(line)).map(direction)
        };
        let leaf = direction((hinge, open));
        let wall = others(hinge, TOLERANCE)
            .max_by(|a, b| a.dot(leaf).abs().total_cmp(&b.dot(leaf).abs()))?;
        let is_ajar = !is_parallel(wall, leaf, 8.0)
            && !is_parallel(wall.perp(), leaf, 8.0)
            && others(open, TOLERANCE).next().is_none();
        is_ajar.then(|| Swing {
            role: LayerRole::Wall,
            hinge,
            open,
            closed: hinge + wall * wall.dot(leaf).signum() * hinge.distance(open),
        })
    };
    leaves.filter_map(|(a, b)| ajar(a, b).or_else(|| ajar(b, a))).collect()
}

/// Erases the lines that depict the given doors, so that they do not become walls or windows. On
/// door layers it removes the lines along each door's open and closed positions. On wall layers it
/// removes only those along the open position.
fn erase_symbols(linework: &mut Linework, swings: &[Swing]) {
    let leaf_positions =
        |is_wanted: fn(LayerRole) -> bool, tips: fn(&Swing) -> Vec<DVec2>| -> SegmentIndex {
            let wanted = swings.iter().filter(|swing| is_wanted(swing.role));
            wanted.flat_map(|swing| tips(swing).into_iter().map(|tip| (swing.hinge, tip))).collect()
        };
    let in_walls = leaf_positions(|role| role == LayerRole::Wall, |swing| vec![swing.open]);
    let in_symbols = leaf_positions(|_| true, |swing| vec![swing.open, swing.closed]);
    let is_on = |leaf_positions: &SegmentIndex, (a, b): Segment| {
        leaf_positions.near(a, TOLERANCE).any(|position| distance_to_edge(b, position) <= TOLERANCE)
    };
    let is_leaf_in_wall = |line @ (a, b): Segment| {
        in_walls.near(a, TOLERANCE).any(|leaf @ (hinge, tip)| {
            let is_its_edge =
                [a, b].iter().all(|&end| distance_to_edge(end, leaf) < 0.06) && length(line) < 0.08;
            is_leaf(line, hinge, tip) || is_its_edge
        })
    };
    for line in std::mem::take(&mut linework.lines) {
        let is_erased = |segment: Segment| match line.role {
            LayerRole::Wall => is_leaf_in_wall(segment),
            role => is_door_layer(role) && is_on(&in_symbols, segment),
        };
        let segments = if line.role == LayerRole::Wall || is_door_layer(line.role) {
            line.segments()
        } else {
            Vec::new()
        };
        if segments.iter().any(|&segment| is_erased(segment)) {
            let kept = segments.into_iter().filter(|&segment| !is_erased(segment));
            linework.lines.extend(kept.map(|(a, b)| Polyline { points: vec![a, b], ..line }));
        } else {
            linework.lines.push(line);
        }
    }
}

/// Builds doors from single hinged leaves (panels). Two leaves that meet become one double door,
/// and duplicates and doors that are too narrow are dropped.
fn merge_into_doors(swings: &[Swing]) -> Vec<SwingDoor> {
    let mut swing_doors = Vec::<SwingDoor>::new();
    for &Swing { hinge, closed, .. } in swings {
        let span = (hinge, closed);
        let is_in_line =
            |other: &SwingDoor| is_parallel(direction(other.span), direction(span), 15.0);
        if swing_doors.iter().any(|other| {
            is_in_line(other) && distance_to_edge(midpoint(span), other.span) < TOLERANCE
        }) {
            continue;
        }
        let is_partner = |other: &&mut SwingDoor| {
            other.meeting_point.is_none()
                && is_in_line(other)
                && other.span.1.distance(closed) < TOLERANCE
        };
        match swing_doors.iter_mut().find(is_partner) {
            Some(other) => {
                *other = SwingDoor {
                    span: (other.span.0, hinge),
                    meeting_point: Some(other.span.1.midpoint(closed)),
                }
            }
            None => swing_doors.push(SwingDoor { span, meeting_point: None }),
        }
    }
    swing_doors.retain(|swing_door| length(swing_door.span) >= *LEAF_WIDTH.start());
    swing_doors
}
