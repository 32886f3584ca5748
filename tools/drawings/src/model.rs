//! The triangles that a drawing is made from.

use crate::DrawError;
use crate::polygon::{cropped, fan};
use glam::{DVec2, DVec3, Vec3};
use promenade_model::srgb::to_srgb;
use promenade_model::{Progress, Stage, Triangle};
use promenade_world::{AlphaMode, Chunk, Cluster, FileError, Geometry, Index, WorldFile};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Red, green and blue, in sRGB.
pub type Colour = [u8; 3];

/// Glass hides what is behind it, as in an architect's elevation, and has this tint.
const GLASS: Vec3 = Vec3::new(0.42, 0.6, 0.72);

/// Triangles of one object, in one material.
#[derive(Clone, Default)]
pub struct Part {
    pub object: u32,
    pub material: u32,
    pub colour: Colour,
    /// Of two faces that overlap in one plane, the one in the higher layer shows.
    pub layer: u8,
    pub is_glass: bool,
    /// A cut through it is not darkened, so that a doorway does not look like wall.
    pub is_door: bool,
    /// No line shows where its solids are flush with each other.
    pub is_seamless: bool,
    pub corners: Vec<[Vec3; 3]>,
}

impl Part {
    /// With its door, if it has one, as modelled.
    pub fn of(index: &Index, cluster: &Cluster, geometry: &Geometry) -> Self {
        let material = &index.materials[cluster.material as usize];
        let first = geometry.indices.get(cluster.first_index as usize);
        let tint = first.map_or([255; 4], |&vertex| geometry.vertices[usize::from(vertex)].colour);
        let factors =
            [material.colour, material.texture_colour, tint.map(|byte| f32::from(byte) / 255.0)];
        let own: Vec3 = factors.iter().map(|factor| Vec3::from_slice(factor)).product();
        let linear =
            if material.alpha_mode == AlphaMode::Blend { own.lerp(GLASS, 0.7) } else { own };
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

    /// Cuts away what is not between two corners in plan.
    pub(crate) fn crop(&mut self, plot: [DVec2; 2]) {
        let mut kept = Vec::new();
        for triangle in self.triangles() {
            kept.extend(fan(&cropped(&triangle, plot)).map(|each| each.map(DVec3::as_vec3)));
        }
        self.corners = kept;
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.corners.iter().map(|corners| corners.map(DVec3::from))
    }
}

/// Those that reach between two heights.
pub fn read(
    file: &mut WorldFile,
    [low, high]: [f32; 2],
    progress: &dyn Progress,
) -> Result<Vec<Part>, DrawError> {
    let (index, mut parts) = (file.index().clone(), Vec::new());
    let reaches = |cluster: &Cluster| cluster.bounds.min.y <= high && cluster.bounds.max.y >= low;
    for batch in batches(file, reaches)? {
        Stage::begin(progress, "Reading the world", 0)?;
        let (geometry, clusters) = batch?;
        parts.extend(clusters.iter().map(|cluster| Part::of(&index, cluster, &geometry)));
    }
    Ok(parts)
}

/// A chunk of geometry, with clusters that lie in it.
type Batch = (Arc<Geometry>, Vec<Cluster>);

/// The source model, read a chunk at a time. It lacks the ground and the lamps that a bake adds.
pub fn batches(
    file: &mut WorldFile,
    is_wanted: impl Fn(&Cluster) -> bool,
) -> Result<impl Iterator<Item = Result<Batch, FileError>>, FileError> {
    let mut sharers = BTreeMap::<_, Vec<Cluster>>::new();
    for id in file.index().cluster_tables() {
        let Chunk::ClusterTable(table) = file.read(id)? else { continue };
        for cluster in table.iter().filter(|each| each.object.is_some() && is_wanted(each)) {
            sharers.entry(cluster.chunk).or_default().push(*cluster);
        }
    }
    Ok(sharers.into_iter().filter_map(|(id, clusters)| match file.read(id) {
        Ok(Chunk::Geometry(geometry)) => Some(Ok((geometry, clusters))),
        Ok(_) => None,
        Err(error) => Some(Err(error)),
    }))
}
