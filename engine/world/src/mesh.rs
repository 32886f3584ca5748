//! What is drawn: geometry, materials, and the clusters that put them together.

use crate::{Bounds, ChunkId, ClusterId, LightmapRef, Motion, ReflectionPath};
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

/// A corner of a triangle, before its cluster's transform.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position: [f32; 3],
    pub uv: [f32; 2],
    /// Scaled by 127. All zero on a flat face, whose normal the shader works out.
    pub normal: [i8; 3],
    /// Which of its cluster's lightmaps its face has, from 1. With 0, the vertex has light of its own.
    #[doc(hidden)]
    pub chart: u8,
    /// Linear red, green, blue and alpha, which multiply the material's.
    pub colour: [u8; 4],
}

#[doc(hidden)]
impl Vertex {
    /// Positions and texture coordinates are stored as whole steps, of 15 µm. Every chunk has the
    /// same grid, so a mesh that is spread over two has no crack.
    pub const STEPS_PER_UNIT: f64 = 65_536.0;
}

/// The triangles of many clusters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u16>,
}

impl Geometry {
    /// Together they must have no more vertices than an index can number.
    #[doc(hidden)]
    pub fn append(&mut self, other: &Self) {
        self.indices.extend(other.indices.iter().map(|index| self.vertices.len() as u16 + index));
        self.vertices.extend(&other.vertices);
    }

    /// A cluster's triangles, in the world.
    pub fn triangles(&self, cluster: &Cluster) -> impl Iterator<Item = [Vec3; 3]> {
        let first = cluster.first_index as usize;
        let indices = self.indices.get(first..first + cluster.index_count as usize);
        indices.unwrap_or_default().as_chunks::<3>().0.iter().map(|corners| {
            corners.map(|corner| {
                let position = self.vertices[usize::from(corner)].position;
                cluster.transform.transform_point3(position.into())
            })
        })
    }
}

/// Clusters are streamed in runs of this many, apart from the geometry that they may share.
pub const CLUSTERS_PER_TABLE: u32 = 256;

/// The unit of culling and drawing: a run of whole triangles of one object, in one material.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cluster {
    #[doc(hidden)]
    pub id: ClusterId,
    /// A position among the world's names; none for the ground and the lamps that we add.
    pub object: Option<u32>,
    /// A position among the index's materials.
    pub material: u32,
    #[doc(hidden)]
    pub chunk: ChunkId,
    /// Its run of the geometry's indices.
    pub first_index: u32,
    pub index_count: u32,
    pub transform: Affine3A,
    /// Contains the cluster wherever its door may move it.
    pub bounds: Bounds,
    /// Of two faces that overlap in one plane, the one in the higher layer shows.
    #[doc(hidden)]
    pub layer: u8,
    #[doc(hidden)]
    pub motion: Option<Motion>,
    #[doc(hidden)]
    pub light: Option<LightmapRef>,
    /// The mirror that it is a face of.
    #[doc(hidden)]
    pub mirror: Option<u32>,
}

#[doc(hidden)]
impl Cluster {
    /// The cluster as it is drawn, given how far each door is open; none once it has faded out.
    pub fn posed(&self, openings: &[f32]) -> Option<Draw> {
        let mut draw = Draw::of(*self);
        let Some(Motion { door, hinge }) = self.motion else { return Some(draw) };
        match (openings[door as usize], hinge) {
            // Not even rounding may move a shut leaf, which has to fit its frame.
            (0.0, _) => {}
            (opening, Some(hinge)) => {
                draw.cluster.transform = hinge.swing(opening) * self.transform
            }
            (opening, None) => draw.opacity = 1.0 - opening.abs(),
        }
        (draw.opacity > 0.0).then_some(draw)
    }
}

/// One entry of what the renderer is given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Draw {
    pub cluster: Cluster,
    /// Below 1 for a door that fades as it opens.
    pub opacity: f32,
    /// It gives way to any true face at about its own depth.
    #[doc(hidden)]
    pub is_proxy: bool,
    #[doc(hidden)]
    pub via: ReflectionPath,
    /// It is a mirror's face, and what the mirror shows is among the draws.
    #[doc(hidden)]
    pub reflects: bool,
}

#[doc(hidden)]
impl Draw {
    pub fn of(cluster: Cluster) -> Self {
        Self {
            cluster,
            opacity: 1.0,
            is_proxy: false,
            via: ReflectionPath::default(),
            reflects: false,
        }
    }
}

/// A triangle that is drawn among the world's, unlit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MarkerTriangle {
    pub corners: [Vec3; 3],
    /// Linear red, green, blue and alpha.
    pub colour: [u8; 4],
}

/// A line that is drawn over the picture, hidden by nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub ends: [Vec3; 2],
    /// Linear red, green, blue and alpha.
    pub colour: [u8; 4],
}

/// How a surface looks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// Linear red, green, blue and alpha.
    pub colour: [f32; 4],
    pub emission: [f32; 3],
    #[doc(hidden)]
    pub texture: Option<ChunkId>,
    /// The texture's mean, which stands in for it. White where there is none.
    pub texture_colour: [f32; 4],
    #[doc(hidden)]
    pub alpha_mode: AlphaMode,
    /// The colour already holds its light, and is shown as it is.
    pub unlit: bool,
    /// As in glTF, from 0 for polished to 1 for matte.
    pub roughness: f32,
    /// Where it is flat and large enough.
    #[doc(hidden)]
    pub is_mirror: bool,
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum AlphaMode {
    Opaque,
    /// Opaque where alpha reaches the threshold, and absent elsewhere.
    Mask {
        threshold: f32,
    },
    Blend,
}
