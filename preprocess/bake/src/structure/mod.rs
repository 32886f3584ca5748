//! Finds what is worth occluding with, from geometry and never from names: the solids whose fixed,
//! opaque faces merge, across objects, into large flat regions.

mod mend;
mod solid;
mod weld;

pub use solid::Solid;

use promenade_model::planar::{Face, Sheet, Sheets, is_within_reach};
use promenade_model::{Model, Role, Triangle, area_vector, centroid, total_area};
use rayon::prelude::*;
use weld::Levels;

/// Smaller triangles are not asked whether they merge. They still occlude if their solid does.
const MIN_AREA: f64 = 0.002;
/// A region is large if it is wider than a window's frame, and either as big as a door or as high.
const LARGE_WIDTH: f64 = 0.11;
const LARGE_AREA: f64 = 2.0;
const LARGE_HEIGHT: f64 = 2.0;
/// A frame flush with a wall has one face in a large region; a piece of the wall has two.
const STRUCTURAL_SHARE: f64 = 1.0 / 3.0;

pub struct Structure {
    pub solids: Vec<Solid>,
    pub sheets: Sheets,
    /// For each object, whether any of the solids is its.
    pub occludes: Vec<bool>,
}

/// Also welds the model, so that what is drawn has exactly the corners of what occludes.
pub fn find(model: &mut Model) -> Structure {
    let levels = Levels::of(model);
    let solids_by_object = model.objects.par_iter().enumerate().map(|(index, object)| {
        let is_candidate = object.role == Role::Fixed
            && model.opaque_triangles(object).any(|t| area_vector(&t).length() >= MIN_AREA);
        let triangles = is_candidate.then(|| model.opaque_triangles(object)).into_iter().flatten();
        let welded = triangles.map(|triangle| triangle.map(|corner| levels.weld(corner)));
        let solids = Solid::split(welded.filter(|triangle| is_within_reach(triangle)).collect());
        solids.into_iter().map(|solid| (index, solid)).collect::<Vec<_>>()
    });
    let (owners, mut solids): (Vec<usize>, Vec<Solid>) = solids_by_object.flatten().unzip();

    let mut sheets = Sheets::default();
    let is_structure = judge(&solids, &mut sheets);
    let mut occludes = vec![false; model.objects.len()];
    owners.iter().zip(&is_structure).for_each(|(&owner, &verdict)| occludes[owner] |= verdict);
    levels.weld_objects(model, &occludes);

    let mut verdicts = is_structure.into_iter();
    solids.retain(|_| verdicts.next() == Some(true));
    solids.par_iter_mut().for_each(|solid| {
        solid.find_slanted_faces(&sheets);
        if !solid.is_closed
            && let Some(mended) = mend::closed(&solid.triangles)
        {
            (solid.triangles, solid.is_closed) = (mended, true);
        }
    });
    Structure { solids, sheets, occludes }
}

fn judge(solids: &[Solid], sheets: &mut Sheets) -> Vec<bool> {
    let area = |triangle: &Triangle| area_vector(triangle).length();
    let tagged = solids.iter().enumerate().flat_map(|(index, solid)| {
        solid.triangles.iter().filter(|t| area(t) >= MIN_AREA).map(move |&t| (t, index))
    });
    let groups: Vec<_> = sheets.group(tagged.collect()).into_iter().collect();
    let merged =
        groups.par_iter().flat_map_iter(|(id, group)| in_large_regions(sheets.get(*id), group));

    let mut merged_area = vec![0.0; solids.len()];
    for (triangle, solid) in merged.collect::<Vec<_>>() {
        merged_area[*solid] += area(triangle);
    }
    let verdicts = solids.iter().zip(merged_area).map(|(solid, merged)| {
        merged >= LARGE_AREA || merged >= STRUCTURAL_SHARE * total_area(&solid.triangles)
    });
    verdicts.collect()
}

fn in_large_regions<'a>(
    sheet: &Sheet,
    group: &'a [(Triangle, usize)],
) -> Vec<&'a (Triangle, usize)> {
    let region = sheet.region(group.iter().map(|(triangle, _)| triangle));
    let large = sheet.faces(region).filter(is_large);
    let large: Vec<_> = large.map(|face| (face.shape.extent(), face.shape)).collect();
    let is_inside = |(triangle, _): &&(Triangle, usize)| {
        let point = sheet.to_grid(centroid(triangle));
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
