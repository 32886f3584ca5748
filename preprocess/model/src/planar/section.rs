//! Where a plane passes through a solid.

use super::{Contour, Region, Sheet, edges};
use crate::Triangle;
use glam::IVec2;
use std::collections::BTreeMap;

/// The inside of a closed surface on a sheet. A corner in the sheet counts as behind it.
///
/// "Inside" is by parity, which needs no winding: any path from outside to such a point crosses
/// the surface, and that is all that an occluder has to promise.
pub fn section(closed: &[Triangle], sheet: &Sheet) -> Region {
    let mut links = BTreeMap::<[i32; 2], Vec<[i32; 2]>>::new();
    for triangle in closed {
        let mut crossings = edges(triangle).filter_map(|(a, b)| {
            // Both triangles of an edge must get the same point, so start from the same end.
            let (behind, before) = if sheet.distance(a) <= 0.0 { (a, b) } else { (b, a) };
            let (depth, height) = (-sheet.distance(behind), sheet.distance(before));
            let crossing = || behind + (before - behind) * (depth / (depth + height));
            (depth >= 0.0 && height > 0.0).then(|| sheet.to_grid(crossing()).to_array())
        });
        if let (Some(a), Some(b)) = (crossings.next(), crossings.next()) {
            links.entry(a).or_default().push(b);
            links.entry(b).or_default().push(a);
        }
    }

    // Every point has an even number of links, so each walk ends where it began.
    let mut loops: Vec<Contour> = Vec::new();
    for mut at in links.keys().copied().collect::<Vec<_>>() {
        let mut contour = Vec::new();
        while let Some(next) = links.get_mut(&at).and_then(Vec::pop) {
            let back = links.entry(next).or_default();
            if let Some(link) = back.iter().position(|&point| point == at) {
                back.swap_remove(link);
            }
            contour.push(IVec2::from(at));
            at = next;
        }
        loops.push(contour);
    }
    Region::inside(&loops)
}
