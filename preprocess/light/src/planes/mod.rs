//! Sorts the clusters' charts into sheets.

mod convex;
mod frame;

pub use convex::{Convex, Line};
pub use frame::{Frame, LIFT};

use glam::{DVec2, DVec3};
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::planar::Sheet;
use promenade_model::{Role, Triangle, area_vector, centroid};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// How far a chart may lie from the sheet that it joins, in metres.
const TOLERANCE: f64 = 0.001;
/// Sheets are looked up in bins: so many to a unit of normal, and to a metre of offset.
const BINS: [f64; 2] = [31.0, 20.0];
/// Puts the lattice off the round numbers that walls stand on.
const PHASE: DVec2 = DVec2::new(0.0371, 0.0233);

pub struct Planes {
    pub sheets: Vec<(Sheet, Vec<Convex>)>,
    /// The sheet of the ground that we add.
    pub ground: Option<usize>,
    /// For each cluster, the sheet of each of its charts.
    of_clusters: Vec<Vec<u32>>,
}

impl Planes {
    pub fn of(clusters: &Clusters) -> Self {
        let by_cluster: Vec<_> =
            clusters.placed.par_iter().map(|placed| charts(clusters, placed)).collect();
        let numbered = by_cluster.iter().enumerate().flat_map(|(cluster, charts)| {
            charts
                .iter()
                .enumerate()
                .map(move |(chart, faces)| (cluster, chart, faces, facing(faces)))
        });
        // The largest go first, since they give the truest planes.
        let mut all = Vec::from_iter(numbered);
        all.par_sort_by_cached_key(|(.., facing)| !facing.length().to_bits());

        let mut planes = Self {
            sheets: Vec::new(),
            ground: None,
            of_clusters: by_cluster.iter().map(|charts| vec![0; charts.len()]).collect(),
        };
        let mut bins = FxHashMap::<([i32; 3], i64), Vec<u32>>::default();
        for (cluster, chart, faces, facing) in all {
            let own = Sheet::through(
                faces.iter().map(centroid).sum::<DVec3>() / faces.len() as f64,
                facing.normalize_or(DVec3::Y),
            );
            let normal = (own.normal * BINS[0]).round().as_ivec3().to_array();
            let offset = (own.offset * BINS[1]) as i64;
            let holds = |&sheet: &u32| {
                faces.iter().flatten().all(|&corner| {
                    planes.sheets[sheet as usize].0.distance(corner).abs() < TOLERANCE
                })
            };
            let known = (-1..=1)
                .filter_map(|step| bins.get(&(normal, offset.saturating_add(step))))
                .flatten()
                .copied()
                .find(holds);
            let sheet = known.unwrap_or_else(|| {
                bins.entry((normal, offset)).or_default().push(planes.sheets.len() as u32);
                planes.sheets.push((own, Vec::new()));
                planes.sheets.len() as u32 - 1
            });
            let flat = planes.flattened(sheet, faces);
            planes.sheets[sheet as usize].1.extend(flat);
            planes.of_clusters[cluster][chart] = sheet;
            if clusters.placed[cluster].role == Role::Ground {
                planes.ground = Some(sheet as usize);
            }
        }
        planes
    }

    /// Charts count from 1.
    pub fn sheet_of(&self, cluster: usize, chart: u8) -> Option<u32> {
        self.of_clusters[cluster].get(usize::from(chart.checked_sub(1)?)).copied()
    }

    pub fn frame(&self, side: usize) -> Frame {
        let sheet = &self.sheets[side / 2].0;
        let axes = DVec2::AXES.map(|axis| (sheet.lift(axis) - sheet.lift(DVec2::ZERO)).as_vec3());
        Frame {
            origin: sheet.lift(PHASE).as_vec3(),
            axes,
            normal: sheet.normal.as_vec3() * [1.0, -1.0][side % 2],
        }
    }

    fn flattened(&self, sheet: u32, faces: &[Triangle]) -> Vec<Convex> {
        let flatten =
            |&corner: &DVec3| (self.sheets[sheet as usize].0.flatten(corner) - PHASE).as_vec2();
        faces.iter().map(|corners| Convex(corners.iter().map(flatten).collect())).collect()
    }

    /// The sheet of each of a cluster's charts, and its triangles there.
    pub fn charts_of(&self, clusters: &Clusters, cluster: usize) -> Vec<(u32, Vec<Convex>)> {
        let all =
            charts(clusters, &clusters.placed[cluster]).into_iter().zip(&self.of_clusters[cluster]);
        all.map(|(faces, &sheet)| (sheet, self.flattened(sheet, &faces))).collect()
    }
}

fn charts(clusters: &Clusters, placed: &Placed) -> Vec<Vec<Triangle>> {
    let (geometry, mut charts) = (&clusters.pieces[placed.piece].geometry, Vec::new());
    for (triangle, corners) in
        clusters.triangles(placed).zip(geometry.indices.chunks(3)).filter(|_| placed.role.is_lit())
    {
        if let Some(chart) =
            usize::from(geometry.vertices[usize::from(corners[0])].chart).checked_sub(1)
        {
            charts.resize_with(charts.len().max(chart + 1), Vec::new);
            charts[chart].push(triangle);
        }
    }
    charts
}

/// As long as their area, and the same however they are wound.
fn facing(faces: &[Triangle]) -> DVec3 {
    const FRONT: DVec3 = DVec3::new(0.5377, 0.7213, 0.3119);
    let sum = faces
        .iter()
        .map(area_vector)
        .fold(DVec3::ZERO, |sum, area| sum + area * area.dot(sum).signum());
    sum * sum.dot(FRONT).signum()
}
