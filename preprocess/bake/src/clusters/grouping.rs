//! Partitions triangles into small, spatially compact groups, each of which becomes a cluster.
//!
//! Connected triangles are kept together where possible. This recovers the separate objects of a
//! model that was exported as one mesh.

use super::IndexedTriangle;
use promenade_model::connected::connected;
use promenade_model::planar::{edges, grid_key};
use promenade_model::{Part, centroid};
use promenade_world::DBounds;

/// The maximum number of triangles in a cluster.
const MAX_TRIANGLES: usize = 128;
/// A group of triangles that spans more than this many metres, about the length of a room, would
/// cull badly as one cluster. It is split until each part has at most [`FEW_TRIANGLES`] triangles.
const MAX_EXTENT: f64 = 6.0;
/// A cluster with at most this many triangles is never split, however large its extent. Drawing so
/// few is cheaper than culling them separately.
const FEW_TRIANGLES: usize = 32;
/// Disconnected parts of a mesh may share a cluster if their centres are within this many metres of
/// each other on every axis.
const MAX_COMPONENT_SPREAD: f64 = 1.5;
/// A mesh's connected components share a cluster, however far apart they are, if they have at most
/// this many triangles in total.
const MAX_SCATTERED_TRIANGLES: usize = 16;

/// Partitions triangles into compact groups of at most [`MAX_TRIANGLES`].
pub fn compact_groups(part: &Part, triangles: Vec<IndexedTriangle>) -> Vec<Vec<IndexedTriangle>> {
    let mut groups = Vec::new();
    group_components(part, &mut connected_components(part, &triangles), &mut groups);
    groups
}

/// A connected component of a mesh: triangles that are joined by their edges.
pub struct Component {
    pub triangles: Vec<IndexedTriangle>,
    bounds: DBounds,
}

/// Returns the connected components of the triangles. An edge with more than two triangles is where
/// two objects touch, so it does not connect them.
pub fn connected_components(part: &Part, triangles: &[IndexedTriangle]) -> Vec<Component> {
    let mut by_edge = Vec::with_capacity(3 * triangles.len());
    for (index, &corners) in triangles.iter().enumerate() {
        let keys = part.triangle(corners).map(grid_key);
        by_edge.extend(edges(&keys).map(|(a, b)| ([a.min(b), a.max(b)], index)));
    }
    by_edge.sort_unstable();
    let pairs = by_edge.chunk_by(|a, b| a.0 == b.0).filter(|sharers| sharers.len() == 2);
    let components = connected(triangles.len(), pairs.map(|pair| (pair[0].1, pair[1].1)));
    let component = |members: Vec<usize>| {
        let triangles: Vec<IndexedTriangle> =
            members.into_iter().map(|member| triangles[member]).collect();
        let bounds = DBounds::around(triangles.iter().flat_map(|&corners| part.triangle(corners)));
        Component { triangles, bounds }
    };
    components.into_iter().map(component).collect()
}

/// Groups a mesh's connected components so that each group can become one cluster, by splitting the
/// set recursively along its longest axis. Appends the results to `groups`.
fn group_components(
    part: &Part,
    components: &mut [Component],
    groups: &mut Vec<Vec<IndexedTriangle>>,
) {
    if let [component] = components {
        return split_at_median(part, &mut component.triangles, groups);
    }
    let count: usize = components.iter().map(|component| component.triangles.len()).sum();
    let spread =
        DBounds::around(components.iter().map(|component| component.bounds.centre())).size();
    if count <= MAX_SCATTERED_TRIANGLES
        || count <= MAX_TRIANGLES && spread.max_element() <= MAX_COMPONENT_SPREAD
    {
        return groups
            .push(components.iter().flat_map(|component| component.triangles.clone()).collect());
    }
    let axis = spread.max_position();
    let position = |component: &Component| component.bounds.centre()[axis];
    components.sort_by(|a, b| position(a).total_cmp(&position(b)));
    // Split at the widest gap that leaves at least a quarter of the components on each side.
    let gap = |&index: &usize| position(&components[index]) - position(&components[index - 1]);
    let (min_count, middle) = (components.len().div_ceil(4), components.len() / 2);
    let cut = (min_count..=components.len() - min_count)
        .max_by(|a, b| gap(a).total_cmp(&gap(b)).then(b.abs_diff(middle).cmp(&a.abs_diff(middle))));
    let (first, second) = components.split_at_mut(cut.unwrap_or(middle));
    group_components(part, first, groups);
    group_components(part, second, groups);
}

/// Divides one connected component of a mesh into groups small enough to be clusters, by splitting
/// it recursively at the median of its longest axis. Appends the results to `groups`.
fn split_at_median(
    part: &Part,
    triangles: &mut [IndexedTriangle],
    groups: &mut Vec<Vec<IndexedTriangle>>,
) {
    let centre = |&corners: &IndexedTriangle| centroid(&part.triangle(corners));
    let spread = DBounds::around(triangles.iter().map(centre)).size();
    let limit = if spread.max_element() > MAX_EXTENT { FEW_TRIANGLES } else { MAX_TRIANGLES };
    if triangles.len() <= limit {
        return groups.push(triangles.to_vec());
    }
    let (axis, middle) = (spread.max_position(), triangles.len() / 2);
    triangles.select_nth_unstable_by(middle, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    let (first, second) = triangles.split_at_mut(middle);
    split_at_median(part, first, groups);
    split_at_median(part, second, groups);
}
