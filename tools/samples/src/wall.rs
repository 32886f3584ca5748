//! Walls with openings, and what fills them.
//!
//! In a wall's own frame x runs along it from its start, y up from its foot, and z across it from
//! its middle. Seen from +z, x runs to the right.

use crate::{Mesh, Outline, Surface, Triangulator, at, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2};
use promenade_assets::rectangle;
use std::f64::consts::PI;

const ARCH_SEGMENTS: usize = 16;

/// A hole: clockwise, from its lower left. One whose first corner is at height 0 reaches the floor.
#[derive(Clone)]
pub struct Opening(pub Vec<DVec2>);

impl Opening {
    /// `x` is its middle, here and below.
    pub fn square(x: f64, width: f64, [sill, head]: [f64; 2]) -> Self {
        let (left, right) = (x - width / 2.0, x + width / 2.0);
        Self(vec![dvec2(left, sill), dvec2(left, head), dvec2(right, head), dvec2(right, sill)])
    }

    /// A half circle on upright sides, which end at `spring`.
    pub fn arch(x: f64, width: f64, [sill, spring]: [f64; 2]) -> Self {
        let curve = arc(dvec2(x, spring), width / 2.0).take(ARCH_SEGMENTS + 1);
        let foot = |side: f64| [dvec2(x + side * width / 2.0, sill)];
        Self(foot(-1.0).into_iter().chain(curve).chain(foot(1.0)).collect())
    }

    pub fn round(centre: DVec2, radius: f64) -> Self {
        Self(arc(centre, radius).take(2 * ARCH_SEGMENTS).collect())
    }

    /// A regular octagon that stands on one side.
    pub fn octagon(x: f64, width: f64, sill: f64) -> Self {
        let (far, near) = (width / 2.0, width / 2.0 * (PI / 8.0).tan());
        let left = [(-near, -far), (-far, -near), (-far, near), (-near, far)];
        let right = left.into_iter().rev().map(|(across, up)| (-across, up));
        Self(
            left.into_iter()
                .chain(right)
                .map(|(across, up)| dvec2(x + across, sill + (far + up)))
                .collect(),
        )
    }

    pub(crate) fn anticlockwise(&self) -> Vec<DVec2> {
        self.0.iter().rev().copied().collect()
    }
}

/// Points of a circle, clockwise from its left.
pub(crate) fn arc(centre: DVec2, radius: f64) -> impl Iterator<Item = DVec2> + Clone {
    (0..).map(move |step| {
        centre + DVec2::from_angle(PI * (1.0 - f64::from(step) / ARCH_SEGMENTS as f64)) * radius
    })
}

#[derive(Clone)]
pub struct Wall {
    /// From its own frame to the building's.
    pub frame: DAffine3,
    length: f64,
    height: f64,
    thickness: f64,
    openings: Vec<Opening>,
}

impl Wall {
    /// Its middle runs between two points of the plan, each an x and a z.
    pub fn new(from: [f64; 2], to: [f64; 2], [foot, top]: [f64; 2], thickness: f64) -> Self {
        let run = DVec3::new(to[0] - from[0], 0.0, to[1] - from[1]);
        let (along, start) = (run.normalize(), DVec3::new(from[0], foot, from[1]));
        let frame = DAffine3::from_cols(along, DVec3::Y, along.cross(DVec3::Y), start);
        Self { frame, length: run.length(), height: top - foot, thickness, openings: Vec::new() }
    }

    /// Openings that reach the floor must come in order along the wall.
    pub fn pierced(mut self, openings: impl IntoIterator<Item = Opening>) -> Self {
        self.openings.extend(openings);
        self
    }

    pub fn mesh(&self, surface: Surface) -> Mesh {
        self.triangulated(surface, delaunay)
    }

    pub fn triangulated(&self, surface: Surface, fill: Triangulator) -> Mesh {
        let depth = [-self.thickness / 2.0, self.thickness / 2.0];
        Mesh::default().prism(surface, &self.outline(), depth, fill).moved(self.frame)
    }

    /// The same wall in two leaves: `surfaces` are the one toward −z and the one toward +z.
    pub(crate) fn faced(&self, surfaces: [Surface; 2]) -> Mesh {
        let (outline, half) = (self.outline(), self.thickness / 2.0);
        let back = Mesh::default().prism(surfaces[0], &outline, [-half, 0.0], delaunay);
        back.prism(surfaces[1], &outline, [0.0, half], delaunay).moved(self.frame)
    }

    fn outline(&self) -> Outline {
        let (notches, holes): (Vec<_>, Vec<_>) =
            self.openings.iter().partition(|opening| opening.0[0].y == 0.0);
        let mut contour = rectangle(DVec2::ZERO, dvec2(self.length, self.height));
        contour.splice(1..1, notches.iter().flat_map(|notch| notch.0.clone()));
        [contour].into_iter().chain(holes.iter().map(|hole| hole.0.clone())).collect()
    }

    /// A panelled leaf with its handles and its frame, to fill a square opening.
    pub fn door(&self, x: f64, width: f64, head: f64) -> Mesh {
        door([width, head, self.thickness], 0.0).moved(self.frame * at(x, 0.0, 0.0))
    }
}

/// A door about the middle of its sill, with its leaf turned toward +z by `ajar` radians.
pub(crate) fn door([width, head, wall]: [f64; 3], ajar: f64) -> Mesh {
    const FRAME: f64 = 0.05;
    let (half, top, depth) = (width / 2.0 - FRAME, head - FRAME, wall / 2.0 + 0.02);
    let around = Opening::square(0.0, width, [0.0, head]).anticlockwise();
    let frame = [around, Opening::square(0.0, 2.0 * half, [0.0, top]).0].concat();
    let mut leaf = Mesh::default().block(Surface::Paint, [-half, 0.0, -0.02], [half, top, 0.02]);
    for [low, high] in [[0.2, 0.85], [1.15, top - 0.17]] {
        leaf = leaf.block(Surface::Paint, [0.15 - half, low, -0.035], [half - 0.15, high, 0.035]);
    }
    for side in [-0.06, 0.06] {
        leaf = leaf.ball(Surface::Brass, DVec3::new(half - 0.08, 1.0, side), 0.04);
    }
    let swing = at(-half, 0.0, 0.0) * DAffine3::from_rotation_y(-ajar) * at(half, 0.0, 0.0);
    leaf.moved(swing).prism(Surface::Oak, &vec![frame], [-depth, depth], delaunay)
}
