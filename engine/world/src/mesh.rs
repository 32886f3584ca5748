//! The drawable data of a world: geometry, materials, and the clusters that combine them.

use crate::{Bounds, ChunkId, ClusterId, DoorMotion, LightmapRef, ReflectionPath};
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

/// A mesh vertex, in the local space of the clusters that use it.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// The position in local space. [`Cluster::transform`] converts it to world coordinates.
    pub position: [f32; 3],
    /// The texture coordinates. The top left corner of a texture is (0, 0).
    pub uv: [f32; 2],
    /// The unit normal in local space, scaled by 127. It is all zeros on a flat-shaded face, for
    /// which the triangle's own normal should be used.
    pub normal: [i8; 3],
    /// The number of the vertex's lightmap chart within its cluster, counted from 1. Zero means
    /// that the vertex uses per-vertex lighting.
    #[doc(hidden)]
    pub chart: u8,
    /// The vertex colour as linear RGBA, scaled by 255. It multiplies the material's colour.
    pub colour: [u8; 4],
}

#[doc(hidden)]
impl Vertex {
    /// Positions and texture coordinates are rounded to this many steps per unit, about 15 µm each,
    /// for storage. All chunks use the same grid, so a mesh that is split between chunks has no
    /// cracks.
    pub const STEPS_PER_UNIT: f64 = 65_536.0;
}

/// A vertex buffer and an index buffer that are shared by many clusters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    /// The vertex buffer.
    pub vertices: Vec<Vertex>,
    /// The index buffer, as a triangle list. Triangles are two-sided.
    pub indices: Vec<u16>,
}

impl Geometry {
    /// Appends the vertices and triangles of `other`. The combined mesh must be small enough for
    /// 16-bit indices.
    #[doc(hidden)]
    pub fn append(&mut self, other: &Self) {
        self.indices.extend(other.indices.iter().map(|index| self.vertices.len() as u16 + index));
        self.vertices.extend(&other.vertices);
    }

    /// Returns the corners of each of a cluster's triangles, in world coordinates.
    ///
    /// `self` must be the geometry that the cluster belongs to. The iterator is empty if the
    /// cluster's index range lies outside the index buffer.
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

/// The number of clusters in one cluster table, a chunk that lists the bounds, materials and
/// transforms of consecutive clusters. Their triangles are streamed in other chunks.
pub const CLUSTERS_PER_TABLE: u32 = 256;

/// A group of triangles that belong to one object and have one material. Clusters are the unit of
/// culling and drawing.
///
/// A cluster refers to a range of the indices of a [`Geometry`]. Instances of the same mesh share
/// that range, and differ in their transforms.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cluster {
    #[doc(hidden)]
    pub id: ClusterId,
    /// The model object that the cluster is part of, as an index into
    /// [`WorldFile::names`](crate::WorldFile::names). It is `None` for geometry that the bake
    /// generates itself, such as a ground plane or ceiling lamps.
    pub object: Option<u32>,
    /// The cluster's material, as an index into [`Index::materials`](crate::Index::materials).
    pub material: u32,
    /// The geometry chunk that holds the cluster's triangles.
    #[doc(hidden)]
    pub chunk: ChunkId,
    /// The position of the cluster's first index in [`Geometry::indices`].
    pub first_index: u32,
    /// The number of indices in the cluster, which is three for each triangle.
    pub index_count: u32,
    /// The transform from the geometry's local space to world coordinates.
    pub transform: Affine3A,
    /// The cluster's bounding box, in world coordinates. For a moving part of a door, the box
    /// covers the whole movement.
    pub bounds: Bounds,
    /// The depth priority of the cluster. Where coplanar faces overlap, the face with the higher
    /// layer is drawn on top.
    #[doc(hidden)]
    pub layer: u8,
    /// How the cluster moves when its door opens, or `None` if the cluster is static.
    #[doc(hidden)]
    pub motion: Option<DoorMotion>,
    /// The location of the cluster's baked light, if it has any.
    #[doc(hidden)]
    pub light: Option<LightmapRef>,
    /// The index of the mirror whose reflecting surface this cluster is part of, if any.
    #[doc(hidden)]
    pub mirror: Option<u32>,
}

#[doc(hidden)]
impl Cluster {
    /// Returns the cluster's draw-list entry. Part of a door is rotated as the door opens, or fades
    /// out if it has no hinge, and gives `None` once invisible. `openings` says how far each door
    /// is open, from −1 to 1, where 0 is closed.
    pub fn posed(&self, openings: &[f32]) -> Option<Draw> {
        let mut draw = Draw::of(*self);
        let Some(DoorMotion { door, hinge }) = self.motion else { return Some(draw) };
        match (openings[door as usize], hinge) {
            // A closed leaf must fit its frame exactly, so avoid even a rounding error.
            (0.0, _) => {}
            (opening, Some(hinge)) => {
                draw.cluster.transform = hinge.swing(opening) * self.transform
            }
            (opening, None) => draw.opacity = 1.0 - opening.abs(),
        }
        (draw.opacity > 0.0).then_some(draw)
    }
}

/// A cluster to draw in the current frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Draw {
    /// The cluster. For a hinged door leaf, its transform includes the leaf's current rotation.
    pub cluster: Cluster,
    /// A factor from 0 to 1 for the material's alpha. It is 1 except on a door without a hinge,
    /// which opens by fading out.
    pub opacity: f32,
    /// Whether the cluster is a proxy: a simplified stand-in for geometry that is not loaded. A
    /// proxy is drawn with a depth bias, so that real geometry at about the same depth covers it.
    #[doc(hidden)]
    pub is_proxy: bool,
    /// The sequence of mirrors in which the cluster is seen. It is empty if the cluster is seen
    /// directly.
    #[doc(hidden)]
    pub via: ReflectionPath,
    /// Whether the cluster is a mirror's surface whose reflection is also drawn in this frame.
    #[doc(hidden)]
    pub reflects: bool,
}

#[doc(hidden)]
impl Draw {
    /// Creates a draw-list entry for a cluster that is seen directly and not in a mirror, with no
    /// door movement or fading.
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

/// An unlit, depth-tested triangle that is drawn in the world, such as part of a route marker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MarkerTriangle {
    pub corners: [Vec3; 3],
    /// The colour as linear RGBA, scaled by 255.
    pub colour: [u8; 4],
}

/// A line segment in world coordinates that is drawn over the image, with no depth test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub ends: [Vec3; 2],
    /// The colour as linear RGBA, scaled by 255.
    pub colour: [u8; 4],
}

/// The appearance of a surface.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// The base colour, as linear RGBA. It is multiplied by the vertex colour and the texture.
    pub colour: [f32; 4],
    /// The emitted light, as linear RGB. It is added to the lit colour.
    pub emission: [f32; 3],
    /// The chunk that holds the base colour texture, if there is one.
    #[doc(hidden)]
    pub texture: Option<ChunkId>,
    /// The average colour of the material's texture, as linear RGBA, or white if there is no
    /// texture. Multiply `colour` by this value to draw the material without its texture.
    pub texture_colour: [f32; 4],
    #[doc(hidden)]
    pub alpha_mode: AlphaMode,
    /// Whether the surface is drawn without lighting, because its colour already includes the
    /// light.
    pub unlit: bool,
    /// The roughness as glTF defines it, from 0 for a polished surface to 1 for a matte one.
    pub roughness: f32,
    /// Whether the material's faces become planar mirrors where they are flat and large enough.
    #[doc(hidden)]
    pub is_mirror: bool,
}

/// How a material's alpha is interpreted, as in glTF.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// The surface is opaque where alpha is at least the threshold, and is discarded elsewhere.
    Mask { threshold: f32 },
    /// The surface is alpha-blended over what lies behind it.
    Blend,
}
