//! Horizontal cross-sections of an object.
//!
//! The inside is decided by the winding of each contour. Unlike the even-odd rule, this allows
//! solids to overlap and surfaces to be open.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use promenade_model::Triangle;
use promenade_model::planar::{Region, edges, from_grid, to_grid};
use std::collections::BTreeMap;

/// A cross-section draws a face that is not part of a closed solid as a wall this many metres
/// thick.
const THICKNESS: f64 = 0.01;

/// Returns the (x, z) region in which a horizontal plane cuts an object. An outward-facing loop is
/// solid, an inward-facing loop is a hole, and an open chain becomes a thin wall.
pub fn section(triangles: &[Triangle], height: f64) -> Region {
    let crossing = |(below, above): (DVec3, DVec3)| {
        (below.y <= height && above.y > height)
            .then(|| to_grid(below.lerp(above, (height - below.y) / (above.y - below.y)).xz()))
    };
    let mut successors = BTreeMap::<[i32; 2], Vec<IVec2>>::new();
    for corners in triangles {
        if let Some((rising, falling)) = edges(corners)
            .find_map(crossing)
            .zip(edges(corners).find_map(|(a, b)| crossing((b, a))))
        {
            successors.entry(rising.into()).or_default().push(falling);
        }
    }

    let (mut loops, mut strips) = (Vec::new(), Vec::new());
    while let Some((&start, _)) = successors.first_key_value() {
        let mut chain = vec![IVec2::from(start)];
        while let Some(next) = chain
            .last()
            .filter(|&&last| chain.len() == 1 || last != chain[0])
            .and_then(|last| pop_successor(&mut successors, last.to_array()))
        {
            chain.push(next);
        }
        let corners = Vec::from_iter(chain.iter().map(|&corner| from_grid(corner)));
        let is_closed = chain.first() == chain.last();
        let area: f64 =
            edges(&corners).map(|(a, b)| (a - corners[0]).perp_dot(b - corners[0])).sum();
        let strip = |&[a, b]: &[DVec2; 2]| {
            let behind = (b - a).perp().normalize_or_zero() * THICKNESS;
            [a, b, b + behind, a + behind].map(to_grid)
        };
        strips.extend(corners.array_windows().filter(|_| !is_closed).map(strip));
        loops.extend(is_closed.then(|| {
            (
                area,
                Region::from_even_odd(&[chain]),
                Vec::from_iter(corners.array_windows().map(strip)),
            )
        }));
    }

    loops.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut solid = Region::default();
    for same_winding in loops.chunk_by(|a, b| (a.0 > 0.0) == (b.0 > 0.0)) {
        let all = Region::union_of(same_winding.iter().flat_map(|(_, region, _)| region.shapes()));
        if same_winding[0].0 > 0.0 {
            solid = solid.union(&all);
        } else {
            // A hole outside every solid is a room whose walls have no thickness.
            let free_holes = same_winding
                .iter()
                .filter(|(_, region, _)| region.intersection(&solid).area() < region.area() / 2.0);
            strips.extend(free_holes.flat_map(|(.., strips)| strips));
            solid = solid.difference(&all);
        }
    }
    solid.union(&Region::from_convex(strips))
}

/// Follows a cross-section's contour by one step: removes one segment that starts at `from`, and
/// returns its end point.
fn pop_successor(successors: &mut BTreeMap<[i32; 2], Vec<IVec2>>, from: [i32; 2]) -> Option<IVec2> {
    let mut ends = successors.remove(&from)?;
    let next = ends.pop();
    successors.extend((!ends.is_empty()).then_some((from, ends)));
    next
}
