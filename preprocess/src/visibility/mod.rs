//! The potentially visible sets, cell to cell and cell to cluster (Teller, 1992).
//!
//! Teller searches every sequence of portals, which is exponential in an open hall. We sweep
//! outward from the source once for each octant of directions, and merge the bounds on sightlines
//! wherever sequences meet. That can only add sightlines, and visits a cell about once an octant.

mod beam;

use crate::BakeError;
use crate::cells::Partition;
use crate::clusters::Content;
use crate::progress::Stage;
use beam::Beam;
use glam::Vec3;
use promenade_world::{Bounds, CellId, Frontier, Gate, RunSet};

/// Bounds what one set takes on disk and in memory.
const MOST_RUNS: usize = 96;

pub struct Visible {
    pub cells: RunSet,
    pub clusters: RunSet,
}

/// `contents` lists the clusters of each cell.
pub fn visible_sets(
    partition: &Partition,
    contents: &[Vec<Content>],
    stage: &Stage,
) -> Result<Vec<Visible>, BakeError> {
    let new_sweep = || Sweep::new(partition, contents);
    stage.map_with(partition.cells.len(), new_sweep, |sweep, cell| sweep.seen_from(cell as CellId))
}

struct Sweep<'a> {
    partition: &'a Partition,
    contents: &'a [Vec<Content>],
    frontier: Frontier,
    /// The sightlines that reach each cell, in this octant.
    beams: Vec<(CellId, Beam)>,
    beam_of: Vec<Option<u32>>,
    /// For each cluster, the last source that saw it.
    seen_by: Vec<Option<CellId>>,
    cells: Vec<CellId>,
    clusters: Vec<u32>,
}

impl<'a> Sweep<'a> {
    fn new(partition: &'a Partition, contents: &'a [Vec<Content>]) -> Self {
        let cluster_count = contents.iter().flatten().map(|content| content.cluster + 1).max();
        Self {
            partition,
            contents,
            frontier: Frontier::new(&partition.tree),
            beams: Vec::new(),
            beam_of: vec![None; partition.cells.len()],
            seen_by: vec![None; cluster_count.unwrap_or(0) as usize],
            cells: Vec::new(),
            clusters: Vec::new(),
        }
    }

    fn seen_from(&mut self, source: CellId) -> Visible {
        for octant in Bounds::new(Vec3::NEG_ONE, Vec3::ONE).corners() {
            self.sweep(source, octant);
        }
        Visible {
            cells: RunSet::covering(std::mem::take(&mut self.cells), MOST_RUNS),
            clusters: RunSet::covering(std::mem::take(&mut self.clusters), MOST_RUNS),
        }
    }

    /// Follows the sightlines whose directions have the signs of `octant`.
    fn sweep(&mut self, source: CellId, octant: Vec3) {
        let Partition { tree, cells, .. } = self.partition;
        let eyes = cells[source as usize].bounds.rounded_outward();
        self.feed(source, Beam::through(&eyes, octant));
        while let Some(cell) = self.frontier.pop(tree, |plane| plane.normal.dot(octant) < 0.0) {
            let Some(slot) = self.beam_of[cell as usize] else { continue };
            let beam = self.beams[slot as usize].1;
            for portal in &cells[cell as usize].portals {
                let leads_onward = (portal.plane.normal * octant).max_element() > 0.0;
                let is_capped =
                    matches!(portal.gate, Some(Gate::Cap(solid)) if !overlap(&solid, &eyes));
                if !leads_onward || is_capped {
                    continue;
                }
                if let Some(narrowed) = beam.narrowed(&Beam::through(&portal.bounds, octant)) {
                    self.feed(portal.neighbour, narrowed);
                }
            }
        }

        for (cell, beam) in self.beams.drain(..) {
            self.beam_of[cell as usize] = None;
            self.cells.push(cell);
            for content in &self.contents[cell as usize] {
                let seen_by = &mut self.seen_by[content.cluster as usize];
                if *seen_by != Some(source) && beam.meets(&Beam::through(&content.bounds, octant)) {
                    *seen_by = Some(source);
                    self.clusters.push(content.cluster);
                }
            }
        }
    }

    fn feed(&mut self, cell: CellId, beam: Beam) {
        match self.beam_of[cell as usize] {
            Some(slot) if !self.beams[slot as usize].1.widen(&beam) => return,
            Some(_) => {}
            None => {
                self.beam_of[cell as usize] = Some(self.beams.len() as u32);
                self.beams.push((cell, beam));
            }
        }
        self.frontier.push(cell);
    }
}

/// Whether two boxes share more than their surfaces.
fn overlap(a: &Bounds, b: &Bounds) -> bool {
    a.intersection(b).size().min_element() > 0.0
}
