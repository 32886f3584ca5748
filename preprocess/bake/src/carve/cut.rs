//! Subtracts a box from a solid, such as the box around an arch in a wall, and closes the cut with
//! new faces. This is section 4.2 of Lei and Ouhyoung, "Carving" (1997).

use super::Cutting;
use super::units::CarvingUnit;
use crate::structure::Solid;
use glam::DVec3;
use promenade_model::planar::{CoordinatePlane, Face, Region, STEP, section};
use promenade_world::DBounds;

/// The result of subtracting one box from a solid, to remove a feature that is not axis-aligned.
pub struct Cut {
    /// The solid's axis-aligned faces that remain after the cut.
    pub shell: Vec<Face>,
    /// The new faces that seal the hole where the box was cut out of the solid.
    pub caps: Vec<Face>,
    /// The part of the solid's surface that was removed with the box.
    pub cutting: Cutting,
}

/// A face of the intersection of a solid and the box that is being cut out of it.
struct Fragment {
    face: Face,
    /// The index of the solid's axis-aligned face that this fragment is part of, or `None` for a
    /// new face that closes the cut.
    source: Option<usize>,
}

/// Cuts the box around one feature, such as an arch (`unit`), out of `solid`. `shell` holds the
/// solid's axis-aligned faces that earlier cuts have left. If the solid is watertight, new faces
/// close the cut.
pub fn cut(solid: &Solid, shell: &[Face], unit: CarvingUnit) -> Cut {
    let mut fragments = fragments_within(shell, &unit.bounds);

    if solid.is_closed {
        fragments.extend(caps(solid, &unit.bounds));
    }
    let (caps, removed): (Vec<_>, Vec<_>) = connected_to(&unit.corners, fragments)
        .into_iter()
        .partition(|fragment| fragment.source.is_none());

    let mut remainder = Vec::new();
    for (index, face) in shell.iter().enumerate() {
        let holes = removed.iter().filter(|fragment| fragment.source == Some(index));
        match holes.map(|fragment| &fragment.face.shape).collect::<Vec<_>>() {
            holes if holes.is_empty() => remainder.push(face.clone()),
            holes => {
                let remaining =
                    Region::from(face.shape.clone()).difference(&Region::union_of(holes));
                remainder.extend(face.plane.faces(remaining));
            }
        }
    }
    let faces =
        |fragments: Vec<Fragment>| fragments.into_iter().map(|fragment| fragment.face).collect();
    let cutting = Cutting { faces: faces(removed), slanted: unit.slanted };
    Cut { shell: remainder, caps: faces(caps), cutting }
}

/// Returns the parts of a solid's faces, `shell`, that lie in or on the box being cut out. Lei and
/// Ouhyoung's carving paper calls these sets AinB and AonB.
fn fragments_within(shell: &[Face], bounds: &DBounds) -> Vec<Fragment> {
    let near = shell.iter().enumerate().filter(|(_, face)| face.bounds().touches(bounds));
    let fragments = near.flat_map(|(index, face)| {
        let inside = Region::from(face.shape.clone()).intersection(&face.plane.rectangle(bounds));
        face.plane.faces(inside).map(move |face| Fragment { face, source: Some(index) })
    });
    fragments.collect()
}

/// Returns the faces that close the cut when a box is subtracted from `solid`: the parts of the
/// box's sides beyond which the solid continues. Lei and Ouhyoung call this set BinA.
fn caps(solid: &Solid, bounds: &DBounds) -> impl Iterator<Item = Fragment> {
    let sides =
        (0..3).flat_map(|axis| [(axis, bounds.min[axis], -1.0), (axis, bounds.max[axis], 1.0)]);
    sides.flat_map(|(axis, offset, outward)| {
        let side = CoordinatePlane::axial(axis, offset);
        let beyond = section(&solid.triangles, &side.shifted(outward * STEP / 2.0));
        side.faces(beyond.intersection(&side.rectangle(bounds)))
            .map(|face| Fragment { face, source: None })
    })
}

/// Of the faces in a box that is being cut out, returns those connected to one of `corners`,
/// directly or through other faces. An unrelated bar that only passes through the box is therefore
/// not cut (Lei and Ouhyoung, figure 8).
fn connected_to(corners: &[DVec3], mut unvisited: Vec<Fragment>) -> Vec<Fragment> {
    let has_on_edge = |face: &Face, point: DVec3| {
        face.edges().any(|(a, b)| {
            let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
            a.lerp(b, along).distance(point) <= STEP
        })
    };
    let has_corner_on = |a: &Face, b: &Face| a.edges().any(|(corner, _)| has_on_edge(b, corner));

    let is_seed =
        |fragment: &mut Fragment| corners.iter().any(|&corner| has_on_edge(&fragment.face, corner));
    let mut connected: Vec<Fragment> = unvisited.extract_if(.., is_seed).collect();
    let mut next = 0;
    while let Some(Fragment { face, .. }) = connected.get(next) {
        let touches = |other: &mut Fragment| {
            has_corner_on(face, &other.face) || has_corner_on(&other.face, face)
        };
        let found: Vec<Fragment> = unvisited.extract_if(.., touches).collect();
        connected.extend(found);
        next += 1;
    }
    connected
}
