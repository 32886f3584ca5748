//! A spatial index of bounding boxes, built on `rstar`'s R-tree.

use glam::DVec3;
use promenade_world::DBounds;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};

type Leaf = GeomWithData<Rectangle<[f64; 3]>, usize>;

/// An immutable R-tree of boxes, each identified by an index that the caller chooses.
pub struct BoxTree(RTree<Leaf>);

impl BoxTree {
    /// Builds the tree from pairs of an index and a box.
    pub fn new(boxes: impl IntoIterator<Item = (usize, DBounds)>) -> Self {
        let leaf = |(index, DBounds { min, max })| {
            Leaf::new(Rectangle::from_corners(min.into(), max.into()), index)
        };
        Self(RTree::bulk_load(boxes.into_iter().map(leaf).collect()))
    }

    /// Returns the index of each box that overlaps or touches the given box.
    pub fn overlapping(&self, DBounds { min, max }: DBounds) -> impl Iterator<Item = usize> {
        self.0
            .locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()))
            .map(|leaf| leaf.data)
    }

    /// Traverses the tree with a set of query shapes, `pieces`, visiting children nearest to `from`
    /// first. For each box, `visit` receives the box's index and the pieces that intersect the box,
    /// and may split or remove those pieces.
    pub fn traverse<P>(
        &self,
        from: DVec3,
        pieces: &mut Vec<P>,
        intersects: &impl Fn(&P, &DBounds) -> bool,
        visit: &mut impl FnMut(usize, &mut Vec<P>),
    ) {
        traverse(self.0.root(), from, pieces, intersects, visit);
    }
}

fn traverse<P>(
    node: &ParentNode<Leaf>,
    from: DVec3,
    pieces: &mut Vec<P>,
    intersects: &impl Fn(&P, &DBounds) -> bool,
    visit: &mut impl FnMut(usize, &mut Vec<P>),
) {
    let mut children = Vec::from_iter(node.children().iter().map(|child| {
        let bounds = DBounds::new(child.envelope().lower().into(), child.envelope().upper().into());
        (bounds.distance(from), bounds, child)
    }));
    children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut hit = Vec::new();
    for (_, bounds, child) in children {
        hit.extend(pieces.extract_if(.., |piece| intersects(piece, &bounds)));
        match child {
            _ if hit.is_empty() => continue,
            RTreeNode::Leaf(leaf) => visit(leaf.data, &mut hit),
            RTreeNode::Parent(parent) => traverse(parent, from, &mut hit, intersects, visit),
        }
        pieces.append(&mut hit);
    }
}
