//! The binary space partitioning (BSP) tree whose leaves are the cells (Fuchs, Kedem and Naylor,
//! 1980).
//!
//! The interior nodes are numbered first. The root is node 0, and each node comes before its
//! children. The leaves follow, so node `splits.len() + n` is cell `n`.

use crate::{Bounds, CellId, Plane};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// An interior node of a BSP tree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Split {
    pub plane: Plane,
    /// The indices of the two child nodes: first the one behind the plane, then the one in front.
    pub children: [u32; 2],
}

/// A BSP tree. Only the interior nodes are stored, and a tree with none has a single cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub splits: Vec<Split>,
}

impl Tree {
    /// The maximum depth of a tree. It is more than real models need, and small enough for
    /// recursion on any thread's stack.
    pub const MAX_DEPTH: usize = 256;

    #[inline]
    pub fn cell_count(&self) -> usize {
        self.splits.len() + 1
    }

    /// Returns each split on the path from the root to the leaf that contains `point`, together
    /// with whether the point is in front of the split's plane.
    pub fn path_to(&self, point: Vec3) -> impl Iterator<Item = (&Split, bool)> {
        let at = move |node: u32| {
            self.splits.get(node as usize).map(|split| (split, split.plane.distance(point) > 0.0))
        };
        std::iter::successors(at(0), move |&(split, is_in_front)| {
            at(split.children[usize::from(is_in_front)])
        })
    }

    /// Returns the cell that contains a point.
    pub fn cell_at(&self, point: Vec3) -> CellId {
        let leaf = |(split, is_in_front): (&Split, bool)| split.children[usize::from(is_in_front)];
        self.path_to(point).last().map_or(0, leaf) - self.splits.len() as u32
    }

    /// Calls `visit` for every cell that a box touches. Near a slanted plane, it may also visit a
    /// few cells that the box does not touch.
    pub fn cells_touching(&self, bounds: &Bounds, visit: &mut impl FnMut(CellId)) {
        self.descend(0, bounds, visit);
    }

    fn descend(&self, node: u32, bounds: &Bounds, visit: &mut impl FnMut(CellId)) {
        let Some(split) = self.splits.get(node as usize) else {
            return visit(node - self.splits.len() as u32);
        };
        let (min, max) = split.plane.distance_range(bounds);
        if min <= 0.0 {
            self.descend(split.children[0], bounds, visit);
        }
        if max >= 0.0 {
            self.descend(split.children[1], bounds, visit);
        }
    }

    /// Returns whether every node except the root is the child of exactly one earlier node, and no
    /// node is deeper than [`Self::MAX_DEPTH`].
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a tree of four cells in a row along the x axis, split at 1, 2 and 3.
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
    fn a_cycle_is_not_a_tree() {
        let mut tree = row();
        assert!(tree.is_well_formed());
        tree.splits[2].children[0] = 1;
        assert!(!tree.is_well_formed());
    }
}
