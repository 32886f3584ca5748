//! The space between two cuts, where no column is above another, and so no cycle can be.

use super::column::{Column, Prism, raised};
use super::cuts;
use super::order::Order;
use crate::model::Colour;
use crate::shading::Suns;
use crate::view::View;
use glam::{DVec2, DVec3};
use promenade_model::planar::edges;
use std::sync::Arc;

/// A convex polygon to paint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    /// In metres in the view plane: right and down.
    pub corners: Vec<DVec2>,
    /// Its prism's, as it is lit.
    pub colour: Colour,
}

pub struct Slab {
    pub heights: [f64; 2],
    pub order: Order,
}

/// From the lowest. No two columns may overlap in space.
pub fn slabs(columns: Vec<Column>, azimuth: f64) -> Vec<Slab> {
    let levels = [vec![f64::MIN], cuts::heights(&columns), vec![f64::MAX]].concat();
    let columns = Vec::from_iter(columns.into_iter().map(Arc::new));
    let slab = |&heights: &[f64; 2]| {
        let own = columns.iter().filter(|column| column.reaches(heights));
        Slab { heights, order: Order::new(own.cloned().collect(), azimuth) }
    };
    levels.array_windows().map(slab).collect()
}

/// In the order to paint them in. The slabs must be ordered for the view's azimuth.
pub fn facets(slabs: &[Slab], suns: &Suns, view: View) -> Vec<Facet> {
    let (toward, projection, mut facets) = (view.toward(), view.projection(), Vec::new());
    let mut paint = |corners: &mut dyn Iterator<Item = DVec3>, normal: DVec3, colour| {
        if normal.dot(toward) > 1e-9 {
            facets.push(Facet {
                corners: corners.map(|corner| projection.of(corner)).collect(),
                colour: suns.tone(colour, normal, u32::MAX),
            });
        }
    };
    for Slab { heights: [low, high], order } in slabs {
        for Column { corners, is_open, heights, colours, .. } in order.painted() {
            let (bottom, top) = (heights[0].max(*low), heights[1].min(*high));
            for ((a, b), _) in edges(corners).zip(is_open).filter(|(_, is_open)| **is_open) {
                let side = [raised(b, bottom), raised(a, bottom), raised(a, top), raised(b, top)];
                paint(&mut side.into_iter(), raised((a - b).perp(), 0.0).normalize(), colours[0]);
            }
            // Where it is cut, the slab above covers it.
            if top == heights[1] {
                let mut lid = corners.iter().rev().map(|&corner| raised(corner, top));
                paint(&mut lid, DVec3::Y, colours[1]);
            }
        }
    }
    facets
}

/// One view of prisms that do not overlap, and so need not be united.
pub fn facets_of_apart(prisms: &[Prism], suns: &Suns, view: View) -> Vec<Facet> {
    let columns = prisms.iter().enumerate().flat_map(|(number, prism)| prism.columns(number));
    facets(&slabs(columns.collect(), view.azimuth), suns, view)
}
