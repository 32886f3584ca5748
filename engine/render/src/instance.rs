//! The per-instance vertex attributes, which carry each draw's transform and material to the
//! shaders.

use crate::camera::LAYER_BIAS;
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec2, Vec3, Vec4};
use promenade_world::{AlphaMode, Cluster, FloorGrid, Material, Mirror, Sky, View};

/// The depth bias of proxies, the coarse meshes that stand in for geometry that is not loaded. It
/// pushes them back by 1% of their distance, so that real geometry in the same place wins the depth
/// test. The unit is `LAYER_BIAS`.
const PROXY_LAYER: f32 = -0.01 / LAYER_BIAS;
/// A reflection is clipped this many metres in front of its mirror, so that the wall that the
/// mirror hangs on does not appear in it.
const MIRROR_CLIP_OFFSET: f32 = 0.001;

/// The attributes of one instance, laid out as `Instance` in `surface.wgsl`, which documents each
/// field.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    rows: [[f32; 4]; 3],
    colour: [f32; 4],
    emissive: [f32; 4],
    params: [f32; 4],
    clip_plane: [f32; 4],
    pub lightmap: [u32; 4],
}

/// The shader inputs of one cluster or submesh, before any reflection is applied.
#[derive(Clone, Copy)]
pub struct SurfaceParams {
    /// The transform from the geometry's coordinates to the world's.
    transform: Affine3A,
    material: Material,
    /// A factor on the material's alpha, below 1 for a door that fades as it opens.
    pub opacity: f32,
    /// The depth bias, in steps of `LAYER_BIAS`. Of two coplanar faces, the one with the higher
    /// value is visible.
    layer: f32,
    /// The offset of the surface's data in its lightmap buffer, in 32-bit words.
    lightmap_offset: u32,
}

impl SurfaceParams {
    /// Returns the parameters of a surface with full opacity, no depth bias and no lightmap.
    pub fn new(transform: Affine3A, material: Material) -> Self {
        Self { transform, material, opacity: 1.0, layer: 0.0, lightmap_offset: 0 }
    }

    /// Returns the shader inputs for a cluster that is drawn with `material`. `is_proxy` marks a
    /// coarse stand-in mesh, which is biased behind real geometry.
    pub fn of_cluster(cluster: &Cluster, material: Material, opacity: f32, is_proxy: bool) -> Self {
        Self {
            transform: cluster.transform,
            material,
            opacity,
            layer: if is_proxy { PROXY_LAYER } else { f32::from(cluster.layer) },
            lightmap_offset: cluster.light.map_or(0, |light| light.first_word),
        }
    }
}

/// The transform, clip plane and tint of the scene as it is seen through a sequence of mirrors.
#[derive(Clone, Copy)]
pub struct Reflection {
    transform: Affine3A,
    /// Reflected geometry on the negative side of this plane is clipped away.
    clip_plane: Vec4,
    tint: Vec3,
    /// The number of mirrors that the scene is seen through, which is 0 for the direct view.
    pub depth: u32,
}

impl Reflection {
    /// The direct view, through no mirror and with nothing clipped.
    pub const NONE: Self =
        Self { transform: Affine3A::IDENTITY, clip_plane: Vec4::W, tint: Vec3::ONE, depth: 0 };

    /// Returns the direct view with everything above `height`, in metres, clipped away.
    pub fn clipped_above(height: f32) -> Self {
        Self { clip_plane: Vec3::NEG_Y.extend(height), ..Self::NONE }
    }

    /// Returns this reflection extended by one more mirror, for a viewer at `head`.
    pub fn then(&self, Mirror { plane, tint, .. }: &Mirror, head: Vec3) -> Self {
        let normal = self.transform.transform_vector3(plane.normal);
        let point = self.transform.transform_point3(plane.normal * plane.offset);
        let away = normal * normal.dot(point - head).signum();
        Self {
            transform: self.transform * plane.reflection(),
            clip_plane: away.extend(-away.dot(point) - MIRROR_CLIP_OFFSET),
            tint: self.tint * tint,
            depth: self.depth + 1,
        }
    }

    /// Returns `head` reflected through the mirrors: the point from which the real scene looks as
    /// its mirror image does from `head`.
    pub fn virtual_viewpoint(&self, head: Vec3) -> Vec3 {
        self.transform.inverse().transform_point3(head)
    }
}

impl Instance {
    /// An instance that draws world-space vertices in their own colours, with no shading.
    pub const UNLIT: Self = Self {
        rows: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
        colour: [1.0; 4],
        emissive: [0.0; 4],
        params: [0.0, 0.0, 1.0, 0.0],
        clip_plane: [0.0, 0.0, 0.0, 1.0],
        lightmap: [0; 4],
    };

    /// Returns an instance that draws vertices given in the head's coordinates, in their own
    /// colours and with no shading.
    pub fn head_locked(view: &View) -> Self {
        let head = Affine3A::from_rotation_translation(view.orientation(), view.position());
        Self { rows: rows(head), ..Self::UNLIT }
    }

    /// Returns an instance that draws vertices in their own colours times `colour`, with no
    /// shading.
    pub fn unlit(transform: Affine3A, colour: Vec3) -> Self {
        Self { rows: rows(transform), colour: colour.extend(1.0).into(), ..Self::UNLIT }
    }

    /// Returns an instance that draws vertices in their own colours, with ambient shading.
    pub fn shaded(transform: Affine3A) -> Self {
        Self { rows: rows(transform), emissive: Vec4::W.into(), ..Self::UNLIT }
    }

    /// Returns the instance that draws the floor grid, packed as `floor_grid.wgsl` expects.
    pub fn of_floor_grid(grid: &FloorGrid) -> Self {
        Self {
            colour: [grid.opacity.clamp(0.0, 1.0), 0.0, 0.0, grid.backdrop.clamp(0.0, 1.0)],
            params: [grid.offset.x, grid.offset.y, grid.eye_height, FloorGrid::PERIOD],
            ..Self::UNLIT
        }
    }

    /// Returns the instance that draws a panel in body space, packed as `panel.wgsl` expects.
    /// `transform` places the unit square, whose far corner has the texture coordinates `max_uv`.
    pub fn of_panel(transform: Affine3A, max_uv: Vec2) -> Self {
        Self { rows: rows(transform), params: [0.0, 0.0, max_uv.x, max_uv.y], ..Self::UNLIT }
    }

    /// Returns an instance that collapses a mesh to a point in view of both eyes, and so draws
    /// nothing.
    ///
    /// Drawing it after each real instance works around a multiview bug in lavapipe before Mesa 25,
    /// which defers clipped triangles and then draws the second eye's into the first eye's image.
    /// An instance that needs no clipping makes the driver finish one eye before the next.
    pub fn separator(view: &View) -> Self {
        let point = view.position() + view.orientation() * Vec3::NEG_Z * 100.0;
        Self { rows: point.to_array().map(|part| [0.0, 0.0, 0.0, part]), ..Self::UNLIT }
    }

    /// Returns the instance that draws a surface as it appears in `reflection`.
    pub fn of(surface: &SurfaceParams, reflection: &Reflection) -> Self {
        let material = &surface.material;
        let (threshold, alpha) = match material.alpha_mode {
            AlphaMode::Mask { threshold } => (threshold, material.colour[3]),
            AlphaMode::Blend => (0.0, material.colour[3]),
            AlphaMode::Opaque => (0.0, 1.0),
        };
        Self {
            rows: rows(reflection.transform * surface.transform),
            colour: (Vec3::from_slice(&material.colour) * reflection.tint).extend(alpha).into(),
            emissive: (Vec3::from(material.emission) * reflection.tint)
                .extend(f32::from(!material.unlit))
                .into(),
            params: [threshold, surface.layer, surface.opacity, material.roughness],
            clip_plane: reflection.clip_plane.into(),
            lightmap: [surface.lightmap_offset, reflection.depth % 2, 0, 0],
        }
    }

    /// Returns the instance that draws the sky as it appears in `reflection`. The sky's colours and
    /// the sun's direction are packed into the material's fields, as `sky.wgsl` expects.
    pub fn of_sky(sky: &Sky, reflection: &Reflection) -> Self {
        let [colour, emissive, params] = [sky.zenith, sky.horizon, sky.below]
            .map(|radiance| (radiance * reflection.tint).extend(0.0).into());
        Self {
            rows: rows(reflection.transform),
            colour,
            emissive,
            params,
            clip_plane: sky.sun.extend(0.0).into(),
            lightmap: [0; 4],
        }
    }
}

fn rows(transform: Affine3A) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|row| Mat4::from(transform).row(row).into())
}
