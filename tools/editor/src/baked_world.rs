//! One bake of the project, whole in memory, and what a ray or a box meets in it.

use crate::ray::{Ray, Triangle};
use glam::{DVec3, Vec3};
use promenade_drawings::toolkit::Part;
use promenade_preprocess::{Item, Report, Surface};
use promenade_walk::Resident;
use promenade_world::{Bounds, Chunk, ChunkId, Cluster, DBounds, Index, Room, Walkways, WorldFile};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Clusters are numbered by where they are, so a run of them is a fair proxy mesh for a tree's leaf.
const GROUP_SIZE: usize = 64;

/// One triangle of the building.
#[derive(Clone, Copy, Debug)]
pub struct TriangleRef {
    pub cluster: Cluster,
    pub index: usize,
    /// By its winding.
    pub normal: DVec3,
}

pub struct BakedWorld {
    pub resident: Resident,
    /// What a renderer needs of the world.
    pub gpu_chunks: Vec<(ChunkId, Chunk)>,
    pub names: Arc<[String]>,
    pub walkways: Arc<Walkways>,
    pub report: Report,
    /// The project's items that were baked. They are the world's last objects, in this order.
    pub furniture: Vec<Item>,
    /// The project's surfaces that it was baked with.
    pub surfaces: Vec<Surface>,
    /// Before the project renames any.
    pub rooms: Vec<Room>,
    /// A number that differs between two bakes whenever their walls may differ.
    pub shell_id: u64,
    /// All but the project's furniture and the lamps that a bake adds, with the doors shut.
    static_clusters: Vec<Cluster>,
    group_bounds: Vec<Bounds>,
}

impl BakedWorld {
    pub fn load(
        path: &Path,
        report: Report,
        furniture: Vec<Item>,
        surfaces: &[Surface],
        rooms: &[Room],
        shell_id: u64,
    ) -> anyhow::Result<Self> {
        let mut file = WorldFile::open(path)?;
        let (index, mut gpu_chunks) = (file.index().clone(), Vec::new());
        let mut resident = Resident::empty(index.clone());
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
            walkways: file.walkways()?,
            surfaces: surfaces.to_vec(),
            rooms: rooms.to_vec(),
            shell_id,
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

    /// Returns the name and bounds of a door, which identify it across bakes.
    pub fn door_identity(&self, door: usize) -> Option<(&str, Bounds)> {
        let door = self.index().doors.get(door)?;
        Some((&self.names[door.object as usize], door.bounds))
    }

    /// The objects from this one on are the furniture.
    pub fn first_furniture_object(&self) -> usize {
        self.names.len() - self.furniture.len()
    }

    fn triangles(&self, cluster: &Cluster) -> impl Iterator<Item = Triangle> {
        let all = self
            .resident
            .geometry(cluster.chunk)
            .into_iter()
            .flat_map(|mesh| mesh.triangles(cluster));
        all.map(|corners| corners.map(Vec3::as_dvec3))
    }

    fn clusters(
        &self,
        intersects: impl Fn(&DBounds) -> bool + Copy,
    ) -> impl Iterator<Item = &Cluster> {
        let intersects = move |bounds: &Bounds| {
            intersects(&DBounds::new(bounds.min.into(), bounds.max.into()).grown(1e-4))
        };
        let group_bounds = self
            .static_clusters
            .chunks(GROUP_SIZE)
            .zip(&self.group_bounds)
            .filter(move |(_, bounds)| intersects(bounds));
        group_bounds.flat_map(|(group, _)| group).filter(move |cluster| intersects(&cluster.bounds))
    }

    /// All of the model that reaches between two heights, for a drawing.
    pub fn parts(&self, heights: Range<f32>) -> Vec<Part> {
        let (low, high) = (f64::from(heights.start), f64::from(heights.end));
        let model = self
            .clusters(|bounds| bounds.min.y < high && bounds.max.y > low)
            .filter(|cluster| cluster.object.is_some());
        model
            .filter_map(|cluster| {
                Some(Part::of(self.index(), cluster, self.resident.geometry(cluster.chunk)?))
            })
            .collect()
    }

    /// All that may touch a box.
    pub fn triangles_near(&self, region: DBounds) -> impl Iterator<Item = Triangle> {
        let all = self
            .clusters(move |bounds| bounds.touches(&region))
            .flat_map(|cluster| self.triangles(cluster));
        all.filter(move |triangle| DBounds::around(*triangle).touches(&region))
    }

    /// The first triangle within reach, and how far it is. Of two in one plane, it is the one that shows.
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

    /// What a surface of a project changes: each cluster, with those of its triangles.
    pub fn covered_by(&self, surface: &Surface) -> Vec<(Cluster, Vec<Option<Triangle>>)> {
        let (siting, mut objects) =
            (self.index().siting, vec![Vec::new(); self.first_furniture_object()]);
        for cluster in &self.static_clusters {
            if let Some(object) = cluster.object {
                objects[object as usize].push(cluster);
            }
        }
        let names = Vec::from_iter(self.names[..objects.len()].iter().map(String::as_str));
        let found = surface.finds(&names, &siting, |object| {
            objects[object].iter().flat_map(|each| self.triangles(each))
        });
        let mut covered = Vec::new();
        for clusters in found.into_iter().flatten().map(|object| &objects[object]) {
            let all = Vec::from_iter(
                clusters
                    .iter()
                    .flat_map(|each| self.triangles(each).map(|corners| (each.material, corners))),
            );
            let picks = surface.picks(surface.at.map(|at| siting.to_world(at)), &all);
            let mut covered_triangles = all
                .iter()
                .zip(picks)
                .map(|((_, corners), is_picked)| is_picked.then_some(*corners));
            covered.extend(clusters.iter().map(|&&each| {
                (
                    each,
                    Vec::from_iter(covered_triangles.by_ref().take(each.index_count as usize / 3)),
                )
            }));
        }
        covered.retain(|(_, covered_triangles)| covered_triangles.iter().any(Option::is_some));
        covered
    }
}
