//! Makes prisms that overlap into prisms that only touch, and fill the same space.

use super::Prism;
use crate::scene::TOUCH;
use crate::tree::Tree;
use promenade_model::planar::Region;
use rayon::prelude::*;

/// Prisms that fill the same space as these, and do not overlap.
pub fn apart(prisms: &[Prism]) -> Vec<Prism> {
    united(&Vec::from_iter(prisms)).into_iter().flat_map(|(pieces, _)| pieces).collect()
}

/// What each adds to those before it, with which of those it overlaps.
pub fn united(prisms: &[&Prism]) -> Vec<(Vec<Prism>, Vec<usize>)> {
    let tree = Tree::new(
        prisms
            .iter()
            .map(|prism| prism.bounds())
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_empty()),
    );
    let each = prisms.par_iter().enumerate().map(|(number, &prism)| {
        let mut earlier = Vec::from_iter(
            tree.touching(prism.bounds().grown(-TOUCH)).filter(|&other| other < number),
        );
        earlier.retain(|&other| {
            prism
                .footprint
                .intersection(&prisms[other].footprint)
                .shapes()
                .iter()
                .any(|shape| shape.mean_width() > TOUCH)
        });
        (carved(prism, &Vec::from_iter(earlier.iter().map(|&other| prisms[other]))), earlier)
    });
    each.collect()
}

fn carved(prism: &Prism, others: &[&Prism]) -> Vec<Prism> {
    let [bottom, top] = prism.heights;
    let mut levels = Vec::from_iter(
        others
            .iter()
            .flat_map(|other| other.heights)
            .chain(prism.heights)
            .map(|height| height.clamp(bottom, top)),
    );
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let mut layers = Vec::<Prism>::new();
    for &heights @ [low, high] in levels.array_windows() {
        let there = others.iter().filter(|other| other.heights[0] < high && other.heights[1] > low);
        let mut footprint = prism
            .footprint
            .difference(&Region::union_of(there.flat_map(|other| other.footprint.shapes())));
        footprint.retain(|shape| shape.mean_width() > TOUCH);
        stack(&mut layers, Prism { footprint, heights, ..*prism });
    }
    layers
}

/// Adds a layer, or makes the one below it taller if they are alike.
pub fn stack(layers: &mut Vec<Prism>, layer: Prism) {
    match layers.last_mut() {
        _ if layer.footprint.shapes().is_empty() => {}
        Some(below)
            if below.heights[1] == layer.heights[0] && below.footprint == layer.footprint =>
        {
            (below.heights[1], below.colours) = (layer.heights[1], layer.colours);
        }
        _ => layers.push(layer),
    }
}
