//! Portal traversal: computes Teller's eye-to-cell and eye-to-object visibility ("Visibility
//! computations in densely occluded polyhedral environments", 1992).
//!
//! The traversal handles one octant of directions at a time. It visits cells front to back and
//! clips a [`Beam`] (a convex set of view directions) to each portal that it crosses. Unlike
//! Teller's depth-first search, it merges the beams that reach a cell by different paths.

use super::beam::Beam;
use super::beam_queue::BeamQueue;
use super::bit_set::BitSet;
use super::compact_list::CompactList;
use super::frustum::Frustum;
use super::kernel::{self, Kernel, OctantEyes};
use super::pvs_union::PvsUnion;
use crate::ResidentChunks;
use glam::Vec3;
use promenade_world::{
    Bounds, BvhNode, CELLS_PER_SECTOR, CellId, ClusterId, Gate, Index, LaneKind, Octant, Plane,
    Portal, Sector, lanes,
};

/// The most cells in a row that portal traversal may enter without using its work queue, a shortcut
/// for cells with one entrance. The limit stops a cycle of portals in a corrupt file from looping
/// for ever, as only the queue detects cycles.
const MAX_QUEUE_BYPASSES: u32 = 4096;

/// The world and the viewpoint for one portal traversal.
#[derive(Clone, Copy)]
pub struct TraversalInput<'a> {
    pub world: &'a ResidentChunks,
    /// The box that contains every eye position to cull for.
    pub eyes: Bounds,
    /// The box in which sightlines start. It encloses the eyes' near planes or, when culling a
    /// mirror's image, the mirror.
    pub near: Bounds,
    /// The cells in which portal traversal starts. They touch the eyes or, when culling a mirror's
    /// image, the mirror.
    pub start: &'a [CellId],
    pub frustum: Frustum,
    /// The bounds of the mirrors that every sightline must pass through. Empty for a direct view.
    pub mirror_bounds: &'a [Bounds],
    /// How far each door is open, where 0 is closed.
    pub openings: &'a [f32],
    /// The PVS to which the traversal is confined, if any.
    pub pvs: Option<&'a PvsUnion>,
}

/// The scratch buffers and results of portal traversal.
pub struct Traversal {
    beam_queue: BeamQueue,
    /// The cells that portal traversal visits next, each with the view directions that enter it.
    /// They have left or skipped `beam_queue`, where directions into the same cell wait to be
    /// merged.
    ready: Vec<(CellId, Beam)>,
    /// How many more cells portal traversal may enter by a shortcut that skips its work queue. Only
    /// the queue detects a cycle of portals in a corrupt file, so the limit prevents an endless
    /// loop.
    bypasses_left: u32,
    /// The stack of nodes still to test in the current cell's bounding volume hierarchy.
    node_stack: Vec<u32>,
    /// The clusters found visible through the portals so far, with many duplicates.
    hit_clusters: CompactList,
    /// The cells that are visible through the portals, including those that are not in memory.
    pub cells: BitSet,
    /// The clusters that are visible through the portals.
    pub clusters: BitSet,
}

impl Traversal {
    pub fn new(index: &Index) -> Self {
        Self {
            beam_queue: BeamQueue::new(&index.tree),
            ready: Vec::new(),
            bypasses_left: 0,
            node_stack: Vec::new(),
            hit_clusters: CompactList::default(),
            cells: BitSet::new(index.tree.cell_count()),
            clusters: BitSet::new(index.cluster_count as usize),
        }
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.clusters.clear();
    }

    /// Traverses the portals, and adds the cells and clusters that it reaches to the results.
    pub fn run(&mut self, input: &TraversalInput) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = kernel::Avx2::detect() {
            return self.run_with(avx2, input);
        }
        self.run_with(kernel::Portable, input);
    }

    fn run_with(&mut self, kernel: impl Kernel, input: &TraversalInput) {
        for octant in Octant::all() {
            let Some(beam) = input.frustum.beam(octant) else { continue };
            let eyes = OctantEyes::new(&input.eyes, octant, input.frustum.side_normals());
            let through = |beam: Beam, mirror: &Bounds| {
                let offsets = Some(eyes.offsets(mirror))
                    .filter(|offsets| offsets.max.cmpge(offsets.min).all())?;
                Some(beam.intersection(&Beam::to_box(offsets))).filter(|beam| !beam.is_empty())
            };
            let Some(beam) = input.mirror_bounds.iter().try_fold(beam, through) else { continue };
            self.beam_queue.clear();
            input.start.iter().for_each(|&cell| self.beam_queue.add(cell, beam, octant));
            kernel.run_with_features(
                #[inline(always)]
                || self.trace_octant(kernel, input, &eyes),
            );
        }
        self.hit_clusters.drain().iter().for_each(|&cluster| _ = self.clusters.insert(cluster));
        input.pvs.iter().for_each(|pvs| self.clusters.intersect_with(&pvs.clusters));
    }

    /// Traverses the portals for one octant of view directions, until no queued cell remains.
    #[inline(always)]
    fn trace_octant(&mut self, kernel: impl Kernel, input: &TraversalInput, eyes: &OctantEyes) {
        while self.beam_queue.pop_cell(&mut self.ready) {
            self.bypasses_left = MAX_QUEUE_BYPASSES;
            while let Some((cell, beam)) = self.ready.pop() {
                self.cells.insert(cell);
                let Some(sector) = input.world.sector(Index::sector_of(cell)) else { continue };
                let visit = CellVisit { input, eyes, sector, cell: cell % CELLS_PER_SECTOR, beam };
                let mut next = Some(visit.cell);
                while let Some(node) = next.map(|next| &sector.nodes()[next as usize]) {
                    let reached = kernel.reached(node, eyes, &beam) & node.usable(eyes.octant);
                    self.handle_hits(kernel, &visit, node, reached);
                    next = self.node_stack.pop();
                }
            }
        }
    }

    /// Handles the boxes of a BVH node that the view hits, given as bits in `reached`. A box may
    /// hold a child node to descend into, a cluster to mark visible or a portal to continue
    /// through.
    #[inline(always)]
    fn handle_hits(
        &mut self,
        kernel: impl Kernel,
        visit @ CellVisit { input, eyes, .. }: &CellVisit,
        node: &BvhNode,
        reached: u8,
    ) {
        let reached = |kind: LaneKind| reached & node.lanes_of(kind);
        for child in lanes(reached(LaneKind::Branch)).map(|lane| node.numbers[lane]) {
            kernel.prefetch(&visit.sector.nodes()[child as usize]);
            self.node_stack.push(child);
        }
        self.hit_clusters.push_masked(&node.numbers, reached(LaneKind::Cluster));
        for lane in lanes(reached(LaneKind::Neighbour)) {
            self.enter_cell(
                kernel,
                visit,
                node.numbers[lane],
                &Beam::to_box(eyes.offsets(&node.bounds(lane))),
            );
        }
        for lane in lanes(reached(LaneKind::Portal)) {
            let portals = &visit.sector.cells()[visit.cell as usize].portals;
            let portal = &portals[node.numbers[lane] as usize];
            if let Some(through) = visit.beam_to(portal) {
                self.enter_cell(kernel, visit, portal.neighbour, &through);
            }
        }
        for leaf in lanes(reached(LaneKind::Sweep)).map(|lane| node.numbers[lane]) {
            if !input.is_in_rest_pose(leaf) {
                self.clusters.insert(leaf);
            }
        }
    }

    /// Continues the traversal into `cell`, narrowing the view directions to `through`, those that
    /// pass through the portal. Directions normally wait in a queue to be merged with others that
    /// enter the same cell, but skip the queue if the cell has only one entrance.
    #[inline(always)]
    fn enter_cell(
        &mut self,
        kernel: impl Kernel,
        CellVisit { input, eyes, beam, .. }: &CellVisit,
        cell: CellId,
        through: &Beam,
    ) {
        if input.pvs.is_some_and(|pvs| !pvs.cells.contains(cell)) {
            return;
        }
        let sector = input.world.sector(Index::sector_of(cell));
        let root = sector.map(|sector| &sector.nodes()[(cell % CELLS_PER_SECTOR) as usize]);
        root.into_iter().for_each(|root| kernel.prefetch(root));
        if root.is_some_and(|root| root.has_one_entrance(eyes.octant)) && self.bypasses_left > 0 {
            self.bypasses_left -= 1;
            self.ready.push((cell, beam.intersection(through)));
        } else {
            self.beam_queue.add(cell, beam.intersection(through), eyes.octant);
        }
    }
}

/// The state for testing one set of view directions against one cell's clusters and portals.
struct CellVisit<'a> {
    input: &'a TraversalInput<'a>,
    eyes: &'a OctantEyes,
    sector: &'a Sector,
    /// The index of the visited cell within its sector, which is a group of cells that load
    /// together.
    cell: u32,
    beam: Beam,
}

impl CellVisit<'_> {
    /// Returns the view directions that pass through `portal`. Returns `None` if the portal is
    /// blocked, as by a closed door, or if the eyes are already beyond it. A portal that is not
    /// axis-aligned also gives `None` if the current view directions miss it.
    #[inline(always)]
    fn beam_to(&self, portal: &Portal) -> Option<Beam> {
        let (min_distance, max_distance) = portal.plane.distance_range(&self.input.eyes);
        // No sightline leaves through a portal that every eye is already beyond.
        if min_distance > 0.001 || self.input.is_closed(portal) {
            return None;
        }
        let offsets = self.eyes.offsets(&portal.bounds);
        if portal.is_axial() {
            return Some(Beam::to_box(offsets));
        }
        let normal = portal.plane.normal * Vec3::from(self.eyes.signs);
        let plane = Plane { normal, offset: -min_distance.midpoint(max_distance) };
        // The single-precision error in the plane's offset grows with distance from the origin.
        let rounding = 1e-6 * portal.bounds.min.abs().max(portal.bounds.max.abs()).max_element();
        let through =
            Beam::to_plane(offsets, plane, (max_distance - min_distance) / 2.0 + rounding);
        (!self.beam.intersection(&through).is_empty()).then_some(through)
    }
}

impl TraversalInput<'_> {
    /// Returns whether a portal blocks sight. It does if it lies in a closed door, or on the cut
    /// face of a solid from which an opening such as an arch was carved. Neither blocks a sightline
    /// that may start inside the door or the solid.
    #[inline(always)]
    fn is_closed(&self, portal: &Portal) -> bool {
        let solid = match &portal.gate {
            Some(Gate::Cap(solid)) => solid,
            &Some(Gate::Door(door)) if self.openings[door as usize] == 0.0 => {
                &self.world.index().doors[door as usize].bounds
            }
            _ => return false,
        };
        !solid.touches(&self.near)
    }

    /// Returns whether a cluster is known to be in its modelled position: it is static, or belongs
    /// to a closed door. Returns false if the cluster's metadata is not in memory.
    pub fn is_in_rest_pose(&self, cluster: ClusterId) -> bool {
        let motion = self.world.cluster(cluster).map(|cluster| cluster.motion);
        motion.is_some_and(|motion| motion.is_none_or(|m| self.openings[m.door as usize] == 0.0))
    }
}
