//! Computes one cell's potentially visible set by propagating sets of stabbing lines through
//! portals.

use super::stabbing_lines::{OctantBox, StabbingLines};
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CellId, ClusterId, Frontier, Gate, Index, LaneKind, Octant, Pvs,
    RunSet, Sector, Tree, lanes,
};

/// A PVS stores its cells, and its clusters, as at most this many runs of consecutive IDs. This
/// limits its size, at the cost of including some hidden cells and clusters.
const MAX_RUNS: usize = 96;
/// The search for a cell's PVS gives up after this many cell visits in one octant of directions.
/// Such a cell is outdoors or in a vast hall, and is assumed to see everything.
const MAX_VISITS: usize = 1500;

/// The working memory for computing a PVS, which is reused from one source cell to the next.
pub struct PvsSweep<'a> {
    sectors: &'a [Sector],
    /// The queue of cells that are waiting to be visited.
    frontier: Frontier,
    /// The cells reached so far from the cell whose PVS is being computed, each with the sight
    /// lines that reach it. It covers one octant of directions at a time.
    reached: Vec<(CellId, StabbingLines)>,
    /// For each cell, its index in [`Self::reached`], or `None` if no sight line has reached it
    /// yet.
    slots: Vec<Option<u32>>,
    /// For each cluster, the cell whose PVS it was most recently added to. This stops a cluster
    /// from being added to one PVS twice.
    seen_by: Vec<Option<CellId>>,
    /// The visible cells found so far, which may include duplicates.
    cells: Vec<CellId>,
    /// The visible clusters found so far.
    clusters: Vec<ClusterId>,
    /// The stack for traversing a cell's bounding volume hierarchy.
    stack: Vec<u32>,
}

impl<'a> PvsSweep<'a> {
    pub fn new(tree: &Tree, sectors: &'a [Sector], cluster_count: usize) -> Self {
        Self {
            sectors,
            frontier: Frontier::new(tree),
            reached: Vec::new(),
            slots: vec![None; tree.cell_count()],
            seen_by: vec![None; cluster_count],
            cells: Vec::new(),
            clusters: Vec::new(),
            stack: Vec::new(),
        }
    }

    /// Returns the cells and clusters that may be visible from anywhere in `source`, with all doors
    /// open.
    pub fn visible_from(&mut self, source: CellId) -> Pvs {
        let is_complete = Octant::all().all(|octant| self.sweep_octant(source, octant));
        let set =
            |members: &mut Vec<u32>, count: usize| match (std::mem::take(members), is_complete) {
                (members, true) => RunSet::covering(members, MAX_RUNS),
                (_, false) => RunSet::below(count as u32),
            };
        Pvs {
            cells: set(&mut self.cells, self.slots.len()),
            clusters: set(&mut self.clusters, self.seen_by.len()),
        }
    }

    /// Records what is visible from cell `source` along directions in one octant. Returns `false`
    /// if the search gave up after [`MAX_VISITS`] cell visits.
    fn sweep_octant(&mut self, source: CellId, octant: Octant) -> bool {
        let (sector, slot) = self.locate(source);
        let source_bounds = sector.cells()[slot].bounds;
        self.propagate(
            source,
            &StabbingLines::through(&OctantBox::new(octant.mirrored(&source_bounds))),
            octant,
        );
        let mut visits = 0;
        while let Some(cell) = self.frontier.pop() {
            visits += 1;
            if visits <= MAX_VISITS {
                self.visit(cell, source, &source_bounds, octant);
            }
        }
        for (cell, _) in self.reached.drain(..) {
            self.slots[cell as usize] = None;
            self.cells.push(cell);
        }
        visits <= MAX_VISITS
    }

    /// Returns the sector (a group of consecutive cells) that holds a cell, and the cell's index in
    /// it.
    fn locate(&self, cell: CellId) -> (&'a Sector, usize) {
        (&self.sectors[Index::sector_of(cell) as usize], (cell % CELLS_PER_SECTOR) as usize)
    }

    /// Tests the sight lines that reach `cell` from `source` against its contents and portals.
    /// Records the clusters that they hit, and passes the lines on through the portals that they
    /// cross.
    fn visit(&mut self, cell: CellId, source: CellId, source_bounds: &Bounds, octant: Octant) {
        let Some(lines) = self.slots[cell as usize].map(|slot| self.reached[slot as usize].1)
        else {
            return;
        };
        let (sector, slot) = self.locate(cell);
        let source_min = octant.mirrored(source_bounds).min;
        self.stack.push(slot as u32);
        while let Some(node) = self.stack.pop().map(|next| &sector.nodes()[next as usize]) {
            for lane in lanes(node.usable(octant)) {
                let (bounds, number) = (octant.mirrored(&node.bounds(lane)), node.numbers[lane]);
                if bounds.max.cmplt(source_min).any() {
                    continue;
                }
                let kind = OctantBox::new(bounds);
                let neighbour = match node.kind(lane) {
                    LaneKind::Branch => {
                        self.stack.extend(lines.may_stab(&kind).then_some(number));
                        continue;
                    }
                    LaneKind::Cluster | LaneKind::Sweep => {
                        let seen_by = &mut self.seen_by[number as usize];
                        if *seen_by != Some(source) && lines.may_stab(&kind) {
                            *seen_by = Some(source);
                            self.clusters.push(number);
                        }
                        continue;
                    }
                    LaneKind::Neighbour => number,
                    LaneKind::Portal => {
                        let portal = &sector.cells()[slot].portals[number as usize];
                        // A cap occludes only for a viewpoint outside its solid.
                        let is_capped = matches!(
                            portal.gate,
                            Some(Gate::Cap(solid)) if !overlap(&solid, source_bounds)
                        );
                        if is_capped || portal.plane.distance_range(source_bounds).0 > 0.001 {
                            continue;
                        }
                        portal.neighbour
                    }
                };
                if let Some(clipped) = lines.clipped_to(&kind) {
                    self.propagate(neighbour, &clipped, octant);
                }
            }
        }
    }

    /// Adds `lines` to the sight lines that reach `cell`, and queues the cell for a visit if that
    /// set grew.
    fn propagate(&mut self, cell: CellId, lines: &StabbingLines, octant: Octant) {
        match self.slots[cell as usize] {
            Some(slot) if !self.reached[slot as usize].1.merge(lines) => return,
            Some(_) => {}
            None => {
                self.slots[cell as usize] = Some(self.reached.len() as u32);
                self.reached.push((cell, *lines));
            }
        }
        self.frontier.push(cell, octant);
    }
}

/// Returns whether two boxes overlap by more than 2 mm on every axis. The margin allows for the
/// rounding of cell bounds.
fn overlap(a: &Bounds, b: &Bounds) -> bool {
    a.intersection(b).size().min_element() > 0.002
}
