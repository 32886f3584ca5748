//! Divides space into horizontal slabs for depth sorting. Within a slab no prism is above another,
//! so occlusion has no cycles and a back-to-front order exists.

use super::column::{Column, Prism, at_height};
use super::cuts;
use super::dominance_tree::DominanceTree;
use crate::model::Colour;
use crate::shading::Suns;
use crate::view::View;
use glam::{DVec2, DVec3};
use promenade_model::planar::edges;
use std::sync::Arc;

/// A projected convex polygon, ready to be painted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    /// The corners in the view plane, in metres, with x right and y down.
    pub corners: Vec<DVec2>,
    /// The colour of the polygon's prism, after shading.
    pub colour: Colour,
}

/// The space between two horizontal planes, with the back-to-front order of the prisms inside it.
pub struct Slab {
    pub heights: [f64; 2],
    pub tree: DominanceTree,
}

/// Divides space into horizontal layers in which no prism is above another, lowest first, and sorts
/// each layer back to front for a view at `azimuth`. The prisms in `columns` must be disjoint.
pub fn slabs(columns: Vec<Column>, azimuth: f64) -> Vec<Slab> {
    let levels = [vec![f64::MIN], cuts::heights(&columns), vec![f64::MAX]].concat();
    let columns = Vec::from_iter(columns.into_iter().map(Arc::new));
    let slab = |&heights: &[f64; 2]| {
        let members = columns.iter().filter(|column| column.overlaps_heights(heights));
        Slab { heights, tree: DominanceTree::new(members.cloned().collect(), azimuth) }
    };
    levels.array_windows().map(slab).collect()
}

/// Returns the front-facing polygons of the prisms in `slabs` (horizontal layers of space), from
/// back to front. Each layer must already be sorted for the view's azimuth.
pub fn facets(slabs: &[Slab], suns: &Suns, view: View) -> Vec<Facet> {
    let (to_viewer, projection, mut facets) = (view.to_viewer(), view.projection(), Vec::new());
    let mut paint = |corners: &mut dyn Iterator<Item = DVec3>, normal: DVec3, colour| {
        if normal.dot(to_viewer) > 1e-9 {
            facets.push(Facet {
                corners: corners.map(|corner| projection.project(corner)).collect(),
                colour: suns.shade(colour, normal, u32::MAX),
            });
        }
    };
    for Slab { heights: [low, high], tree } in slabs {
        for Column { corners, is_exterior, heights, colours, .. } in tree.back_to_front() {
            let (bottom, top) = (heights[0].max(*low), heights[1].min(*high));
            for ((a, b), _) in
                edges(corners).zip(is_exterior).filter(|(_, is_exterior)| **is_exterior)
            {
                let side = [
                    at_height(b, bottom),
                    at_height(a, bottom),
                    at_height(a, top),
                    at_height(b, top),
                ];
                paint(
                    &mut side.into_iter(),
                    at_height((a - b).perp(), 0.0).normalize(),
                    colours[0],
                );
            }
            // A column that continues into the slab above has no top face here.
            if top == heights[1] {
                let mut top_face = corners.iter().rev().map(|&corner| at_height(corner, top));
                paint(&mut top_face, DVec3::Y, colours[1]);
            }
        }
    }
    facets
}

/// Returns the front-facing polygons of prisms that are already disjoint, from back to front.
pub fn facets_of_disjoint(prisms: &[Prism], suns: &Suns, view: View) -> Vec<Facet> {
    let columns = prisms.iter().enumerate().flat_map(|(number, prism)| prism.columns(number));
    facets(&slabs(columns.collect(), view.azimuth), suns, view)
}
