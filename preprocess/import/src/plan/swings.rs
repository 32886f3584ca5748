//! Doors that are drawn open: by the arc of their swing, or as a leaf that stands ajar in a wall.
//!
//! What is taken for a door is rubbed out of the sketch, so that it becomes no wall or window.

use super::arcs::{self, Arc};
use super::nearby::Segments;
use super::segment::{Segment, direction, is_parallel, length, middle};
use super::sketch::{Line, Sketch};
use crate::vocabulary::Role;
use glam::DVec2;
use promenade_model::planar::distance_to_edge;
use std::ops::RangeInclusive;

/// In metres. The lesser leaf of a pair is narrower, and is believed only on a layer for doors.
const LEAF_WIDTH: RangeInclusive<f64> = 0.5..=1.35;
const NARROWEST_LEAF: f64 = 0.28;
const WIDEST_LEAF: f64 = 1.7;
const LEAF_THICKNESS: RangeInclusive<f64> = 0.012..=0.07;
/// How loosely a leaf, its arc and its jamb are drawn together.
const SLACK: f64 = 0.11;
/// The rectangle of a leaf, with a handle or a panel, has more lines, but they say no more.
const MAX_LEAF_LINES: usize = 2;

/// A door's place when it is shut, from its hinge to its latch or to the hinge of its second leaf.
#[derive(Clone, Copy)]
pub struct Doorway {
    pub span: Segment,
    /// Where the leaves of a pair meet.
    pub meeting: Option<DVec2>,
}

struct Swing {
    role: Role,
    hinge: DVec2,
    shut: DVec2,
    open: DVec2,
}

pub fn take(sketch: &mut Sketch, are_door_layers_stated: bool) -> Vec<Doorway> {
    let mut swings = by_arcs(sketch, are_door_layers_stated);
    rub_out(sketch, &swings);
    let ajar = by_leaves(sketch);
    rub_out(sketch, &ajar);
    swings.extend(ajar);
    paired(&swings)
}

fn is_symbol(role: Role) -> bool {
    matches!(role, Role::Door | Role::Opening)
}

fn segments_of(sketch: &Sketch, is_wanted: impl Fn(Role) -> bool) -> Segments {
    sketch.lines.iter().filter(|line| is_wanted(line.role)).flat_map(Line::segments).collect()
}

fn by_arcs(sketch: &mut Sketch, are_door_layers_stated: bool) -> Vec<Swing> {
    let could_swing = |role: Role, arc: &Arc| match role {
        _ if is_symbol(role) => {
            (NARROWEST_LEAF..=WIDEST_LEAF).contains(&arc.radius)
                && (12.0..190.0).contains(&arc.degrees)
        }
        Role::Unknown if are_door_layers_stated => false,
        Role::Wall | Role::Unknown => {
            LEAF_WIDTH.contains(&arc.radius) && (55.0..110.0).contains(&arc.degrees)
        }
        _ => false,
    };
    let lines = sketch.lines.iter().enumerate().filter(|(_, line)| line.role != Role::Other);
    let found =
        lines.flat_map(|(n, line)| arcs::of(line).into_iter().map(move |arc| (n, line.role, arc)));
    let is_short = |line: &&Line| is_symbol(line.role) && line.points.len() <= 3;
    let strokes = sketch.lines.iter().filter(is_short).flat_map(Line::segments).collect();
    let found = found.filter(|(_, role, arc)| could_swing(*role, arc));
    let found = Vec::from_iter(found.map(|(n, role, arc)| (n, role, arc.completed(&strokes))));
    let walls =
        segments_of(sketch, |role| matches!(role, Role::Wall | Role::Column | Role::Window));
    let [in_symbols, in_walls, elsewhere] =
        [is_symbol, |role| role == Role::Wall, |role| role == Role::Unknown]
            .map(|is_wanted| segments_of(sketch, is_wanted));
    let tips: Segments = found
        .iter()
        .flat_map(|(_, _, arc)| [0, 1].map(|end| (arc.marks[end], arc.marks[end])))
        .collect();

    let mut swings = Vec::new();
    // Backwards, so that cutting an arc out of its line moves no other.
    for (line, role, arc) in found.into_iter().rev() {
        let leaves = match role {
            Role::Wall => &in_walls,
            Role::Unknown => &elsewhere,
            _ => &in_symbols,
        };
        let Some(swing) = swing(role, &arc, leaves, &walls, &tips) else { continue };
        let rest = sketch.lines[line]
            .points
            .split_off(arc.points.start + 1)
            .split_off(arc.points.len() - 2);
        sketch.lines.push(Line { role, points: rest, width: 0.0 });
        swings.push(swing);
    }
    swings
}

/// Of the arc's two ends, the open one has the leaf, and the shut one is in line with a wall.
fn swing(
    role: Role,
    arc: &Arc,
    leaves: &Segments,
    walls: &Segments,
    tips: &Segments,
) -> Option<Swing> {
    let hinge = arc.centre;
    let leaf_lines = |tip: DVec2| {
        leaves
            .near(hinge, SLACK)
            .filter(|&line| is_leaf(line, hinge, tip))
            .take(MAX_LEAF_LINES)
            .count()
    };
    let merit = |tip: DVec2| {
        let beyond = direction((hinge, tip)) * SLACK;
        let meets_a_twin = tips.near(tip, SLACK / 2.0).count() > 1;
        let is_latched = walls.is_near(tip + beyond, SLACK * 0.9) || meets_a_twin;
        let is_in_line = walls
            .near(hinge - beyond, SLACK)
            .any(|wall| is_parallel(direction(wall), beyond / SLACK, 10.0));
        let lies_along_a_wall = walls.is_near(hinge.midpoint(tip), SLACK);
        1.2 * f64::from(is_latched) + 0.4 * f64::from(is_in_line)
            - 0.7 * f64::from(lies_along_a_wall)
            - leaf_lines(tip) as f64
    };
    // A door that swings both ways is shut in the middle of its arc.
    let marks = &arc.marks[..if arc.degrees > 150.0 { 3 } else { 2 }];
    let shut = (0..marks.len()).max_by(|&a, &b| merit(marks[a]).total_cmp(&merit(marks[b])))?;
    let swing = Swing { role, hinge, shut: marks[shut], open: marks[usize::from(shut == 0)] };
    let is_believed = match role {
        _ if is_symbol(role) => {
            arc.degrees > 55.0 && walls.is_near(hinge, 0.6) || leaf_lines(swing.open) > 0
        }
        _ => leaf_lines(swing.open) > 0 && walls.is_near(hinge, SLACK) && merit(swing.shut) > 0.0,
    };
    is_believed.then_some(swing)
}

fn is_leaf((a, b): Segment, hinge: DVec2, tip: DVec2) -> bool {
    let joins = |a: DVec2, b: DVec2| a.distance(hinge) < SLACK && b.distance(tip) < SLACK;
    joins(a, b) || joins(b, a)
}

/// A thin rectangle among the walls, with one end free and the other askew to a wall.
fn by_leaves(sketch: &Sketch) -> Vec<Swing> {
    let walls = segments_of(sketch, |role| role == Role::Wall);
    let sides = sketch
        .with(Role::Wall)
        .flat_map(Line::segments)
        .filter(|&side| LEAF_WIDTH.contains(&length(side)));
    let leaves = sides.filter_map(|side @ (from, to)| {
        let is_twin = |&other: &Segment| {
            LEAF_THICKNESS.contains(&distance_to_edge(middle(other), side))
                && is_leaf(other, from, to)
        };
        let (a, b) = walls.about(side, *LEAF_THICKNESS.end()).find(is_twin)?;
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
        let wall =
            others(hinge, SLACK).max_by(|a, b| a.dot(leaf).abs().total_cmp(&b.dot(leaf).abs()))?;
        let is_ajar = !is_parallel(wall, leaf, 8.0)
            && !is_parallel(wall.perp(), leaf, 8.0)
            && others(open, SLACK).next().is_none();
        is_ajar.then(|| Swing {
            role: Role::Wall,
            hinge,
            open,
            shut: hinge + wall * wall.dot(leaf).signum() * hinge.distance(open),
        })
    };
    leaves.filter_map(|(a, b)| ajar(a, b).or_else(|| ajar(b, a))).collect()
}

/// Of a door's own layers, all that it sweeps over goes. Of the walls, only its leaf.
fn rub_out(sketch: &mut Sketch, swings: &[Swing]) {
    let spokes = |is_wanted: fn(Role) -> bool, tips: fn(&Swing) -> Vec<DVec2>| -> Segments {
        let wanted = swings.iter().filter(|swing| is_wanted(swing.role));
        wanted.flat_map(|swing| tips(swing).into_iter().map(|tip| (swing.hinge, tip))).collect()
    };
    let in_walls = spokes(|role| role == Role::Wall, |swing| vec![swing.open]);
    let in_symbols = spokes(|_| true, |swing| vec![swing.open, swing.shut]);
    let is_on = |spokes: &Segments, (a, b): Segment| {
        spokes.near(a, SLACK).any(|spoke| distance_to_edge(b, spoke) <= SLACK)
    };
    let is_leaf_in_wall = |line @ (a, b): Segment| {
        in_walls.near(a, SLACK).any(|leaf @ (hinge, tip)| {
            let is_its_edge =
                [a, b].iter().all(|&end| distance_to_edge(end, leaf) < 0.06) && length(line) < 0.08;
            is_leaf(line, hinge, tip) || is_its_edge
        })
    };
    for line in std::mem::take(&mut sketch.lines) {
        let is_gone = |segment: Segment| match line.role {
            Role::Wall => is_leaf_in_wall(segment),
            role => is_symbol(role) && is_on(&in_symbols, segment),
        };
        let segments = if line.role == Role::Wall || is_symbol(line.role) {
            line.segments()
        } else {
            Vec::new()
        };
        if segments.iter().any(|&segment| is_gone(segment)) {
            let kept = segments.into_iter().filter(|&segment| !is_gone(segment));
            sketch.lines.extend(kept.map(|(a, b)| Line { points: vec![a, b], ..line }));
        } else {
            sketch.lines.push(line);
        }
    }
}

/// Two leaves that meet are one door, and so is one that was drawn twice.
fn paired(swings: &[Swing]) -> Vec<Doorway> {
    let mut doorways = Vec::<Doorway>::new();
    for &Swing { hinge, shut, .. } in swings {
        let span = (hinge, shut);
        let is_in_line =
            |other: &Doorway| is_parallel(direction(other.span), direction(span), 15.0);
        if doorways
            .iter()
            .any(|other| is_in_line(other) && distance_to_edge(middle(span), other.span) < SLACK)
        {
            continue;
        }
        let is_partner = |other: &&mut Doorway| {
            other.meeting.is_none() && is_in_line(other) && other.span.1.distance(shut) < SLACK
        };
        match doorways.iter_mut().find(is_partner) {
            Some(other) => {
                *other = Doorway {
                    span: (other.span.0, hinge),
                    meeting: Some(other.span.1.midpoint(shut)),
                }
            }
            None => doorways.push(Doorway { span, meeting: None }),
        }
    }
    doorways.retain(|doorway| length(doorway.span) >= *LEAF_WIDTH.start());
    doorways
}
