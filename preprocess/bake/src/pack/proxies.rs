//! Packs the proxy meshes, which are drawn in place of geometry that has not been loaded yet.
//!
//! Each cluster table (a group of 256 consecutive clusters) has a proxy mesh for its static
//! geometry and one for each of its doors. The most important surfaces in the whole world are also
//! copied into one *coarsest* chunk.

use super::geometry::GeometryChunks;
use super::simplify::{ProxyPart, keep_within_budget};
use promenade_world::{ChunkId, Geometry, ProxyMesh};
use std::collections::{BTreeMap, BTreeSet};

/// A very coarse mesh of the whole world is drawn while geometry loads. Its budget is one vertex
/// for this many triangles of the model.
const TRIANGLES_PER_VERTEX: u64 = 250;
/// A very coarse mesh of the whole world is drawn while geometry loads. Its vertex budget grows
/// with the model, but is clamped to this range.
const COARSEST_VERTICES: [u64; 2] = [500, 60_000];

/// Packs the simplified surfaces that stand in for unloaded geometry. Returns their chunks,
/// numbered from `first_chunk`, and the proxy meshes that refer to those chunks. `parts` has one
/// list of surfaces for each group of 256 consecutive clusters.
pub fn pack(
    parts: &[Vec<ProxyPart>],
    first_table: ChunkId,
    first_chunk: ChunkId,
    model_triangles: u64,
) -> (Vec<Geometry>, Vec<ProxyMesh>) {
    let [min, max] = COARSEST_VERTICES;
    let selected =
        select_coarsest(parts, (model_triangles / TRIANGLES_PER_VERTEX).clamp(min, max) as usize);
    let (mut chunks, mut proxies) = (GeometryChunks::new(first_chunk), Vec::new());
    let (mut open_chunk, mut coarsest) = (None, None);
    for (table, parts) in parts.iter().enumerate() {
        let mut by_door = BTreeMap::<_, Vec<usize>>::new();
        for (member, part) in parts.iter().enumerate() {
            by_door.entry(part.door).or_default().push(member);
        }
        for (door, mut members) in by_door {
            let geometry = |&member: &usize| &parts[member].geometry;
            let chunk = chunks.chunk_with_space(&mut open_chunk);
            let coarse = chunks.append(chunk, members.iter().map(geometry));
            members.retain(|&member| selected.contains(&(table, member)));
            let coarsest = (!members.is_empty()).then(|| {
                let chunk = *coarsest.get_or_insert_with(|| chunks.start_chunk());
                chunks.append(chunk, members.iter().map(geometry))
            });
            proxies.push(ProxyMesh {
                table: first_table + table as ChunkId,
                door,
                coarse,
                coarsest,
            });
        }
    }
    (chunks.all, proxies)
}

/// Selects the surfaces for a very coarse mesh of the whole world, which is drawn while geometry
/// loads and may have `vertices` vertices. Returns `(i, j)` for each chosen `parts[i][j]`.
///
/// Surfaces are ranked by area over the square root of their vertex count, so that a façade with
/// many windows still outranks a plain interior wall.
fn select_coarsest(parts: &[Vec<ProxyPart>], vertices: usize) -> BTreeSet<(usize, usize)> {
    let numbered = parts.iter().enumerate().flat_map(|(table, parts)| {
        parts.iter().enumerate().map(move |(member, part)| ((table, member), part))
    });
    let mut ranked: Vec<_> = numbered.collect();
    let priority = |part: &ProxyPart| part.area / (part.geometry.vertices.len() as f64).sqrt();
    ranked.sort_by(|a, b| priority(b.1).total_cmp(&priority(a.1)));
    keep_within_budget(&mut ranked, vertices, |(_, part)| part);
    ranked.into_iter().map(|(key, _)| key).collect()
}
