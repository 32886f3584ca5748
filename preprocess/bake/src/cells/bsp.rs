//! Chooses the planes that divide space.

use super::gaps;
use super::hull::{Hull, split_polygon};
use super::{Occluder, Partition, Space};
use glam::DVec3;
use promenade_model::Progress;
use promenade_model::planar::{Sheet, SheetId, Sheets, polygon_area};
use promenade_world::{DBounds, Split, Tree};
use std::collections::BTreeMap;

/// A plane divides a cell if its occluders reach one of these pairs of area and share of the
/// cell's section. The first seals a window's reveals, and the last takes any whole wall.
const WORTH_A_SPLIT: [(f64, f64); 3] = [(0.01, 0.25), (2.5, 0.05), (8.0, 0.0)];
/// A slanted plane makes loose portals. A door's jamb is worth one, but not a stair's soffit.
const MIN_SEMIAXIAL_AREA: f64 = 0.2;
const MIN_SLOPING_AREA: f64 = 1.0;
/// With more planes than these to come, and none that scores this well, empty space is cut off first.
const FEW_PLANES: usize = 4;
const GOOD_SCORE: f64 = 0.8;
/// What a plane's score is multiplied by: axial planes first, then semiaxial ones, then the rest.
const SEMIAXIAL_WEIGHT: f64 = 0.5;
const SLOPING_WEIGHT: f64 = 0.25;
/// Of the planes that are worth a split, only this many are compared: those with the most area.
const MAX_CANDIDATES: usize = 96;
/// The bonus for halving a cell, which keeps the tree shallow.
const CENTRAL_BONUS: f64 = 0.5;
/// The space between the model and the six outermost cells.
const MARGIN: f64 = 1.0;
/// How far beyond the model the outermost cells are modelled. An eye further out is still in one.
const HORIZON: f64 = 100_000.0;

/// Where a split's plane passes through its cell, and the occluders that lie there.
pub struct Divider {
    pub section: Vec<DVec3>,
    pub covers: Vec<Occluder>,
}

enum Node {
    Cell(DBounds),
    Split(Sheet, Divider, Box<[Node; 2]>),
}

pub fn build(
    occluders: Vec<Occluder>,
    sheets: &Sheets,
    bounds: &DBounds,
    progress: &dyn Progress,
) -> (Partition, Vec<Divider>) {
    let inner = bounds.grown(MARGIN);
    let builder =
        Builder { sheets, progress, inner: DBounds::new(inner.min.floor(), inner.max.ceil()) };
    let everything =
        Hull::cube(inner.min.abs().max(inner.max.abs()).max_element().ceil() + HORIZON);
    let root = builder.enclose(everything, occluders, 0);

    let mut partition = Partition { tree: Tree::default(), planes: Vec::new(), cells: Vec::new() };
    let (mut dividers, split_count) = (Vec::new(), root.split_count());
    root.flatten(split_count, &mut partition, &mut dividers);
    (partition, dividers)
}

struct Builder<'a> {
    sheets: &'a Sheets,
    progress: &'a dyn Progress,
    inner: DBounds,
}

impl Builder<'_> {
    /// Peels off the six outermost cells, so that no wall's plane runs on to the horizon.
    fn enclose(&self, hull: Hull, occluders: Vec<Occluder>, side: usize) -> Node {
        let Some(axis) = [1, 0, 2].get(side / 2).copied() else {
            return self.divide(hull, occluders, side);
        };
        let is_upper = side % 2 == 1;
        let sheet =
            Sheet::axial(axis, if is_upper { self.inner.max } else { self.inner.min }[axis]);
        let section = hull.section(&sheet).expect("the model lies inside the horizon");
        let [back, front] = hull.split(&sheet, &section);
        let children = match is_upper {
            true => [self.enclose(back, occluders, side + 1), Node::Cell(front.bounds)],
            false => [Node::Cell(back.bounds), self.enclose(front, occluders, side + 1)],
        };
        Node::Split(sheet, Divider { section, covers: Vec::new() }, Box::new(children))
    }

    fn divide(&self, hull: Hull, occluders: Vec<Occluder>, depth: usize) -> Node {
        // Stopping early leaves occluders unused, which only means that more is drawn.
        let may_go_on = depth < Tree::MAX_DEPTH && !self.progress.is_cancelled();
        let Some((sheet, section)) = may_go_on.then(|| self.choose(&hull, &occluders)).flatten()
        else {
            return Node::Cell(hull.bounds);
        };
        let sheet = &sheet;
        let (mut covers, mut sides) = (Vec::new(), [Vec::new(), Vec::new()]);
        for occluder in occluders {
            if self.sheets.get(occluder.sheet) == sheet {
                covers.push(occluder);
                continue;
            }
            for (side, part) in sides.iter_mut().zip(split_polygon(&occluder.polygon, sheet)) {
                side.extend(part.map(|part| Occluder::new(occluder.sheet, part, occluder.gate)));
            }
        }
        let ([back, front], [behind, before]) = (hull.split(sheet, &section), sides);
        let children = rayon::join(
            || self.divide(back, behind, depth + 1),
            || self.divide(front, before, depth + 1),
        );
        Node::Split(*sheet, Divider { section, covers }, Box::new(children.into()))
    }

    /// The plane whose occluders come nearest to sealing the cell's two halves from each other.
    fn choose(&self, hull: &Hull, occluders: &[Occluder]) -> Option<(Sheet, Vec<DVec3>)> {
        let mut areas = BTreeMap::<SheetId, f64>::new();
        occluders.iter().for_each(|each| *areas.entry(each.sheet).or_default() += each.area);
        let mut areas = Vec::from_iter(areas);
        areas.sort_by(|a, b| b.1.total_cmp(&a.1));
        let candidates = areas.into_iter().filter_map(|(id, area)| {
            let sheet = self.sheets.get(id);
            let weight = match sheet.axis() {
                Some(_) => 1.0,
                None if sheet.is_upright() && area >= MIN_SEMIAXIAL_AREA => SEMIAXIAL_WEIGHT,
                None if area >= MIN_SLOPING_AREA => SLOPING_WEIGHT,
                None => return None,
            };
            let section = hull.section(sheet)?;
            let share = (area / polygon_area(&section)).min(1.0);
            let half_depth = sheet.normal.abs().dot(hull.bounds.size()) / 2.0;
            let centrality = 1.0 - sheet.distance(hull.bounds.centre()).abs() / half_depth;
            let is_worth = WORTH_A_SPLIT.iter().any(|least| area >= least.0 && share >= least.1);
            is_worth.then_some((share * weight * (1.0 + CENTRAL_BONUS * centrality), id, section))
        });
        let candidates: Vec<_> = candidates.take(MAX_CANDIDATES).collect();
        let is_crowded = candidates.len() > FEW_PLANES;
        let (score, id, section) = candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let gap = (is_crowded && score < GOOD_SCORE)
            .then(|| gaps::widest(&hull.bounds, occluders))
            .flatten();
        let gap = gap.and_then(|sheet| Some((sheet, hull.section(&sheet)?)));
        gap.or(Some((*self.sheets.get(id), section)))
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

    /// Appends this subtree, and returns its root's number.
    fn flatten(self, split_count: usize, into: &mut Partition, dividers: &mut Vec<Divider>) -> u32 {
        let (sheet, divider, children) = match self {
            Self::Cell(bounds) => {
                into.cells.push(Space { bounds, portals: Vec::new() });
                return (split_count + into.cells.len() - 1) as u32;
            }
            Self::Split(sheet, divider, children) => (sheet, divider, *children),
        };
        let node = into.planes.len();
        into.planes.push(sheet);
        into.tree.splits.push(Split { plane: sheet.plane(), children: [0; 2] });
        dividers.push(divider);
        into.tree.splits[node].children =
            children.map(|child| child.flatten(split_count, into, dividers));
        node as u32
    }
}
