//! Sorts convex vertical prisms (*columns*) with disjoint footprints back to front, using the
//! dominance tree from sections 3 and 5 of Egyed's 1988 paper on hidden-surface removal.
//!
//! Seen from the viewer, a column's left end is its *tail* and its right end is its *head*. A
//! column's parent is the next column towards the viewer at its tail. A left-to-right postorder
//! traversal of the tree then gives a back-to-front order. The order stays valid as the azimuth
//! increases, until the side of some column is seen edge-on.

use super::column::Column;
use crate::brep::CONTACT_TOLERANCE;
use glam::DVec2;
use promenade_model::planar::edges;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// One convex prism in the depth-sorting tree, with its extent in view space.
struct Node {
    column: Arc<Column>,
    /// The rotation, as a unit complex number, from the world's (x, z) to a view space in which x
    /// points right and y towards the viewer.
    rotation: DVec2,
    /// The view-space x of the prism's left end, inset slightly so that touching prisms do not
    /// overlap.
    tail: f64,
    /// The view-space x of the prism's right end, inset slightly so that touching prisms do not
    /// overlap.
    head: f64,
    /// The depths of the prism's farthest and nearest corners. Larger values are nearer the viewer.
    depths: [f64; 2],
    /// The node of the next prism towards the viewer at this prism's left end, or `None` if nothing
    /// is in front of it there.
    parent: Option<usize>,
}

impl Node {
    fn new(column: Arc<Column>, rotation: DVec2) -> Self {
        let rotated = column.corners.iter().map(|&corner| rotation.rotate(corner));
        let (min, max) = rotated.fold((DVec2::MAX, DVec2::MIN), |(min, max), corner| {
            (min.min(corner), max.max(corner))
        });
        let inset = CONTACT_TOLERANCE.min((max.x - min.x) / 2.0);
        Self {
            column,
            rotation,
            tail: min.x + inset,
            head: max.x - inset,
            depths: [min.y, max.y],
            parent: None,
        }
    }

    /// Returns a value for sorting prisms by depth at the screen position x = `across`. Larger is
    /// nearer. It is the sum of the depths at which that line of sight enters and leaves this
    /// prism's footprint.
    fn nearness(&self, across: f64) -> f64 {
        let sides = edges(&self.column.corners)
            .map(|(a, b)| (self.rotation.rotate(a), self.rotation.rotate(b)));
        let crossing = sides.filter(|(a, b)| (a.x <= across) != (b.x <= across));
        crossing.map(|(a, b)| a.y + (b.y - a.y) * (across - a.x) / (b.x - a.x)).sum()
    }

    /// Compares the depths of two prisms that overlap horizontally on screen. The nearer is
    /// greater.
    fn depth_order(&self, other: &Self) -> Ordering {
        if self.depths[1] < other.depths[0] || other.depths[1] < self.depths[0] {
            return self.depths[0].total_cmp(&other.depths[0]);
        }
        let across = self.tail.max(other.tail).midpoint(self.head.min(other.head));
        self.nearness(across).total_cmp(&other.nearness(across))
    }
}

/// A prism that the left-to-right sweep line currently crosses, with the index of its tree node.
/// Entries are ordered by depth.
struct SweepEntry<'a>(&'a Node, usize);

impl Ord for SweepEntry<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.1 == other.1 {
            Ordering::Equal
        } else {
            self.0.depth_order(other.0).then(self.1.cmp(&other.1))
        }
    }
}

impl PartialOrd for SweepEntry<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SweepEntry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for SweepEntry<'_> {}

/// A step of a depth-first traversal, with the index of its node.
enum Visit {
    Enter(usize),
    Leave(usize),
}

/// A back-to-front order of convex vertical prisms, valid for an interval of view azimuths.
pub struct DominanceTree {
    /// The convex prisms in insertion order. That is also their order in memory, which avoids cache
    /// misses when a large tree is rebuilt.
    columns: Vec<Arc<Column>>,
    /// One node per prism, sorted by the prism's left end on screen. A parent precedes its
    /// children.
    nodes: Vec<Node>,
    /// The start of the interval of view azimuths for which the depth order is valid, in radians.
    azimuth: f64,
    /// The width of the interval of view azimuths for which the depth order is valid, in radians.
    width: f64,
}

impl DominanceTree {
    /// Sorts convex prisms back to front, for the view at `azimuth` and the interval of views
    /// around it in which none of their sides passes edge-on.
    pub fn new(columns: Vec<Arc<Column>>, azimuth: f64) -> Self {
        let behind = columns
            .iter()
            .flat_map(|column| edge_on_azimuths(column))
            .map(|angle| (azimuth - angle).rem_euclid(PI));
        let (min, max) =
            behind.fold((PI, 0.0), |(min, max), angle| (angle.min(min), angle.max(max)));
        Self::build(columns, azimuth - min, min + PI - max)
    }

    /// Builds the depth-sorting tree with a plane sweep in O(n log n) time (Egyed's Theorem 3).
    fn build(columns: Vec<Arc<Column>>, azimuth: f64, width: f64) -> Self {
        let rotation = DVec2::from_angle(azimuth);
        let mut nodes =
            Vec::from_iter(columns.iter().map(|column| Node::new(column.clone(), rotation)));
        // A stable sort orders equal tails as `insert` would.
        nodes.sort_by(|a, b| a.tail.total_cmp(&b.tail));
        let mut by_head = Vec::from_iter(nodes.iter().map(|node| node.head).zip(0..));
        by_head.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let (mut active, mut parents) = (BTreeSet::new(), Vec::with_capacity(nodes.len()));
        for (index, node) in nodes.iter().enumerate() {
            while let Some((_, past)) =
                by_head.pop_if(|(head, past)| *head <= node.tail && *past < index)
            {
                active.remove(&SweepEntry(&nodes[past], past));
            }
            parents.push(
                active.range(SweepEntry(node, index)..).next().map(|nearer: &SweepEntry| nearer.1),
            );
            active.insert(SweepEntry(node, index));
        }
        nodes.iter_mut().zip(parents).for_each(|(node, parent)| node.parent = parent);
        Self { columns, nodes, azimuth, width }
    }

    pub fn columns(&self) -> &[Arc<Column>] {
        &self.columns
    }

    /// Makes the depth order valid for a view at `azimuth`. The prisms are only sorted again if
    /// that lies outside the interval of azimuths that the current order covers.
    pub fn turn_to(&mut self, azimuth: f64) {
        if (azimuth - self.azimuth).rem_euclid(TAU) > self.width {
            *self = Self::new(std::mem::take(&mut self.columns), azimuth);
        }
    }

    /// Returns the convex prisms from back to front, for the painter's algorithm.
    pub fn back_to_front(&self) -> impl Iterator<Item = &Column> {
        self.prepostorder().into_iter().filter_map(|visit| match visit {
            Visit::Enter(_) => None,
            Visit::Leave(node) => Some(&*self.nodes[node].column),
        })
    }

    /// Returns a depth-first traversal that lists each node both before and after its descendants,
    /// which Egyed's paper calls prepostorder.
    fn prepostorder(&self) -> Vec<Visit> {
        let (mut first_child, mut next, mut first) =
            (vec![None; self.nodes.len()], vec![None; self.nodes.len()], None);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            next[index] =
                node.parent.map_or(&mut first, |parent| &mut first_child[parent]).replace(index);
        }
        let visits = std::iter::successors(first.map(Visit::Enter), |visit| match *visit {
            Visit::Enter(node) => Some(first_child[node].map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) => {
                next[node].map(Visit::Enter).or(self.nodes[node].parent.map(Visit::Leave))
            }
        });
        visits.collect()
    }

    /// Inserts a convex prism into the back-to-front order in O(n) time (Egyed's Theorem 6). An
    /// order is only valid for a range of view azimuths, which the new prism may narrow. All prisms
    /// are sorted again if that range then excludes `azimuth`, the current view's.
    pub fn insert(&mut self, column: Arc<Column>, azimuth: f64) {
        let angles = edge_on_azimuths(&column).map(|angle| (angle - self.azimuth).rem_euclid(PI));
        self.width = angles.filter(|&angle| angle > 1e-9).fold(self.width, f64::min);
        self.columns.push(column.clone());
        let mut new = Node::new(column, DVec2::from_angle(self.azimuth));
        let position = self.nodes.partition_point(|node| node.tail <= new.tail);
        let nearer = (0..position).filter(|&node| {
            self.nodes[node].head > new.tail && self.nodes[node].depth_order(&new).is_gt()
        });
        new.parent = nearer.min_by(|&a, &b| self.nodes[a].depth_order(&self.nodes[b]));
        self.nodes
            .iter_mut()
            .filter_map(|node| node.parent.as_mut())
            .for_each(|parent| *parent += usize::from(*parent >= position));
        self.nodes.insert(position, new);
        for index in position + 1..self.nodes.len() {
            let (new, node) = (&self.nodes[position], &self.nodes[index]);
            if node.tail < new.head
                && new.depth_order(node).is_gt()
                && node.parent.is_none_or(|old| new.depth_order(&self.nodes[old]).is_lt())
            {
                self.nodes[index].parent = Some(position);
            }
        }
        self.turn_to(azimuth);
    }

    /// Removes all convex parts of the prism with this identifier, in O(n) time for each (Egyed's
    /// Theorem 7).
    pub fn remove(&mut self, prism: usize) {
        for column in Vec::from_iter(self.columns.extract_if(.., |column| column.prism == prism)) {
            let Some(removed) =
                self.nodes.iter().position(|node| Arc::ptr_eq(&node.column, &column))
            else {
                continue;
            };
            let mut orphans = Vec::from_iter(
                (0..self.nodes.len())
                    .rev()
                    .filter(|&node| self.nodes[node].parent == Some(removed)),
            );
            // The rest of the traversal meets the columns just in front of this one, left to right.
            let rest = self
                .prepostorder()
                .into_iter()
                .skip_while(|visit| !matches!(*visit, Visit::Leave(node) if node == removed));
            for visit in rest.skip(1) {
                let (parent, before) = match visit {
                    Visit::Enter(node) => (self.nodes[node].parent, node),
                    Visit::Leave(node) => (Some(node), usize::MAX),
                };
                let head = parent.map_or(f64::MAX, |parent| self.nodes[parent].head);
                while let Some(orphan) =
                    orphans.pop_if(|orphan| *orphan < before && self.nodes[*orphan].tail < head)
                {
                    self.nodes[orphan].parent = parent;
                }
            }
            orphans.into_iter().for_each(|orphan| self.nodes[orphan].parent = None);
            self.nodes.remove(removed);
            self.nodes
                .iter_mut()
                .filter_map(|node| node.parent.as_mut())
                .for_each(|parent| *parent -= usize::from(*parent > removed));
        }
    }

    /// Returns whether the tree equals one rebuilt from scratch.
    #[cfg(test)]
    pub fn matches_rebuild(&self) -> bool {
        let fresh = Self::build(self.columns.clone(), self.azimuth, self.width);
        fresh.nodes.iter().map(|node| node.parent).eq(self.nodes.iter().map(|node| node.parent))
    }
}

/// Returns the view azimuth, modulo π, at which each side of a convex prism is seen edge-on.
fn edge_on_azimuths(column: &Column) -> impl Iterator<Item = f64> {
    edges(&column.corners).map(|(a, b)| (b.x - a.x).atan2(b.y - a.y))
}
