//! Builds the overview, a small axonometric drawing of the camera's storey.
//!
//! Walls and furniture are prisms, drawn back to front with the painter's algorithm. The walls are
//! cut on a background thread. Furniture that moves is removed from the drawing order and
//! reinserted.

use crate::placement::{OrientedBox, TOLERANCE};
use crate::workspace::Workspace;
use egui::{Color32, Mesh, pos2};
use glam::Vec3Swizzles;
use promenade_drawings::toolkit::{
    COARSE_LEVELS, Colour, Painting, Prism, SURROUNDINGS, plot, prisms,
};
use promenade_preprocess::Silent;
use std::ops::Range;
use std::thread::JoinHandle;

/// The angle above the horizon from which the overview drawing shows a storey, in radians.
pub const ELEVATION: f64 = 1.0;
const FURNITURE_COLOUR: Colour = [235, 140, 60];

/// The small axonometric drawing of the camera's storey, cached between frames.
#[derive(Default)]
pub struct Overview {
    /// The cache key of the walls in the overview drawing: the storey's floor height, and a number
    /// that changes whenever a bake may have changed the building's walls.
    walls_key: Option<(f32, u64)>,
    /// The thread, if any, that is slicing the storey's walls into prisms for the drawing.
    cutting: Option<JoinHandle<Painting>>,
    /// The prisms of the walls and the furniture, in back-to-front order.
    painting: Option<Painting>,
    /// The box of each piece of furniture in the drawing, with the id of the prism that shows it.
    pieces: Vec<(OrientedBox, usize)>,
    /// The triangulated drawing, with the editor's change counter and the camera heading that it
    /// was built for.
    mesh: Option<((u64, f32), Mesh)>,
}

impl Overview {
    /// Returns the drawing of the storey between two heights, seen along `heading`, in metres on
    /// the projection plane. Returns `None` until a background thread has prepared the storey's
    /// walls.
    pub fn mesh(
        &mut self,
        workspace: &Workspace,
        generation: u64,
        storey: Range<f32>,
        heading: f32,
    ) -> Option<&Mesh> {
        let key = (storey.start, workspace.baked().prepared_id);
        if self.cutting.is_none() && self.walls_key != Some(key) {
            // After a new bake, the storey's old walls stay on show until the new ones are ready.
            if self.walls_key.is_some_and(|(floor, _)| floor != storey.start) {
                *self = Self::default();
            }
            self.walls_key = Some(key);
            self.cutting = cut_walls(workspace, storey.start, heading);
        }
        let painting = self.painting.as_mut()?;
        self.mesh.take_if(|(made_for, _)| *made_for != (generation, heading));
        let (_, mesh) = self.mesh.get_or_insert_with(|| {
            painting.turn_to(heading.into());
            update_furniture(painting, &mut self.pieces, workspace, storey);
            ((generation, heading), triangulate(painting))
        });
        Some(mesh)
    }

    /// Takes the drawing's walls from the background thread that prepares them, if it has finished.
    /// Returns whether it had.
    pub fn poll(&mut self) -> bool {
        let Some(thread) = self.cutting.take_if(|thread| thread.is_finished()) else {
            return false;
        };
        *self = Self { walls_key: self.walls_key, painting: thread.join().ok(), ..Self::default() };
        true
    }
}

/// Starts a thread that slices the walls of the storey at the height `floor` into prisms, and sorts
/// them back to front for drawing.
fn cut_walls(workspace: &Workspace, floor: f32, heading: f32) -> Option<JoinHandle<Painting>> {
    let parts = workspace.baked().parts(floor - 0.5..floor + 1.5);
    let plot = plot(workspace.baked().index(), SURROUNDINGS);
    let cut = move || {
        let walls = prisms(&parts, plot, floor.into(), &COARSE_LEVELS, &Silent).unwrap_or_default();
        Painting::new(walls, heading.into())
    };
    std::thread::Builder::new().name("overview".into()).spawn(cut).ok()
}

/// Adds and removes prisms so that `painting` and `pieces` match the storey's current furniture.
fn update_furniture(
    painting: &mut Painting,
    pieces: &mut Vec<(OrientedBox, usize)>,
    workspace: &Workspace,
    storey: Range<f32>,
) {
    let all = workspace.collision_scene(&[]).items.into_iter().map(|(_, obb)| obb);
    let mut new = Vec::from_iter(all.filter(|obb| storey.contains(&(obb.centre.y as f32))));
    pieces.retain(|(old, number)| {
        let same = new.iter().position(|obb| obb == old);
        match same {
            Some(same) => _ = new.swap_remove(same),
            None => painting.remove(*number),
        }
        same.is_some()
    });
    let floor = f64::from(storey.start);
    pieces.extend(new.into_iter().map(|obb| (obb, painting.insert(prism(obb, floor)))));
}

fn triangulate(painting: &Painting) -> Mesh {
    let mut mesh = Mesh::default();
    for facet in painting.facets(ELEVATION) {
        let (first, [red, green, blue]) = (mesh.vertices.len() as u32, facet.colour);
        let colour = Color32::from_rgb(red, green, blue);
        for corner in facet.corners {
            mesh.colored_vertex(pos2(corner.x as f32, corner.y as f32), colour);
        }
        for last in first + 2..mesh.vertices.len() as u32 {
            mesh.add_triangle(first, last - 1, last);
        }
    }
    mesh
}

/// Returns the prism for a piece of furniture. It is slightly smaller than the piece's box, so that
/// it does not overlap anything that the piece touches.
fn prism(obb: OrientedBox, floor: f64) -> Prism {
    let corners =
        OrientedBox { size: (obb.size - 4.0 * TOLERANCE).max(obb.size / 2.0), ..obb }.corners();
    let bottom = corners[0].y.max(floor);
    Prism::new(
        &[0, 1, 5, 4].map(|corner| corners[corner].xz()),
        [bottom, corners[2].y.max(bottom + TOLERANCE)],
        FURNITURE_COLOUR,
    )
}
