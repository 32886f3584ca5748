//! Standalone meshes: geometry and textures that belong to no world, such as furniture that the
//! editor has not baked yet.
//!
//! A caller uploads a mesh with [`Renderer::upload_mesh`], places it any number of times with
//! [`Renderer::set_mesh_draws`], and frees it with [`Renderer::free_mesh`]. Standalone meshes are
//! sorted and blended together with the world's clusters. They are not culled, have no baked
//! light, and do not appear in mirrors.

use crate::Renderer;
use crate::store::ResourceId;
use glam::Affine3A;
use promenade_world::{Chunk, Device, Geometry, Material, Texture};
use std::ops::Range;

/// Identifies a standalone mesh (one that is not part of a baked world) on the renderer that
/// uploaded it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshHandle {
    /// The id under which the mesh's first texture is stored on the GPU. Its other textures and
    /// then its submeshes have the consecutive ids that follow.
    first_texture: u64,
    first_submesh: u64,
    end: u64,
}

impl MeshHandle {
    /// Returns the resource id of each submesh, in the order of upload.
    pub(crate) fn submeshes(self) -> impl Iterator<Item = ResourceId> {
        resource_ids(self.first_submesh..self.end)
    }

    /// Returns the resource id of one of the mesh's textures, or `None` if `index` is out of range.
    pub(crate) fn texture(self, index: u32) -> Option<ResourceId> {
        resource_ids(self.first_texture..self.first_submesh).nth(index as usize)
    }
}

fn resource_ids(ids: Range<u64>) -> impl Iterator<Item = ResourceId> {
    ids.map(ResourceId::Standalone)
}

/// One placement in the scene of a mesh from [`Renderer::upload_mesh`].
#[derive(Clone, Debug, PartialEq)]
pub struct MeshDraw {
    pub mesh: MeshHandle,
    /// The transform from the mesh's coordinates to the world's.
    pub transform: Affine3A,
    /// One material for each submesh. A material's `texture` is an index into the textures that
    /// were uploaded with the mesh.
    pub materials: Vec<Material>,
}

impl Renderer {
    /// Queues a standalone mesh (one that is not part of a baked world) for upload, and returns its
    /// handle. Each submesh is drawn with one material.
    ///
    /// A large upload takes several frames, unless [`Self::upload_all`] is called. The mesh stays
    /// on the GPU until it is freed, even if the renderer is given another world.
    pub fn upload_mesh(&mut self, submeshes: Vec<Geometry>, textures: Vec<Texture>) -> MeshHandle {
        let first_texture = self.next_standalone_id;
        let first_submesh = first_texture + textures.len() as u64;
        let end = first_submesh + submeshes.len() as u64;
        self.next_standalone_id = end;
        let textures = textures.into_iter().map(|texture| Chunk::Texture(texture.into()));
        let submeshes = submeshes.into_iter().map(|geometry| Chunk::Geometry(geometry.into()));
        for (id, data) in resource_ids(first_texture..end).zip(textures.chain(submeshes)) {
            let data = if self.prefers_decoded_textures() { data.decoded() } else { data };
            self.store.add(id, data.into(), Default::default());
        }
        MeshHandle { first_texture, first_submesh, end }
    }

    /// Sets the placements of meshes from [`Self::upload_mesh`] that every later frame draws,
    /// replacing the previous list.
    pub fn set_mesh_draws(&mut self, draws: Vec<MeshDraw>) {
        self.mesh_draws = draws;
    }

    /// Frees a mesh from [`Self::upload_mesh`], and removes its placements from later frames. The
    /// GPU memory is released once no frame in flight uses it.
    pub fn free_mesh(&mut self, mesh: MeshHandle) {
        self.mesh_draws.retain(|draw| draw.mesh != mesh);
        resource_ids(mesh.first_texture..mesh.end).for_each(|id| self.store.free(id));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frames::FRAMES_IN_FLIGHT;
    use crate::{FrameStats, Offscreen, Output};
    use glam::{Quat, Vec3};
    use promenade_world::{AlphaMode, Encoding, Eye, Fov, Vertex, View, Wrap};

    const SIZE: u32 = 64;
    const RED: [u8; 3] = [255, 0, 0];
    const GREEN: [u8; 3] = [0, 255, 0];
    const BLUE: [u8; 3] = [0, 0, 255];

    /// Returns a square with sides of one metre, centred at height `y` and facing along z.
    fn square(y: f32) -> Geometry {
        let vertex = |[dx, dy]: [f32; 2]| Vertex {
            position: [dx, y + dy, 0.0],
            colour: [255; 4],
            ..bytemuck::Zeroable::zeroed()
        };
        let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
        Geometry { vertices: corners.map(vertex).into(), indices: vec![0, 1, 2, 0, 2, 3] }
    }

    fn texel([red, green, blue]: [u8; 3]) -> Texture {
        let (wrap, bytes) = ([Wrap::Repeat; 2], vec![red, green, blue, 255]);
        Texture { width: 1, height: 1, wrap, encoding: Encoding::Rgba, bytes }
    }

    fn unlit(colour: Vec3, texture: Option<u32>) -> Material {
        Material {
            colour: colour.extend(1.0).into(),
            emission: [0.0; 3],
            texture,
            texture_colour: [1.0; 4],
            alpha_mode: AlphaMode::Opaque,
            unlit: true,
            roughness: 1.0,
            is_mirror: false,
        }
    }

    /// Places a mesh two metres ahead of the camera, where the image spans four metres.
    fn placed(mesh: MeshHandle, x: f32, materials: &[Material]) -> MeshDraw {
        let transform = Affine3A::from_translation(Vec3::new(x, 0.0, -2.0));
        MeshDraw { mesh, transform, materials: materials.into() }
    }

    /// Draws a frame, and returns the colour at the centre of each quadrant, in reading order.
    fn quadrants(output: &mut Offscreen) -> ([[u8; 3]; 4], FrameStats) {
        let fov = Fov { left: -1.0, right: 1.0, down: -1.0, up: 1.0 };
        let view = View::mono(Eye { position: Vec3::ZERO, orientation: Quat::IDENTITY, fov });
        output.renderer().upload_all().unwrap();
        // Each frame slot allocates a buffer on first use, which would disturb the memory test.
        (1..FRAMES_IN_FLIGHT).for_each(|_| _ = output.draw(&view, &[]).unwrap());
        let (stats, pixels) = (output.draw(&view, &[]).unwrap(), output.pixels().unwrap());
        let colour = |[x, y]: [u32; 2]| {
            let first = (4 * (y * SIZE / 4 * SIZE + x * SIZE / 4)) as usize;
            [0, 1, 2].map(|channel| pixels[first + channel])
        };
        ([[1, 1], [3, 1], [1, 3], [3, 3]].map(colour), stats)
    }

    #[test]
    fn each_placement_of_a_mesh_has_its_own_transform_and_materials() {
        let mut output = Offscreen::without_world([SIZE; 2]).unwrap();
        let ([sky, ..], _) = quadrants(&mut output);
        let renderer = output.renderer();
        renderer.upload_mesh(vec![square(0.0)], vec![texel(RED); 2]);
        let mesh =
            renderer.upload_mesh(vec![square(1.0), square(-1.0)], vec![texel(BLUE), texel(GREEN)]);
        let left = placed(mesh, -1.0, &[unlit(Vec3::X, None), unlit(Vec3::ONE, Some(1))]);
        let right = placed(mesh, 1.0, &[unlit(Vec3::ONE, Some(0)), unlit(Vec3::X, None)]);

        renderer.set_mesh_draws(vec![left.clone(), right]);
        let stats = FrameStats { triangles: 8, missing: 0 };
        assert_eq!(quadrants(&mut output), ([RED, BLUE, GREEN, RED], stats));
        output.renderer().set_mesh_draws(vec![left]);
        assert_eq!(quadrants(&mut output).0, [RED, sky, GREEN, sky]);
        output.renderer().set_clip_height(Some(0.0));
        assert_eq!(quadrants(&mut output).0, [sky, sky, GREEN, sky]);
    }

    #[test]
    fn a_freed_mesh_releases_its_memory_and_its_handle_never_draws_another() {
        let mut output = Offscreen::without_world([SIZE; 2]).unwrap();
        let (empty, _) = quadrants(&mut output);
        let [bytes_before, _] = output.renderer().device_bytes();
        let mesh = output.renderer().upload_mesh(vec![square(1.0)], vec![texel(GREEN)]);
        let draw = placed(mesh, -1.0, &[unlit(Vec3::ONE, Some(0))]);
        output.renderer().set_mesh_draws(vec![draw.clone()]);
        assert_eq!(quadrants(&mut output).0[0], GREEN);

        output.renderer().free_mesh(mesh);
        assert_eq!(quadrants(&mut output), (empty, FrameStats::default()));
        assert_eq!(output.renderer().device_bytes()[0], bytes_before);

        output.renderer().upload_mesh(vec![square(1.0)], vec![texel(GREEN)]);
        output.renderer().set_mesh_draws(vec![draw]);
        assert_eq!(quadrants(&mut output), (empty, FrameStats { triangles: 0, missing: 1 }));
    }
}
