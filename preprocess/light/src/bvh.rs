//! A four-wide bounding volume hierarchy (BVH) that tests a ray against four boxes or four
//! triangles at once (Dammertz, Hanika and Keller, "Shallow bounding volume hierarchies for fast
//! SIMD ray tracing of incoherent rays", 2008).
//!
//! `obvhs` builds a binary tree, which is collapsed here. The traversal in `obvhs` is designed for
//! GPUs, and is much slower than this one on a CPU.

use crate::sequence::SampleSequence;
use glam::{Vec3, Vec4};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::{Bvh2, builder::build_bvh2};
use promenade_world::Bounds;
use rayon::prelude::*;
use std::collections::VecDeque;
use std::ops::ControlFlow;

const LANES: usize = 4;
/// The bit of a BVH child index that marks the child as a leaf of up to four triangles, and not an
/// inner node.
const PACKET_BIT: u32 = 1 << 31;
/// The size of the traversal stack. It allows three entries for each of 32 levels, which is far
/// deeper than the trees that are built.
const STACK_SIZE: usize = 96;
/// The margin by which triangles are enlarged, in barycentric coordinates, so that no ray passes
/// between two adjacent triangles.
const BARYCENTRIC_EPSILON: f32 = 2e-6;

/// Four 3D vectors in structure-of-arrays layout: all the x components, then y, then z.
type Vec3x4 = [Vec4; 3];

/// An inner BVH node with up to four children, one in each SIMD lane. An unused lane has an empty
/// box.
#[derive(Clone, Copy)]
struct Node {
    /// The minimum and the maximum corners of the children's bounding boxes.
    corners: [Vec3x4; 2],
    /// The index of each child: an inner node, or a leaf of triangles if [`PACKET_BIT`] is set.
    children: [u32; LANES],
}

/// A BVH leaf that holds up to four triangles, one in each SIMD lane. An unused lane has a triangle
/// with no area.
#[derive(Clone, Copy, Default)]
struct TrianglePacket {
    /// The first corner of each triangle.
    corner: Vec3x4,
    /// The vectors from each triangle's first corner to its other two.
    edges: [Vec3x4; 2],
    /// The index of each triangle in the list that the BVH was built from, or `u32::MAX` for an
    /// unused SIMD lane.
    triangles: [u32; LANES],
}

/// A four-wide BVH over triangles, for ray and box queries.
pub struct Bvh4 {
    /// The inner nodes. The root is the first one.
    nodes: Vec<Node>,
    packets: Vec<TrianglePacket>,
}

impl Bvh4 {
    pub fn new(triangles: &[[Vec3; 3]]) -> Self {
        // Identical boxes would build one long chain, so enlarge each by a different amount.
        let jittered_box = |(index, corners): (usize, &[Vec3; 3])| {
            let Aabb { min, max } = Aabb::from_points(&corners.map(Into::into));
            let sequence = SampleSequence::new(index as u32);
            let [low, high] = [0, 1].map(|stream| {
                sequence
                    .point(stream, index as u32)
                    .extend(sequence.point(2, stream as u32).x)
                    .to_vec3a()
            });
            let jitter = 1e-3 * (max - min).max_element().min(1.0);
            Aabb::new(min - low * jitter, max + high * jitter)
        };
        let boxes: Vec<Aabb> = triangles.par_iter().enumerate().map(jittered_box).collect();
        let binary = build_bvh2(
            &boxes,
            BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::fast_build() },
            &mut Default::default(),
        );
        let mut bvh = Self { nodes: Vec::new(), packets: Vec::new() };
        let mut pending = VecDeque::from([Vec::from_iter((!triangles.is_empty()).then_some(0))]);
        while let Some(members) = pending.pop_front() {
            bvh.add_node(&binary, members, triangles, &mut pending);
        }
        bvh
    }

    /// Collapses part of a binary BVH into one four-wide node, whose children start as the binary
    /// nodes `members`. The largest child is replaced by its own two until there are four. A child
    /// with too many triangles for a leaf is queued in `pending`, to become a node later.
    fn add_node(
        &mut self,
        binary: &Bvh2,
        mut members: Vec<usize>,
        triangles: &[[Vec3; 3]],
        pending: &mut VecDeque<Vec<usize>>,
    ) {
        while members.len() < LANES {
            let area = |&slot: &usize| binary.nodes[members[slot]].aabb().half_area();
            let expandable = (0..members.len())
                .filter(|&slot| packet_triangles(binary, members[slot]).is_none());
            let Some(slot) = expandable.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
            let first = binary.nodes[members.swap_remove(slot)].first_index as usize;
            members.extend([first, first + 1]);
        }
        let mut node =
            Node { corners: [[Vec4::INFINITY; 3], [Vec4::NEG_INFINITY; 3]], children: [0; LANES] };
        for (lane, member) in members.into_iter().enumerate() {
            let Aabb { min, max } = *binary.nodes[member].aabb();
            // Pad the box by more than the rounding error of the ray-box test.
            let padding = (min.abs().max(max.abs()).max_element() + 10.0) * 4e-7;
            set_lane(&mut node.corners[0], lane, (min - padding).into());
            set_lane(&mut node.corners[1], lane, (max + padding).into());
            node.children[lane] = match packet_triangles(binary, member) {
                Some(indices) => self.add_packet(&indices, triangles),
                None => {
                    pending.push_back(vec![member]);
                    (self.nodes.len() + pending.len()) as u32
                }
            };
        }
        self.nodes.push(node);
    }

    /// Adds a packet (a BVH leaf of up to four triangles), and returns the child index that its
    /// parent stores for it.
    fn add_packet(&mut self, indices: &[u32], triangles: &[[Vec3; 3]]) -> u32 {
        let mut packet =
            TrianglePacket { triangles: [u32::MAX; LANES], ..TrianglePacket::default() };
        for (lane, &triangle) in indices.iter().enumerate() {
            let [a, b, c] = triangles[triangle as usize];
            set_lane(&mut packet.corner, lane, a);
            set_lane(&mut packet.edges[0], lane, b - a);
            set_lane(&mut packet.edges[1], lane, c - a);
            packet.triangles[lane] = triangle;
        }
        self.packets.push(packet);
        PACKET_BIT | (self.packets.len() as u32 - 1)
    }

    /// Calls `visit` with the index and distance of each triangle that a ray hits within `length`,
    /// roughly from near to far. `visit` returns `Continue` with a new maximum distance, or `Break`
    /// to stop.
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
        let (origin, wide_direction, scale) = (splat(from), splat(direction), splat(inverse));
        let near = [inverse.x < 0.0, inverse.y < 0.0, inverse.z < 0.0].map(usize::from);
        let (mut stack, mut count) = ([(0.0, 0); STACK_SIZE], 0);
        let mut next = 0;
        loop {
            if next & PACKET_BIT == 0 {
                let node = &self.nodes[next as usize];
                let slab_distance = |corner: usize, axis: usize| {
                    (node.corners[near[axis] ^ corner][axis] - origin[axis]) * scale[axis]
                };
                let entry = slab_distance(0, 0)
                    .max(slab_distance(0, 1))
                    .max(slab_distance(0, 2).max(Vec4::ZERO));
                let exit = slab_distance(1, 0)
                    .min(slab_distance(1, 1))
                    .min(slab_distance(1, 2).min(Vec4::splat(length)));
                let mut hits = lanes(entry.cmple(exit * 1.000_001).bitmask());
                if let Some(lane) = hits.next() {
                    let (entry, mut nearest) =
                        (entry.to_array(), (entry[lane], node.children[lane]));
                    for lane in hits {
                        let other = (entry[lane], node.children[lane]);
                        (nearest, stack[count]) =
                            if other.0 < nearest.0 { (other, nearest) } else { (nearest, other) };
                        count = (count + 1).min(STACK_SIZE - 1);
                    }
                    next = nearest.1;
                    continue;
                }
            } else {
                let packet = &self.packets[(next & !PACKET_BIT) as usize];
                let (distances, hits) = packet.intersect(&origin, &wide_direction, length);
                for lane in lanes(hits) {
                    if distances[lane] < length {
                        let ControlFlow::Continue(limit) =
                            visit(packet.triangles[lane] as usize, distances[lane])
                        else {
                            return;
                        };
                        length = length.min(limit);
                    }
                }
            }
            let Some(top) = stack[..count].iter().rposition(|deferred| deferred.0 <= length) else {
                return;
            };
            (next, count) = (stack[top].1, top);
        }
    }

    /// Calls `predicate` with the index of each triangle in the BVH leaves whose boxes touch the
    /// query box. Stops and returns true as soon as the predicate returns true.
    pub fn any_in_box(
        &self,
        Bounds { min, max }: &Bounds,
        mut predicate: impl FnMut(usize) -> bool,
    ) -> bool {
        let mut pending = vec![0];
        while let Some(next) = pending.pop() {
            if next & PACKET_BIT == 0 {
                let Node { corners: [low, high], children } = &self.nodes[next as usize];
                let overlaps = |axis: usize| {
                    (low[axis].cmple(Vec4::splat(max[axis]))
                        & high[axis].cmpge(Vec4::splat(min[axis])))
                    .bitmask()
                };
                pending.extend(
                    lanes(overlaps(0) & overlaps(1) & overlaps(2)).map(|lane| children[lane]),
                );
            } else {
                let triangles = self.packets[(next & !PACKET_BIT) as usize].triangles;
                let mut used = triangles.into_iter().filter(|&triangle| triangle != u32::MAX);
                if used.any(|triangle| predicate(triangle as usize)) {
                    return true;
                }
            }
        }
        false
    }
}

impl TrianglePacket {
    /// Intersects a ray with a BVH leaf's four triangles (Möller and Trumbore, 1997). Returns the
    /// distances, and a mask with one bit for each triangle that is hit within `length`.
    #[inline(always)]
    fn intersect(&self, origin: &Vec3x4, direction: &Vec3x4, length: f32) -> ([f32; LANES], u32) {
        let cross = |a: &Vec3x4, b: &Vec3x4| {
            [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
        };
        let dot = |a: &Vec3x4, b: &Vec3x4| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let [a, b] = &self.edges;
        let offset =
            [origin[0] - self.corner[0], origin[1] - self.corner[1], origin[2] - self.corner[2]];
        let (p, q) = (cross(direction, b), cross(&offset, a));
        let scale = dot(a, &p).recip();
        let (u, v, distance) =
            (dot(&offset, &p) * scale, dot(direction, &q) * scale, dot(b, &q) * scale);
        let is_inside = u.cmpge(Vec4::splat(-BARYCENTRIC_EPSILON))
            & v.cmpge(Vec4::splat(-BARYCENTRIC_EPSILON))
            & (u + v).cmple(Vec4::splat(1.0 + BARYCENTRIC_EPSILON));
        let is_in_range = distance.cmpgt(Vec4::ZERO) & distance.cmplt(Vec4::splat(length));
        (distance.to_array(), (is_inside & is_in_range).bitmask())
    }
}

/// Returns the indices of the set bits of a four-lane SIMD mask. Each index is taken modulo four,
/// so that the compiler can drop the bounds checks where it is used.
#[inline(always)]
fn lanes(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

fn set_lane(vectors: &mut Vec3x4, lane: usize, vector: Vec3) {
    (0..3).for_each(|axis| vectors[axis][lane] = vector[axis]);
}

/// Returns the triangles under a node of a binary BVH, or `None` if there are more than the four
/// that a leaf of the four-wide BVH holds.
fn packet_triangles(binary: &Bvh2, node: usize) -> Option<Vec<u32>> {
    let (mut indices, mut pending) = (Vec::new(), vec![node]);
    while let Some(node) = pending.pop().map(|node| &binary.nodes[node]) {
        let first = node.first_index as usize;
        match node.is_leaf() {
            true => {
                indices.extend(&binary.primitive_indices[first..first + node.prim_count as usize])
            }
            false => pending.extend([first, first + 1]),
        }
        if indices.len() + pending.len() > LANES {
            return None;
        }
    }
    Some(indices)
}

#[cfg(test)]
mod tests {
    use super::*;
    use obvhs::{ray::Ray, triangle::Triangle};

    #[test]
    fn the_closest_hit_matches_a_brute_force_search() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        for count in [0, 1, 5, 700] {
            let triangles = Vec::from_iter(
                (0..count)
                    .map(|_| (point() * 4.0, [point(), point(), point()]))
                    .map(|(centre, corners)| corners.map(|corner| centre + corner)),
            );
            let bvh = Bvh4::new(&triangles);
            for ray in 0..500 {
                let from = point() * 4.0;
                let direction = if ray < 50 { Vec3::NEG_Y } else { point().normalize() };
                let distances =
                    triangles.iter().map(|corners| corners.map(Into::into)).map(|[v0, v1, v2]| {
                        Triangle { v0, v1, v2 }
                            .intersect(&Ray::new_inf(from.into(), direction.into()))
                    });
                let (expected, mut found) = (distances.fold(f32::MAX, f32::min), f32::MAX);
                bvh.trace(from, direction, f32::MAX, |_, distance| {
                    found = distance;
                    ControlFlow::Continue(distance)
                });
                assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
            }
        }
    }
}
