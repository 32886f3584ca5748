//! Separates structural geometry, which occludes, from detail geometry, which is only drawn.
//!
//! A solid is structural if its static, opaque faces merge with coplanar faces of any object into
//! large planar regions. The choice depends only on geometry, never on object names.

mod solid;
mod t_junctions;
mod weld;

pub use solid::Solid;

use promenade_model::planar::{CoordinatePlane, Face, PlaneTable, fits_grid};
use promenade_model::{Model, Role, Triangle, area_vector, centroid, total_area};
use rayon::prelude::*;
use weld::WeldPlanes;

/// Triangles smaller than this, in square metres, are ignored when deciding whether their solid is
/// an occluder. They still occlude if the solid does.
const MIN_AREA: f64 = 0.002;
/// A flat region of merged coplanar faces is worth using as an occluder only if its mean width is
/// at least this many metres. This excludes window frames.
const LARGE_WIDTH: f64 = 0.11;
/// A flat region of merged coplanar faces is worth using as an occluder if it has at least this
/// area, in square metres, and is not narrow. The value is about the area of a door.
const LARGE_AREA: f64 = 2.0;
/// A flat region of merged coplanar faces is worth using as an occluder, whatever its area, if it
/// is at least this many metres tall and is not narrow.
const LARGE_HEIGHT: f64 = 2.0;
/// A solid becomes an occluder if this fraction of its area lies in large flat regions, which it
/// may share with its neighbours. A short section of wall passes, because both its sides continue a
/// larger wall. A frame that is flush with only one side of a wall does not.
const STRUCTURAL_FRACTION: f64 = 1.0 / 3.0;

/// The parts of a model that are used as occluders, such as its walls and floors.
pub struct Structure {
    /// The solids that are used as occluders, in world coordinates.
    pub solids: Vec<Solid>,
    /// The distinct planes of the faces of all the solids that were considered as occluders.
    pub planes: PlaneTable,
    /// For each of the model's objects, whether any part of it is used as an occluder.
    pub is_occluder: Vec<bool>,
}

/// Finds the solids to use as occluders, such as walls and floors. Also welds the model's vertices,
/// so that the drawn geometry matches the occluders exactly.
pub fn find(model: &mut Model) -> Structure {
    let weld_planes = WeldPlanes::of(model);
    let solids_by_object = model.objects.par_iter().enumerate().map(|(index, object)| {
        let is_candidate = object.role == Role::Fixed
            && model.opaque_triangles(object).any(|t| area_vector(&t).length() >= MIN_AREA);
        let triangles = is_candidate.then(|| model.opaque_triangles(object)).into_iter().flatten();
        let welded = triangles.map(|triangle| triangle.map(|corner| weld_planes.weld(corner)));
        let solids = Solid::split(welded.filter(|triangle| fits_grid(triangle)).collect());
        solids.into_iter().map(|solid| (index, solid)).collect::<Vec<_>>()
    });
    let (owners, mut solids): (Vec<usize>, Vec<Solid>) = solids_by_object.flatten().unzip();

    let mut planes = PlaneTable::default();
    let is_structure = classify(&solids, &mut planes);
    let mut is_occluder = vec![false; model.objects.len()];
    owners
        .iter()
        .zip(&is_structure)
        .for_each(|(&owner, &is_structural)| is_occluder[owner] |= is_structural);
    weld_planes.weld_objects(model, &is_occluder);

    let mut flags = is_structure.into_iter();
    solids.retain(|_| flags.next() == Some(true));
    solids.par_iter_mut().for_each(|solid| {
        solid.find_slanted_faces(&planes);
        if !solid.is_closed
            && let Some(repaired) = t_junctions::repair(&solid.triangles)
        {
            (solid.triangles, solid.is_closed) = (repaired, true);
        }
    });
    Structure { solids, planes, is_occluder }
}

/// Returns whether each solid has enough area in large flat regions to be used as an occluder. Adds
/// the planes of the solids' faces to `planes`.
fn classify(solids: &[Solid], planes: &mut PlaneTable) -> Vec<bool> {
    let area = |triangle: &Triangle| area_vector(triangle).length();
    let tagged = solids.iter().enumerate().flat_map(|(index, solid)| {
        solid.triangles.iter().filter(|t| area(t) >= MIN_AREA).map(move |&t| (t, index))
    });
    let groups: Vec<_> = planes.group(tagged.collect()).into_iter().collect();
    let merged =
        groups.par_iter().flat_map_iter(|(id, group)| in_large_regions(planes.get(*id), group));

    let mut merged_area = vec![0.0; solids.len()];
    for (triangle, solid) in merged.collect::<Vec<_>>() {
        merged_area[*solid] += area(triangle);
    }
    let flags = solids.iter().zip(merged_area).map(|(solid, merged)| {
        merged >= LARGE_AREA || merged >= STRUCTURAL_FRACTION * total_area(&solid.triangles)
    });
    flags.collect()
}

/// Merges coplanar triangles into connected regions, and returns the triangles whose region is
/// large enough to be worth using as an occluder.
fn in_large_regions<'a>(
    plane: &CoordinatePlane,
    group: &'a [(Triangle, usize)],
) -> Vec<&'a (Triangle, usize)> {
    let region = plane.region(group.iter().map(|(triangle, _)| triangle));
    let large = plane.faces(region).filter(is_large);
    let large: Vec<_> = large.map(|face| (face.shape.extent(), face.shape)).collect();
    let is_inside = |(triangle, _): &&(Triangle, usize)| {
        let point = plane.to_grid(centroid(triangle));
        large
            .iter()
            .any(|((min, max), shape)| point.clamp(*min, *max) == point && shape.contains(point))
    };
    group.iter().filter(is_inside).collect()
}

fn is_large(face: &Face) -> bool {
    face.shape.mean_width() >= LARGE_WIDTH
        && (face.shape.area() >= LARGE_AREA || face.bounds().size().y >= LARGE_HEIGHT)
}
