//! Meshes for windows, stairs and railings. A window is centred on x = 0 and on its wall's centre
//! plane, z = 0. Its heights are measured from the floor.

use crate::Surface::{Glass, Iron, Oak, Paint, Stone};
use crate::wall::arc;
use crate::{Mesh, Opening, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// The thickness of the outer walls that the windows fit, in metres.
pub(crate) const OUTER_WALL_THICKNESS: f64 = 0.4;
const FRAME_WIDTH: f64 = 0.07;
const BAR_HALF_WIDTH: f64 = 0.018;
/// How far a window's stone surround extends from the wall's centre plane, in metres.
const SURROUND_HALF_DEPTH: f64 = OUTER_WALL_THICKNESS / 2.0 + 0.05;
/// How far a railing's uprights extend below the railing's base line, in metres. On a stair that
/// line is a straight slope, so they need the extra length to reach the steps.
const BALUSTER_EXTENSION: f64 = 0.175;

/// Returns the stepped edge of a stair's side profile, from the highest tread down to the floor at
/// `start_x`. The stair climbs toward +x.
pub(crate) fn step_profile(
    start_x: f64,
    [tread_depth, rise]: [f64; 2],
    treads: u32,
) -> impl Iterator<Item = DVec2> {
    (0..treads).rev().flat_map(move |step| {
        let nosing = dvec2(start_x + tread_depth * f64::from(step), rise * f64::from(step + 1));
        [nosing, nosing - DVec2::Y * rise]
    })
}

/// Returns a handrail on balusters, about a metre above the base line between `from` and `to`.
pub(crate) fn railing(from: DVec3, to: DVec3) -> Mesh {
    let run = (to - from).with_y(0.0);
    let (length, rise, along) = (run.length(), to.y - from.y, run.normalize());
    let rail = vec![
        dvec2(0.0, 1.0),
        dvec2(length, rise + 1.0),
        dvec2(length, rise + 1.06),
        dvec2(0.0, 1.06),
    ];
    let count = (length / 0.135).round();
    let balusters =
        (0..=count as u32).map(|n| f64::from(n) / count).fold(Mesh::default(), |mesh, fraction| {
            let (x, y) = (fraction * length, fraction * rise);
            mesh.cuboid(
                Iron,
                [x - 0.011, y - BALUSTER_EXTENSION, -0.011],
                [x + 0.011, y + 1.02, 0.011],
            )
        });
    let frame = DAffine3::from_cols(along, DVec3::Y, along.cross(DVec3::Y), from);
    balusters.prism(Oak, &vec![rail], [-0.035, 0.035], delaunay).transformed(frame)
}

/// Returns a window frame that fills the space between two outlines, with glass in the inner one.
fn framed_pane(outer: &Opening, inner: &Opening) -> Mesh {
    let frame = Mesh::default().prism(
        Paint,
        &vec![outer.anticlockwise(), inner.0.clone()],
        [-0.04, 0.04],
        delaunay,
    );
    frame.prism(Glass, &vec![inner.anticlockwise()], [-0.004, 0.004], delaunay)
}

/// Returns a glazing bar that starts at `from`, at `angle` radians anticlockwise from +x.
fn glazing_bar(from: DVec2, angle: f64, length: f64) -> Mesh {
    let transform = DAffine3::from_translation(from.extend(0.0)) * DAffine3::from_rotation_z(angle);
    Mesh::default()
        .cuboid(Paint, [0.0, -BAR_HALF_WIDTH, -0.025], [length, BAR_HALF_WIDTH, 0.025])
        .transformed(transform)
}

fn sill(width: f64, height: f64) -> Mesh {
    let half_width = width / 2.0 + 0.1;
    Mesh::default().cuboid(
        Stone,
        [-half_width, height - 0.08, -SURROUND_HALF_DEPTH - 0.03],
        [half_width, height + 0.01, SURROUND_HALF_DEPTH + 0.03],
    )
}

pub(crate) fn square_window(width: f64, [bottom, top]: [f64; 2]) -> Mesh {
    let inner = Opening::rectangle(
        0.0,
        width - 2.0 * FRAME_WIDTH,
        [bottom + FRAME_WIDTH, top - FRAME_WIDTH],
    );
    framed_pane(&Opening::rectangle(0.0, width, [bottom, top]), &inner)
        .merged(&glazing_bar(dvec2(0.0, bottom), FRAC_PI_2, top - bottom))
        .merged(&glazing_bar(dvec2(-width / 2.0, top - 0.7), 0.0, width))
        .merged(&sill(width, bottom))
        .cuboid(
            Stone,
            [-width / 2.0 - 0.15, top - 0.01, 0.05],
            [width / 2.0 + 0.15, top + 0.22, SURROUND_HALF_DEPTH],
        )
}

/// Returns a window with a semicircular top, whose curve starts at height `spring`.
pub(crate) fn arched_window(width: f64, [bottom, spring]: [f64; 2]) -> Mesh {
    let (hub, radius) = (dvec2(0.0, spring), width / 2.0);
    let inner = Opening::arch(0.0, width - 2.0 * FRAME_WIDTH, [bottom + FRAME_WIDTH, spring]);
    let half_circle = |radius| arc(hub, radius).take(17).collect::<Vec<_>>();
    let ring =
        half_circle(radius - 0.01).into_iter().chain(half_circle(radius + 0.2).into_iter().rev());
    let window = framed_pane(&Opening::arch(0.0, width, [bottom, spring]), &inner)
        .prism(Stone, &vec![ring.collect()], [-SURROUND_HALF_DEPTH, SURROUND_HALF_DEPTH], delaunay)
        .merged(&glazing_bar(dvec2(0.0, bottom), FRAC_PI_2, spring - bottom))
        .merged(&sill(width, bottom));
    (0..=4).fold(window, |window, spoke| {
        window.merged(&glazing_bar(hub, f64::from(spoke) * FRAC_PI_4, radius - 0.02))
    })
}

/// Returns a circular window with eight spokes, centred on the origin.
pub(crate) fn round_window(radius: f64) -> Mesh {
    let circle = |radius| Opening::round(DVec2::ZERO, radius);
    let window = framed_pane(&circle(radius), &circle(radius - FRAME_WIDTH))
        .prism(
            Stone,
            &vec![circle(radius + 0.1).anticlockwise(), circle(radius - 0.01).0],
            [-SURROUND_HALF_DEPTH, SURROUND_HALF_DEPTH],
            delaunay,
        )
        .prism(Paint, &vec![circle(0.42).anticlockwise(), circle(0.37).0], [-0.03, 0.03], delaunay);
    let spokes = (0..8).map(|spoke| f64::from(spoke) * FRAC_PI_4);
    spokes.fold(window, |window, angle| {
        window.merged(&glazing_bar(DVec2::from_angle(angle) * 0.4, angle, radius - 0.42))
    })
}
