//! The result of one bake, held entirely in memory, with ray and box queries on its geometry.

use crate::ray::{Ray, Triangle};
use glam::{DVec3, Vec3};
use promenade_drawings::toolkit::Part;
use promenade_preprocess::{FurnitureEntry, Report, SurfaceEntry};
use promenade_walk::ResidentChunks;
use promenade_world::{Bounds, Chunk, ChunkId, Cluster, DBounds, Index, NavMesh, Room, WorldFile};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The number of consecutive clusters that share a bounding box in queries. Clusters are numbered
/// in spatial order, so such groups serve as a one-level bounding volume hierarchy.
const GROUP_SIZE: usize = 64;

/// Identifies one triangle of the baked world.
#[derive(Clone, Copy, Debug)]
pub struct TriangleRef {
    pub cluster: Cluster,
    /// The triangle's index within its cluster.
    pub index: usize,
    /// The unit normal in world coordinates, as given by the triangle's winding.
    pub normal: DVec3,
}

/// A baked world with all its chunks loaded, and a record of what it was baked from.
pub struct BakedWorld {
    pub resident: ResidentChunks,
    /// The geometry, texture and lightmap chunks, which the renderer needs.
    pub gpu_chunks: Vec<(ChunkId, Chunk)>,
    /// The name of each object, indexed by object id.
    pub names: Arc<[String]>,
    pub navmesh: Arc<NavMesh>,
    pub report: Report,
    /// The furniture that this bake includes. These items have the world's highest object ids, in
    /// the order of this list.
    pub furniture: Vec<FurnitureEntry>,
    /// The project's material overrides (`[[surface]]` entries) at the time of the bake.
    pub surfaces: Vec<SurfaceEntry>,
    /// The building's rooms with their original names, before the project renames any.
    pub rooms: Vec<Room>,
    /// Identifies the run of the bake's first stage, which processes the building without
    /// furniture. Two bakes with the same number have the same walls.
    pub prepared_id: u64,
    /// The geometry used for mouse picking and for collisions: the building, with its doors shut,
    /// and the ground. It leaves out furniture, and the lamps that a bake adds to unlit rooms.
    static_clusters: Vec<Cluster>,
    /// The bounding box of each run of [`GROUP_SIZE`] clusters in [`Self::static_clusters`], which
    /// lets a ray or box query skip the whole run.
    group_bounds: Vec<Bounds>,
}

impl BakedWorld {
    /// Reads the whole world file at `path` into memory. The other arguments record the bake that
    /// wrote the file.
    pub fn load(
        path: &Path,
        report: Report,
        furniture: Vec<FurnitureEntry>,
        surfaces: &[SurfaceEntry],
        rooms: &[Room],
        prepared_id: u64,
    ) -> anyhow::Result<Self> {
        let mut file = WorldFile::open(path)?;
        let (index, mut gpu_chunks) = (file.index().clone(), Vec::new());
        let mut resident = ResidentChunks::empty(index.clone());
        for id in 0..index.chunks.len() as ChunkId {
            let chunk = file.read(id)?;
            if matches!(chunk, Chunk::Geometry(_) | Chunk::Texture(_) | Chunk::Light(_)) {
                gpu_chunks.push((id, chunk.clone()));
            }
            resident.set(id, Some(chunk.into()));
        }
        let first_furniture = index.object_count - furniture.len() as u32;
        let all = index.cluster_tables().filter_map(|id| resident.table(id)).flatten().copied();
        let static_clusters = Vec::from_iter(all.filter(|each| {
            each.object.map_or(index.is_ground(each), |object| object < first_furniture)
        }));
        Ok(Self {
            group_bounds: static_clusters
                .chunks(GROUP_SIZE)
                .map(|group| Bounds::enclosing(group.iter().map(|each| each.bounds)))
                .collect(),
            names: file.names()?,
            navmesh: file.navmesh()?,
            surfaces: surfaces.to_vec(),
            rooms: rooms.to_vec(),
            prepared_id,
            resident,
            gpu_chunks,
            report,
            furniture,
            static_clusters,
        })
    }

    pub fn index(&self) -> &Arc<Index> {
        self.resident.index()
    }

    /// Returns a door's name and its centre in the source model's coordinates, which together
    /// identify the door across bakes.
    pub fn door_identity(&self, door: usize) -> Option<(&str, DVec3)> {
        let door = self.index().doors.get(door)?;
        let centre = self.index().siting.to_source(door.bounds.centre().into());
        Some((&self.names[door.object as usize], centre))
    }

    /// Returns the object id of the first piece of furniture. Lower ids belong to the model.
    pub fn first_furniture_object(&self) -> usize {
        self.names.len() - self.furniture.len()
    }

    /// Returns a cluster's triangles in world coordinates.
    fn triangles(&self, cluster: &Cluster) -> impl Iterator<Item = Triangle> {
        let all = self
            .resident
            .geometry(cluster.chunk)
            .into_iter()
            .flat_map(|mesh| mesh.triangles(cluster));
        all.map(|corners| corners.map(Vec3::as_dvec3))
    }

    /// Returns the building's and the ground's clusters whose bounding boxes pass `intersects`.
    fn clusters(
        &self,
        intersects: impl Fn(&DBounds) -> bool + Copy,
    ) -> impl Iterator<Item = &Cluster> {
        let intersects = move |bounds: &Bounds| {
            intersects(&DBounds::new(bounds.min.into(), bounds.max.into()).grown(1e-4))
        };
        let groups = self
            .static_clusters
            .chunks(GROUP_SIZE)
            .zip(&self.group_bounds)
            .filter(move |(_, bounds)| intersects(bounds));
        groups.flat_map(|(group, _)| group).filter(move |cluster| intersects(&cluster.bounds))
    }

    /// Returns the parts of the model that overlap a range of heights, as input for a drawing.
    pub fn parts(&self, heights: Range<f32>) -> Vec<Part> {
        let (low, high) = (f64::from(heights.start), f64::from(heights.end));
        let model = self
            .clusters(|bounds| bounds.min.y < high && bounds.max.y > low)
            .filter(|cluster| cluster.object.is_some());
        model
            .filter_map(|cluster| {
                Some(Part::from_cluster(
                    self.index(),
                    cluster,
                    self.resident.geometry(cluster.chunk)?,
                ))
            })
            .collect()
    }

    /// Returns the building's and the ground's triangles whose bounding boxes touch `region`.
    pub fn triangles_near(&self, region: DBounds) -> impl Iterator<Item = Triangle> {
        let all = self
            .clusters(move |bounds| bounds.touches(&region))
            .flat_map(|cluster| self.triangles(cluster));
        all.filter(move |triangle| DBounds::around(*triangle).touches(&region))
    }

    /// Returns the distance along a ray to the nearest triangle of the building or the ground, and
    /// that triangle. Of two coplanar triangles, the one that the renderer draws on top is chosen.
    pub fn cast(&self, ray: Ray, max_distance: f64) -> Option<(f64, TriangleRef)> {
        const LAYER_OFFSET: f64 = 1e-4;
        let crossed = self.clusters(|bounds| {
            let (enters, leaves) = ray.intersect_box(bounds);
            enters.max(0.0) <= leaves.min(max_distance)
        });
        let hits = crossed.flat_map(|cluster| {
            self.triangles(cluster).enumerate().filter_map(move |(index, corners @ [a, b, c])| {
                let distance = ray
                    .intersect_triangle(&corners)
                    .filter(|&distance| distance <= max_distance)?;
                let normal = (b - a).cross(c - a).try_normalize()?
                    * f64::from(cluster.transform.matrix3.determinant().signum());
                Some((distance, TriangleRef { cluster: *cluster, index, normal }))
            })
        });
        let rank = |(distance, triangle): &(f64, TriangleRef)| {
            distance - LAYER_OFFSET * f64::from(triangle.cluster.layer)
        };
        hits.min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    /// Returns the clusters that a material override (a `[[surface]]` entry) applies to. Each comes
    /// with one element per triangle: the triangle if the override covers it, and otherwise `None`.
    pub fn covered_by(&self, surface: &SurfaceEntry) -> Vec<(Cluster, Vec<Option<Triangle>>)> {
        let (siting, mut objects) =
            (self.index().siting, vec![Vec::new(); self.first_furniture_object()]);
        for cluster in &self.static_clusters {
            if let Some(object) = cluster.object {
                objects[object as usize].push(cluster);
            }
        }
        let names = Vec::from_iter(self.names[..objects.len()].iter().map(String::as_str));
        let found = surface.find_objects(&names, &siting, |object| {
            objects[object].iter().flat_map(|each| self.triangles(each))
        });
        let mut covered = Vec::new();
        for clusters in found.into_iter().flatten().map(|object| &objects[object]) {
            let all = Vec::from_iter(
                clusters
                    .iter()
                    .flat_map(|each| self.triangles(each).map(|corners| (each.material, corners))),
            );
            let picks = surface.select_triangles(surface.at.map(|at| siting.to_world(at)), &all);
            let mut picked = all
                .iter()
                .zip(picks)
                .map(|((_, corners), is_picked)| is_picked.then_some(*corners));
            covered.extend(clusters.iter().map(|&&each| {
                (each, Vec::from_iter(picked.by_ref().take(each.index_count as usize / 3)))
            }));
        }
        covered.retain(|(_, picked)| picked.iter().any(Option::is_some));
        covered
    }
}
