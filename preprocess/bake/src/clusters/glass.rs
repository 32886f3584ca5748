//! Builds the BSP tree that sorts glass back to front (Fuchs, Kedem and Naylor, 1980).
//!
//! Unlike the paper, we never split a polygon: a pane that crosses a plane goes to the side that
//! its centre is on. Panes of one material blend almost identically in any order, so a node is
//! split only if it has several materials. Most buildings need few planes or none.

use glam::Vec3;
use promenade_model::clusters::Clusters;
use promenade_model::{Model, area_vector};
use promenade_world::{AlphaMode, Plane, Split, Tree};

/// The maximum depth of the BSP tree that sorts glass back to front. The renderer sorts by this
/// many levels.
const MAX_DEPTH: usize = 64;
/// The maximum number of glass panes that supply candidate splitting planes at each BSP node.
const MAX_SAMPLED_PANES: usize = 12;
/// A pane of glass may extend this many metres past a BSP splitting plane without counting as
/// crossing it.
const TOLERANCE: f32 = 0.002;
/// A placeholder for the index of a BSP leaf. Leaves are numbered after the inner nodes, so their
/// indices are not known until the tree is complete.
const LEAF: u32 = u32::MAX;

/// A static cluster with an alpha-blended material.
struct Pane {
    material: usize,
    centre: Vec3,
    /// The normal of the pane's largest triangle.
    normal: Vec3,
    corners: Vec<Vec3>,
}

impl Pane {
    /// Returns the minimum and maximum of the pane's vertices projected onto `normal`.
    fn range(&self, normal: Vec3) -> [f32; 2] {
        let heights = self.corners.iter().map(|corner| corner.dot(normal));
        heights
            .fold([f32::MAX, f32::MIN], |[low, high], height| [low.min(height), high.max(height)])
    }
}

/// Builds the BSP tree for sorting the model's static, alpha-blended clusters back to front.
pub fn build_sort_tree(model: &Model, clusters: &Clusters) -> Tree {
    let panes = clusters.instances.iter().filter_map(|placed| {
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
        Some(Pane { material, centre: placed.bounds.centre(), normal: normal.as_vec3(), corners })
    });
    let (panes, mut tree) = (Vec::from_iter(panes), Tree::default());
    subdivide(Vec::from_iter(&panes), 0, &mut tree.splits);
    let leaves = tree.splits.len() as u32..;
    let children = tree.splits.iter_mut().flat_map(|split| &mut split.children);
    children.filter(|child| **child == LEAF).zip(leaves).for_each(|(child, leaf)| *child = leaf);
    tree
}

/// Appends the subtree for `panes` to `splits`. Returns the index of its root, or [`LEAF`].
fn subdivide(panes: Vec<&Pane>, depth: usize, splits: &mut Vec<Split>) -> u32 {
    let is_mixed = depth < MAX_DEPTH && panes.iter().any(|pane| pane.material != panes[0].material);
    let Some(plane) = is_mixed.then(|| best_plane(&panes)).flatten() else { return LEAF };
    let node = splits.len();
    splits.push(Split { plane, children: [0; 2] });
    let (front, back) = panes.into_iter().partition(|pane| plane.distance(pane.centre) > 0.0);
    splits[node].children = [back, front].map(|side| subdivide(side, depth + 1, splits));
    node as u32
}

/// Returns the candidate plane that crosses the fewest panes, with ties going to the most balanced
/// split. Returns `None` if no candidate has panes on both sides.
fn best_plane(panes: &[&Pane]) -> Option<Plane> {
    let sampled = panes.iter().step_by(panes.len().div_ceil(MAX_SAMPLED_PANES));
    let planes = sampled.flat_map(|pane| {
        [pane.normal, Vec3::X, Vec3::Y, Vec3::Z].map(|normal| (normal, pane.range(normal)))
    });
    let planes = planes.flat_map(|(normal, [low, high])| {
        [low - TOLERANCE / 2.0, high + TOLERANCE / 2.0].map(|offset| Plane { normal, offset })
    });
    let scored = planes.filter_map(|plane| {
        let in_front = panes.iter().filter(|pane| plane.distance(pane.centre) > 0.0).count();
        let ranges = panes.iter().map(|pane| pane.range(plane.normal));
        let crossed = ranges
            .filter(|[low, high]| low + TOLERANCE < plane.offset && plane.offset < high - TOLERANCE)
            .count();
        (1..panes.len())
            .contains(&in_front)
            .then(|| ((crossed, panes.len().abs_diff(2 * in_front)), plane))
    });
    scored.min_by_key(|&(cost, _)| cost).map(|(_, plane)| plane)
}
