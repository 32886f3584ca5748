//! Cuts a large model down to what its views show most of.

use crate::DrawError;
use crate::model::Part;
use crate::view::View;
use glam::DVec2;
use obvhs::bvh2::builder::build_bvh2_from_tris;
use obvhs::ray::{Ray, RayHit};
use obvhs::{BvhBuildParams, triangle::Triangle};
use promenade_model::{Progress, Stage, counted};
use promenade_world::DBounds;

/// Over all of the views.
const RAYS: f64 = 12e6;

pub fn triangle_count(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.corners.len()).sum()
}

/// Keeps at most so many triangles. Gives a note if there were more.
pub fn reduce(
    parts: &mut Vec<Part>,
    most: usize,
    views: &[View],
    progress: &dyn Progress,
) -> Result<Option<String>, DrawError> {
    let before = triangle_count(parts);
    if before <= most {
        return Ok(None);
    }
    let hits = hits(parts, views, progress)?;
    let mut seen = Vec::from_iter(parts.drain(..).zip(hits).filter(|&(_, hits)| hits > 0));
    seen.sort_by(|(a, a_hits), (b, b_hits)| {
        (b_hits * a.corners.len()).cmp(&(a_hits * b.corners.len()))
    });
    let (mut kept, mut detail) = (0, 0);
    for (part, _) in seen {
        if kept + part.corners.len() <= most {
            kept += part.corners.len();
            parts.push(part);
        } else {
            detail += part.corners.len();
        }
    }
    Ok(Some(format!(
        "Drew {kept} of its {}: {} are inside or too small to show, and {detail} are fine detail that was left out.",
        counted(before, "triangle"),
        before - kept - detail
    )))
}

/// For each part, how many rays of a grid over each view meet it first.
fn hits(parts: &[Part], views: &[View], progress: &dyn Progress) -> Result<Vec<usize>, DrawError> {
    let side = (RAYS / views.len() as f64).sqrt() as usize;
    let stage = Stage::begin(progress, "Finding the outside", views.len() * side)?;
    let all = parts.iter().zip(0_u32..).flat_map(|(part, number)| {
        part.corners.iter().map(move |corners| (corners.map(Into::into), number))
    });
    let (triangles, owners): (Vec<_>, Vec<_>) =
        all.map(|([v0, v1, v2], owner)| (Triangle { v0, v1, v2 }, owner)).unzip();
    let tree =
        build_bvh2_from_tris(&triangles, BvhBuildParams::fastest_build(), &mut Default::default());
    let bounds = DBounds::around(parts.iter().flat_map(Part::triangles).flatten());

    let mut hits = vec![0; parts.len()];
    for view in views {
        let (projection, toward) = (view.projection(), view.toward());
        let flat = DBounds::around(
            bounds.corners().map(|corner| projection.of(corner).extend(corner.dot(toward))),
        );
        let cast = |column: usize, row: usize| {
            // The rows are staggered, so that no upright bar falls between two columns all the way down.
            let share = DVec2::new(
                column as f64 + (row as f64 * 0.618).fract(),
                row as f64 + (column as f64 * 0.618).fract(),
            ) / side as f64;
            let at = flat.min.truncate() + flat.size().truncate() * share;
            let origin = projection.place(at) + toward * (flat.max.z + 1.0);
            let (ray, mut hit) =
                (Ray::new_inf(origin.as_vec3().into(), (-toward).as_vec3().into()), RayHit::none());
            let distance = |ray: &Ray, slot: usize| {
                triangles[tree.primitive_indices[slot] as usize].intersect(ray)
            };
            tree.ray_traverse(ray, &mut hit, distance)
                .then(|| owners[tree.primitive_indices[hit.primitive_id as usize] as usize])
        };
        let rows = stage.map_with(
            side,
            || (),
            |(), row| Vec::from_iter((0..side).filter_map(|column| cast(column, row))),
        )?;
        rows.into_iter().flatten().for_each(|part| hits[part as usize] += 1);
    }
    Ok(hits)
}
