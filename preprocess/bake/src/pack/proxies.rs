//! Packs each cluster table's large shapes as its proxy meshes, and the world's largest into one chunk.

use super::geometry::Chunks;
use super::shapes::{Shape, keep_within};
use promenade_world::{ChunkId, Geometry, ProxyMesh};
use std::collections::{BTreeMap, BTreeSet};

/// The coarsest chunk has a vertex for this many of the model's triangles, within limits.
const TRIANGLES_PER_VERTEX: u64 = 250;
const COARSEST_VERTICES: [u64; 2] = [500, 60_000];

/// `shapes` has a list for each cluster table.
pub fn pack(
    shapes: &[Vec<Shape>],
    first_table: ChunkId,
    first_chunk: ChunkId,
    model_triangles: u64,
) -> (Vec<Geometry>, Vec<ProxyMesh>) {
    let [least, most] = COARSEST_VERTICES;
    let largest =
        largest(shapes, (model_triangles / TRIANGLES_PER_VERTEX).clamp(least, most) as usize);
    let (mut chunks, mut proxies) = (Chunks::new(first_chunk), Vec::new());
    let (mut filling, mut coarsest) = (None, None);
    for (number, shapes) in shapes.iter().enumerate() {
        let mut by_door = BTreeMap::<_, Vec<usize>>::new();
        for (member, shape) in shapes.iter().enumerate() {
            by_door.entry(shape.door).or_default().push(member);
        }
        for (door, mut members) in by_door {
            let geometry = |&member: &usize| &shapes[member].geometry;
            let chunk = chunks.with_room(&mut filling);
            let coarse = chunks.append(chunk, members.iter().map(geometry));
            members.retain(|&member| largest.contains(&(number, member)));
            let coarsest = (!members.is_empty()).then(|| {
                let chunk = *coarsest.get_or_insert_with(|| chunks.begin());
                chunks.append(chunk, members.iter().map(geometry))
            });
            proxies.push(ProxyMesh {
                table: first_table + number as ChunkId,
                door,
                coarse,
                coarsest,
            });
        }
    }
    (chunks.all, proxies)
}

/// Each by its cluster table and its position there. A façade counts for more than a plain inner wall,
/// though its windows cost it vertices.
fn largest(shapes: &[Vec<Shape>], vertices: usize) -> BTreeSet<(usize, usize)> {
    let numbered = shapes.iter().enumerate().flat_map(|(table, shapes)| {
        shapes.iter().enumerate().map(move |(member, shape)| ((table, member), shape))
    });
    let mut ranked: Vec<_> = numbered.collect();
    let worth = |shape: &Shape| shape.area / (shape.geometry.vertices.len() as f64).sqrt();
    ranked.sort_by(|a, b| worth(b.1).total_cmp(&worth(a.1)));
    keep_within(&mut ranked, vertices, |(_, shape)| shape);
    ranked.into_iter().map(|(place, _)| place).collect()
}
