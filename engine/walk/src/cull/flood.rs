//! Walks the portals front to back, an octant at a time, narrowing a beam at each (Teller's
//! eye-to-cell and eye-to-object visibility).

use super::admitted::Admitted;
use super::arrivals::Arrivals;
use super::beam::Beam;
use super::bit_set::BitSet;
use super::frustum::Frustum;
use super::kernel::{self, Eyes, Kernel};
use super::picked::Picked;
use crate::Resident;
use glam::Vec3;
use promenade_world::{
    Block, Bounds, CELLS_PER_SECTOR, CellId, ClusterId, Gate, Index, Octant, Plane, Portal, Sector,
    Target, lanes,
};

/// Only [`Arrivals`] notices a beam that comes round again, as it might in a faulty file.
const MAX_SHORTCUTS: u32 = 4096;

/// What one flood works on.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub world: &'a Resident,
    pub eyes: Bounds,
    /// Where a sightline may begin, and the cells that this touches.
    pub near: Bounds,
    pub start: &'a [CellId],
    pub frustum: Frustum,
    /// The mirrors that every sightline passes.
    pub windows: &'a [Bounds],
    pub openings: &'a [f32],
    pub pvs: Option<&'a Admitted>,
}

pub struct Flood {
    arrivals: Arrivals,
    /// Beams that need wait for no other.
    ready: Vec<(CellId, Beam)>,
    shortcuts_left: u32,
    branches: Vec<u32>,
    /// Clusters that were reached, most of them many times.
    met: Picked,
    /// What a beam reached, whether it is in memory or not.
    pub cells: BitSet,
    pub clusters: BitSet,
}

impl Flood {
    pub fn new(index: &Index) -> Self {
        Self {
            arrivals: Arrivals::new(&index.tree),
            ready: Vec::new(),
            shortcuts_left: 0,
            branches: Vec::new(),
            met: Picked::default(),
            cells: BitSet::new(index.tree.cell_count()),
            clusters: BitSet::new(index.cluster_count as usize),
        }
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.clusters.clear();
    }

    pub fn run(&mut self, scene: &Scene) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = kernel::Avx2::detect() {
            return self.run_with(avx2, scene);
        }
        self.run_with(kernel::Portable, scene);
    }

    fn run_with(&mut self, kernel: impl Kernel, scene: &Scene) {
        for octant in Octant::all() {
            let Some(beam) = scene.frustum.beam(octant) else { continue };
            let eyes = Eyes::new(&scene.eyes, octant, scene.frustum.sides());
            let through = |beam: Beam, window: &Bounds| {
                let offsets = Some(eyes.offsets(window))
                    .filter(|offsets| offsets.max.cmpge(offsets.min).all())?;
                Some(beam.narrowed(&Beam::to(offsets))).filter(|beam| !beam.is_empty())
            };
            let Some(beam) = scene.windows.iter().try_fold(beam, through) else { continue };
            self.arrivals.clear();
            scene.start.iter().for_each(|&cell| self.arrivals.add(cell, beam, octant));
            kernel.enabled(
                #[inline(always)]
                || self.spread(kernel, scene, &eyes),
            );
        }
        self.met.drain().iter().for_each(|&cluster| _ = self.clusters.insert(cluster));
        scene.pvs.iter().for_each(|pvs| self.clusters.keep_only(&pvs.clusters));
    }

    #[inline(always)]
    fn spread(&mut self, kernel: impl Kernel, scene: &Scene, eyes: &Eyes) {
        while self.arrivals.take_next(&mut self.ready) {
            self.shortcuts_left = MAX_SHORTCUTS;
            while let Some((cell, beam)) = self.ready.pop() {
                self.cells.insert(cell);
                let Some(sector) = scene.world.sector(Index::sector_of(cell)) else { continue };
                let visit = Visit { scene, eyes, sector, cell: cell % CELLS_PER_SECTOR, beam };
                let mut next = Some(visit.cell);
                while let Some(block) = next.map(|next| &sector.blocks()[next as usize]) {
                    let reached = kernel.reached(block, eyes, &beam) & block.usable(eyes.octant);
                    self.follow(kernel, &visit, block, reached);
                    next = self.branches.pop();
                }
            }
        }
    }

    #[inline(always)]
    fn follow(
        &mut self,
        kernel: impl Kernel,
        visit @ Visit { scene, eyes, .. }: &Visit,
        block: &Block,
        reached: u8,
    ) {
        let reached = |target: Target| reached & block.lanes_of(target);
        for below in lanes(reached(Target::Branch)).map(|lane| block.numbers[lane]) {
            kernel.fetch(&visit.sector.blocks()[below as usize]);
            self.branches.push(below);
        }
        self.met.pick(&block.numbers, reached(Target::Cluster));
        for lane in lanes(reached(Target::Neighbour)) {
            self.enter(
                kernel,
                visit,
                block.numbers[lane],
                &Beam::to(eyes.offsets(&block.bounds(lane))),
            );
        }
        for lane in lanes(reached(Target::Portal)) {
            let portals = &visit.sector.cells()[visit.cell as usize].portals;
            let portal = &portals[block.numbers[lane] as usize];
            if let Some(through) = visit.beam_to(portal) {
                self.enter(kernel, visit, portal.neighbour, &through);
            }
        }
        for leaf in lanes(reached(Target::Sweep)).map(|lane| block.numbers[lane]) {
            if !scene.is_at_rest(leaf) {
                self.clusters.insert(leaf);
            }
        }
    }

    #[inline(always)]
    fn enter(
        &mut self,
        kernel: impl Kernel,
        Visit { scene, eyes, beam, .. }: &Visit,
        cell: CellId,
        through: &Beam,
    ) {
        if scene.pvs.is_some_and(|pvs| !pvs.cells.has(cell)) {
            return;
        }
        let sector = scene.world.sector(Index::sector_of(cell));
        let root = sector.map(|sector| &sector.blocks()[(cell % CELLS_PER_SECTOR) as usize]);
        root.into_iter().for_each(|root| kernel.fetch(root));
        if root.is_some_and(|root| root.has_one_entrance(eyes.octant)) && self.shortcuts_left > 0 {
            self.shortcuts_left -= 1;
            self.ready.push((cell, beam.narrowed(through)));
        } else {
            self.arrivals.add(cell, beam.narrowed(through), eyes.octant);
        }
    }
}

/// One beam in one cell.
struct Visit<'a> {
    scene: &'a Scene<'a>,
    eyes: &'a Eyes,
    sector: &'a Sector,
    /// Counted within the sector.
    cell: u32,
    beam: Beam,
}

impl Visit<'_> {
    /// The directions that pass a portal which is gated or slanted, if this beam has any of them.
    #[inline(always)]
    fn beam_to(&self, portal: &Portal) -> Option<Beam> {
        let (least, greatest) = portal.plane.distance_range(&self.scene.eyes);
        // With every eye beyond it already, no sightline leaves this way.
        if least > 0.001 || self.scene.is_shut(portal) {
            return None;
        }
        let offsets = self.eyes.offsets(&portal.bounds);
        if portal.is_axial() {
            return Some(Beam::to(offsets));
        }
        let normal = portal.plane.normal * Vec3::from(self.eyes.signs);
        let plane = Plane { normal, offset: -least.midpoint(greatest) };
        // Single precision loses this much of the plane over the reach of the portal.
        let rounding = 1e-6 * portal.bounds.min.abs().max(portal.bounds.max.abs()).max_element();
        let through = Beam::to_plane(offsets, plane, (greatest - least) / 2.0 + rounding);
        (!self.beam.narrowed(&through).is_empty()).then_some(through)
    }
}

impl Scene<'_> {
    #[inline(always)]
    fn is_shut(&self, portal: &Portal) -> bool {
        let solid = match &portal.gate {
            Some(Gate::Cap(solid)) => solid,
            &Some(Gate::Door(door)) if self.openings[door as usize] == 0.0 => {
                &self.world.index().doors[door as usize].bounds
            }
            _ => return false,
        };
        !solid.touches(&self.near)
    }

    pub fn is_at_rest(&self, cluster: ClusterId) -> bool {
        let motion = self.world.cluster(cluster).map(|cluster| cluster.motion);
        motion.is_some_and(|motion| motion.is_none_or(|m| self.openings[m.door as usize] == 0.0))
    }
}
