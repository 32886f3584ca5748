//! Gathers triangles into flat faces, and cuts those into convex tiles.

use super::{GROWTH, TOUCH};
use crate::model::{Colour, Part};
use crate::polygon::convex_pieces;
use glam::{DVec2, DVec3};
use promenade_model::area_vector;
use promenade_model::planar::{Region, Shape, edges, from_grid, grid_key, to_grid};
use promenade_world::DBounds;
use rustc_hash::FxHashMap;

/// A plane with coordinates of its own.
#[derive(Clone, Copy)]
pub struct Frame {
    origin: DVec3,
    axes: [DVec3; 2],
    pub normal: DVec3,
}

impl Frame {
    fn new(origin: DVec3, normal: DVec3) -> Self {
        let across = if normal.y.abs() < 0.999 {
            DVec3::Y.cross(normal)
        } else {
            DVec3::X.reject_from(normal)
        }
        .normalize();
        Self { origin, axes: [across, normal.cross(across)], normal }
    }

    pub fn height(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal)
    }

    pub fn flatten(&self, point: DVec3) -> DVec2 {
        self.axes.map(|axis| (point - self.origin).dot(axis)).into()
    }

    pub fn place(&self, point: DVec2) -> DVec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y
    }

    pub fn outlines(&self, shape: &Shape) -> impl Iterator<Item = Vec<DVec3>> {
        shape
            .contours()
            .iter()
            .map(|contour| contour.iter().map(|&corner| self.place(from_grid(corner))).collect())
    }
}

/// All of one object, in one material, that is connected and lies in one plane. It has two sides.
pub struct Face {
    pub frame: Frame,
    pub shape: Shape,
    /// The shape's, in the world.
    pub outlines: Vec<Vec<DVec3>>,
    /// It stands for the object and the material.
    pub owner: usize,
    pub colour: Colour,
    pub layer: u8,
    pub is_seamless: bool,
    pub mean_width: f64,
}

/// A convex part of a face.
pub struct Tile {
    pub face: usize,
    /// Anticlockwise about the face's normal.
    pub corners: Vec<DVec3>,
}

impl Tile {
    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners.iter().copied()).grown(TOUCH)
    }
}

impl Face {
    pub fn tiles(&self, face: usize) -> Vec<Tile> {
        let each = convex_pieces(&self.shape, GROWTH / 10.0).into_iter().map(|flat| Tile {
            face,
            corners: flat.into_iter().map(|corner| self.frame.place(corner)).collect(),
        });
        each.collect()
    }
}

/// Each face spreads from the largest triangle that is left, whose plane rounding has tilted least.
pub fn find(parts: &[&Part], owner: usize) -> Vec<Face> {
    let all = parts.iter().flat_map(|&part| {
        part.triangles().map(move |corners| (area_vector(&corners), corners, part))
    });
    let mut all = Vec::from_iter(all);
    all.sort_by(|a, b| b.0.length_squared().total_cmp(&a.0.length_squared()));
    let key = |(a, b): (DVec3, DVec3)| (grid_key(a).min(grid_key(b)), grid_key(a).max(grid_key(b)));
    let mut sharers = FxHashMap::<_, Vec<usize>>::default();
    for (number, (_, corners, _)) in all.iter().enumerate() {
        edges(corners).for_each(|side| sharers.entry(key(side)).or_default().push(number));
    }

    let (mut is_taken, mut faces) = (vec![false; all.len()], Vec::new());
    for (seed, (area, corners, part)) in all.iter().enumerate() {
        let Some(normal) =
            area.try_normalize().filter(|_| !std::mem::replace(&mut is_taken[seed], true))
        else {
            continue;
        };
        let (frame, mut waiting, mut flat) =
            (Frame::new(corners[0], normal), vec![seed], Vec::new());
        while let Some(corners) = waiting.pop().map(|last| &all[last].1) {
            flat.push(corners.map(|corner| to_grid(frame.flatten(corner))));
            for &next in edges(corners).flat_map(|side| &sharers[&key(side)]) {
                let (area, corners, _) = &all[next];
                let is_in_plane =
                    corners.iter().all(|&corner| frame.height(corner).abs() <= GROWTH);
                // Two solids that touch have their faces back to back.
                if !is_taken[next] && is_in_plane && area.dot(normal) >= 0.0 {
                    is_taken[next] = true;
                    waiting.push(next);
                }
            }
        }
        faces.extend(Region::covered_by(flat).into_shapes().map(|shape| Face {
            outlines: frame.outlines(&shape).collect(),
            mean_width: shape.mean_width(),
            colour: part.colour,
            layer: part.layer,
            is_seamless: part.is_seamless,
            frame,
            shape,
            owner,
        }));
    }
    faces
}
