//! Reduces a large model to a triangle budget, by keeping the parts that are most visible.

use crate::DrawError;
use crate::model::Part;
use crate::view::View;
use glam::DVec2;
use obvhs::bvh2::builder::build_bvh2_from_tris;
use obvhs::ray::{Ray, RayHit};
use obvhs::{BvhBuildParams, triangle::Triangle};
use promenade_model::{Progress, Stage, counted};
use promenade_world::DBounds;

/// The total number of rays cast to estimate visibility, divided among all views.
const RAY_COUNT: f64 = 12e6;

pub fn triangle_count(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.corners.len()).sum()
}

/// Reduces `parts` to at most `max_triangles`, preferring parts with the most visible area per
/// triangle in `views`. Returns a note for the user if anything was removed.
pub fn reduce(
    parts: &mut Vec<Part>,
    max_triangles: usize,
    views: &[View],
    progress: &dyn Progress,
) -> Result<Option<String>, DrawError> {
    let before = triangle_count(parts);
    if before <= max_triangles {
        return Ok(None);
    }
    let hits = hits(parts, views, progress)?;
    let mut seen = Vec::from_iter(parts.drain(..).zip(hits).filter(|&(_, hits)| hits > 0));
    seen.sort_by(|(a, a_hits), (b, b_hits)| {
        (b_hits * a.corners.len()).cmp(&(a_hits * b.corners.len()))
    });
    let (mut kept, mut detail) = (0, 0);
    for (part, _) in seen {
        if kept + part.corners.len() <= max_triangles {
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

/// Estimates how visible each of `parts` is. Casts a grid of rays in each view, and returns for
/// each part the number of rays that hit it first.
fn hits(parts: &[Part], views: &[View], progress: &dyn Progress) -> Result<Vec<usize>, DrawError> {
    let side = (RAY_COUNT / views.len() as f64).sqrt() as usize;
    let stage = Stage::begin(progress, "Finding the outside", views.len() * side)?;
    let all = parts.iter().zip(0_u32..).flat_map(|(part, index)| {
        part.corners.iter().map(move |corners| (corners.map(Into::into), index))
    });
    let (triangles, part_indices): (Vec<_>, Vec<_>) =
        all.map(|([v0, v1, v2], part_index)| (Triangle { v0, v1, v2 }, part_index)).unzip();
    let tree =
        build_bvh2_from_tris(&triangles, BvhBuildParams::fastest_build(), &mut Default::default());
    let bounds = DBounds::around(parts.iter().flat_map(Part::triangles).flatten());

    let mut hits = vec![0; parts.len()];
    for view in views {
        let (projection, to_viewer) = (view.projection(), view.to_viewer());
        let flat = DBounds::around(
            bounds.corners().map(|corner| projection.project(corner).extend(corner.dot(to_viewer))),
        );
        let cast = |column: usize, row: usize| {
            // Jitter the grid, so that a thin bar cannot fall between two columns or rows of rays.
            let uv = DVec2::new(
                column as f64 + (row as f64 * 0.618).fract(),
                row as f64 + (column as f64 * 0.618).fract(),
            ) / side as f64;
            let at = flat.min.truncate() + flat.size().truncate() * uv;
            let origin = projection.unproject(at) + to_viewer * (flat.max.z + 1.0);
            let (ray, mut hit) = (
                Ray::new_inf(origin.as_vec3().into(), (-to_viewer).as_vec3().into()),
                RayHit::none(),
            );
            let distance = |ray: &Ray, slot: usize| {
                triangles[tree.primitive_indices[slot] as usize].intersect(ray)
            };
            tree.ray_traverse(ray, &mut hit, distance)
                .then(|| part_indices[tree.primitive_indices[hit.primitive_id as usize] as usize])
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
