//! A plane with a 2D coordinate system, and the polygons that lie in it.

use super::{Contour, Region, Shape, edges, from_grid, to_grid};
use crate::Triangle;
use glam::{DVec2, DVec3, IVec2};
use promenade_world::{DBounds, Plane};

/// A plane with an orthonormal 2D coordinate system. An axis-aligned plane uses two world axes for
/// its coordinates, so projecting a point onto it is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoordinatePlane {
    /// The unit normal.
    pub normal: DVec3,
    /// The signed distance from the origin along the normal, in metres.
    pub offset: f64,
    u: DVec3,
    v: DVec3,
}

impl CoordinatePlane {
    /// A point within this distance of a plane that is not axis-aligned counts as lying in it, in
    /// metres. Welding nearby vertices together moves them slightly off such planes.
    pub const SLANT_TOLERANCE: f64 = 0.0005;

    /// Returns the plane that is perpendicular to a world axis (0, 1 or 2) at the coordinate
    /// `offset`.
    pub fn axial(axis: usize, offset: f64) -> Self {
        let [normal, u, v] = [0, 1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3]);
        Self { normal, offset, u, v }
    }

    /// Returns the plane through a point with the given unit normal. Its first axis is horizontal.
    pub fn through(point: DVec3, normal: DVec3) -> Self {
        let u = DVec3::Y.cross(normal).try_normalize().unwrap_or(DVec3::Z);
        Self { normal, offset: normal.dot(point), u, v: normal.cross(u) }
    }

    /// Returns the axis-aligned plane that contains a triangle exactly, if there is one.
    pub fn axial_of([a, b, c]: &Triangle) -> Option<Self> {
        let axis = (0..3).find(|&axis| a[axis] == b[axis] && a[axis] == c[axis])?;
        Some(Self::axial(axis, a[axis]))
    }

    /// Returns 0, 1 or 2 if the normal is exactly +X, +Y or +Z, and `None` otherwise.
    pub fn axis(&self) -> Option<usize> {
        DVec3::AXES.iter().position(|&axis| axis == self.normal)
    }

    /// Returns whether the plane is vertical.
    pub fn is_vertical(&self) -> bool {
        self.normal.y.abs() < 1e-3
    }

    /// Returns the plane moved along its normal by `distance` metres.
    pub fn shifted(&self, distance: f64) -> Self {
        Self { offset: self.offset + distance, ..*self }
    }

    /// Returns the signed distance to a point, which is positive on the side that the normal points
    /// to.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Returns whether all the points lie in the plane: exactly for an axis-aligned plane, and
    /// otherwise within [`Self::SLANT_TOLERANCE`].
    pub fn contains_all(&self, points: &[DVec3]) -> bool {
        let tolerance = if self.axis().is_some() { 0.0 } else { Self::SLANT_TOLERANCE };
        points.iter().all(|&point| self.distance(point).abs() <= tolerance)
    }

    /// Projects a 3D point onto the plane, and returns its 2D coordinates in metres.
    pub fn project(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.u.dot(point), self.v.dot(point))
    }

    /// Returns the 3D point at the given 2D coordinates of the plane.
    pub fn unproject(&self, point: DVec2) -> DVec3 {
        self.normal * self.offset + self.u * point.x + self.v * point.y
    }

    /// Projects a 3D point onto the plane, and returns the integer 2D coordinates that polygon
    /// operations use, in steps of about 15 µm.
    pub fn to_grid(self, point: DVec3) -> IVec2 {
        to_grid(self.project(point))
    }

    /// Returns the 3D point at the given integer 2D coordinates of the plane, which are in steps of
    /// about 15 µm.
    pub fn unproject_grid(&self, point: IVec2) -> DVec3 {
        self.unproject(from_grid(point))
    }

    /// Returns the union of the triangles' orthogonal projections onto the plane.
    pub fn region<'a>(&self, triangles: impl IntoIterator<Item = &'a Triangle>) -> Region {
        Region::from_convex(triangles.into_iter().map(|t| t.map(|corner| self.to_grid(corner))))
    }

    /// Returns the projection of a box onto the plane, which must be axis-aligned.
    pub fn rectangle(&self, bounds: &DBounds) -> Region {
        Region::rectangle(self.to_grid(bounds.min), self.to_grid(bounds.max))
    }

    /// Places a 2D region in the plane, and returns one 3D face for each of its connected polygons.
    pub fn faces(self, region: Region) -> impl Iterator<Item = Face> {
        region.into_shapes().map(move |shape| Face { plane: self, shape })
    }

    /// Returns the plane in the single-precision form that a baked world file stores.
    pub fn to_stored(&self) -> Plane {
        Plane { normal: self.normal.as_vec3(), offset: self.offset as f32 }
    }
}

/// A connected polygon in a plane in 3D. It may have holes.
#[derive(Clone, Debug)]
pub struct Face {
    pub plane: CoordinatePlane,
    pub shape: Shape,
}

impl Face {
    /// Returns the 3D corners of a closed loop of 2D points in the face's plane, such as its
    /// outline.
    pub fn corners_3d(&self, contour: &Contour) -> Vec<DVec3> {
        contour.iter().map(|&corner| self.plane.unproject_grid(corner)).collect()
    }

    /// Returns the 3D edges of the face's outline and of its holes.
    pub fn edges(&self) -> impl Iterator<Item = (DVec3, DVec3)> {
        let flat = self.shape.contours().iter().flat_map(|contour| edges(contour));
        flat.map(|(a, b)| (self.plane.unproject_grid(a), self.plane.unproject_grid(b)))
    }

    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.edges().map(|(corner, _)| corner))
    }
}
