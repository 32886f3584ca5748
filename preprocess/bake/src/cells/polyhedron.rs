//! Splits convex polygons and convex polyhedra by planes.

use glam::{DVec2, DVec3};
use promenade_model::planar::CoordinatePlane;
use promenade_world::{DBounds, clip_polygon};

/// The tolerance of geometric tests, in metres. It is well above `f64` rounding error in the
/// largest world, and well below the 15 µm grid that vertices are snapped to.
pub const EPSILON: f64 = 1e-6;

/// Splits a convex polygon into the parts behind and in front of a plane, in that order. Both are
/// `None` if the polygon lies in the plane.
pub fn split_polygon(polygon: &[DVec3], plane: &CoordinatePlane) -> [Option<Vec<DVec3>>; 2] {
    [-1.0, 1.0].map(|side| {
        polygon.iter().any(|&corner| side * plane.distance(corner) > EPSILON).then(|| {
            let mut kept = Vec::new();
            clip_polygon(polygon, |corner| side * plane.distance(corner), &mut kept);
            kept
        })
    })
}

/// A convex polyhedron: the region of space that a BSP node covers.
pub struct Polyhedron {
    sides: Vec<Side>,
    pub bounds: DBounds,
}

/// One face of a [`Polyhedron`].
struct Side {
    plane: CoordinatePlane,
    /// The side of the plane that the polyhedron is on: 0 for behind, or 1 for in front.
    inside: usize,
    polygon: Vec<DVec3>,
}

impl Polyhedron {
    /// Returns a cube centred on the origin.
    pub fn cube(half_width: f64) -> Self {
        let sides = (0..6).map(|side| {
            let plane = CoordinatePlane::axial(side / 2, [half_width, -half_width][side % 2]);
            Side { plane, inside: side % 2, polygon: square(&plane, DVec2::ZERO, half_width) }
        });
        Self::new(sides.collect())
    }

    fn new(sides: Vec<Side>) -> Self {
        Self { bounds: DBounds::around(sides.iter().flat_map(|side| side.polygon.clone())), sides }
    }

    /// Returns the cross-section on a plane, or `None` if the plane misses the polyhedron.
    pub fn section(&self, plane: &CoordinatePlane) -> Option<Vec<DVec3>> {
        let whole = square(plane, plane.project(self.bounds.centre()), self.bounds.size().length());
        self.sides.iter().try_fold(whole, |polygon, side| {
            split_polygon(&polygon, &side.plane)[side.inside].take()
        })
    }

    /// Returns the halves behind and in front of a plane. `section` must be the result of
    /// [`Self::section`] for that plane.
    pub fn split(&self, plane: &CoordinatePlane, section: &[DVec3]) -> [Self; 2] {
        [0, 1].map(|half| {
            let old = self.sides.iter().filter_map(|side| {
                Some(Side { polygon: split_polygon(&side.polygon, plane)[half].take()?, ..*side })
            });
            let new = Side { plane: *plane, inside: half, polygon: section.to_vec() };
            Self::new(old.chain([new]).collect())
        })
    }
}

/// Returns a square in a plane. `centre` is in the plane's 2D coordinates.
fn square(plane: &CoordinatePlane, centre: DVec2, half_width: f64) -> Vec<DVec3> {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    corners.map(|corner| plane.unproject(centre + DVec2::from(corner) * half_width)).to_vec()
}
