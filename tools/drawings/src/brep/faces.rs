//! Merges coplanar triangles into faces, and splits each face into convex polygons.

use super::{CONTACT_TOLERANCE, OCCLUDER_MARGIN};
use crate::model::{Colour, Part};
use crate::polygon::convex_pieces;
use glam::{DVec2, DVec3};
use promenade_model::area_vector;
use promenade_model::planar::{Region, Shape, edges, from_grid, grid_key, to_grid};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;

/// A plane with an orthonormal 2D coordinate system.
#[derive(Clone, Copy)]
pub struct PlaneFrame {
    origin: DVec3,
    axes: [DVec3; 2],
    pub normal: DVec3,
}

impl PlaneFrame {
    fn new(origin: DVec3, normal: DVec3) -> Self {
        let across = if normal.y.abs() < 0.999 {
            DVec3::Y.cross(normal)
        } else {
            DVec3::X.reject_from(normal)
        }
        .normalize();
        Self { origin, axes: [across, normal.cross(across)], normal }
    }

    /// Returns the distance of a point from the plane, positive on the side that the normal faces.
    pub fn signed_distance(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal)
    }

    /// Projects a point in world space into the plane's 2D coordinates.
    pub fn to_local(self, point: DVec3) -> DVec2 {
        self.axes.map(|axis| (point - self.origin).dot(axis)).into()
    }

    /// Converts the plane's 2D coordinates to world space.
    pub fn to_world(self, point: DVec2) -> DVec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y
    }

    /// Returns the contours of a shape in this plane, in world space.
    pub fn outlines(&self, shape: &Shape) -> impl Iterator<Item = Vec<DVec3>> {
        shape
            .contours()
            .iter()
            .map(|contour| contour.iter().map(|&corner| self.to_world(from_grid(corner))).collect())
    }
}

/// A connected, planar, two-sided region of one object in one material. A face may have holes.
pub struct Face {
    pub frame: PlaneFrame,
    /// The area that the face covers, in the 2D coordinates of its plane.
    pub shape: Shape,
    /// The face's contours in world space: the outer boundary, then any holes.
    pub outlines: Vec<Vec<DVec3>>,
    /// The number that identifies the face's combination of object and material.
    pub surface_id: usize,
    pub colour: Colour,
    pub layer: u8,
    pub is_seamless: bool,
    /// Twice the face's area divided by its perimeter, in metres.
    pub mean_width: f64,
}

/// One polygon of a face's convex decomposition.
pub struct FacePolygon {
    /// The index of the face that the polygon belongs to.
    pub face: usize,
    /// The corners in world space, anticlockwise around the face's normal.
    pub corners: Vec<DVec3>,
}

impl FacePolygon {
    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners.iter().copied()).grown(CONTACT_TOLERANCE)
    }
}

impl Face {
    /// Splits the face into convex polygons. `face` is this face's index.
    pub fn polygons(&self, face: usize) -> Vec<FacePolygon> {
        let pieces = convex_pieces(&self.shape, OCCLUDER_MARGIN / 10.0).into_iter().map(|flat| {
            FacePolygon {
                face,
                corners: flat.into_iter().map(|corner| self.frame.to_world(corner)).collect(),
            }
        });
        pieces.collect()
    }
}

/// Merges the triangles of `parts` into faces by region growing. Each face grows from the largest
/// remaining triangle, whose normal is the least affected by rounding.
pub fn find(parts: &[&Part], surface_id: usize) -> Vec<Face> {
    let all = parts.iter().flat_map(|&part| {
        part.triangles().map(move |corners| (area_vector(&corners), corners, part))
    });
    let mut all = Vec::from_iter(all);
    all.sort_by(|a, b| b.0.length_squared().total_cmp(&a.0.length_squared()));
    let key = |(a, b): (DVec3, DVec3)| (grid_key(a).min(grid_key(b)), grid_key(a).max(grid_key(b)));
    let mut by_edge = FxHashMap::<_, Vec<usize>>::default();
    for (index, (_, corners, _)) in all.iter().enumerate() {
        edges(corners).for_each(|side| by_edge.entry(key(side)).or_default().push(index));
    }

    let (mut is_taken, mut faces) = (vec![false; all.len()], Vec::new());
    for (seed, (area, corners, part)) in all.iter().enumerate() {
        let Some(normal) =
            area.try_normalize().filter(|_| !std::mem::replace(&mut is_taken[seed], true))
        else {
            continue;
        };
        let (frame, mut stack, mut flat) =
            (PlaneFrame::new(corners[0], normal), vec![seed], Vec::new());
        while let Some(corners) = stack.pop().map(|last| &all[last].1) {
            flat.push(corners.map(|corner| to_grid(frame.to_local(corner))));
            for &next in edges(corners).flat_map(|side| &by_edge[&key(side)]) {
                let (area, corners, _) = &all[next];
                let is_in_plane = corners
                    .iter()
                    .all(|&corner| frame.signed_distance(corner).abs() <= OCCLUDER_MARGIN);
                // Skip triangles that face the other way: they belong to another solid that
                // touches.
                if !is_taken[next] && is_in_plane && area.dot(normal) >= 0.0 {
                    is_taken[next] = true;
                    stack.push(next);
                }
            }
        }
        faces.extend(Region::from_convex(flat).into_shapes().map(|shape| Face {
            outlines: frame.outlines(&shape).collect(),
            mean_width: shape.mean_width(),
            colour: part.colour,
            layer: part.layer,
            is_seamless: part.is_seamless,
            frame,
            shape,
            surface_id,
        }));
    }
    faces
}
