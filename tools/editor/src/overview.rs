//! The storey in small, in painter's order. A piece that moves is taken out of the order and put in again.

use crate::placing::{Block, PLAY};
use crate::workshop::Workshop;
use glam::Vec3Swizzles;
use promenade_drawings::toolkit::{COARSE, Colour, Painting, Prism, SURROUNDINGS, plot, prisms};
use promenade_preprocess::Silent;
use std::ops::Range;
use std::thread::JoinHandle;

const FURNITURE: Colour = [235, 140, 60];

#[derive(Default)]
pub struct Overview {
    /// The floor of the storey that is shown, or is being cut.
    floor: Option<f32>,
    cutting: Option<JoinHandle<Painting>>,
    painting: Option<Painting>,
    /// The furniture in the painting, each with its number there.
    pieces: Vec<(Block, usize)>,
}

impl Overview {
    /// For the storey between two heights. None until its walls are cut.
    pub fn follow(
        &mut self,
        workshop: &Workshop,
        storey: Range<f32>,
        heading: f32,
    ) -> Option<&Painting> {
        let (floor, azimuth) = (f64::from(storey.start), f64::from(heading));
        if self.cutting.is_none() && self.floor.replace(storey.start) != Some(storey.start) {
            let parts = workshop.building().parts(storey.start - 0.5..storey.start + 1.5);
            let plot = plot(workshop.building().index(), SURROUNDINGS);
            let cut = move || {
                Painting::new(
                    prisms(&parts, plot, floor, &COARSE, &Silent).unwrap_or_default(),
                    azimuth,
                )
            };
            (self.cutting, self.painting) =
                (std::thread::Builder::new().name("overview".into()).spawn(cut).ok(), None);
            self.pieces.clear();
        }
        let painting = self.painting.as_mut()?;
        painting.turn_to(azimuth);

        let all = workshop.space(&[]).items.into_iter().map(|(_, block)| block);
        let mut new = Vec::from_iter(all.filter(|block| storey.contains(&(block.centre.y as f32))));
        for (_, number) in self.pieces.extract_if(.., |(old, _)| {
            new.iter().position(|block| block == old).map(|same| new.swap_remove(same)).is_none()
        }) {
            painting.remove(number);
        }
        self.pieces
            .extend(new.into_iter().map(|block| (block, painting.insert(prism(block, floor)))));
        Some(painting)
    }

    /// Whether the walls have arrived.
    pub fn collect(&mut self) -> bool {
        self.cutting
            .take_if(|thread| thread.is_finished())
            .map(|thread| self.painting = thread.join().ok())
            .is_some()
    }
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
