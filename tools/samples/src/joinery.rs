//! Windows, steps and railings. A window is built about the middle of its wall.

use crate::Surface::{Glass, Iron, Oak, Paint, Stone};
use crate::wall::arc;
use crate::{Mesh, Opening, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// The thickness of the walls that the windows are made for.
pub(crate) const OUTER_WALL: f64 = 0.4;
const FRAME: f64 = 0.07;
const BAR: f64 = 0.018;
/// How far from the middle of a wall its stone dressings reach.
const DRESSING: f64 = OUTER_WALL / 2.0 + 0.05;
/// Balusters reach this far below the line of their feet, and so down to each tread of a stair.
const FOOTING: f64 = 0.175;

/// The stepped side of a stair's profile, from its highest tread down to its foot at this x.
pub(crate) fn steps(
    foot: f64,
    [going, rise]: [f64; 2],
    treads: u32,
) -> impl Iterator<Item = DVec2> {
    (0..treads).rev().flat_map(move |step| {
        let nosing = dvec2(foot + going * f64::from(step), rise * f64::from(step + 1));
        [nosing, nosing - DVec2::Y * rise]
    })
}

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
        (0..=count as u32).map(|n| f64::from(n) / count).fold(Mesh::default(), |mesh, share| {
            let (x, y) = (share * length, share * rise);
            mesh.block(Iron, [x - 0.011, y - FOOTING, -0.011], [x + 0.011, y + 1.02, 0.011])
        });
    let frame = DAffine3::from_cols(along, DVec3::Y, along.cross(DVec3::Y), from);
    balusters.prism(Oak, &vec![rail], [-0.035, 0.035], delaunay).moved(frame)
}

/// A frame between two outlines, with a pane in the inner one.
fn glazed(outer: &Opening, inner: &Opening) -> Mesh {
    let frame = Mesh::default().prism(
        Paint,
        &vec![outer.anticlockwise(), inner.0.clone()],
        [-0.04, 0.04],
        delaunay,
    );
    frame.prism(Glass, &vec![inner.anticlockwise()], [-0.004, 0.004], delaunay)
}

/// A glazing bar that runs outward from a point, at an angle from the level.
fn bar(from: DVec2, angle: f64, length: f64) -> Mesh {
    let place = DAffine3::from_translation(from.extend(0.0)) * DAffine3::from_rotation_z(angle);
    Mesh::default().block(Paint, [0.0, -BAR, -0.025], [length, BAR, 0.025]).moved(place)
}

fn sill(width: f64, height: f64) -> Mesh {
    let reach = width / 2.0 + 0.1;
    Mesh::default().block(
        Stone,
        [-reach, height - 0.08, -DRESSING - 0.03],
        [reach, height + 0.01, DRESSING + 0.03],
    )
}

pub(crate) fn square_window(width: f64, [low, high]: [f64; 2]) -> Mesh {
    let inner = Opening::square(0.0, width - 2.0 * FRAME, [low + FRAME, high - FRAME]);
    glazed(&Opening::square(0.0, width, [low, high]), &inner)
        .with(&bar(dvec2(0.0, low), FRAC_PI_2, high - low))
        .with(&bar(dvec2(-width / 2.0, high - 0.7), 0.0, width))
        .with(&sill(width, low))
        .block(
            Stone,
            [-width / 2.0 - 0.15, high - 0.01, 0.05],
            [width / 2.0 + 0.15, high + 0.22, DRESSING],
        )
}

pub(crate) fn arched_window(width: f64, [low, spring]: [f64; 2]) -> Mesh {
    let (hub, radius) = (dvec2(0.0, spring), width / 2.0);
    let inner = Opening::arch(0.0, width - 2.0 * FRAME, [low + FRAME, spring]);
    let half_circle = |radius| arc(hub, radius).take(17).collect::<Vec<_>>();
    let ring =
        half_circle(radius - 0.01).into_iter().chain(half_circle(radius + 0.2).into_iter().rev());
    let window = glazed(&Opening::arch(0.0, width, [low, spring]), &inner)
        .prism(Stone, &vec![ring.collect()], [-DRESSING, DRESSING], delaunay)
        .with(&bar(dvec2(0.0, low), FRAC_PI_2, spring - low))
        .with(&sill(width, low));
    (0..=4).fold(window, |window, spoke| {
        window.with(&bar(hub, f64::from(spoke) * FRAC_PI_4, radius - 0.02))
    })
}

pub(crate) fn round_window(radius: f64) -> Mesh {
    let circle = |radius| Opening::round(DVec2::ZERO, radius);
    let window = glazed(&circle(radius), &circle(radius - FRAME))
        .prism(
            Stone,
            &vec![circle(radius + 0.1).anticlockwise(), circle(radius - 0.01).0],
            [-DRESSING, DRESSING],
            delaunay,
        )
        .prism(Paint, &vec![circle(0.42).anticlockwise(), circle(0.37).0], [-0.03, 0.03], delaunay);
    let spokes = (0..8).map(|spoke| f64::from(spoke) * FRAC_PI_4);
    spokes.fold(window, |window, angle| {
        window.with(&bar(DVec2::from_angle(angle) * 0.4, angle, radius - 0.42))
    })
}
