//! What a level plane cuts of an object. The bake's sections go by parity, and so need a closed surface.
//! These go by winding, so that solids may overlap and a surface may be open.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use promenade_model::Triangle;
use promenade_model::planar::{Region, edges, from_grid, to_grid};
use std::collections::BTreeMap;

/// In metres. A face that belongs to no solid is given this.
const THICKNESS: f64 = 0.01;

/// A loop that faces outward is solid, and one that faces inward is a hole. All else is a thin wall.
pub fn section(triangles: &[Triangle], height: f64) -> Region {
    let crossing = |(below, above): (DVec3, DVec3)| {
        (below.y <= height && above.y > height)
            .then(|| to_grid(below.lerp(above, (height - below.y) / (above.y - below.y)).xz()))
    };
    let mut links = BTreeMap::<[i32; 2], Vec<IVec2>>::new();
    for corners in triangles {
        if let Some((rising, falling)) = edges(corners)
            .find_map(crossing)
            .zip(edges(corners).find_map(|(a, b)| crossing((b, a))))
        {
            links.entry(rising.into()).or_default().push(falling);
        }
    }

    let (mut loops, mut strips) = (Vec::new(), Vec::new());
    while let Some((&start, _)) = links.first_key_value() {
        let mut chain = vec![IVec2::from(start)];
        while let Some(next) = chain
            .last()
            .filter(|&&last| chain.len() == 1 || last != chain[0])
            .and_then(|last| take(&mut links, last.to_array()))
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
            (area, Region::inside(&[chain]), Vec::from_iter(corners.array_windows().map(strip)))
        }));
    }

    loops.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut solid = Region::default();
    for alike in loops.chunk_by(|a, b| (a.0 > 0.0) == (b.0 > 0.0)) {
        let all = Region::union_of(alike.iter().flat_map(|(_, region, _)| region.shapes()));
        if alike[0].0 > 0.0 {
            solid = solid.union(&all);
        } else {
            // One that is in nothing solid is the inside of a room whose walls have no thickness.
            let unheld = alike
                .iter()
                .filter(|(_, region, _)| region.intersection(&solid).area() < region.area() / 2.0);
            strips.extend(unheld.flat_map(|(.., strips)| strips));
            solid = solid.difference(&all);
        }
    }
    solid.union(&Region::covered_by(strips))
}

fn take(links: &mut BTreeMap<[i32; 2], Vec<IVec2>>, from: [i32; 2]) -> Option<IVec2> {
    let mut onward = links.remove(&from)?;
    let next = onward.pop();
    links.extend((!onward.is_empty()).then_some((from, onward)));
    next
}
