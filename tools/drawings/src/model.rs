//! The triangles that a drawing is made from.

use crate::DrawError;
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use promenade_preprocess::Progress;
use promenade_preprocess::toolkit::{Stage, Triangle, to_srgb};
use promenade_world::{Chunk, Cluster, Finish, Geometry, Index, WorldFile, clip_polygon};

/// Red, green and blue, in sRGB.
pub type Colour = [u8; 3];

/// Glass hides what is behind it, as in an architect's elevation, and has this tint.
const GLASS: Vec3 = Vec3::new(0.42, 0.6, 0.72);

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
        let linear = if material.finish == Finish::Glass { own.lerp(GLASS, 0.7) } else { own };
        let is_mirrored = cluster.transform.matrix3.determinant() < 0.0;
        Self {
            object: cluster.object.unwrap_or(u32::MAX),
            material: cluster.material,
            colour: linear.to_array().map(|channel| (to_srgb(channel) * 255.0).round() as u8),
            layer: cluster.layer,
            is_glass: material.finish == Finish::Glass,
            is_door: cluster.motion.is_some(),
            is_seamless: false,
            corners: geometry
                .triangles(cluster)
                .map(|[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
                .collect(),
        }
    }

    /// Cuts away what is not between two corners in plan.
    pub(crate) fn crop(&mut self, [min, max]: [DVec2; 2]) {
        let (mut kept, mut spare) = (Vec::new(), Vec::new());
        for mut polygon in self.triangles().map(Vec::from) {
            for axis in 0..2 {
                clip_polygon(&polygon, |corner| corner.xz()[axis] - min[axis], &mut spare);
                clip_polygon(&spare, |corner| max[axis] - corner.xz()[axis], &mut polygon);
            }
            kept.extend(
                polygon
                    .array_windows()
                    .skip(1)
                    .map(|&[a, b]| [polygon[0], a, b].map(DVec3::as_vec3)),
            );
        }
        self.corners = kept;
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.corners.iter().map(|corners| corners.map(DVec3::from))
    }
}

/// Those of the source model that reach between two heights, without the ground and the lamps that a bake adds.
pub fn read(
    file: &mut WorldFile,
    [low, high]: [f32; 2],
    progress: &dyn Progress,
) -> Result<Vec<Part>, DrawError> {
    let (index, mut clusters, mut parts) =
        (file.index().clone(), Vec::<Cluster>::new(), Vec::new());
    for id in index.rosters() {
        if let Chunk::Roster(roster) = file.read(id)? {
            clusters.extend(roster.iter().filter(|each| {
                each.object.is_some() && each.bounds.min.y <= high && each.bounds.max.y >= low
            }));
        }
    }
    clusters.sort_by_key(|cluster| cluster.chunk);
    for sharers in clusters.chunk_by(|a, b| a.chunk == b.chunk) {
        Stage::begin(progress, "Reading the world", 0)?;
        if let Chunk::Geometry(geometry) = file.read(sharers[0].chunk)? {
            parts.extend(sharers.iter().map(|cluster| Part::of(&index, cluster, &geometry)));
        }
    }
    Ok(parts)
}
