//! Walks the portals front to back, narrowing a mask at each (Teller's eye-to-cell visibility).
//!
//! A plane that passes between the eyes has no front that all of them agree on. So order is only
//! an economy here: a cell whose mask grows after its turn simply gets another.

use super::admitted::Admitted;
use super::kernel::Kernel;
use super::marks::Marks;
use super::mask::Mask;
use super::query::Query;
use super::screen::Screen;
use crate::Resident;
use promenade_world::{
    Bounds, Cell, CellId, ChunkId, Cluster, Frontier, Gate, Index, Portal, Tree,
};

/// What one flood works on.
pub struct Scene<'a> {
    pub world: &'a Resident,
    pub query: &'a Query,
    pub screen: &'a Screen,
    pub openings: &'a [f32],
    pub pvs: Option<&'a Admitted>,
}

pub struct Flood {
    kernel: Kernel,
    frontier: Frontier,
    /// The cells reached, each with the part of the screen that sees it.
    reached: Vec<(CellId, Mask)>,
    is_reached: Marks,
    slots: Vec<u32>,
}

impl Flood {
    pub fn new(tree: &Tree) -> Self {
        Self {
            kernel: Kernel::best(),
            frontier: Frontier::new(tree),
            reached: Vec::new(),
            is_reached: Marks::new(tree.cell_count()),
            slots: vec![0; tree.cell_count()],
        }
    }

    pub fn run(&mut self, scene: &Scene, start: &[CellId], need: &mut impl FnMut(ChunkId)) {
        self.reached.clear();
        self.is_reached.clear();
        start.iter().for_each(|&cell| self.feed(cell, &Mask::FULL));

        let (tree, middle) = (&scene.world.index().tree, scene.query.eyes.centre());
        while let Some(id) = self.frontier.pop(tree, |plane| plane.distance(middle) > 0.0) {
            need(Index::sector_of(id));
            if let Some((_, cell)) = scene.world.cell(id) {
                self.look_out_of(scene, cell, self.slots[id as usize] as usize);
            }
        }
    }

    fn look_out_of(&mut self, scene: &Scene, cell: &Cell, slot: usize) {
        let cone = scene.screen.cone(self.reached[slot].1.extent());
        let mut narrowed = Mask::EMPTY;
        for portal in &cell.portals {
            let (least, greatest) = portal.plane.distance_range(&scene.query.eyes);
            // Every eye is beyond it already, so no sightline leaves this way.
            if least > 0.0 {
                continue;
            }
            if scene.pvs.is_some_and(|pvs| !pvs.cells.has(portal.neighbour))
                || is_shut(scene, portal)
            {
                continue;
            }
            let relative = scene.screen.relative(&portal.bounds);
            if !cone.meets(&relative) {
                continue;
            }
            let mut footprint = scene.screen.footprint(&relative);
            // The box of a portal among the eyes, or of a slanted one, is also met from behind.
            if greatest >= 0.0 || portal.plane.normal.abs().max_element() < 1.0 {
                footprint.keep(scene.screen.facing(portal.plane.normal));
            }
            if self.kernel.clip(&self.reached[slot].1, &footprint, &mut narrowed) {
                self.feed(portal.neighbour, &narrowed);
            }
        }
    }

    fn feed(&mut self, cell: CellId, mask: &Mask) {
        if self.is_reached.insert(cell) {
            self.slots[cell as usize] = self.reached.len() as u32;
            self.reached.push((cell, *mask));
        } else if !self.reached[self.slots[cell as usize] as usize].1.merge(mask) {
            return;
        }
        self.frontier.push(cell);
    }

    /// Emits each cluster whose share of a reached cell lies in that cell's mask.
    pub fn collect(&self, scene: &Scene, listed: &mut Marks, visible: &mut Vec<Cluster>) {
        let mut clipped = Mask::EMPTY;
        for (id, mask) in &self.reached {
            let Some((sector, cell)) = scene.world.cell(*id) else { continue };
            let cone = scene.screen.cone(mask.extent());
            let mut is_seen = |bounds: &Bounds| {
                let relative = scene.screen.relative(bounds);
                cone.meets(&relative)
                    && self.kernel.clip(mask, &scene.screen.footprint(&relative), &mut clipped)
            };
            for listing in &cell.contents {
                let cluster = &sector.clusters[listing.cluster as usize];
                let is_at_rest =
                    || cluster.motion.is_none_or(|m| scene.openings[m.door as usize] == 0.0);
                let is_ruled_out = listed.has(cluster.id)
                    || listing.swept && is_at_rest()
                    || scene.pvs.is_some_and(|pvs| !pvs.clusters.has(cluster.id));
                if !is_ruled_out && is_seen(&listing.bounds) {
                    listed.insert(cluster.id);
                    visible.push(*cluster);
                }
            }
        }
    }
}

fn is_shut(scene: &Scene, portal: &Portal) -> bool {
    let solid = match &portal.gate {
        Some(Gate::Cap(solid)) => solid,
        &Some(Gate::Door(door)) if scene.openings[door as usize] == 0.0 => {
            &scene.world.index().doors[door as usize].bounds
        }
        _ => return false,
    };
    !solid.touches(&scene.query.near_bounds())
}
