//! Rays against triangles, four boxes or four triangles at a time (Dammertz, Hanika and Keller,
//! "Shallow bounding volume hierarchies for fast SIMD ray tracing of incoherent rays", 2008).
//!
//! `obvhs` builds the tree. Its own traversal is made for graphics cards, and is much slower here.

use crate::sequence::Sequence;
use glam::{Vec3, Vec4};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::{Bvh2, builder::build_bvh2};
use promenade_world::Bounds;
use rayon::prelude::*;
use std::collections::VecDeque;
use std::ops::ControlFlow;

const LANES: usize = 4;
/// Marks a child that is a pack.
const PACK: u32 = 1 << 31;
/// Three for each level of a tree far deeper than any that is built.
const STACK: usize = 96;
/// Each triangle is this much too large, as a share of itself, so that no ray slips between two.
const OVERLAP: f32 = 2e-6;

type Wide = [Vec4; 3];

/// A lane that is not used has an empty box.
#[derive(Clone, Copy)]
struct Node {
    /// The least corners, and the greatest.
    corners: [Wide; 2],
    children: [u32; LANES],
}

/// A lane that is not used has no area.
#[derive(Clone, Copy, Default)]
struct Pack {
    corner: Wide,
    sides: [Wide; 2],
    triangles: [u32; LANES],
}

pub struct Hierarchy {
    /// The first is the root.
    nodes: Vec<Node>,
    packs: Vec<Pack>,
}

impl Hierarchy {
    pub fn new(triangles: &[[Vec3; 3]]) -> Self {
        // Boxes that are all alike would be joined in one long chain, so each is grown a little differently.
        let boxed = |(number, corners): (usize, &[Vec3; 3])| {
            let Aabb { min, max } = Aabb::from_points(&corners.map(Into::into));
            let sequence = Sequence::of(number as u32);
            let [low, high] = [0, 1].map(|kind| {
                sequence
                    .point(kind, number as u32)
                    .extend(sequence.point(2, kind as u32).x)
                    .to_vec3a()
            });
            let room = 1e-3 * (max - min).max_element().min(1.0);
            Aabb::new(min - low * room, max + high * room)
        };
        let boxes: Vec<Aabb> = triangles.par_iter().enumerate().map(boxed).collect();
        let binary = build_bvh2(
            &boxes,
            BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::fast_build() },
            &mut Default::default(),
        );
        let mut hierarchy = Self { nodes: Vec::new(), packs: Vec::new() };
        let mut waiting = VecDeque::from([Vec::from_iter((!triangles.is_empty()).then_some(0))]);
        while let Some(members) = waiting.pop_front() {
            hierarchy.add_node(&binary, members, triangles, &mut waiting);
        }
        hierarchy
    }

    /// Opens the largest of these nodes of the binary tree until there are four.
    fn add_node(
        &mut self,
        binary: &Bvh2,
        mut members: Vec<usize>,
        triangles: &[[Vec3; 3]],
        waiting: &mut VecDeque<Vec<usize>>,
    ) {
        while members.len() < LANES {
            let area = |&place: &usize| binary.nodes[members[place]].aabb().half_area();
            let closed =
                (0..members.len()).filter(|&place| few_under(binary, members[place]).is_none());
            let Some(place) = closed.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
            let first = binary.nodes[members.swap_remove(place)].first_index as usize;
            members.extend([first, first + 1]);
        }
        let mut node =
            Node { corners: [[Vec4::INFINITY; 3], [Vec4::NEG_INFINITY; 3]], children: [0; LANES] };
        for (lane, member) in members.into_iter().enumerate() {
            let Aabb { min, max } = *binary.nodes[member].aabb();
            // Grown by more than a ray's rounding.
            let slack = (min.abs().max(max.abs()).max_element() + 10.0) * 4e-7;
            set_lane(&mut node.corners[0], lane, (min - slack).into());
            set_lane(&mut node.corners[1], lane, (max + slack).into());
            node.children[lane] = match few_under(binary, member) {
                Some(few) => self.add_pack(&few, triangles),
                None => {
                    waiting.push_back(vec![member]);
                    (self.nodes.len() + waiting.len()) as u32
                }
            };
        }
        self.nodes.push(node);
    }

    fn add_pack(&mut self, few: &[u32], triangles: &[[Vec3; 3]]) -> u32 {
        let mut pack = Pack { triangles: [u32::MAX; LANES], ..Pack::default() };
        for (lane, &triangle) in few.iter().enumerate() {
            let [a, b, c] = triangles[triangle as usize];
            set_lane(&mut pack.corner, lane, a);
            set_lane(&mut pack.sides[0], lane, b - a);
            set_lane(&mut pack.sides[1], lane, c - a);
            pack.triangles[lane] = triangle;
        }
        self.packs.push(pack);
        PACK | (self.packs.len() as u32 - 1)
    }

    /// Visits the triangles that a ray meets, with their distances, roughly the nearest first. Each
    /// visit says how far to go on looking.
    #[inline(always)]
    pub fn trace(
        &self,
        from: Vec3,
        direction: Vec3,
        mut length: f32,
        mut visit: impl FnMut(usize, f32) -> ControlFlow<(), f32>,
    ) {
        let splat =
            |vector: Vec3| [Vec4::splat(vector.x), Vec4::splat(vector.y), Vec4::splat(vector.z)];
        let inverse = direction.recip().clamp(Vec3::splat(-1e20), Vec3::splat(1e20));
        let (origin, way, scale) = (splat(from), splat(direction), splat(inverse));
        let near = [inverse.x < 0.0, inverse.y < 0.0, inverse.z < 0.0].map(usize::from);
        let (mut stack, mut count) = ([(0.0, 0); STACK], 0);
        let mut next = 0;
        loop {
            if next & PACK == 0 {
                let node = &self.nodes[next as usize];
                let reach = |corner: usize, axis: usize| {
                    (node.corners[near[axis] ^ corner][axis] - origin[axis]) * scale[axis]
                };
                let entry = reach(0, 0).max(reach(0, 1)).max(reach(0, 2).max(Vec4::ZERO));
                let exit = reach(1, 0).min(reach(1, 1)).min(reach(1, 2).min(Vec4::splat(length)));
                let mut met = lanes(entry.cmple(exit * 1.000_001).bitmask());
                if let Some(lane) = met.next() {
                    let (entry, mut nearest) =
                        (entry.to_array(), (entry[lane], node.children[lane]));
                    for lane in met {
                        let other = (entry[lane], node.children[lane]);
                        (nearest, stack[count]) =
                            if other.0 < nearest.0 { (other, nearest) } else { (nearest, other) };
                        count = (count + 1).min(STACK - 1);
                    }
                    next = nearest.1;
                    continue;
                }
            } else {
                let pack = &self.packs[(next & !PACK) as usize];
                let (distances, met) = pack.meet(&origin, &way, length);
                for lane in lanes(met) {
                    if distances[lane] < length {
                        let ControlFlow::Continue(limit) =
                            visit(pack.triangles[lane] as usize, distances[lane])
                        else {
                            return;
                        };
                        length = length.min(limit);
                    }
                }
            }
            let Some(top) = stack[..count].iter().rposition(|waiting| waiting.0 <= length) else {
                return;
            };
            (next, count) = (stack[top].1, top);
        }
    }

    /// Whether any triangle is found, among those whose packs' boxes touch a box.
    pub fn find_near(
        &self,
        Bounds { min, max }: &Bounds,
        mut is_found: impl FnMut(usize) -> bool,
    ) -> bool {
        let mut waiting = vec![0];
        while let Some(next) = waiting.pop() {
            if next & PACK == 0 {
                let Node { corners: [low, high], children } = &self.nodes[next as usize];
                let overlaps = |axis: usize| {
                    (low[axis].cmple(Vec4::splat(max[axis]))
                        & high[axis].cmpge(Vec4::splat(min[axis])))
                    .bitmask()
                };
                waiting.extend(
                    lanes(overlaps(0) & overlaps(1) & overlaps(2)).map(|lane| children[lane]),
                );
            } else {
                let triangles = self.packs[(next & !PACK) as usize].triangles;
                let mut used = triangles.into_iter().filter(|&triangle| triangle != u32::MAX);
                if used.any(|triangle| is_found(triangle as usize)) {
                    return true;
                }
            }
        }
        false
    }
}

impl Pack {
    /// Möller and Trumbore's test (1997): the distances, and a bit for each that is met.
    #[inline(always)]
    fn meet(&self, origin: &Wide, way: &Wide, length: f32) -> ([f32; LANES], u32) {
        let cross = |a: &Wide, b: &Wide| {
            [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
        };
        let dot = |a: &Wide, b: &Wide| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let [a, b] = &self.sides;
        let offset =
            [origin[0] - self.corner[0], origin[1] - self.corner[1], origin[2] - self.corner[2]];
        let (p, q) = (cross(way, b), cross(&offset, a));
        let scale = dot(a, &p).recip();
        let (u, v, distance) = (dot(&offset, &p) * scale, dot(way, &q) * scale, dot(b, &q) * scale);
        let is_inside = u.cmpge(Vec4::splat(-OVERLAP))
            & v.cmpge(Vec4::splat(-OVERLAP))
            & (u + v).cmple(Vec4::splat(1.0 + OVERLAP));
        let is_in_range = distance.cmpgt(Vec4::ZERO) & distance.cmplt(Vec4::splat(length));
        (distance.to_array(), (is_inside & is_in_range).bitmask())
    }
}

/// The set bits. The remainder spares each use of a lane its bounds check.
#[inline(always)]
fn lanes(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

fn set_lane(wide: &mut Wide, lane: usize, vector: Vec3) {
    (0..3).for_each(|axis| wide[axis][lane] = vector[axis]);
}

/// The triangles under a node, if they fit in a pack.
fn few_under(binary: &Bvh2, node: usize) -> Option<Vec<u32>> {
    let (mut few, mut waiting) = (Vec::new(), vec![node]);
    while let Some(node) = waiting.pop().map(|node| &binary.nodes[node]) {
        let first = node.first_index as usize;
        match node.is_leaf() {
            true => few.extend(&binary.primitive_indices[first..first + node.prim_count as usize]),
            false => waiting.extend([first, first + 1]),
        }
        if few.len() + waiting.len() > LANES {
            return None;
        }
    }
    Some(few)
}

#[cfg(test)]
mod tests {
    use super::*;
    use obvhs::{ray::Ray, triangle::Triangle};

    #[test]
    fn a_ray_meets_what_it_would_if_tried_against_every_triangle() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        for count in [0, 1, 5, 700] {
            let triangles = Vec::from_iter(
                (0..count)
                    .map(|_| (point() * 4.0, [point(), point(), point()]))
                    .map(|(middle, corners)| corners.map(|corner| middle + corner)),
            );
            let hierarchy = Hierarchy::new(&triangles);
            for ray in 0..500 {
                let from = point() * 4.0;
                let direction = if ray < 50 { Vec3::NEG_Y } else { point().normalize() };
                let each =
                    triangles.iter().map(|corners| corners.map(Into::into)).map(|[v0, v1, v2]| {
                        Triangle { v0, v1, v2 }
                            .intersect(&Ray::new_inf(from.into(), direction.into()))
                    });
                let (expected, mut found) = (each.fold(f32::MAX, f32::min), f32::MAX);
                hierarchy.trace(from, direction, f32::MAX, |_, distance| {
                    found = distance;
                    ControlFlow::Continue(distance)
                });
                assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
            }
        }
    }
}
