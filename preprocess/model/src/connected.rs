//! Connected components of a graph, found with a union-find (disjoint-set) structure.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Returns the connected components of the graph that has the nodes `0..count` and the edges
/// `links`. Each component is in ascending order, and the components are sorted by their first
/// node.
pub fn connected(count: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut item: usize) -> usize {
        while parents[item] != item {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }
        item
    }
    let mut parents: Vec<usize> = (0..count).collect();
    for (a, b) in links {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a.max(b)] = a.min(b);
    }
    let mut groups = vec![Vec::new(); count];
    (0..count).for_each(|item| groups[root(&mut parents, item)].push(item));
    groups.retain(|group| !group.is_empty());
    groups
}

/// Groups the nodes `0..count` that share a key, directly or through other nodes. `keys` lists
/// `(node, key)` pairs. Each group is in ascending order, and groups are sorted by their first
/// node.
pub fn connected_by<Key: Eq + Hash>(
    count: usize,
    keys: impl IntoIterator<Item = (usize, Key)>,
) -> Vec<Vec<usize>> {
    let mut first_with = FxHashMap::default();
    let link = |(item, key)| (item, *first_with.entry(key).or_insert(item));
    connected(count, keys.into_iter().map(link))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_keys_connect_nodes_transitively_and_components_are_sorted() {
        let keys = [(4, 'a'), (3, 'b'), (2, 'c'), (4, 'c'), (1, 'b'), (0, 'a')];
        assert_eq!(connected_by(6, keys), [vec![0, 2, 4], vec![1, 3], vec![5]]);
    }
}
