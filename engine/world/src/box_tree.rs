//! An eight-wide bounding volume hierarchy (BVH) over the portals and cluster references of a cell.
//!
//! A node stores eight boxes side by side, so a few SIMD instructions test a bundle of sightlines
//! against all of them. Most cells need only one node, but a façade or a hall can have thousands of
//! boxes. The tree is built with the surface area heuristic (Wald, Benthin and Boulos, "Getting rid
//! of packets", 2008). We split only at multiples of eight, which keeps the nodes full.

use crate::{Bounds, Cell, Octant};
use glam::Vec3;

/// The number of boxes in one BVH node, which is one for each SIMD lane.
pub const LANES: usize = 8;

/// A BVH node that holds up to eight boxes, in structure-of-arrays layout.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct BvhNode {
    /// The coordinates of the node's eight boxes, indexed by corner (minimum, then maximum), by
    /// axis and by box.
    pub corners: [[[f32; LANES]; 3]; 2],
    /// What each of the node's eight boxes refers to: the index or id of a child node, a portal, a
    /// neighbouring cell or a cluster. The box's [`LaneKind`] says which.
    pub numbers: [u32; LANES],
    /// One bit mask for each kind of item, such as portal or cluster ([`LaneKind`]). A bit is set
    /// for each of the node's eight boxes that bounds that kind.
    kinds: [u8; LaneKind::ALL.len()],
    /// For each octant of ray directions, a bit mask of the node's boxes that such rays must test.
    /// It omits empty boxes, and portals that face the wrong way for those rays to exit by.
    usable: [u8; 8],
    /// One bit for each octant of ray directions. It is set if such rays can enter this BVH's cell
    /// through only one portal. Only the root node uses this field.
    has_one_entrance: u8,
}

/// Says what one of a BVH node's eight boxes contains: a child node, a portal or a cluster of
/// triangles. It decides what the box's id in [`BvhNode::numbers`] refers to.
#[derive(Clone, Copy)]
pub enum LaneKind {
    /// The box bounds a child node. Its entry in [`BvhNode::numbers`] is the child's index in the
    /// list of BVH nodes.
    Branch,
    /// The box is an axis-aligned portal that is always open, so hitting the box means passing
    /// through it. Its entry in [`BvhNode::numbers`] is the id of the cell beyond the portal.
    Neighbour,
    /// The box bounds a portal that is slanted, or that a door or other occluder can block. Its
    /// entry in [`BvhNode::numbers`] is an index into the cell's portals.
    Portal,
    /// The box bounds the part of a cluster that is in the cell. Its entry in [`BvhNode::numbers`]
    /// is the cluster's id.
    Cluster,
    /// The box bounds the volume that a door leaf can swing through. Its entry in
    /// [`BvhNode::numbers`] is the id of the leaf's cluster.
    Sweep,
}

impl LaneKind {
    const ALL: [Self; 5] =
        [Self::Branch, Self::Neighbour, Self::Portal, Self::Cluster, Self::Sweep];
}

impl BvhNode {
    /// Returns a bit mask of the node's boxes that rays with directions in `octant` must test.
    #[inline]
    pub fn usable(&self, octant: Octant) -> u8 {
        self.usable[octant.number()]
    }

    /// Returns whether rays with directions in `octant` can enter this BVH's cell through only one
    /// portal. If so, a portal traversal can process the cell at once, instead of queueing it to
    /// merge the rays from several portals. Call this only on the root node.
    #[inline]
    pub fn has_one_entrance(&self, octant: Octant) -> bool {
        self.has_one_entrance >> octant.number() & 1 == 1
    }

    #[inline]
    pub fn bounds(&self, lane: usize) -> Bounds {
        let corner = |[x, y, z]: &[[f32; LANES]; 3]| Vec3::new(x[lane], y[lane], z[lane]);
        Bounds::new(corner(&self.corners[0]), corner(&self.corners[1]))
    }

    /// Returns a bit mask of those of the node's eight boxes (one for each SIMD lane) that bound
    /// the given kind of item, such as portals or clusters.
    #[inline]
    pub fn lanes_of(&self, kind: LaneKind) -> u8 {
        self.kinds[kind as usize]
    }

    #[inline]
    pub fn kind(&self, lane: usize) -> LaneKind {
        let mut all = LaneKind::ALL.into_iter();
        all.find(|&kind| self.lanes_of(kind) >> lane & 1 == 1).unwrap_or(LaneKind::Cluster)
    }

    fn set(&mut self, lane: usize, item: &Item) {
        for axis in 0..3 {
            self.corners[0][axis][lane] = item.bounds.min[axis];
            self.corners[1][axis][lane] = item.bounds.max[axis];
        }
        self.numbers[lane] = item.number;
        self.kinds[item.kind as usize] |= 1 << lane;
        for (octant, lanes) in self.usable.iter_mut().enumerate() {
            *lanes |= (item.octants >> octant & 1) << lane;
        }
    }
}

/// Returns the indices of the set bits in a mask of eight SIMD lanes, in ascending order.
#[inline]
pub fn lanes(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[derive(Clone, Copy)]
struct Item {
    bounds: Bounds,
    kind: LaneKind,
    number: u32,
    /// One bit for each octant of ray directions, which is set if such rays must test this item's
    /// box. For a portal, those are the rays that can leave the cell through it.
    octants: u8,
}

/// Builds the BVH of each cell, and returns all the nodes. Node *n* is the root for cell *n*.
pub(crate) fn build(cells: &[Cell]) -> Vec<BvhNode> {
    let mut nodes = vec![BvhNode::default(); cells.len()];
    for (root, cell) in cells.iter().enumerate() {
        nodes[root] = build_node(&mut items(cell), &mut nodes);
        nodes[root].has_one_entrance = octants(|octant| {
            let entrances = cell
                .portals
                .iter()
                .filter(|portal| octant.opposite().can_follow(portal.plane.normal));
            // Sightlines can cross a slanted portal in both directions and form a cycle, so such a
            // portal never counts as the only entrance.
            entrances.map(|portal| if portal.is_axial() { 1 } else { 2 }).sum::<usize>() == 1
        });
    }
    nodes.shrink_to_fit();
    nodes
}

/// Returns a bit mask of the octants of ray directions that satisfy `predicate`.
fn octants(predicate: impl Fn(Octant) -> bool) -> u8 {
    Octant::all().filter(|&octant| predicate(octant)).map(|octant| 1 << octant.number()).sum()
}

fn items(cell: &Cell) -> Vec<Item> {
    let portals = cell.portals.iter().zip(0..).map(|(portal, position)| {
        let (kind, number) = match portal.gate {
            None if portal.is_axial() => (LaneKind::Neighbour, portal.neighbour),
            _ => (LaneKind::Portal, position),
        };
        let octants = octants(|octant| octant.can_follow(portal.plane.normal));
        Item { bounds: portal.bounds, kind, number, octants }
    });
    let references = cell.contents.iter().map(|reference| Item {
        bounds: reference.bounds,
        kind: if reference.swept { LaneKind::Sweep } else { LaneKind::Cluster },
        number: reference.cluster,
        octants: u8::MAX,
    });
    portals.chain(references).collect()
}

/// Builds and returns the node for `items`, and appends its descendants to `nodes`.
fn build_node(items: &mut [Item], nodes: &mut Vec<BvhNode>) -> BvhNode {
    let mut groups = vec![items];
    while groups.len() < LANES {
        groups.sort_by_key(|group| group.len());
        let Some(largest) = groups.pop_if(|group| group.len() > LANES) else { break };
        let (first, second) = split(largest);
        groups.extend([first, second]);
    }
    groups.sort_by_key(|group| group.len());

    let (mut free_lanes, mut lanes) = (LANES - groups.len(), Vec::new());
    for group in groups {
        if group.len() <= free_lanes + 1 {
            free_lanes = free_lanes + 1 - group.len();
            lanes.extend_from_slice(group);
            continue;
        }
        let (bounds, child) = (enclosing(group), build_node(group, nodes));
        let octants = group.iter().fold(0, |all, item| all | item.octants);
        lanes.push(Item { bounds, kind: LaneKind::Branch, number: nodes.len() as u32, octants });
        nodes.push(child);
    }
    let mut node = BvhNode::default();
    lanes.iter().enumerate().for_each(|(lane, item)| node.set(lane, item));
    node
}

fn enclosing(items: &[Item]) -> Bounds {
    Bounds::enclosing(items.iter().map(|item| item.bounds))
}

/// Returns half the surface area of a box.
fn half_area(bounds: &Bounds) -> f32 {
    let size = bounds.size();
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// Splits the items in two where the surface area heuristic gives the lowest cost. The items are
/// tried in four orders: by centre along each axis, and by area.
fn split(items: &mut [Item]) -> (&mut [Item], &mut [Item]) {
    let sort = |items: &mut [Item], order: usize| {
        let key = |item: &Item| {
            if order < 3 { item.bounds.centre()[order] } else { half_area(&item.bounds) }
        };
        items.sort_by(|a, b| key(a).total_cmp(&key(b)));
    };
    let mut best = (f32::INFINITY, 0, LANES);
    for order in 0..4 {
        sort(items, order);
        let groups: Vec<Bounds> = items.chunks(LANES).map(enclosing).collect();
        let accumulate = |all: &mut Bounds, group: &Bounds| {
            *all = all.union(group);
            Some(half_area(all))
        };
        let before: Vec<f32> = groups.iter().scan(Bounds::EMPTY, accumulate).collect();
        let after: Vec<f32> = groups.iter().rev().scan(Bounds::EMPTY, accumulate).collect();
        // Each side gets at least an eighth of the items, which limits the tree's depth.
        let min_cut = groups.len().div_ceil(8);
        for cut in min_cut..=groups.len() - min_cut {
            let rest = groups.len() - cut;
            let cost = before[cut - 1] * cut as f32 + after[rest - 1] * rest as f32;
            if cost < best.0 || order == 0 && cut == min_cut {
                best = (cost, order, cut * LANES);
            }
        }
    }
    sort(items, best.1);
    items.split_at_mut(best.2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ClusterId, ClusterRef};

    fn clusters_below(nodes: &[BvhNode], node: usize, within: Bounds, found: &mut Vec<ClusterId>) {
        for lane in lanes(nodes[node].usable[0]) {
            let (bounds, number) = (nodes[node].bounds(lane), nodes[node].numbers[lane]);
            assert_eq!(within.union(&bounds), within);
            match nodes[node].kind(lane) {
                LaneKind::Branch => clusters_below(nodes, number as usize, bounds, found),
                LaneKind::Cluster => found.push(number),
                _ => panic!("the cell has only clusters"),
            }
        }
    }

    #[test]
    fn every_box_is_in_the_tree_once_and_inside_its_branches_and_nodes_are_mostly_full() {
        for count in [0, 1, 8, 9, 15, 16, 64, 65, 700, 5000] {
            let reference = |cluster: u32| {
                let corner =
                    glam::UVec3::from([7, 11, 13].map(|prime| cluster * 5 % prime)).as_vec3();
                ClusterRef { cluster, bounds: Bounds::new(corner, corner + 1.0), swept: false }
            };
            let (bounds, contents) =
                (Bounds::new(Vec3::ZERO, Vec3::splat(14.0)), (0..count).map(reference).collect());
            let nodes = build(&[Cell { bounds, portals: Vec::new(), contents, pvs: None }]);
            let mut found = Vec::new();
            clusters_below(&nodes, 0, bounds, &mut found);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(0..count));
            assert!(nodes.len() <= 1 + count as usize / 5, "{} nodes for {count}", nodes.len());
        }
    }
}
