//! Converts overlapping prisms into disjoint prisms that have the same union.

use super::Prism;
use crate::box_tree::BoxTree;
use crate::brep::CONTACT_TOLERANCE;
use promenade_model::planar::Region;
use rayon::prelude::*;

/// Returns disjoint prisms that fill the same volume as `prisms`.
pub fn make_disjoint(prisms: &[Prism]) -> Vec<Prism> {
    subtract_earlier(&Vec::from_iter(prisms)).into_iter().flat_map(|(pieces, _)| pieces).collect()
}

/// Subtracts from each prism all earlier prisms. Returns, for each, the remaining pieces and the
/// indices of the earlier prisms that it overlaps.
pub fn subtract_earlier(prisms: &[&Prism]) -> Vec<(Vec<Prism>, Vec<usize>)> {
    let tree = BoxTree::new(
        prisms
            .iter()
            .map(|prism| prism.bounds())
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_empty()),
    );
    let remainders = prisms.par_iter().enumerate().map(|(index, &prism)| {
        let mut earlier = Vec::from_iter(
            tree.overlapping(prism.bounds().grown(-CONTACT_TOLERANCE))
                .filter(|&other| other < index),
        );
        earlier.retain(|&other| {
            prism
                .footprint
                .intersection(&prisms[other].footprint)
                .shapes()
                .iter()
                .any(|shape| shape.mean_width() > CONTACT_TOLERANCE)
        });
        (subtract(prism, &Vec::from_iter(earlier.iter().map(|&other| prisms[other]))), earlier)
    });
    remainders.collect()
}

/// Returns the horizontal layers of `prism` that remain after subtracting `others`.
fn subtract(prism: &Prism, others: &[&Prism]) -> Vec<Prism> {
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
        let present =
            others.iter().filter(|other| other.heights[0] < high && other.heights[1] > low);
        let mut footprint = prism
            .footprint
            .difference(&Region::union_of(present.flat_map(|other| other.footprint.shapes())));
        footprint.retain(|shape| shape.mean_width() > CONTACT_TOLERANCE);
        push_layer(&mut layers, Prism { footprint, heights, ..*prism });
    }
    layers
}

/// Appends a prism to a bottom-up list, or extends the last prism upwards if the two touch and have
/// the same footprint. An empty prism is ignored.
pub fn push_layer(layers: &mut Vec<Prism>, layer: Prism) {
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
