//! The boxes of one cell, eight to a block, so that a beam meets them all in a few instructions.
//!
//! Most cells need one block. A façade or a hall has thousands of boxes, and gets a bounding volume
//! hierarchy, split by surface area (Wald, Benthin and Boulos, "Getting rid of packets", 2008). We
//! split only at multiples of eight, which keeps the blocks full.

use crate::{Bounds, Cell, Octant};
use glam::Vec3;

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Block {
    /// The least corners and then the greatest, axis by axis.
    pub corners: [[[f32; LANES]; 3]; 2],
    /// What each lane's box holds, as its [`Target`] says.
    pub numbers: [u32; LANES],
    /// For each kind of target, a bit for each lane that has it.
    targets: [u8; Target::ALL.len()],
    /// For each octant, a bit for each lane that a sightline of that octant may use.
    usable: [u8; 8],
    /// In a root: a bit for each octant whose sightlines have only one way into the cell.
    has_one_entrance: u8,
}

#[derive(Clone, Copy)]
pub enum Target {
    /// Another block of the sector.
    Branch,
    /// The cell beyond an axial portal with no gate, of which the box says all.
    Neighbour,
    /// Any other portal, by its position in the cell's.
    Portal,
    Cluster,
    /// The cluster of a door's leaf, which may swing through the box.
    Sweep,
}

impl Target {
    const ALL: [Self; 5] =
        [Self::Branch, Self::Neighbour, Self::Portal, Self::Cluster, Self::Sweep];
}

impl Block {
    #[inline]
    pub fn usable(&self, octant: Octant) -> u8 {
        self.usable[octant.number()]
    }

    #[inline]
    pub fn has_one_entrance(&self, octant: Octant) -> bool {
        self.has_one_entrance >> octant.number() & 1 == 1
    }

    #[inline]
    pub fn bounds(&self, lane: usize) -> Bounds {
        let corner = |[x, y, z]: &[[f32; LANES]; 3]| Vec3::new(x[lane], y[lane], z[lane]);
        Bounds::new(corner(&self.corners[0]), corner(&self.corners[1]))
    }

    #[inline]
    pub fn lanes_of(&self, target: Target) -> u8 {
        self.targets[target as usize]
    }

    #[inline]
    pub fn target(&self, lane: usize) -> Target {
        let mut all = Target::ALL.into_iter();
        all.find(|&target| self.lanes_of(target) >> lane & 1 == 1).unwrap_or(Target::Cluster)
    }

    fn set(&mut self, lane: usize, item: &Item) {
        for axis in 0..3 {
            self.corners[0][axis][lane] = item.bounds.min[axis];
            self.corners[1][axis][lane] = item.bounds.max[axis];
        }
        self.numbers[lane] = item.number;
        self.targets[item.target as usize] |= 1 << lane;
        for (octant, lanes) in self.usable.iter_mut().enumerate() {
            *lanes |= (item.octants >> octant & 1) << lane;
        }
    }
}

/// The lanes whose bits are set.
#[inline]
pub fn lanes(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[derive(Clone, Copy)]
struct Item {
    bounds: Bounds,
    target: Target,
    number: u32,
    /// A bit for each octant that may use it.
    octants: u8,
}

pub(crate) fn build(cells: &[Cell]) -> Vec<Block> {
    let mut blocks = vec![Block::default(); cells.len()];
    for (root, cell) in cells.iter().enumerate() {
        blocks[root] = block(&mut items(cell), &mut blocks);
        blocks[root].has_one_entrance = octants(|octant| {
            let entrances = cell
                .portals
                .iter()
                .filter(|portal| octant.opposite().can_follow(portal.plane.normal));
            // A slanted portal may lead both ways, and so round in a circle.
            entrances.map(|portal| if portal.is_axial() { 1 } else { 2 }).sum::<usize>() == 1
        });
    }
    blocks.shrink_to_fit();
    blocks
}

fn octants(holds: impl Fn(Octant) -> bool) -> u8 {
    Octant::all().filter(|&octant| holds(octant)).map(|octant| 1 << octant.number()).sum()
}

fn items(cell: &Cell) -> Vec<Item> {
    let portals = cell.portals.iter().zip(0..).map(|(portal, position)| {
        let (target, number) = match portal.gate {
            None if portal.is_axial() => (Target::Neighbour, portal.neighbour),
            _ => (Target::Portal, position),
        };
        let octants = octants(|octant| octant.can_follow(portal.plane.normal));
        Item { bounds: portal.bounds, target, number, octants }
    });
    let references = cell.contents.iter().map(|reference| Item {
        bounds: reference.bounds,
        target: if reference.swept { Target::Sweep } else { Target::Cluster },
        number: reference.cluster,
        octants: u8::MAX,
    });
    portals.chain(references).collect()
}

/// The block for these items. Those below it are added to `blocks`.
fn block(items: &mut [Item], blocks: &mut Vec<Block>) -> Block {
    let mut groups = vec![items];
    while groups.len() < LANES {
        groups.sort_by_key(|group| group.len());
        let Some(largest) = groups.pop_if(|group| group.len() > LANES) else { break };
        let (first, second) = split(largest);
        groups.extend([first, second]);
    }
    groups.sort_by_key(|group| group.len());

    let (mut spare, mut lanes) = (LANES - groups.len(), Vec::new());
    for group in groups {
        if group.len() <= spare + 1 {
            spare = spare + 1 - group.len();
            lanes.extend_from_slice(group);
            continue;
        }
        let (bounds, below) = (enclosing(group), block(group, blocks));
        let octants = group.iter().fold(0, |all, item| all | item.octants);
        lanes.push(Item { bounds, target: Target::Branch, number: blocks.len() as u32, octants });
        blocks.push(below);
    }
    let mut block = Block::default();
    lanes.iter().enumerate().for_each(|(lane, item)| block.set(lane, item));
    block
}

fn enclosing(items: &[Item]) -> Bounds {
    Bounds::enclosing(items.iter().map(|item| item.bounds))
}

fn area(bounds: &Bounds) -> f32 {
    let size = bounds.size();
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// Along one of the axes, or else the large boxes from the small.
fn split(items: &mut [Item]) -> (&mut [Item], &mut [Item]) {
    let sort = |items: &mut [Item], way: usize| {
        let key =
            |item: &Item| if way < 3 { item.bounds.centre()[way] } else { area(&item.bounds) };
        items.sort_by(|a, b| key(a).total_cmp(&key(b)));
    };
    let mut best = (f32::INFINITY, 0, LANES);
    for way in 0..4 {
        sort(items, way);
        let runs: Vec<Bounds> = items.chunks(LANES).map(enclosing).collect();
        let grown = |all: &mut Bounds, run: &Bounds| {
            *all = all.union(run);
            Some(area(all))
        };
        let before: Vec<f32> = runs.iter().scan(Bounds::EMPTY, grown).collect();
        let after: Vec<f32> = runs.iter().rev().scan(Bounds::EMPTY, grown).collect();
        // Neither side gets less than an eighth, which bounds the depth.
        let least = runs.len().div_ceil(8);
        for cut in least..=runs.len() - least {
            let rest = runs.len() - cut;
            let cost = before[cut - 1] * cut as f32 + after[rest - 1] * rest as f32;
            if cost < best.0 || way == 0 && cut == least {
                best = (cost, way, cut * LANES);
            }
        }
    }
    sort(items, best.1);
    items.split_at_mut(best.2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ClusterId, ClusterRef};

    fn clusters_below(blocks: &[Block], block: usize, within: Bounds, found: &mut Vec<ClusterId>) {
        for lane in lanes(blocks[block].usable[0]) {
            let (bounds, number) = (blocks[block].bounds(lane), blocks[block].numbers[lane]);
            assert_eq!(within.union(&bounds), within);
            match blocks[block].target(lane) {
                Target::Branch => clusters_below(blocks, number as usize, bounds, found),
                Target::Cluster => found.push(number),
                _ => panic!("the cell has only clusters"),
            }
        }
    }

    #[test]
    fn every_box_is_in_the_tree_once_and_inside_its_branches_and_blocks_are_mostly_full() {
        for count in [0, 1, 8, 9, 15, 16, 64, 65, 700, 5000] {
            let reference = |cluster: u32| {
                let corner =
                    glam::UVec3::from([7, 11, 13].map(|prime| cluster * 5 % prime)).as_vec3();
                ClusterRef { cluster, bounds: Bounds::new(corner, corner + 1.0), swept: false }
            };
            let (bounds, contents) =
                (Bounds::new(Vec3::ZERO, Vec3::splat(14.0)), (0..count).map(reference).collect());
            let blocks = build(&[Cell { bounds, portals: Vec::new(), contents, pvs: None }]);
            let mut found = Vec::new();
            clusters_below(&blocks, 0, bounds, &mut found);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(0..count));
            assert!(blocks.len() <= 1 + count as usize / 5, "{} blocks for {count}", blocks.len());
        }
    }
}
