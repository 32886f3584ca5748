//! Planes that part panes of different glass, for the painter's order of Fuchs, Kedem and Naylor (1980).
//!
//! No pane is split: one that every plane would cross goes with its middle. Panes of one material
//! blend much alike in any order, so most buildings need few planes or none.

use glam::Vec3;
use promenade_model::clusters::Clusters;
use promenade_model::{Model, area_vector};
use promenade_world::{AlphaMode, Plane, Split, Tree};

/// As many as the renderer sorts by.
const DEEPEST: usize = 64;
/// The planes of this many panes are tried at each node.
const TRIED: usize = 12;
/// A pane that reaches no further over a plane, in metres, does not cross it.
const TOUCHING: f32 = 0.002;
/// Stands for a leaf, which has no number until the splits are counted.
const LEAF: u32 = u32::MAX;

struct Pane {
    material: usize,
    middle: Vec3,
    normal: Vec3,
    corners: Vec<Vec3>,
}

impl Pane {
    fn range(&self, normal: Vec3) -> [f32; 2] {
        let heights = self.corners.iter().map(|corner| corner.dot(normal));
        heights
            .fold([f32::MAX, f32::MIN], |[low, high], height| [low.min(height), high.max(height)])
    }
}

pub fn order(model: &Model, clusters: &Clusters) -> Tree {
    let panes = clusters.placed.iter().filter_map(|placed| {
        let material = clusters.pieces[placed.piece].material;
        let is_pane =
            model.materials[material].alpha_mode == AlphaMode::Blend && placed.motion.is_none();
        let triangles = is_pane.then(|| Vec::from_iter(clusters.triangles(placed)))?;
        let normal = triangles
            .iter()
            .map(area_vector)
            .max_by(|a, b| a.length().total_cmp(&b.length()))?
            .try_normalize()?;
        let corners = triangles.iter().flatten().map(|corner| corner.as_vec3()).collect();
        Some(Pane { material, middle: placed.bounds.centre(), normal: normal.as_vec3(), corners })
    });
    let (panes, mut tree) = (Vec::from_iter(panes), Tree::default());
    divide(Vec::from_iter(&panes), 0, &mut tree.splits);
    let leaves = tree.splits.len() as u32..;
    let children = tree.splits.iter_mut().flat_map(|split| &mut split.children);
    children.filter(|child| **child == LEAF).zip(leaves).for_each(|(child, leaf)| *child = leaf);
    tree
}

/// Gives the node, or [`LEAF`].
fn divide(panes: Vec<&Pane>, depth: usize, splits: &mut Vec<Split>) -> u32 {
    let is_mixed = depth < DEEPEST && panes.iter().any(|pane| pane.material != panes[0].material);
    let Some(plane) = is_mixed.then(|| best_plane(&panes)).flatten() else { return LEAF };
    let node = splits.len();
    splits.push(Split { plane, children: [0; 2] });
    let (front, back) = panes.into_iter().partition(|pane| plane.distance(pane.middle) > 0.0);
    splits[node].children = [back, front].map(|side| divide(side, depth + 1, splits));
    node as u32
}

/// The one that crosses fewest, and then the most even.
fn best_plane(panes: &[&Pane]) -> Option<Plane> {
    let tried = panes.iter().step_by(panes.len().div_ceil(TRIED));
    let planes = tried.flat_map(|pane| {
        [pane.normal, Vec3::X, Vec3::Y, Vec3::Z].map(|normal| (normal, pane.range(normal)))
    });
    let planes = planes.flat_map(|(normal, [low, high])| {
        [low - TOUCHING / 2.0, high + TOUCHING / 2.0].map(|offset| Plane { normal, offset })
    });
    let judged = planes.filter_map(|plane| {
        let in_front = panes.iter().filter(|pane| plane.distance(pane.middle) > 0.0).count();
        let ranges = panes.iter().map(|pane| pane.range(plane.normal));
        let crossed = ranges
            .filter(|[low, high]| low + TOUCHING < plane.offset && plane.offset < high - TOUCHING)
            .count();
        (1..panes.len())
            .contains(&in_front)
            .then(|| ((crossed, panes.len().abs_diff(2 * in_front)), plane))
    });
    judged.min_by_key(|&(cost, _)| cost).map(|(_, plane)| plane)
}
