//! Reads the source model's triangles from a world.

use crate::DrawError;
use crate::polygon::{crop_polygon, fan};
use glam::{DVec2, DVec3, Vec3};
use promenade_model::srgb::to_srgb;
use promenade_model::{Progress, Stage, Triangle};
use promenade_world::{AlphaMode, Chunk, Cluster, FileError, Geometry, Index, WorldFile};
use std::collections::BTreeMap;
use std::sync::Arc;

/// An 8-bit sRGB colour, as red, green and blue.
pub type Colour = [u8; 3];

/// The tint of glass, in linear RGB. Glass is drawn opaque, as in an architect's elevation.
const GLASS_TINT: Vec3 = Vec3::new(0.42, 0.6, 0.72);

/// A group of triangles that belong to one object and share one material.
#[derive(Clone, Default)]
pub struct Part {
    pub object: u32,
    pub material: u32,
    pub colour: Colour,
    /// The priority among coplanar faces. Where two overlap, the one with the higher layer is
    /// visible.
    pub layer: u8,
    pub is_glass: bool,
    /// Whether these triangles belong to a door. A cutaway drawing paints sliced walls dark, but
    /// leaves sliced doors in their own colour so that doorways stand out.
    pub is_door: bool,
    /// Whether to omit the line that is normally drawn where two solids of the same object and
    /// material touch, even if they are flush.
    pub is_seamless: bool,
    /// The corners of each triangle, in world space.
    pub corners: Vec<[Vec3; 3]>,
}

impl Part {
    /// Converts a cluster to a part. A door stays in the position in which it was modelled.
    pub fn from_cluster(index: &Index, cluster: &Cluster, geometry: &Geometry) -> Self {
        let material = &index.materials[cluster.material as usize];
        let first = geometry.indices.get(cluster.first_index as usize);
        let tint = first.map_or([255; 4], |&vertex| geometry.vertices[usize::from(vertex)].colour);
        let factors =
            [material.colour, material.texture_colour, tint.map(|byte| f32::from(byte) / 255.0)];
        let base_colour: Vec3 = factors.iter().map(|factor| Vec3::from_slice(factor)).product();
        let linear = if material.alpha_mode == AlphaMode::Blend {
            base_colour.lerp(GLASS_TINT, 0.7)
        } else {
            base_colour
        };
        let is_mirrored = cluster.transform.matrix3.determinant() < 0.0;
        Self {
            object: cluster.object.unwrap_or(u32::MAX),
            material: cluster.material,
            colour: linear.to_array().map(|channel| (to_srgb(channel) * 255.0).round() as u8),
            layer: cluster.layer,
            is_glass: material.alpha_mode == AlphaMode::Blend,
            is_door: cluster.motion.is_some(),
            is_seamless: false,
            corners: geometry
                .triangles(cluster)
                .map(|[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
                .collect(),
        }
    }

    /// Clips the triangles to a horizontal rectangle, given by its minimum and maximum (x, z).
    pub(crate) fn crop(&mut self, plot: [DVec2; 2]) {
        let mut kept = Vec::new();
        for triangle in self.triangles() {
            kept.extend(fan(&crop_polygon(&triangle, plot)).map(|each| each.map(DVec3::as_vec3)));
        }
        self.corners = kept;
    }

    /// Returns the triangles in double precision.
    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.corners.iter().map(|corners| corners.map(DVec3::from))
    }
}

/// Reads a part for every cluster whose bounds overlap the heights from `low` to `high`.
pub fn read(
    file: &mut WorldFile,
    [low, high]: [f32; 2],
    progress: &dyn Progress,
) -> Result<Vec<Part>, DrawError> {
    let (index, mut parts) = (file.index().clone(), Vec::new());
    let is_in_range =
        |cluster: &Cluster| cluster.bounds.min.y <= high && cluster.bounds.max.y >= low;
    for batch in batches(file, is_in_range)? {
        Stage::begin(progress, "Reading the world", 0)?;
        let (geometry, clusters) = batch?;
        parts.extend(clusters.iter().map(|cluster| Part::from_cluster(&index, cluster, &geometry)));
    }
    Ok(parts)
}

/// A geometry chunk of the world file, and those of its clusters that the caller asked for.
type Batch = (Arc<Geometry>, Vec<Cluster>);

/// Reads the clusters that pass `is_wanted`, one geometry chunk of the world file at a time. A bake
/// can add a ground plane and ceiling lamps to the source model, and those are skipped.
pub fn batches(
    file: &mut WorldFile,
    is_wanted: impl Fn(&Cluster) -> bool,
) -> Result<impl Iterator<Item = Result<Batch, FileError>>, FileError> {
    let mut by_chunk = BTreeMap::<_, Vec<Cluster>>::new();
    for id in file.index().cluster_tables() {
        let Chunk::ClusterTable(table) = file.read(id)? else { continue };
        for cluster in table.iter().filter(|each| each.object.is_some() && is_wanted(each)) {
            by_chunk.entry(cluster.chunk).or_default().push(*cluster);
        }
    }
    Ok(by_chunk.into_iter().filter_map(|(id, clusters)| match file.read(id) {
        Ok(Chunk::Geometry(geometry)) => Some(Ok((geometry, clusters))),
        Ok(_) => None,
        Err(error) => Some(Err(error)),
    }))
}
