//! Lines to solid walls, by a morphological closing: they are grown until near ones merge, and shrunk again.
//!
//! That fills double lines at any angle or curve, whether or not their ends are closed, and bridges
//! small gaps. Chan, Tse and Wang ("A practical walkthrough system") clean their plans by hand instead.

use super::segment::{Segment, direction, length, on_grid, rectangle};
use super::sketch::Sketch;
use crate::vocabulary::Role;
use glam::IVec2;
use promenade_model::planar::{Region, Shape, to_grid};

/// In metres. Lines nearer than this are one wall: a cupboard is deeper, and a door is wider.
pub const WIDEST_GAP: f64 = 0.52;
pub const SINGLE_LINE_THICKNESS: f64 = 0.1;
/// A line is given this much to either side, so that it survives the shrinking.
const HAIR: f64 = 0.002;
/// What is thinner than this is a line, and what is shorter is a slip of the pen.
const THINNEST: f64 = 0.02;
const SHORTEST: f64 = 0.15;
/// A closed space that is narrower or smaller than these, and that nothing marks as a room, is solid.
const THICKEST_WALL: f64 = 0.9;
const LARGEST_PIER: f64 = 1.5;
const GENTLE_TURN: f64 = 30_f64.to_radians();
/// Corners that rounding has made are smoothed away up to this size.
pub const ROUNDING: f64 = 0.001;

/// `is_room` says whether an enclosed space must be left open.
pub fn solid(sketch: &Sketch, role: Role, is_room: impl Fn(&Shape) -> bool) -> Region {
    let radius = WIDEST_GAP / 2.0;
    let bands = sketch.with(role).flat_map(|line| {
        band(&line.segments(), radius, radius + line.width.clamp(0.0, THICKEST_WALL) / 2.0)
    });
    let fills = sketch.fills.iter().filter(|fill| fill.0 == role).map(|(_, loops)| {
        Region::inside(&Vec::from_iter(
            loops.iter().map(|points| points.iter().copied().map(to_grid).collect()),
        ))
    });
    // A hatch that is broad is a floor's, on the wrong layer.
    let fills = Vec::from_iter(
        fills.flat_map(Region::into_shapes).filter(|fill| fill.mean_width() < THICKEST_WALL),
    );
    let grown = Region::union_of(Region::covered_by(bands).shapes().iter().chain(&fills));
    let mut closed = grown.shrunk(radius - HAIR).smoothed(ROUNDING / 2.0);

    let is_solid = |space: &Shape| {
        (space.area() < LARGEST_PIER || space.innermost().1 < THICKEST_WALL / 2.0)
            && !is_room(space)
    };
    closed = closed.union(&enclosed(&closed).into_shapes().filter(is_solid).collect());
    let double = closed.shrunk(HAIR + THINNEST / 2.0).grown(THINNEST / 2.0);
    let mut single = closed.difference(&double.grown(2.0 * HAIR + ROUNDING));
    single.retain(|line| perimeter(line) > 2.0 * SHORTEST);
    double
        .union(&single.smoothed(ROUNDING / 2.0).grown(SINGLE_LINE_THICKNESS / 2.0 - HAIR))
        .smoothed(ROUNDING)
}

/// A rectangle for each segment of a line. On a curve they are mitred, since square ends would leave ribs.
fn band(segments: &[Segment], beyond: f64, across: f64) -> Vec<[IVec2; 4]> {
    let overhang = |joint: usize| {
        let pair = segments.get(joint.wrapping_sub(1)).zip(segments.get(joint));
        let turn = pair.map(|(&a, &b)| direction(a).angle_to(direction(b)).abs());
        turn.filter(|&turn| turn < GENTLE_TURN)
            .map_or(beyond, |turn| across * (turn / 2.0).tan() + HAIR)
    };
    let grown = |(n, &segment @ (from, to)): (usize, &Segment)| {
        let way = direction(segment);
        on_grid(rectangle((from - way * overhang(n), to + way * overhang(n + 1)), [0.0, across]))
    };
    segments.iter().enumerate().map(grown).collect()
}

/// The spaces that a region surrounds.
pub fn enclosed(region: &Region) -> Region {
    let outlines =
        Vec::from_iter(region.shapes().iter().map(|shape| Region::inside(&shape.contours()[..1])));
    Region::union_of(outlines.iter().flat_map(Region::shapes)).difference(region)
}

/// Sheets of glass along these lines. A frame's lines, which lie close together, give one.
pub fn panes(lines: &[Segment]) -> Region {
    const RADIUS: f64 = 0.08;
    const HALF_THICKNESS: f64 = 0.008;
    let grown = Region::covered_by(lines.iter().map(|&line| on_grid(rectangle(line, [RADIUS; 2]))));
    let mut panes = grown.shrunk(RADIUS - HALF_THICKNESS).smoothed(2.0 * ROUNDING);
    panes.retain(|pane| perimeter(pane) > 4.0 * SHORTEST);
    panes
}

fn perimeter(shape: &Shape) -> f64 {
    shape.edges_in_metres().map(length).sum()
}
