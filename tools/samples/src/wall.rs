//! Builds walls with openings, and the doors that fill them.
//!
//! In a wall's local coordinates, x runs along the wall from its start, y runs up from its base,
//! and z runs across it from its centre plane. Seen from +z, x points to the right.

use crate::{Mesh, Outline, Surface, Triangulator, at, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2};
use promenade_assets::rectangle;
use std::f64::consts::PI;

/// The number of straight segments in a semicircle.
const ARCH_SEGMENTS: usize = 16;

/// The contour of a hole in a wall, clockwise from its lower left in the wall's local coordinates.
/// If the first point is at height 0, the hole is cut as a notch in the wall's base.
#[derive(Clone)]
pub struct Opening(pub Vec<DVec2>);

impl Opening {
    /// Returns a rectangular opening centred on `x`, from height `sill` up to height `head`.
    pub fn rectangle(x: f64, width: f64, [sill, head]: [f64; 2]) -> Self {
        let (left, right) = (x - width / 2.0, x + width / 2.0);
        Self(vec![dvec2(left, sill), dvec2(left, head), dvec2(right, head), dvec2(right, sill)])
    }

    /// Returns an opening centred on `x`, with vertical sides from height `sill` to height `spring`
    /// and a semicircle above them.
    pub fn arch(x: f64, width: f64, [sill, spring]: [f64; 2]) -> Self {
        let curve = arc(dvec2(x, spring), width / 2.0).take(ARCH_SEGMENTS + 1);
        let bottom = |side: f64| [dvec2(x + side * width / 2.0, sill)];
        Self(bottom(-1.0).into_iter().chain(curve).chain(bottom(1.0)).collect())
    }

    /// Returns a circular opening.
    pub fn round(centre: DVec2, radius: f64) -> Self {
        Self(arc(centre, radius).take(2 * ARCH_SEGMENTS).collect())
    }

    /// Returns a regular octagonal opening centred on `x`, with its bottom edge at height `sill`.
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

    /// Returns the contour reversed, for use as the outer contour of an [`Outline`].
    pub(crate) fn anticlockwise(&self) -> Vec<DVec2> {
        self.0.iter().rev().copied().collect()
    }
}

/// Returns an endless series of points on a circle, clockwise from its leftmost point, with
/// [`ARCH_SEGMENTS`] steps in each half turn.
pub(crate) fn arc(centre: DVec2, radius: f64) -> impl Iterator<Item = DVec2> + Clone {
    (0..).map(move |step| {
        centre + DVec2::from_angle(PI * (1.0 - f64::from(step) / ARCH_SEGMENTS as f64)) * radius
    })
}

/// A straight, vertical wall of constant thickness, which may have openings.
#[derive(Clone)]
pub struct Wall {
    /// The transform from the wall's local coordinates to the building's.
    pub frame: DAffine3,
    length: f64,
    height: f64,
    thickness: f64,
    openings: Vec<Opening>,
}

impl Wall {
    /// Creates a wall whose centre line joins two `[x, z]` points, from height `bottom` to `top`.
    pub fn new(from: [f64; 2], to: [f64; 2], [bottom, top]: [f64; 2], thickness: f64) -> Self {
        let run = DVec3::new(to[0] - from[0], 0.0, to[1] - from[1]);
        let (along, start) = (run.normalize(), DVec3::new(from[0], bottom, from[1]));
        let frame = DAffine3::from_cols(along, DVec3::Y, along.cross(DVec3::Y), start);
        Self { frame, length: run.length(), height: top - bottom, thickness, openings: Vec::new() }
    }

    /// Adds openings. Those that reach the wall's base must be given in order of increasing x.
    pub fn with_openings(mut self, openings: impl IntoIterator<Item = Opening>) -> Self {
        self.openings.extend(openings);
        self
    }

    /// Returns the wall's mesh in the building's coordinates.
    pub fn mesh(&self, surface: Surface) -> Mesh {
        self.triangulated(surface, delaunay)
    }

    /// Returns the wall's mesh, using `triangulate` for its two faces.
    pub fn triangulated(&self, surface: Surface, triangulate: Triangulator) -> Mesh {
        let depth = [-self.thickness / 2.0, self.thickness / 2.0];
        Mesh::default().prism(surface, &self.outline(), depth, triangulate).transformed(self.frame)
    }

    /// Returns the wall's mesh as two layers of equal thickness. `surfaces` gives the material of
    /// the −z layer and then of the +z layer.
    pub(crate) fn two_layer_mesh(&self, surfaces: [Surface; 2]) -> Mesh {
        let (outline, half) = (self.outline(), self.thickness / 2.0);
        let back = Mesh::default().prism(surfaces[0], &outline, [-half, 0.0], delaunay);
        back.prism(surfaces[1], &outline, [0.0, half], delaunay).transformed(self.frame)
    }

    fn outline(&self) -> Outline {
        let (notches, holes): (Vec<_>, Vec<_>) =
            self.openings.iter().partition(|opening| opening.0[0].y == 0.0);
        let mut contour = rectangle(DVec2::ZERO, dvec2(self.length, self.height));
        contour.splice(1..1, notches.iter().flat_map(|notch| notch.0.clone()));
        [contour].into_iter().chain(holes.iter().map(|hole| hole.0.clone())).collect()
    }

    /// Returns a closed, panelled door with its handles and frame. It fits a rectangular opening
    /// centred on `x` that runs from the wall's base up to height `head`.
    pub fn door(&self, x: f64, width: f64, head: f64) -> Mesh {
        door([width, head, self.thickness], 0.0).transformed(self.frame * at(x, 0.0, 0.0))
    }
}

/// Returns a door and its frame for an opening in a wall that is `wall` metres thick. The origin is
/// the centre of the threshold, and the door is swung `open_angle` radians toward +z.
pub(crate) fn door([width, head, wall]: [f64; 3], open_angle: f64) -> Mesh {
    const FRAME_WIDTH: f64 = 0.05;
    let (half, top, depth) = (width / 2.0 - FRAME_WIDTH, head - FRAME_WIDTH, wall / 2.0 + 0.02);
    let outer = Opening::rectangle(0.0, width, [0.0, head]).anticlockwise();
    let frame = [outer, Opening::rectangle(0.0, 2.0 * half, [0.0, top]).0].concat();
    let mut leaf = Mesh::default().cuboid(Surface::Paint, [-half, 0.0, -0.02], [half, top, 0.02]);
    for [low, high] in [[0.2, 0.85], [1.15, top - 0.17]] {
        leaf = leaf.cuboid(Surface::Paint, [0.15 - half, low, -0.035], [half - 0.15, high, 0.035]);
    }
    for side in [-0.06, 0.06] {
        leaf = leaf.sphere(Surface::Brass, DVec3::new(half - 0.08, 1.0, side), 0.04);
    }
    let swing = at(-half, 0.0, 0.0) * DAffine3::from_rotation_y(-open_angle) * at(half, 0.0, 0.0);
    leaf.transformed(swing).prism(Surface::Oak, &vec![frame], [-depth, depth], delaunay)
}
