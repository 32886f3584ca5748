//! Builds the BSP tree whose leaves are the cells, by choosing splitting planes among the
//! occluders.

use super::empty_space;
use super::polyhedron::{Polyhedron, split_polygon};
use super::{BspCell, Occluder, Partition};
use glam::DVec3;
use promenade_model::Progress;
use promenade_model::planar::{CoordinatePlane, PlaneId, PlaneTable, polygon_area};
use promenade_world::{DBounds, Split, Tree};
use std::collections::BTreeMap;

/// A plane may split a cell only if the occluders in that plane reach both minimums of one pair: an
/// area in square metres, and a fraction of the cell's cross-section. The first pair accepts the
/// sides of a window opening, and the last accepts any whole wall.
const SPLIT_THRESHOLDS: [(f64, f64); 3] = [(0.01, 0.25), (2.5, 0.05), (8.0, 0.0)];
/// A vertical plane that is not axis-aligned may split a cell only if it holds at least this many
/// square metres of occluders. Portals on such a plane fit their axis-aligned boxes badly, so tiny
/// faces are excluded, but a door jamb qualifies.
const MIN_SEMIAXIAL_AREA: f64 = 0.2;
/// The minimum occluder area, in square metres, for a split on a sloping plane.
const MIN_SLOPING_AREA: f64 = 1.0;
/// If a cell has more candidate splitting planes than this, and occluders cover none of them well,
/// the cell is split along an empty gap if it has one, such as that between two buildings.
const FEW_PLANES: usize = 4;
/// A splitting plane with at least this score is always used, instead of splitting the cell along
/// an empty gap. The score is roughly the fraction of the cell's cross-section that occluders
/// cover.
const GOOD_SCORE: f64 = 0.8;
/// The factor on the score of a candidate splitting plane that is vertical but not axis-aligned. It
/// favours axis-aligned planes, whose factor is 1.
const SEMIAXIAL_WEIGHT: f64 = 0.5;
/// The factor on the score of a candidate splitting plane that slopes, as a roof does. It favours
/// axis-aligned planes, whose factor is 1.
const SLOPING_WEIGHT: f64 = 0.25;
/// At most this many candidate planes are compared when choosing where to split a cell. Those with
/// the most occluder area are taken.
const MAX_CANDIDATES: usize = 96;
/// A candidate splitting plane's score rises by this fraction if the plane passes through the
/// cell's centre. Central splits keep the BSP tree shallow.
const CENTRAL_BONUS: f64 = 0.5;
/// Six outer cells, one on each side, fill the empty space around the model. They begin at least
/// this many metres from its bounding box.
const MARGIN: f64 = 1.0;
/// Six outer cells fill the empty space around the model, out to this many metres from it. The BSP
/// tree still maps a more distant point to one of those cells.
const OUTER_EXTENT: f64 = 100_000.0;

/// The polygon in which a splitting plane cuts its node, and the occluders on that polygon.
pub struct SplitFace {
    /// The convex polygon in which the splitting plane cuts the BSP node's region.
    pub section: Vec<DVec3>,
    /// The occluders that lie in the splitting plane.
    pub coplanar: Vec<Occluder>,
}

/// A node of the BSP tree during construction. A split's children are its back and its front.
enum Node {
    Cell(DBounds),
    Split(CoordinatePlane, SplitFace, Box<[Node; 2]>),
}

/// Builds the BSP tree around a model with these bounds. Returns the cells, without portals, and
/// the polygon in which each splitting plane cuts its node, in the order of the tree's splits.
pub fn build(
    occluders: Vec<Occluder>,
    planes: &PlaneTable,
    bounds: &DBounds,
    progress: &dyn Progress,
) -> (Partition, Vec<SplitFace>) {
    let inner = bounds.grown(MARGIN);
    let builder =
        Builder { planes, progress, inner: DBounds::new(inner.min.floor(), inner.max.ceil()) };
    let all_space =
        Polyhedron::cube(inner.min.abs().max(inner.max.abs()).max_element().ceil() + OUTER_EXTENT);
    let root = builder.enclose(all_space, occluders, 0);

    let mut partition = Partition { tree: Tree::default(), planes: Vec::new(), cells: Vec::new() };
    let (mut split_faces, split_count) = (Vec::new(), root.split_count());
    root.flatten(split_count, &mut partition, &mut split_faces);
    (partition, split_faces)
}

struct Builder<'a> {
    planes: &'a PlaneTable,
    progress: &'a dyn Progress,
    /// A box around the model. Six cells, one on each side, fill the space outside it.
    inner: DBounds,
}

impl Builder<'_> {
    /// Splits off one outer cell on each of the six sides of the model's box, and then subdivides
    /// the inside. This keeps the planes of walls out of the space around the model. `side` counts
    /// the sides done so far.
    fn enclose(&self, polyhedron: Polyhedron, occluders: Vec<Occluder>, side: usize) -> Node {
        let Some(axis) = [1, 0, 2].get(side / 2).copied() else {
            return self.subdivide(polyhedron, occluders, side);
        };
        let is_upper = side % 2 == 1;
        let plane = CoordinatePlane::axial(
            axis,
            if is_upper { self.inner.max } else { self.inner.min }[axis],
        );
        let section = polyhedron.section(&plane).expect("the model lies inside the horizon");
        let [back, front] = polyhedron.split(&plane, &section);
        let children = match is_upper {
            true => [self.enclose(back, occluders, side + 1), Node::Cell(front.bounds)],
            false => [Node::Cell(back.bounds), self.enclose(front, occluders, side + 1)],
        };
        Node::Split(plane, SplitFace { section, coplanar: Vec::new() }, Box::new(children))
    }

    /// Builds the BSP subtree of a convex region, by splitting it recursively until no plane has
    /// enough occluder area to be worth a split.
    fn subdivide(&self, polyhedron: Polyhedron, occluders: Vec<Occluder>, depth: usize) -> Node {
        // Stopping early is conservative: unused occluders only cause more to be drawn.
        let may_split = depth < Tree::MAX_DEPTH && !self.progress.is_cancelled();
        let Some((plane, section)) =
            may_split.then(|| self.choose_plane(&polyhedron, &occluders)).flatten()
        else {
            return Node::Cell(polyhedron.bounds);
        };
        let plane = &plane;
        let (mut coplanar, mut sides) = (Vec::new(), [Vec::new(), Vec::new()]);
        for occluder in occluders {
            if self.planes.get(occluder.plane) == plane {
                coplanar.push(occluder);
                continue;
            }
            for (side, part) in sides.iter_mut().zip(split_polygon(&occluder.polygon, plane)) {
                side.extend(part.map(|part| Occluder::new(occluder.plane, part, occluder.gate)));
            }
        }
        let ([back, front], [back_occluders, front_occluders]) =
            (polyhedron.split(plane, &section), sides);
        let children = rayon::join(
            || self.subdivide(back, back_occluders, depth + 1),
            || self.subdivide(front, front_occluders, depth + 1),
        );
        Node::Split(*plane, SplitFace { section, coplanar }, Box::new(children.into()))
    }

    /// Returns the best splitting plane and its cross-section, or `None` if the region should be a
    /// leaf. A plane scores by the fraction of the cross-section that its occluders cover.
    fn choose_plane(
        &self,
        polyhedron: &Polyhedron,
        occluders: &[Occluder],
    ) -> Option<(CoordinatePlane, Vec<DVec3>)> {
        let mut areas = BTreeMap::<PlaneId, f64>::new();
        occluders.iter().for_each(|each| *areas.entry(each.plane).or_default() += each.area);
        let mut areas = Vec::from_iter(areas);
        areas.sort_by(|a, b| b.1.total_cmp(&a.1));
        let candidates = areas.into_iter().filter_map(|(id, area)| {
            let plane = self.planes.get(id);
            let weight = match plane.axis() {
                Some(_) => 1.0,
                None if plane.is_vertical() && area >= MIN_SEMIAXIAL_AREA => SEMIAXIAL_WEIGHT,
                None if area >= MIN_SLOPING_AREA => SLOPING_WEIGHT,
                None => return None,
            };
            let section = polyhedron.section(plane)?;
            let coverage = (area / polygon_area(&section)).min(1.0);
            let half_depth = plane.normal.abs().dot(polyhedron.bounds.size()) / 2.0;
            let centrality = 1.0 - plane.distance(polyhedron.bounds.centre()).abs() / half_depth;
            let qualifies = SPLIT_THRESHOLDS.iter().any(|min| area >= min.0 && coverage >= min.1);
            qualifies.then_some((
                coverage * weight * (1.0 + CENTRAL_BONUS * centrality),
                id,
                section,
            ))
        });
        let candidates: Vec<_> = candidates.take(MAX_CANDIDATES).collect();
        let is_crowded = candidates.len() > FEW_PLANES;
        let (score, id, section) = candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let gap = (is_crowded && score < GOOD_SCORE)
            .then(|| empty_space::widest_gap(&polyhedron.bounds, occluders))
            .flatten();
        let gap = gap.and_then(|plane| Some((plane, polyhedron.section(&plane)?)));
        gap.or(Some((*self.planes.get(id), section)))
    }
}

impl Node {
    fn split_count(&self) -> usize {
        match self {
            Self::Cell(_) => 0,
            Self::Split(_, _, children) => {
                1 + children[0].split_count() + children[1].split_count()
            }
        }
    }

    /// Appends this subtree to `into` in depth-first order, and returns the index of its root.
    /// Cells are numbered after all `split_count` splits.
    fn flatten(
        self,
        split_count: usize,
        into: &mut Partition,
        split_faces: &mut Vec<SplitFace>,
    ) -> u32 {
        let (plane, split_face, children) = match self {
            Self::Cell(bounds) => {
                into.cells.push(BspCell { bounds, portals: Vec::new() });
                return (split_count + into.cells.len() - 1) as u32;
            }
            Self::Split(plane, split_face, children) => (plane, split_face, *children),
        };
        let node = into.planes.len();
        into.planes.push(plane);
        into.tree.splits.push(Split { plane: plane.to_stored(), children: [0; 2] });
        split_faces.push(split_face);
        into.tree.splits[node].children =
            children.map(|child| child.flatten(split_count, into, split_faces));
        node as u32
    }
}
