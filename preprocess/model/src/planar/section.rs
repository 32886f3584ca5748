//! The cross-section of a closed mesh in a plane.

use super::{Contour, CoordinatePlane, Region, edges};
use crate::Triangle;
use glam::IVec2;
use std::collections::BTreeMap;

/// Returns the cross-section of a closed mesh in a plane, for use as an occluder. A vertex that
/// lies in the plane counts as behind it.
///
/// The interior is defined by the even-odd rule, so the winding does not matter. Any line of sight
/// from outside to an interior point crosses the mesh, so the section hides nothing that the mesh
/// does not.
pub fn section(closed: &[Triangle], plane: &CoordinatePlane) -> Region {
    let mut links = BTreeMap::<[i32; 2], Vec<[i32; 2]>>::new();
    for triangle in closed {
        let mut crossings = edges(triangle).filter_map(|(a, b)| {
            // Both triangles of an edge must get the same point, so start from the same end.
            let (behind, in_front) = if plane.distance(a) <= 0.0 { (a, b) } else { (b, a) };
            let (depth, height) = (-plane.distance(behind), plane.distance(in_front));
            let crossing = || behind + (in_front - behind) * (depth / (depth + height));
            (depth >= 0.0 && height > 0.0).then(|| plane.to_grid(crossing()).to_array())
        });
        if let (Some(a), Some(b)) = (crossings.next(), crossings.next()) {
            links.entry(a).or_default().push(b);
            links.entry(b).or_default().push(a);
        }
    }

    // Every point has an even number of links, so following them always closes a loop.
    let mut loops: Vec<Contour> = Vec::new();
    for mut current in links.keys().copied().collect::<Vec<_>>() {
        let mut contour = Vec::new();
        while let Some(next) = links.get_mut(&current).and_then(Vec::pop) {
            let back = links.entry(next).or_default();
            if let Some(link) = back.iter().position(|&point| point == current) {
                back.swap_remove(link);
            }
            contour.push(IVec2::from(current));
            current = next;
        }
        loops.push(contour);
    }
    Region::from_even_odd(&loops)
}
