//! Flattens arcs and splines to polylines. The step sizes are angles and parameter intervals, not
//! lengths, because the drawing's units are not yet known.

use super::tags::Record;
use glam::{DAffine3, DVec2, DVec3, DVec4, Vec3Swizzles, Vec4Swizzles};
use std::f64::consts::TAU;

/// The maximum angle that one segment of a flattened arc spans, in radians.
const ARC_STEP: f64 = TAU / 120.0;
/// The number of segments for each knot span of a spline.
const STEPS_PER_SPAN: u32 = 12;
const MAX_DEGREE: usize = 12;

/// Returns the rotation from a planar DXF entity's own axes to those of the drawing or group that
/// contains it. DXF's "arbitrary axis algorithm" derives the axes from the entity's normal.
pub fn object_axes(entity: Record) -> DAffine3 {
    let z = entity.point(210).try_normalize().unwrap_or(DVec3::Z);
    let is_near_pole = z.xy().abs().max_element() < 1.0 / 64.0;
    let x = if is_near_pole { DVec3::Y } else { DVec3::Z }.cross(z).normalize();
    DAffine3::from_cols(x, z.cross(x), z, DVec3::ZERO)
}

/// Flattens an elliptical arc with the given semi-axes, between two parametric angles in radians.
/// Equal angles give the whole ellipse.
pub fn ellipse(centre: DVec3, [major, minor]: [DVec3; 2], [from, to]: [f64; 2]) -> Vec<DVec3> {
    let sweep = Some((to - from).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9).unwrap_or(TAU);
    let at = |angle: f64| centre + major * angle.cos() + minor * angle.sin();
    angles(sweep).map(|angle| at(from + angle)).collect()
}

/// Returns evenly spaced angles from 0 to `sweep` inclusive, about [`ARC_STEP`] apart or less.
fn angles(sweep: f64) -> impl Iterator<Item = f64> {
    // The margin stops rounding error from adding a step to an exact right angle.
    let steps = (sweep.abs() / ARC_STEP - 1e-3).ceil().max(1.0) as u32;
    (0..=steps).map(move |step| sweep * f64::from(step) / f64::from(steps))
}

/// Flattens a polyline whose edges may be arcs. Each vertex is paired with its DXF bulge, which is
/// the tangent of a quarter of the angle of the arc to the next vertex.
pub fn bulged_polyline(corners: &[(DVec3, f64)], is_closed: bool) -> Vec<DVec3> {
    let mut points = Vec::from_iter(corners.first().map(|corner| corner.0));
    let nexts = corners.iter().skip(1).chain(corners.first().filter(|_| is_closed));
    for (&(from, bulge), &(to, _)) in corners.iter().zip(nexts) {
        if (1e-6..1e6).contains(&bulge.abs()) {
            let centre =
                from.midpoint(to).xy() + (to - from).xy().perp() * (1.0 / bulge - bulge) / 4.0;
            let at = |angle: f64| {
                (centre + DVec2::from_angle(angle).rotate(from.xy() - centre)).extend(from.z)
            };
            points.extend(angles(4.0 * bulge.atan()).skip(1).map(at));
            points.pop();
        }
        points.push(to);
    }
    points
}

/// Flattens a NURBS curve with de Boor's algorithm. If the degree or the knot vector is invalid,
/// returns the control points.
pub fn spline(controls: Vec<DVec3>, weights: &[f64], knots: &[f64], degree: usize) -> Vec<DVec3> {
    let is_valid = (1..=MAX_DEGREE).contains(&degree) && knots.len() == controls.len() + degree + 1;
    if !is_valid || !knots.is_sorted() {
        return controls;
    }
    let weighted = |n: usize| controls[n].extend(1.0) * weights.get(n).copied().unwrap_or(1.0);
    let at = |span: usize, parameter: f64| {
        let mut row: Vec<DVec4> = (span - degree..=span).map(weighted).collect();
        for level in 1..=degree {
            for n in (level..=degree).rev() {
                let (low, high) = (knots[span - degree + n], knots[span + 1 + n - level]);
                row[n] = row[n - 1].lerp(row[n], (parameter - low) / (high - low));
            }
        }
        row[degree].xyz() / row[degree].w
    };
    let spans = (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]);
    let steps = spans
        .enumerate()
        .flat_map(|(n, span)| (u32::from(n > 0)..=STEPS_PER_SPAN).map(move |step| (span, step)));
    let fraction = |step: u32| f64::from(step) / f64::from(STEPS_PER_SPAN);
    steps
        .map(|(span, step)| {
            at(span, knots[span] + (knots[span + 1] - knots[span]) * fraction(step))
        })
        .collect()
}

/// Flattens a Catmull-Rom spline through the points. It approximates a DXF SPLINE that lists only
/// points to pass through, and no control points.
pub fn catmull_rom(points: &[DVec3]) -> Vec<DVec3> {
    let spans = (1..points.len()).flat_map(|n| {
        let [before, from, to, after] =
            [n.saturating_sub(2), n - 1, n, (n + 1).min(points.len() - 1)].map(|n| points[n]);
        let controls = vec![from, from + (to - before) / 6.0, to - (after - from) / 6.0, to];
        spline(controls, &[], &[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0], 3)
            .into_iter()
            .skip(usize::from(n > 1))
    });
    spans.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bulge_and_a_rational_spline_both_follow_the_circle() {
        let corners = [DVec3::X, DVec3::X + DVec3::Y, DVec3::Y];
        let splined =
            spline(corners.into(), &[1.0, 0.5_f64.sqrt(), 1.0], &[0., 0., 0., 1., 1., 1.], 2);
        let bent = bulged_polyline(&[(DVec3::X, (TAU / 16.0).tan()), (DVec3::Y, 0.0)], false);
        for points in [splined, bent] {
            let is_on_arc =
                |point: &DVec3| (point.length() - 1.0).abs() < 1e-9 && point.min_element() > -1e-9;
            assert!(points.len() > 10 && points.iter().all(is_on_arc), "{points:?}");
            assert_eq!(points.last(), Some(&DVec3::Y));
        }
    }
}
