//! The BSP tree whose leaves are the cells (Fuchs, Kedem and Naylor, 1980).
//!
//! Nodes are numbered with the splits first, root at 0 and each before its children, and then the
//! cells: node `splits.len() + n` is cell `n`.

use crate::{Bounds, CellId, Plane};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Split {
    pub plane: Plane,
    /// The node behind the plane, and the one in front.
    pub children: [u32; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub splits: Vec<Split>,
}

impl Tree {
    /// Above the depth that a bake reaches, and low enough for recursion on any thread's stack.
    pub const MAX_DEPTH: usize = 256;

    #[inline]
    pub fn cell_count(&self) -> usize {
        self.splits.len() + 1
    }

    /// Visits every cell that a box touches. Beside a slanted plane it may visit a few more.
    pub fn cells_touching(&self, bounds: &Bounds, visit: &mut impl FnMut(CellId)) {
        self.descend(0, bounds, visit);
    }

    fn descend(&self, node: u32, bounds: &Bounds, visit: &mut impl FnMut(CellId)) {
        let Some(split) = self.splits.get(node as usize) else {
            return visit(node - self.splits.len() as u32);
        };
        let (least, greatest) = split.plane.distance_range(bounds);
        if least <= 0.0 {
            self.descend(split.children[0], bounds, visit);
        }
        if greatest >= 0.0 {
            self.descend(split.children[1], bounds, visit);
        }
    }

    /// Whether each node but the root is the child of one earlier node, and none is too deep.
    pub(crate) fn is_well_formed(&self) -> bool {
        let mut depths = vec![0; self.splits.len() + self.cell_count()];
        self.splits.iter().enumerate().all(|(node, split)| {
            split.children.iter().map(|&child| child as usize).all(|child| {
                let is_new = child > node && depths.get(child) == Some(&0);
                is_new && {
                    depths[child] = depths[node] + 1;
                    depths[child] <= Self::MAX_DEPTH
                }
            })
        })
    }
}

/// A set of waiting cells that hands them out front to back.
///
/// Both floods through the portals use it. In this order a cell is usually taken only after all the
/// cells that feed it; where that fails it is simply pushed again.
pub struct Frontier {
    parents: Vec<u32>,
    /// Set on each waiting cell and all above it, and on the nodes above the cursor.
    marked: Vec<bool>,
    cursor: usize,
}

impl Frontier {
    pub fn new(tree: &Tree) -> Self {
        let mut parents = vec![0; tree.splits.len() + tree.cell_count()];
        for (node, split) in tree.splits.iter().enumerate() {
            split.children.iter().for_each(|&child| parents[child as usize] = node as u32);
        }
        Self { marked: vec![false; parents.len()], parents, cursor: 0 }
    }

    #[inline]
    pub fn push(&mut self, cell: CellId) {
        let mut node = self.parents.len() / 2 + cell as usize;
        while !self.marked[node] {
            self.marked[node] = true;
            node = self.parents[node] as usize;
        }
    }

    /// The next cell, where `front_first` tells which side of a plane comes first.
    #[inline]
    pub fn pop(&mut self, tree: &Tree, front_first: impl Fn(&Plane) -> bool) -> Option<CellId> {
        while self.marked[0] {
            let node = self.cursor;
            let Some(split) = tree.splits.get(node) else {
                self.retreat();
                return Some((node - tree.splits.len()) as CellId);
            };
            let [back, front] = split.children.map(|child| child as usize);
            match (self.marked[back], self.marked[front]) {
                (false, false) => self.retreat(),
                (true, true) if front_first(&split.plane) => self.cursor = front,
                (true, _) => self.cursor = back,
                (false, true) => self.cursor = front,
            }
        }
        None
    }

    #[inline]
fn retreat(&mut self) {
        self.marked[self.cursor] = false;
        self.cursor = self.parents[self.cursor] as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec3;

    /// Four cells in a row along x, split at 1, 2 and 3.
    fn row() -> Tree {
        let split = |offset, children| Split { plane: Plane { normal: Vec3::X, offset }, children };
        Tree { splits: vec![split(2.0, [1, 2]), split(1.0, [3, 4]), split(3.0, [5, 6])] }
    }

    #[test]
    fn a_box_finds_the_cells_it_touches() {
        let mut cells = Vec::new();
        row().cells_touching(&Bounds::new(Vec3::X * 1.5, Vec3::X * 2.0), &mut |c| cells.push(c));
        assert_eq!(cells, [1, 2]);
    }

    #[test]
    fn cells_come_front_to_back_and_may_come_again() {
        let tree = row();
        let mut frontier = Frontier::new(&tree);
        let from_the_right = |plane: &Plane| plane.distance(Vec3::X * 9.0) > 0.0;
        [0, 3, 2].into_iter().for_each(|cell| frontier.push(cell));
        assert_eq!(frontier.pop(&tree, from_the_right), Some(3));
        assert_eq!(frontier.pop(&tree, from_the_right), Some(2));
        frontier.push(3);
        let rest: Vec<_> = std::iter::from_fn(|| frontier.pop(&tree, from_the_right)).collect();
        assert_eq!(rest, [3, 0]);
    }

    #[test]
    fn a_cycle_is_not_a_tree() {
        let mut tree = row();
        assert!(tree.is_well_formed());
        tree.splits[2].children[0] = 1;
        assert!(!tree.is_well_formed());
    }
}
