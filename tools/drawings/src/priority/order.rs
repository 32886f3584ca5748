//! The dominance tree of columns whose footprints are apart: sections 3 and 5 of the paper.
//!
//! A column's parent is the next nearer one at its left end, its *tail*. Children before parents, from
//! left to right, is then an order to paint in. It holds as the azimuth grows, until a side is edge-on.

use super::column::Column;
use crate::scene::TOUCH;
use glam::DVec2;
use promenade_model::planar::edges;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

struct Node {
    column: Arc<Column>,
    /// It turns the plan so that x is to the right, and y toward the viewer.
    turn: DVec2,
    /// Its ends, drawn in a little, so that columns which touch do not overlap.
    tail: f64,
    head: f64,
    /// Of its furthest corner and its nearest.
    depths: [f64; 2],
    /// None for the root, which is nearer than all.
    parent: Option<usize>,
}

impl Node {
    fn new(column: Arc<Column>, turn: DVec2) -> Self {
        let seen = column.corners.iter().map(|&corner| turn.rotate(corner));
        let (min, max) = seen.fold((DVec2::MAX, DVec2::MIN), |(min, max), corner| {
            (min.min(corner), max.max(corner))
        });
        let inset = TOUCH.min((max.x - min.x) / 2.0);
        Self {
            column,
            turn,
            tail: min.x + inset,
            head: max.x - inset,
            depths: [min.y, max.y],
            parent: None,
        }
    }

    /// Twice the nearness of the middle of its chord there. It stands for the paper's shadow-edge.
    fn nearness(&self, across: f64) -> f64 {
        let sides =
            edges(&self.column.corners).map(|(a, b)| (self.turn.rotate(a), self.turn.rotate(b)));
        let crossing = sides.filter(|(a, b)| (a.x <= across) != (b.x <= across));
        crossing.map(|(a, b)| a.y + (b.y - a.y) * (across - a.x) / (b.x - a.x)).sum()
    }

    /// Greater is nearer. They must overlap from left to right.
    fn depth_order(&self, other: &Self) -> Ordering {
        if self.depths[1] < other.depths[0] || other.depths[1] < self.depths[0] {
            return self.depths[0].total_cmp(&other.depths[0]);
        }
        let across = self.tail.max(other.tail).midpoint(self.head.min(other.head));
        self.nearness(across).total_cmp(&other.nearness(across))
    }
}

/// A column that the sweep's line crosses, with its place among the nodes.
struct Crossed<'a>(&'a Node, usize);

impl Ord for Crossed<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.1 == other.1 {
            Ordering::Equal
        } else {
            self.0.depth_order(other.0).then(self.1.cmp(&other.1))
        }
    }
}

impl PartialOrd for Crossed<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Crossed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for Crossed<'_> {}

enum Visit {
    Enter(usize),
    Leave(usize),
}

pub struct Order {
    /// As they came, and so as they lie in memory. A large sweep would wait on it in any other order.
    columns: Vec<Arc<Column>>,
    /// By their tails. A parent comes before its children.
    nodes: Vec<Node>,
    /// The interval of views that it holds for: where that begins, and how wide it is.
    azimuth: f64,
    width: f64,
}

impl Order {
    /// For the interval that has this azimuth.
    pub fn new(columns: Vec<Arc<Column>>, azimuth: f64) -> Self {
        let behind = columns
            .iter()
            .flat_map(|column| edge_on(column))
            .map(|angle| (azimuth - angle).rem_euclid(PI));
        let (least, most) =
            behind.fold((PI, 0.0), |(least, most), turn| (turn.min(least), turn.max(most)));
        Self::swept(columns, azimuth - least, least + PI - most)
    }

    /// Theorem 3, in O(n log n).
    fn swept(columns: Vec<Arc<Column>>, azimuth: f64, width: f64) -> Self {
        let turn = DVec2::from_angle(azimuth);
        let mut nodes =
            Vec::from_iter(columns.iter().map(|column| Node::new(column.clone(), turn)));
        // Equal tails stay as they came, which is where an insertion puts them.
        nodes.sort_by(|a, b| a.tail.total_cmp(&b.tail));
        let mut by_head = Vec::from_iter(nodes.iter().map(|node| node.head).zip(0..));
        by_head.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let (mut crossed, mut parents) = (BTreeSet::new(), Vec::with_capacity(nodes.len()));
        for (number, node) in nodes.iter().enumerate() {
            while let Some((_, past)) =
                by_head.pop_if(|(head, past)| *head <= node.tail && *past < number)
            {
                crossed.remove(&Crossed(&nodes[past], past));
            }
            parents.push(
                crossed.range(Crossed(node, number)..).next().map(|nearer: &Crossed| nearer.1),
            );
            crossed.insert(Crossed(node, number));
        }
        nodes.iter_mut().zip(parents).for_each(|(node, parent)| node.parent = parent);
        Self { columns, nodes, azimuth, width }
    }

    pub fn columns(&self) -> &[Arc<Column>] {
        &self.columns
    }

    /// It sweeps again only if that is in another interval.
    pub fn turn_to(&mut self, azimuth: f64) {
        if (azimuth - self.azimuth).rem_euclid(TAU) > self.width {
            *self = Self::new(std::mem::take(&mut self.columns), azimuth);
        }
    }

    /// From far to near.
    pub fn painted(&self) -> impl Iterator<Item = &Column> {
        self.tour().into_iter().filter_map(|visit| match visit {
            Visit::Enter(_) => None,
            Visit::Leave(node) => Some(&*self.nodes[node].column),
        })
    }

    /// The paper's prepostorder: each node before its descendants, and again after them.
    fn tour(&self) -> Vec<Visit> {
        let (mut first_child, mut next, mut first) =
            (vec![None; self.nodes.len()], vec![None; self.nodes.len()], None);
        for (number, node) in self.nodes.iter().enumerate().rev() {
            next[number] =
                node.parent.map_or(&mut first, |parent| &mut first_child[parent]).replace(number);
        }
        let each = std::iter::successors(first.map(Visit::Enter), |visit| match *visit {
            Visit::Enter(node) => Some(first_child[node].map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) => {
                next[node].map(Visit::Enter).or(self.nodes[node].parent.map(Visit::Leave))
            }
        });
        each.collect()
    }

    /// Theorem 6, in O(n). The column's sides may narrow the interval, and `azimuth` stays within it.
    pub fn insert(&mut self, column: Arc<Column>, azimuth: f64) {
        let turns = edge_on(&column).map(|angle| (angle - self.azimuth).rem_euclid(PI));
        self.width = turns.filter(|&turn| turn > 1e-9).fold(self.width, f64::min);
        self.columns.push(column.clone());
        let mut new = Node::new(column, DVec2::from_angle(self.azimuth));
        let place = self.nodes.partition_point(|node| node.tail <= new.tail);
        let nearer = (0..place).filter(|&node| {
            self.nodes[node].head > new.tail && self.nodes[node].depth_order(&new).is_gt()
        });
        new.parent = nearer.min_by(|&a, &b| self.nodes[a].depth_order(&self.nodes[b]));
        self.nodes
            .iter_mut()
            .filter_map(|node| node.parent.as_mut())
            .for_each(|parent| *parent += usize::from(*parent >= place));
        self.nodes.insert(place, new);
        for number in place + 1..self.nodes.len() {
            let (new, node) = (&self.nodes[place], &self.nodes[number]);
            if node.tail < new.head
                && new.depth_order(node).is_gt()
                && node.parent.is_none_or(|old| new.depth_order(&self.nodes[old]).is_lt())
            {
                self.nodes[number].parent = Some(place);
            }
        }
        self.turn_to(azimuth);
    }

    /// Theorem 7, in O(n) for each of the prism's columns.
    pub fn remove(&mut self, prism: usize) {
        for column in Vec::from_iter(self.columns.extract_if(.., |column| column.prism == prism)) {
            let Some(gone) = self.nodes.iter().position(|node| Arc::ptr_eq(&node.column, &column))
            else {
                continue;
            };
            let mut orphans = Vec::from_iter(
                (0..self.nodes.len()).rev().filter(|&node| self.nodes[node].parent == Some(gone)),
            );
            // The rest of the tour passes what is next nearer than the column, from left to right.
            let rest = self
                .tour()
                .into_iter()
                .skip_while(|visit| !matches!(*visit, Visit::Leave(node) if node == gone));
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
            self.nodes.remove(gone);
            self.nodes
                .iter_mut()
                .filter_map(|node| node.parent.as_mut())
                .for_each(|parent| *parent -= usize::from(*parent > gone));
        }
    }

    /// Whether it is the tree that a sweep would make.
    #[cfg(test)]
    pub fn is_as_swept(&self) -> bool {
        let fresh = Self::swept(self.columns.clone(), self.azimuth, self.width);
        fresh.nodes.iter().map(|node| node.parent).eq(self.nodes.iter().map(|node| node.parent))
    }
}

/// The azimuths, or their opposites, at which its sides are seen edge-on.
fn edge_on(column: &Column) -> impl Iterator<Item = f64> {
    edges(&column.corners).map(|(a, b)| (b.x - a.x).atan2(b.y - a.y))
}
