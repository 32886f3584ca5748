//! Turns wall lines into solid regions by morphological closing: the lines are dilated until nearby
//! ones merge, and the result is eroded again.
//!
//! Closing fills double lines at any angle or curvature, whether or not their ends are capped, and
//! bridges small gaps. Chan, Tse and Wang ("A practical walkthrough system") clean their plans by
//! hand instead.

use super::linework::Linework;
use super::segment::{Segment, direction, length, on_grid, rectangle};
use crate::keywords::LayerRole;
use glam::IVec2;
use promenade_model::planar::{Region, Shape, to_grid};

/// Wall lines closer together than this, in metres, merge into one solid wall. It is less than the
/// depth of a cupboard and the width of a door, so that those stay open.
pub const MAX_GAP: f64 = 0.52;
/// The thickness of a wall that is drawn as a single line, in metres.
pub const SINGLE_LINE_THICKNESS: f64 = 0.1;
/// The width in metres left on each side of a wall line after the lines are dilated to merge them
/// and eroded again. Without it, a wall drawn as a single line would vanish.
const LINE_MARGIN: f64 = 0.002;
/// A wall whose outline is thinner than this, in metres, is assumed to have been drawn as a single
/// line, and is given a standard thickness.
const MIN_WALL_THICKNESS: f64 = 0.02;
/// A wall drawn as a single line shorter than this, in metres, is discarded as a stray mark.
const MIN_LINE_LENGTH: f64 = 0.15;
/// A space between wall lines that is narrower than this, in metres, is taken to be the inside of a
/// thick wall and made solid, unless it has a door or a room name.
const MAX_WALL_THICKNESS: f64 = 0.9;
/// The area in square metres below which a space enclosed by wall lines is filled in as a solid
/// pillar, unless it has a door or a room name.
const MAX_PIER_AREA: f64 = 1.5;
/// When a wall's polyline is thickened, a bend of less than this angle, in radians, gets a mitred
/// join. Sharper corners get square ends.
const MAX_MITRE_ANGLE: f64 = 30_f64.to_radians();
/// The tolerance in metres for simplifying outlines, to remove the tiny corners that appear when
/// polygon operations round to integer coordinates.
pub const SMOOTHING_TOLERANCE: f64 = 0.001;

/// Returns the solid footprint of the walls, low walls or structural columns, as `role` selects.
/// Small enclosed spaces are taken to be the insides of walls or pillars and are made solid too,
/// unless `is_room` returns true for them.
pub fn solid(linework: &Linework, role: LayerRole, is_room: impl Fn(&Shape) -> bool) -> Region {
    let radius = MAX_GAP / 2.0;
    let rectangles = linework.lines_with_role(role).flat_map(|line| {
        dilate_polyline(
            &line.segments(),
            radius,
            radius + line.width.clamp(0.0, MAX_WALL_THICKNESS) / 2.0,
        )
    });
    let fills = linework.fills.iter().filter(|fill| fill.0 == role).map(|(_, loops)| {
        Region::from_even_odd(&Vec::from_iter(
            loops.iter().map(|points| points.iter().copied().map(to_grid).collect()),
        ))
    });
    // A wide hatch is a floor finish that was drawn on a wall layer.
    let fills = Vec::from_iter(
        fills.flat_map(Region::into_shapes).filter(|fill| fill.mean_width() < MAX_WALL_THICKNESS),
    );
    let grown = Region::union_of(Region::from_convex(rectangles).shapes().iter().chain(&fills));
    let mut closed = grown.shrunk(radius - LINE_MARGIN).simplified(SMOOTHING_TOLERANCE / 2.0);

    let is_solid = |space: &Shape| {
        (space.area() < MAX_PIER_AREA || space.innermost().1 < MAX_WALL_THICKNESS / 2.0)
            && !is_room(space)
    };
    closed = closed.union(&enclosed(&closed).into_shapes().filter(is_solid).collect());
    let double =
        closed.shrunk(LINE_MARGIN + MIN_WALL_THICKNESS / 2.0).grown(MIN_WALL_THICKNESS / 2.0);
    let mut single = closed.difference(&double.grown(2.0 * LINE_MARGIN + SMOOTHING_TOLERANCE));
    single.retain(|line| perimeter(line) > 2.0 * MIN_LINE_LENGTH);
    double
        .union(
            &single
                .simplified(SMOOTHING_TOLERANCE / 2.0)
                .grown(SINGLE_LINE_THICKNESS / 2.0 - LINE_MARGIN),
        )
        .simplified(SMOOTHING_TOLERANCE)
}

/// Dilates a polyline into one rectangle per segment, extending `half_width` to each side and
/// `end_extension` past ends and sharp corners. Shallow joins are mitred, because square ends would
/// leave ridges along a curve.
fn dilate_polyline(segments: &[Segment], end_extension: f64, half_width: f64) -> Vec<[IVec2; 4]> {
    let overhang = |joint: usize| {
        let pair = segments.get(joint.wrapping_sub(1)).zip(segments.get(joint));
        let turn = pair.map(|(&a, &b)| direction(a).angle_to(direction(b)).abs());
        turn.filter(|&turn| turn < MAX_MITRE_ANGLE)
            .map_or(end_extension, |turn| half_width * (turn / 2.0).tan() + LINE_MARGIN)
    };
    let grown = |(n, &segment @ (from, to)): (usize, &Segment)| {
        let along = direction(segment);
        on_grid(rectangle(
            (from - along * overhang(n), to + along * overhang(n + 1)),
            [0.0, half_width],
        ))
    };
    segments.iter().enumerate().map(grown).collect()
}

/// Returns the holes in a set of polygons, such as the rooms within the footprint of the walls.
pub fn enclosed(region: &Region) -> Region {
    let outlines = Vec::from_iter(
        region.shapes().iter().map(|shape| Region::from_even_odd(&shape.contours()[..1])),
    );
    Region::union_of(outlines.iter().flat_map(Region::shapes)).difference(region)
}

/// Returns thin panes of glass along the lines. Lines that are close together, such as those of a
/// window frame, merge into one pane.
pub fn panes(lines: &[Segment]) -> Region {
    const RADIUS: f64 = 0.08;
    const HALF_THICKNESS: f64 = 0.008;
    let grown =
        Region::from_convex(lines.iter().map(|&line| on_grid(rectangle(line, [RADIUS; 2]))));
    let mut panes = grown.shrunk(RADIUS - HALF_THICKNESS).simplified(2.0 * SMOOTHING_TOLERANCE);
    panes.retain(|pane| perimeter(pane) > 4.0 * MIN_LINE_LENGTH);
    panes
}

fn perimeter(shape: &Shape) -> f64 {
    shape.edges_in_metres().map(length).sum()
}
