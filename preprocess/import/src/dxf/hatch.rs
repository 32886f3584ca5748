//! Reads the boundaries of DXF HATCH entities, which are areas filled with a colour or pattern.

use super::curves::{bulged_polyline, ellipse, spline};
use super::tags::Record;
use glam::DVec3;

/// The flag that marks one boundary loop of a HATCH (filled area) as a polyline, as opposed to a
/// list of separate lines and curves.
const IS_POLYLINE: u32 = 2;

/// Returns the boundary loops of a DXF HATCH (filled area) as polygons, in the entity's own axes.
pub fn loops(hatch: Record) -> Vec<Vec<DVec3>> {
    let loops = hatch.starting_at(92).before(75).split(92).map(|path| {
        if path.has_flag(92, IS_POLYLINE) {
            bulged_polyline(
                &Vec::from_iter(path.split(10).map(|corner| (corner.point(10), corner.number(42)))),
                true,
            )
        } else {
            path.split(72).flat_map(edge).collect()
        }
    });
    loops.collect()
}

/// Flattens one boundary edge, which is a line, a circular arc, an elliptical arc or a spline.
fn edge(edge: Record) -> Vec<DVec3> {
    // The angles of a clockwise arc are measured clockwise too.
    let normal = if edge.number_or(73, 1.0) == 0.0 { DVec3::NEG_Z } else { DVec3::Z };
    let arc = |major: DVec3, ratio: f64| {
        let angles = [50, 51].map(|code| edge.number(code).to_radians());
        let parameters = angles.map(|angle| (angle.sin() / ratio).atan2(angle.cos()));
        ellipse(edge.point(10), [major, normal.cross(major) * ratio], parameters)
    };
    let all = |code| Vec::from_iter(edge.numbers(code));
    match edge.number(72) as u32 {
        1 => vec![edge.point(10), edge.point(11)],
        2 => arc(DVec3::X * edge.number(40), 1.0),
        3 => arc(edge.point(11), edge.number(40)),
        _ => spline(edge.points(10), &all(42), &all(40), edge.number(94) as usize),
    }
}
