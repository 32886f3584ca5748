//! Prevents z-fighting by assigning overlapping coplanar faces to depth layers.
//!
//! The mesh part with less area goes on top, like a floor finish on a slab or a sign on a wall. The
//! renderer applies a small depth bias for each layer.

use glam::DVec2;
use promenade_model::planar::{CoordinatePlane, PlaneTable, edges, fits_grid, snapped};
use promenade_model::{Model, Object, Part, Triangle, area_vector};
use rayon::prelude::*;

const MAX_LAYER: u8 = 3;
/// The area, in square metres, below which a triangle is too small for its z-fighting to be
/// noticed.
const MIN_AREA: f64 = 0.001;
/// The distance, in metres, by which two coplanar triangles must overlap before they get different
/// depth biases to prevent z-fighting.
const MIN_OVERLAP: f64 = 0.002;

/// One single-material part of one object's mesh. All its triangles get the same depth bias.
#[derive(Clone, Copy)]
struct PartInstance {
    object: usize,
    part: usize,
    material: usize,
    area: f64,
}

/// Returns the depth layer (the level of depth bias against z-fighting) of each mesh part, indexed
/// by object and then by part. Layer 0 has no bias.
pub fn assign(model: &Model) -> Vec<Vec<u8>> {
    let parts = model.objects.iter().enumerate().flat_map(|(object, Object { mesh, .. })| {
        model.meshes[*mesh].iter().enumerate().map(move |(part, source)| (object, part, source))
    });
    let measure = |(owner, (object, part, source)): (usize, (usize, usize, &Part))| {
        let areas = source
            .transformed_triangles(model.objects[object].transform)
            .map(|t| (t, area_vector(&t).length()));
        let sizeable: Vec<_> =
            areas.filter(|(t, area)| *area >= MIN_AREA && fits_grid(t)).collect();
        let on_grid = |triangle: &Triangle| triangle.map(|corner| corner.map(snapped));
        let tagged =
            Vec::from_iter(sizeable.iter().map(|(triangle, _)| (on_grid(triangle), owner)));
        let area = sizeable.iter().map(|(_, area)| area).sum();
        (PartInstance { object, part, material: source.material, area }, tagged)
    };
    let (owners, tagged): (Vec<PartInstance>, Vec<Vec<_>>) =
        Vec::from_iter(parts).into_par_iter().enumerate().map(measure).unzip();
    let tagged = tagged.into_iter().flatten().collect();

    let look_alike = |a: usize, b: usize| {
        let material = owners[a].material;
        a == b || material == owners[b].material && model.materials[material].texture.is_none()
    };
    let mut planes = PlaneTable::default();
    let groups = planes.group(tagged).into_par_iter();
    let overlaps =
        groups.flat_map_iter(|(id, group)| overlapping_parts(planes.get(id), &group, look_alike));
    let rank = |owner: usize| (!owners[owner].area.to_bits(), owner);
    let mut overlaps: Vec<_> =
        overlaps.map(|(a, b)| if rank(a) < rank(b) { (a, b) } else { (b, a) }).collect();
    overlaps.sort_by_key(|&(under, _)| rank(under));

    let mut layers: Vec<Vec<u8>> =
        model.objects.iter().map(|o| vec![0; model.meshes[o.mesh].len()]).collect();
    for (under, over) in overlaps.into_iter().map(|(under, over)| (owners[under], owners[over])) {
        let needed = (layers[under.object][under.part] + 1).min(MAX_LAYER);
        let layer = &mut layers[over.object][over.part];
        *layer = needed.max(*layer);
    }
    layers
}

/// A triangle in the 2D coordinates of its plane.
struct ProjectedTriangle {
    corners: [DVec2; 3],
    min: DVec2,
    max: DVec2,
    faces_front: bool,
    /// The index of the [`PartInstance`] that the triangle belongs to.
    owner: usize,
}

/// Returns the pairs of mesh parts that would visibly z-fight: they look different, and have
/// overlapping coplanar triangles that face the same way. Triangles that face each other are
/// ignored, because they are hidden between two touching solids.
fn overlapping_parts(
    plane: &CoordinatePlane,
    group: &[(Triangle, usize)],
    look_alike: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize)> {
    let flatten = |&(triangle, owner): &(Triangle, usize)| {
        let corners @ [a, b, c] = triangle.map(|corner| plane.project(corner));
        let faces_front = (b - a).perp_dot(c - a) > 0.0;
        ProjectedTriangle {
            corners,
            min: a.min(b).min(c),
            max: a.max(b).max(c),
            faces_front,
            owner,
        }
    };
    let mut triangles: Vec<ProjectedTriangle> = group.iter().map(flatten).collect();
    triangles.sort_by(|a, b| a.min.x.total_cmp(&b.min.x));

    let mut pairs = Vec::new();
    for (index, a) in triangles.iter().enumerate() {
        for b in triangles[index + 1..].iter().take_while(|b| b.min.x < a.max.x) {
            let may_overlap =
                a.faces_front == b.faces_front && b.min.y < a.max.y && a.min.y < b.max.y;
            if may_overlap
                && !look_alike(a.owner, b.owner)
                && !has_separating_edge(a, b)
                && !has_separating_edge(b, a)
            {
                pairs.push((a.owner, b.owner));
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// Returns whether all of `b` lies outside one edge of `a`, to within [`MIN_OVERLAP`].
fn has_separating_edge(a: &ProjectedTriangle, b: &ProjectedTriangle) -> bool {
    let inward = if a.faces_front { 1.0 } else { -1.0 };
    edges(&a.corners).any(|(from, to)| {
        let along = (to - from).normalize_or_zero();
        b.corners.iter().all(|&corner| inward * along.perp_dot(corner - from) < MIN_OVERLAP)
    })
}
