//! What the shader is told about each draw.

use crate::camera::LAYER_BIAS;
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec3, Vec4};
use promenade_world::{AlphaMode, Draw, Material, Mirror, Sky, View};

/// In depth, a hundredth of its distance behind where it is.
const PROXY_LAYER: f32 = -0.01 / LAYER_BIAS;
/// What is this near a mirror's plane, in metres, is the wall that it hangs on.
const BACKING: f32 = 0.001;

/// Laid out as `Instance` in `surface.wgsl`, which explains each field.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    rows: [[f32; 4]; 3],
    colour: [f32; 4],
    glow: [f32; 4],
    options: [f32; 4],
    limit: [f32; 4],
    pub light: [u32; 4],
}

/// How the world appears by way of some mirrors.
#[derive(Clone, Copy)]
pub struct MirrorImage {
    transform: Affine3A,
    limit: Vec4,
    tint: Vec3,
    /// How many mirrors.
    pub depth: u32,
}

impl MirrorImage {
    pub const DIRECT: Self =
        Self { transform: Affine3A::IDENTITY, limit: Vec4::W, tint: Vec3::ONE, depth: 0 };

    /// The world itself, as far as it is below a height.
    pub fn below(height: f32) -> Self {
        Self { limit: Vec3::NEG_Y.extend(height), ..Self::DIRECT }
    }

    /// What one more mirror shows to a head that is here.
    pub fn in_mirror(&self, Mirror { plane, tint, .. }: &Mirror, head: Vec3) -> Self {
        let normal = self.transform.transform_vector3(plane.normal);
        let point = self.transform.transform_point3(plane.normal * plane.offset);
        let away = normal * normal.dot(point - head).signum();
        Self {
            transform: self.transform * plane.reflection(),
            limit: away.extend(-away.dot(point) - BACKING),
            tint: self.tint * tint,
            depth: self.depth + 1,
        }
    }

    /// Where a point would have to be to see the world itself so.
    pub fn unreflected(&self, point: Vec3) -> Vec3 {
        self.transform.inverse().transform_point3(point)
    }
}

impl Instance {
    /// Shows vertices where they are, in their own colours.
    pub const UNLIT: Self = Self {
        rows: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
        colour: [1.0; 4],
        glow: [0.0; 4],
        options: [0.0, 0.0, 1.0, 0.0],
        limit: [0.0, 0.0, 0.0, 1.0],
        light: [0; 4],
    };

    /// As [`Self::UNLIT`], for vertices in the head's coordinates.
    pub fn unlit_with_head(view: &View) -> Self {
        let head = Affine3A::from_rotation_translation(view.orientation(), view.position());
        Self { rows: rows(head), ..Self::UNLIT }
    }

    /// A second instance that shrinks a cluster to a point that both eyes see, and so draws nothing.
    ///
    /// Older lavapipe holds back clipped triangles, and then draws the second eye's into the first
    /// eye's picture. An instance that needs no clipping makes it finish one eye before the next.
    pub fn separator(view: &View) -> Self {
        let point = view.position() + view.orientation() * Vec3::NEG_Z * 100.0;
        Self { rows: point.to_array().map(|part| [0.0, 0.0, 0.0, part]), ..Self::UNLIT }
    }

    pub fn of(
        Draw { cluster, opacity, is_proxy, .. }: &Draw,
        material: &Material,
        image: &MirrorImage,
    ) -> Self {
        let layer = if *is_proxy { PROXY_LAYER } else { f32::from(cluster.layer) };
        let (threshold, alpha) = match material.alpha_mode {
            AlphaMode::Mask { threshold } => (threshold, material.colour[3]),
            AlphaMode::Blend => (0.0, material.colour[3]),
            AlphaMode::Opaque => (0.0, 1.0),
        };
        Self {
            rows: rows(image.transform * cluster.transform),
            colour: (Vec3::from_slice(&material.colour) * image.tint).extend(alpha).into(),
            glow: (Vec3::from(material.emission) * image.tint)
                .extend(f32::from(!material.unlit))
                .into(),
            options: [threshold, layer, *opacity, material.roughness],
            limit: image.limit.into(),
            light: [cluster.light.map_or(0, |light| light.first_word), image.depth % 2, 0, 0],
        }
    }

    pub fn of_sky(sky: &Sky, image: &MirrorImage) -> Self {
        let [colour, glow, options] =
            [sky.zenith, sky.horizon, sky.below].map(|part| (part * image.tint).extend(0.0).into());
        Self {
            rows: rows(image.transform),
            colour,
            glow,
            options,
            limit: sky.sun.extend(0.0).into(),
            light: [0; 4],
        }
    }
}

fn rows(transform: Affine3A) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|row| Mat4::from(transform).row(row).into())
}
