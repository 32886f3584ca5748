//! Follows every sightline out of one cell.

use super::sightlines::{Gap, Sightlines};
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CellId, ClusterId, Frontier, Gate, Index, Octant, Pvs, RunSet,
    Sector, Target, Tree, lanes,
};

/// Bounds what one set takes on disk and in memory.
const MAX_RUNS: usize = 96;
/// Bounds the time that one set takes. A cell that sees more cells than this in one octant is out
/// of doors or in a vast hall, and is taken to see everything.
const MAX_VISITS: usize = 1500;

pub struct Sweep<'a> {
    sectors: &'a [Sector],
    frontier: Frontier,
    /// The sightlines that reach each cell, in this octant.
    reached: Vec<(CellId, Sightlines)>,
    slots: Vec<Option<u32>>,
    /// For each cluster, the last source that saw it.
    seen_by: Vec<Option<CellId>>,
    cells: Vec<CellId>,
    clusters: Vec<ClusterId>,
    branches: Vec<u32>,
}

impl<'a> Sweep<'a> {
    pub fn new(tree: &Tree, sectors: &'a [Sector], cluster_count: usize) -> Self {
        Self {
            sectors,
            frontier: Frontier::new(tree),
            reached: Vec::new(),
            slots: vec![None; tree.cell_count()],
            seen_by: vec![None; cluster_count],
            cells: Vec::new(),
            clusters: Vec::new(),
            branches: Vec::new(),
        }
    }

    pub fn seen_from(&mut self, source: CellId) -> Pvs {
        let is_bounded = Octant::all().all(|octant| self.sweep(source, octant));
        let set = |members: &mut Vec<u32>, count: usize| match (std::mem::take(members), is_bounded)
        {
            (members, true) => RunSet::covering(members, MAX_RUNS),
            (_, false) => RunSet::below(count as u32),
        };
        Pvs {
            cells: set(&mut self.cells, self.slots.len()),
            clusters: set(&mut self.clusters, self.seen_by.len()),
        }
    }

    /// False if it gave up.
    fn sweep(&mut self, source: CellId, octant: Octant) -> bool {
        let (sector, slot) = self.place(source);
        let eyes = sector.cells()[slot].bounds;
        self.feed(source, &Sightlines::through(&Gap::new(octant.mirrored(&eyes))), octant);
        let mut visits = 0;
        while let Some(cell) = self.frontier.pop() {
            visits += 1;
            if visits <= MAX_VISITS {
                self.look_out_of(cell, source, &eyes, octant);
            }
        }
        for (cell, _) in self.reached.drain(..) {
            self.slots[cell as usize] = None;
            self.cells.push(cell);
        }
        visits <= MAX_VISITS
    }

    fn place(&self, cell: CellId) -> (&'a Sector, usize) {
        (&self.sectors[Index::sector_of(cell) as usize], (cell % CELLS_PER_SECTOR) as usize)
    }

    fn look_out_of(&mut self, cell: CellId, source: CellId, eyes: &Bounds, octant: Octant) {
        let Some(lines) = self.slots[cell as usize].map(|slot| self.reached[slot as usize].1)
        else {
            return;
        };
        let (sector, slot) = self.place(cell);
        let behind = octant.mirrored(eyes).min;
        self.branches.push(slot as u32);
        while let Some(block) = self.branches.pop().map(|next| &sector.blocks()[next as usize]) {
            for lane in lanes(block.usable(octant)) {
                let (bounds, number) = (octant.mirrored(&block.bounds(lane)), block.numbers[lane]);
                if bounds.max.cmplt(behind).any() {
                    continue;
                }
                let gap = Gap::new(bounds);
                let neighbour = match block.target(lane) {
                    Target::Branch => {
                        self.branches.extend(lines.meet(&gap).then_some(number));
                        continue;
                    }
                    Target::Cluster | Target::Sweep => {
                        let seen_by = &mut self.seen_by[number as usize];
                        if *seen_by != Some(source) && lines.meet(&gap) {
                            *seen_by = Some(source);
                            self.clusters.push(number);
                        }
                        continue;
                    }
                    Target::Neighbour => number,
                    Target::Portal => {
                        let portal = &sector.cells()[slot].portals[number as usize];
                        let is_capped =
                            matches!(portal.gate, Some(Gate::Cap(solid)) if !overlap(&solid, eyes));
                        if is_capped || portal.plane.distance_range(eyes).0 > 0.001 {
                            continue;
                        }
                        portal.neighbour
                    }
                };
                if let Some(narrowed) = lines.narrowed(&gap) {
                    self.feed(neighbour, &narrowed, octant);
                }
            }
        }
    }

    fn feed(&mut self, cell: CellId, lines: &Sightlines, octant: Octant) {
        match self.slots[cell as usize] {
            Some(slot) if !self.reached[slot as usize].1.widen(lines) => return,
            Some(_) => {}
            None => {
                self.slots[cell as usize] = Some(self.reached.len() as u32);
                self.reached.push((cell, *lines));
            }
        }
        self.frontier.push(cell, octant);
    }
}

/// Whether two boxes share more than their surfaces, and the rounding of a cell's box.
fn overlap(a: &Bounds, b: &Bounds) -> bool {
    a.intersection(b).size().min_element() > 0.002
}
