//! Finds things by their boxes. The tree is `rstar`'s.

use glam::DVec3;
use promenade_world::DBounds;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};

type Leaf = GeomWithData<Rectangle<[f64; 3]>, usize>;

pub struct Tree(RTree<Leaf>);

impl Tree {
    /// Each box has its number.
    pub fn new(boxes: impl IntoIterator<Item = (usize, DBounds)>) -> Self {
        let leaf = |(number, DBounds { min, max })| {
            Leaf::new(Rectangle::from_corners(min.into(), max.into()), number)
        };
        Self(RTree::bulk_load(boxes.into_iter().map(leaf).collect()))
    }

    pub fn touching(&self, DBounds { min, max }: DBounds) -> impl Iterator<Item = usize> {
        self.0
            .locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()))
            .map(|leaf| leaf.data)
    }

    /// Takes pieces past the boxes, those nearest to a point first. `visit` gets a box's number and
    /// the pieces that meet it, which it may cut up or take away.
    pub fn sift<P>(
        &self,
        from: DVec3,
        pieces: &mut Vec<P>,
        meets: &impl Fn(&P, &DBounds) -> bool,
        visit: &mut impl FnMut(usize, &mut Vec<P>),
    ) {
        sift(self.0.root(), from, pieces, meets, visit);
    }
}

fn sift<P>(
    node: &ParentNode<Leaf>,
    from: DVec3,
    pieces: &mut Vec<P>,
    meets: &impl Fn(&P, &DBounds) -> bool,
    visit: &mut impl FnMut(usize, &mut Vec<P>),
) {
    let mut children = Vec::from_iter(node.children().iter().map(|child| {
        let bounds = DBounds::new(child.envelope().lower().into(), child.envelope().upper().into());
        (bounds.distance(from), bounds, child)
    }));
    children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut met = Vec::new();
    for (_, bounds, child) in children {
        met.extend(pieces.extract_if(.., |piece| meets(piece, &bounds)));
        match child {
            _ if met.is_empty() => continue,
            RTreeNode::Leaf(leaf) => visit(leaf.data, &mut met),
            RTreeNode::Parent(parent) => sift(parent, from, &mut met, meets, visit),
        }
        pieces.append(&mut met);
    }
}
