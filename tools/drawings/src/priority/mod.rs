//! Egyed, "Theoretical Results on the Priority Approach to Hidden-Surface Removal" (1988): an order in
//! which upright prisms can be painted, each over those before it.
//!
//! Where we depart from the paper: prisms may overlap, and are united first; their sides are upright; the
//! tree holds convex columns, and not their faces; and an interval is swept when a view first enters it.

mod column;
mod cuts;
mod order;
mod union;

pub use column::{Prism, raised};
pub use union::stack;

use crate::model::Colour;
use crate::shading::Suns;
use crate::view::View;
use column::Column;
use glam::{DVec2, DVec3};
use order::Order;
use promenade_preprocess::toolkit::edges;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Between two cuts, where no column is above another, and so no cycle can be.
struct Slab {
    heights: [f64; 2],
    order: Order,
}

impl Slab {
    fn reaches([low, high]: [f64; 2], column: &Column) -> bool {
        column.heights[0] < high && column.heights[1] > low
    }
}

/// A convex polygon to paint, in metres in the view plane: right and down.
pub struct Facet {
    pub corners: Vec<DVec2>,
    pub colour: Colour,
}

/// Prisms, kept in painter's order for a view from above or from the side.
pub struct Painting {
    prisms: BTreeMap<usize, Prism>,
    next_number: usize,
    /// Those that a later prism has given way to.
    overlapped: BTreeSet<usize>,
    slabs: Vec<Slab>,
    azimuth: f64,
}

impl Painting {
    /// The prisms are numbered from 0. Where two overlap, the first has the space.
    pub fn new(prisms: Vec<Prism>, azimuth: f64) -> Self {
        let (next_number, prisms) = (prisms.len(), prisms.into_iter().enumerate().collect());
        let mut painting =
            Self { prisms, next_number, overlapped: BTreeSet::new(), slabs: Vec::new(), azimuth };
        painting.cut();
        painting
    }

    fn cut(&mut self) {
        let (numbers, prisms): (Vec<usize>, Vec<&Prism>) = self.prisms.iter().unzip();
        let united = union::united(&prisms);
        self.overlapped = united
            .iter()
            .flat_map(|(_, earlier)| earlier)
            .map(|&earlier| numbers[earlier])
            .collect();
        let each = united.iter().zip(&numbers).flat_map(|((pieces, _), &number)| {
            pieces.iter().flat_map(move |piece| piece.columns(number))
        });
        let columns = Vec::from_iter(each);
        let levels = [vec![f64::MIN], cuts::heights(&columns), vec![f64::MAX]].concat();
        let columns = Vec::from_iter(columns.into_iter().map(Arc::new));
        let slab = |&heights: &[f64; 2]| {
            let own = columns.iter().filter(|column| Slab::reaches(heights, column));
            Slab { heights, order: Order::new(own.cloned().collect(), self.azimuth) }
        };
        self.slabs = levels.array_windows().map(slab).collect();
    }

    pub fn turn_to(&mut self, azimuth: f64) {
        self.azimuth = azimuth;
        self.slabs.iter_mut().for_each(|slab| slab.order.turn_to(azimuth));
    }

    /// Gives its number. It takes linear time, unless the prism overlaps another or needs a new cut.
    pub fn insert(&mut self, prism: Prism) -> usize {
        let number = self.next_number;
        let columns = Vec::from_iter(prism.columns(number).into_iter().map(Arc::new));
        self.prisms.insert(number, prism);
        self.next_number += 1;
        for column in columns {
            let own = Vec::from_iter(
                self.slabs.iter_mut().filter(|slab| Slab::reaches(slab.heights, &column)),
            );
            if own.iter().flat_map(|slab| slab.order.columns()).any(|other| other.overlaps(&column))
            {
                self.cut();
                break;
            }
            own.into_iter().for_each(|slab| slab.order.insert(column.clone(), self.azimuth));
        }
        number
    }

    /// It takes linear time, unless another prism had given way to this one.
    pub fn remove(&mut self, number: usize) {
        self.prisms.remove(&number);
        if self.overlapped.contains(&number) {
            self.cut();
        } else {
            self.slabs.iter_mut().for_each(|slab| slab.order.remove(number));
        }
    }

    /// In the order to paint them in, lit from over the viewer's shoulder. The elevation must not be negative.
    pub fn facets(&self, elevation: f64) -> Vec<Facet> {
        let view = View { azimuth: self.azimuth, elevation };
        self.facets_under(&Suns::new(&[view.usual_sun()]), view)
    }

    pub(crate) fn facets_under(&self, suns: &Suns, view: View) -> Vec<Facet> {
        let (toward, projection, mut facets) = (view.toward(), view.projection(), Vec::new());
        let mut paint = |corners: &mut dyn Iterator<Item = DVec3>, normal: DVec3, colour| {
            if normal.dot(toward) > 1e-9 {
                facets.push(Facet {
                    corners: corners.map(|corner| projection.of(corner)).collect(),
                    colour: suns.tone(colour, normal, u32::MAX),
                });
            }
        };
        for Slab { heights: [low, high], order } in &self.slabs {
            for Column { corners, is_open, heights, colours, .. } in order.painted() {
                let (bottom, top) = (heights[0].max(*low), heights[1].min(*high));
                for ((a, b), _) in edges(corners).zip(is_open).filter(|(_, is_open)| **is_open) {
                    let side =
                        [raised(b, bottom), raised(a, bottom), raised(a, top), raised(b, top)];
                    paint(
                        &mut side.into_iter(),
                        raised((a - b).perp(), 0.0).normalize(),
                        colours[0],
                    );
                }
                // Where it is cut, the slab above covers it.
                if top == heights[1] {
                    paint(
                        &mut corners.iter().rev().map(|&corner| raised(corner, top)),
                        DVec3::Y,
                        colours[1],
                    );
                }
            }
        }
        facets
    }
}

/// Prisms that fill the same space as these, and do not overlap.
pub fn apart(prisms: &[Prism]) -> Vec<Prism> {
    union::united(&Vec::from_iter(prisms)).into_iter().flat_map(|(pieces, _)| pieces).collect()
}

#[cfg(test)]
mod tests;
