//! Groups the clusters' lightmap charts by the plane that they lie in.
//!
//! A chart is a flat set of triangles in one cluster. Coplanar charts share one 2D coordinate
//! system, even when they belong to different objects.

mod convex;
mod frame;

pub use convex::{ConvexPolygon, Line};
pub use frame::{PlaneFrame, RAY_OFFSET};

use glam::{DVec2, DVec3};
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::planar::CoordinatePlane;
use promenade_model::{Role, Triangle, area_vector, centroid};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A lightmap chart (a cluster's coplanar triangles) joins an existing plane if all its corners are
/// within this distance of that plane, in metres.
const TOLERANCE: f64 = 0.001;
/// The resolution of the hash grid in which planes are looked up: bins per unit of each component
/// of the normal, and bins per metre of offset.
const BINS_PER_UNIT: [f64; 2] = [31.0, 20.0];
/// The offset of each plane's 2D origin, in metres. It keeps texels off the round coordinates where
/// walls usually stand.
const GRID_OFFSET: DVec2 = DVec2::new(0.0371, 0.0233);

/// The distinct planes that have lightmaps.
pub struct LightmapPlanes {
    /// Each plane, with all the triangles that lie in it, in the plane's 2D coordinates.
    pub entries: Vec<(CoordinatePlane, Vec<ConvexPolygon>)>,
    /// The index in `self.entries` of the ground plane that the bake adds around the building, or
    /// `None` if it adds none.
    pub ground: Option<usize>,
    /// For each cluster, the index of the plane that each of its lightmap charts (sets of coplanar
    /// triangles) lies in.
    chart_planes: Vec<Vec<u32>>,
}

impl LightmapPlanes {
    pub fn new(clusters: &Clusters) -> Self {
        let by_cluster: Vec<_> =
            clusters.instances.par_iter().map(|placed| charts(clusters, placed)).collect();
        let indexed = by_cluster.iter().enumerate().flat_map(|(cluster, charts)| {
            charts
                .iter()
                .enumerate()
                .map(move |(chart, faces)| (cluster, chart, faces, area_normal(faces)))
        });
        // Sort the charts by descending area, since large ones give accurate planes.
        let mut all = Vec::from_iter(indexed);
        all.par_sort_by_cached_key(|(.., area_normal)| !area_normal.length().to_bits());

        let mut planes = Self {
            entries: Vec::new(),
            ground: None,
            chart_planes: by_cluster.iter().map(|charts| vec![0; charts.len()]).collect(),
        };
        let mut bins = FxHashMap::<([i32; 3], i64), Vec<u32>>::default();
        for (cluster, chart, faces, area_normal) in all {
            let chart_plane = CoordinatePlane::through(
                faces.iter().map(centroid).sum::<DVec3>() / faces.len() as f64,
                area_normal.normalize_or(DVec3::Y),
            );
            let normal = (chart_plane.normal * BINS_PER_UNIT[0]).round().as_ivec3().to_array();
            let offset = (chart_plane.offset * BINS_PER_UNIT[1]) as i64;
            let contains_chart = |&plane: &u32| {
                faces.iter().flatten().all(|&corner| {
                    planes.entries[plane as usize].0.distance(corner).abs() < TOLERANCE
                })
            };
            let existing = (-1..=1)
                .filter_map(|step| bins.get(&(normal, offset.saturating_add(step))))
                .flatten()
                .copied()
                .find(contains_chart);
            let plane = existing.unwrap_or_else(|| {
                bins.entry((normal, offset)).or_default().push(planes.entries.len() as u32);
                planes.entries.push((chart_plane, Vec::new()));
                planes.entries.len() as u32 - 1
            });
            let projected = planes.project(plane, faces);
            planes.entries[plane as usize].1.extend(projected);
            planes.chart_planes[cluster][chart] = plane;
            if clusters.instances[cluster].role == Role::Ground {
                planes.ground = Some(plane as usize);
            }
        }
        planes
    }

    /// Returns the index of the plane that one of a cluster's lightmap charts lies in. Charts count
    /// from 1. Chart 0 means that a vertex has no lightmap, and gives `None`.
    pub fn plane_of(&self, cluster: usize, chart: u8) -> Option<u32> {
        self.chart_planes[cluster].get(usize::from(chart.checked_sub(1)?)).copied()
    }

    /// Returns the frame of one side of a plane. Side `2 * n` is the front of plane `n`, and side
    /// `2 * n + 1` is its back.
    pub fn frame(&self, side: usize) -> PlaneFrame {
        let plane = &self.entries[side / 2].0;
        let axes = DVec2::AXES
            .map(|axis| (plane.unproject(axis) - plane.unproject(DVec2::ZERO)).as_vec3());
        PlaneFrame {
            origin: plane.unproject(GRID_OFFSET).as_vec3(),
            axes,
            normal: plane.normal.as_vec3() * [1.0, -1.0][side % 2],
        }
    }

    /// Projects triangles into a plane's 2D coordinates.
    fn project(&self, plane: u32, faces: &[Triangle]) -> Vec<ConvexPolygon> {
        let project_corner = |&corner: &DVec3| {
            (self.entries[plane as usize].0.project(corner) - GRID_OFFSET).as_vec2()
        };
        faces
            .iter()
            .map(|corners| ConvexPolygon(corners.iter().map(project_corner).collect()))
            .collect()
    }

    /// Returns the plane index of each of a cluster's lightmap charts (sets of coplanar triangles),
    /// with the chart's triangles in that plane's 2D coordinates.
    pub fn charts_of(&self, clusters: &Clusters, cluster: usize) -> Vec<(u32, Vec<ConvexPolygon>)> {
        let all = charts(clusters, &clusters.instances[cluster])
            .into_iter()
            .zip(&self.chart_planes[cluster]);
        all.map(|(faces, &plane)| (plane, self.project(plane, &faces))).collect()
    }
}

/// Returns a cluster's lightmapped triangles in world coordinates, grouped into coplanar charts.
fn charts(clusters: &Clusters, placed: &ClusterInstance) -> Vec<Vec<Triangle>> {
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

/// Returns the normal of coplanar triangles, scaled by their total area. The result does not depend
/// on their winding.
fn area_normal(faces: &[Triangle]) -> DVec3 {
    const REFERENCE_DIRECTION: DVec3 = DVec3::new(0.5377, 0.7213, 0.3119);
    let sum = faces
        .iter()
        .map(area_vector)
        .fold(DVec3::ZERO, |sum, area| sum + area * area.dot(sum).signum());
    sum * sum.dot(REFERENCE_DIRECTION).signum()
}
