//! The storey in small, in painter's order. A piece that moves is taken out of the order and put in again.

use crate::placing::{Block, PLAY};
use crate::workshop::Workshop;
use egui::{Color32, Mesh, pos2};
use glam::Vec3Swizzles;
use promenade_drawings::toolkit::{COARSE, Colour, Painting, Prism, SURROUNDINGS, plot, prisms};
use promenade_preprocess::Silent;
use std::ops::Range;
use std::thread::JoinHandle;

/// Of the view, in radians.
pub const ELEVATION: f64 = 1.0;
const FURNITURE: Colour = [235, 140, 60];

#[derive(Default)]
pub struct Overview {
    /// The floor of the storey that is shown, or is being cut.
    floor: Option<f32>,
    cutting: Option<JoinHandle<Painting>>,
    painting: Option<Painting>,
    /// The furniture in the painting, each with its number there.
    pieces: Vec<(Block, usize)>,
    /// The painting, with the edition and the heading that it is for.
    mesh: Option<((u64, f32), Mesh)>,
}

impl Overview {
    /// The storey between two heights, in projected metres. None until its walls are cut.
    pub fn follow(
        &mut self,
        workshop: &Workshop,
        edition: u64,
        storey: Range<f32>,
        heading: f32,
    ) -> Option<&Mesh> {
        if self.cutting.is_none() && self.floor != Some(storey.start) {
            *self = Self::begin(workshop, storey.start, heading);
        }
        let painting = self.painting.as_mut()?;
        self.mesh.take_if(|(made_for, _)| *made_for != (edition, heading));
        let (_, mesh) = self.mesh.get_or_insert_with(|| {
            painting.turn_to(heading.into());
            furnish(painting, &mut self.pieces, workshop, storey);
            ((edition, heading), triangulated(painting))
        });
        Some(mesh)
    }

    /// Starts a thread that cuts the walls.
    fn begin(workshop: &Workshop, floor: f32, heading: f32) -> Self {
        let parts = workshop.building().parts(floor - 0.5..floor + 1.5);
        let plot = plot(workshop.building().index(), SURROUNDINGS);
        let cut = move || {
            let walls = prisms(&parts, plot, floor.into(), &COARSE, &Silent).unwrap_or_default();
            Painting::new(walls, heading.into())
        };
        let cutting = std::thread::Builder::new().name("overview".into()).spawn(cut).ok();
        Self { floor: Some(floor), cutting, ..Self::default() }
    }

    /// Whether the walls have arrived.
    pub fn collect(&mut self) -> bool {
        let Some(thread) = self.cutting.take_if(|thread| thread.is_finished()) else {
            return false;
        };
        self.painting = thread.join().ok();
        true
    }
}

/// Brings a painting and its `pieces` into step with the storey's furniture.
fn furnish(
    painting: &mut Painting,
    pieces: &mut Vec<(Block, usize)>,
    workshop: &Workshop,
    storey: Range<f32>,
) {
    let all = workshop.space(&[]).items.into_iter().map(|(_, block)| block);
    let mut new = Vec::from_iter(all.filter(|block| storey.contains(&(block.centre.y as f32))));
    pieces.retain(|(old, number)| {
        let same = new.iter().position(|block| block == old);
        match same {
            Some(same) => _ = new.swap_remove(same),
            None => painting.remove(*number),
        }
        same.is_some()
    });
    let floor = f64::from(storey.start);
    pieces.extend(new.into_iter().map(|block| (block, painting.insert(prism(block, floor)))));
}

fn triangulated(painting: &Painting) -> Mesh {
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

/// A little smaller than its box, so that it overlaps nothing that it touches.
fn prism(block: Block, floor: f64) -> Prism {
    let corners =
        Block { size: (block.size - 4.0 * PLAY).max(block.size / 2.0), ..block }.corners();
    let bottom = corners[0].y.max(floor);
    Prism::new(
        &[0, 1, 5, 4].map(|corner| corners[corner].xz()),
        [bottom, corners[2].y.max(bottom + PLAY)],
        FURNITURE,
    )
}
