//! A plane with coordinates of its own, and the faces in it.

use super::{Contour, Region, Shape, edges, from_grid, to_grid};
use crate::Triangle;
use glam::{DVec2, DVec3, IVec2};
use promenade_world::{DBounds, Plane};

/// A plane, with two directions in it. On an axial sheet these are axes, so nothing is rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sheet {
    pub normal: DVec3,
    pub offset: f64,
    u: DVec3,
    v: DVec3,
}

impl Sheet {
    /// How far from a slanted sheet its faces' corners may lie, since welding moves them.
    pub const SLANT_TOLERANCE: f64 = 0.0005;

    pub fn axial(axis: usize, offset: f64) -> Self {
        let [normal, u, v] = [0, 1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3]);
        Self { normal, offset, u, v }
    }

    /// The sheet through a point. Its first direction is level.
    pub fn through(point: DVec3, normal: DVec3) -> Self {
        let u = DVec3::Y.cross(normal).try_normalize().unwrap_or(DVec3::Z);
        Self { normal, offset: normal.dot(point), u, v: normal.cross(u) }
    }

    /// The axial sheet that a triangle lies in exactly, if there is one.
    pub fn axial_of([a, b, c]: &Triangle) -> Option<Self> {
        let axis = (0..3).find(|&axis| a[axis] == b[axis] && a[axis] == c[axis])?;
        Some(Self::axial(axis, a[axis]))
    }

    pub fn axis(&self) -> Option<usize> {
        DVec3::AXES.iter().position(|&axis| axis == self.normal)
    }

    pub fn is_upright(&self) -> bool {
        self.normal.y.abs() < 1e-3
    }

    pub fn shifted(&self, distance: f64) -> Self {
        Self { offset: self.offset + distance, ..*self }
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Whether the points lie in the sheet: exactly if it is axial, and otherwise closely.
    pub fn holds(&self, points: &[DVec3]) -> bool {
        let tolerance = if self.axis().is_some() { 0.0 } else { Self::SLANT_TOLERANCE };
        points.iter().all(|&point| self.distance(point).abs() <= tolerance)
    }

    pub fn flatten(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.u.dot(point), self.v.dot(point))
    }

    pub fn lift(&self, point: DVec2) -> DVec3 {
        self.normal * self.offset + self.u * point.x + self.v * point.y
    }

    pub fn to_grid(self, point: DVec3) -> IVec2 {
        to_grid(self.flatten(point))
    }

    pub fn lift_from_grid(&self, point: IVec2) -> DVec3 {
        self.lift(from_grid(point))
    }

    /// The shadow that triangles cast squarely on the sheet.
    pub fn region<'a>(&self, triangles: impl IntoIterator<Item = &'a Triangle>) -> Region {
        Region::covered_by(triangles.into_iter().map(|t| t.map(|corner| self.to_grid(corner))))
    }

    /// The shadow of a box on an axial sheet.
    pub fn rectangle(&self, bounds: &DBounds) -> Region {
        Region::rectangle(self.to_grid(bounds.min), self.to_grid(bounds.max))
    }

    pub fn faces(self, region: Region) -> impl Iterator<Item = Face> {
        region.into_shapes().map(move |shape| Face { sheet: self, shape })
    }

    pub fn plane(&self) -> Plane {
        Plane { normal: self.normal.as_vec3(), offset: self.offset as f32 }
    }
}

/// A connected piece of a sheet, perhaps with holes.
#[derive(Clone, Debug)]
pub struct Face {
    pub sheet: Sheet,
    pub shape: Shape,
}

impl Face {
    pub fn lifted(&self, contour: &Contour) -> Vec<DVec3> {
        contour.iter().map(|&corner| self.sheet.lift_from_grid(corner)).collect()
    }

    pub fn edges(&self) -> impl Iterator<Item = (DVec3, DVec3)> {
        let flat = self.shape.contours().iter().flat_map(|contour| edges(contour));
        flat.map(|(a, b)| (self.sheet.lift_from_grid(a), self.sheet.lift_from_grid(b)))
    }

    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.edges().map(|(corner, _)| corner))
    }
}
