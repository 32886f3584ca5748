//! Settles which of two coplanar, overlapping faces shows, so that they do not shimmer.
//!
//! The smaller part goes on top, as a finish does on a slab or a sign on a wall. The renderer
//! pulls each layer a hair toward the eye, in depth only.

use glam::DVec2;
use promenade_model::planar::{Sheet, Sheets, edges, is_within_reach, snapped};
use promenade_model::{Model, Object, Part, Triangle, area_vector};
use rayon::prelude::*;

const TOP_LAYER: u8 = 3;
/// Overlaps of smaller triangles, or by less than this depth, are too small to notice.
const MIN_AREA: f64 = 0.001;
const MIN_OVERLAP: f64 = 0.002;

/// A part of an object.
#[derive(Clone, Copy)]
struct Owner {
    object: usize,
    part: usize,
    material: usize,
    area: f64,
}

/// The layer of each part of each object.
pub fn assign(model: &Model) -> Vec<Vec<u8>> {
    let parts = model.objects.iter().enumerate().flat_map(|(object, Object { mesh, .. })| {
        model.meshes[*mesh].iter().enumerate().map(move |(part, source)| (object, part, source))
    });
    let measure = |(owner, (object, part, source)): (usize, (usize, usize, &Part))| {
        let areas =
            source.placed(model.objects[object].transform).map(|t| (t, area_vector(&t).length()));
        let sizeable: Vec<_> =
            areas.filter(|(t, area)| *area >= MIN_AREA && is_within_reach(t)).collect();
        let on_grid = |triangle: &Triangle| triangle.map(|corner| corner.map(snapped));
        let tagged =
            Vec::from_iter(sizeable.iter().map(|(triangle, _)| (on_grid(triangle), owner)));
        let area = sizeable.iter().map(|(_, area)| area).sum();
        (Owner { object, part, material: source.material, area }, tagged)
    };
    let (owners, tagged): (Vec<Owner>, Vec<Vec<_>>) =
        Vec::from_iter(parts).into_par_iter().enumerate().map(measure).unzip();
    let tagged = tagged.into_iter().flatten().collect();

    let look_alike = |a: usize, b: usize| {
        let material = owners[a].material;
        a == b || material == owners[b].material && model.materials[material].texture.is_none()
    };
    let mut sheets = Sheets::default();
    let groups = sheets.group(tagged).into_par_iter();
    let clashes = groups.flat_map_iter(|(id, group)| clashes(sheets.get(id), &group, look_alike));
    let rank = |owner: usize| (!owners[owner].area.to_bits(), owner);
    let mut clashes: Vec<_> =
        clashes.map(|(a, b)| if rank(a) < rank(b) { (a, b) } else { (b, a) }).collect();
    clashes.sort_by_key(|&(under, _)| rank(under));

    let mut layers: Vec<Vec<u8>> =
        model.objects.iter().map(|o| vec![0; model.meshes[o.mesh].len()]).collect();
    for (under, over) in clashes.into_iter().map(|(under, over)| (owners[under], owners[over])) {
        let needed = (layers[under.object][under.part] + 1).min(TOP_LAYER);
        let layer = &mut layers[over.object][over.part];
        *layer = needed.max(*layer);
    }
    layers
}

struct Flat {
    corners: [DVec2; 3],
    min: DVec2,
    max: DVec2,
    faces_front: bool,
    owner: usize,
}

/// The pairs of owners whose triangles overlap and face the same way. Faces that oppose each other
/// are where two solids touch, and nobody sees them.
fn clashes(
    sheet: &Sheet,
    group: &[(Triangle, usize)],
    look_alike: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize)> {
    let flatten = |&(triangle, owner): &(Triangle, usize)| {
        let corners @ [a, b, c] = triangle.map(|corner| sheet.flatten(corner));
        let faces_front = (b - a).perp_dot(c - a) > 0.0;
        Flat { corners, min: a.min(b).min(c), max: a.max(b).max(c), faces_front, owner }
    };
    let mut flats: Vec<Flat> = group.iter().map(flatten).collect();
    flats.sort_by(|a, b| a.min.x.total_cmp(&b.min.x));

    let mut pairs = Vec::new();
    for (index, a) in flats.iter().enumerate() {
        for b in flats[index + 1..].iter().take_while(|b| b.min.x < a.max.x) {
            let may_clash =
                a.faces_front == b.faces_front && b.min.y < a.max.y && a.min.y < b.max.y;
            if may_clash && !look_alike(a.owner, b.owner) && !is_parted(a, b) && !is_parted(b, a) {
                pairs.push((a.owner, b.owner));
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// Whether an edge of `a` has all of `b` outside it.
fn is_parted(a: &Flat, b: &Flat) -> bool {
    let inward = if a.faces_front { 1.0 } else { -1.0 };
    edges(&a.corners).any(|(from, to)| {
        let along = (to - from).normalize_or_zero();
        b.corners.iter().all(|&corner| inward * along.perp_dot(corner - from) < MIN_OVERLAP)
    })
}
