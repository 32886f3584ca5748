//! The per-frame push constants: the projection of each eye, the depth bias and the exposure.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use promenade_world::{Eye, Fov, NEAR, View};

/// Coplanar faces are given integer priorities ("layers") to prevent z-fighting. Each step of
/// priority biases a face toward the eye by this fraction of its distance: 1 mm at 10 m. That
/// exceeds the rasteriser's depth error except at grazing angles.
pub const LAYER_BIAS: f32 = 1e-4;

/// The push constants, laid out as `Camera` in `surface.wgsl`, which documents each field.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Camera {
    eyes: [[[f32; 4]; 3]; 2],
    head: [f32; 3],
    near: f32,
    layer_bias: f32,
    exposure: f32,
    padding: [f32; 2],
}

impl Camera {
    pub fn new(view: &View, layer_bias: f32, exposure: f32) -> Self {
        let eyes = view.eyes();
        Self {
            eyes: [rows(&eyes[0]), rows(&eyes[eyes.len() - 1])],
            head: view.position().to_array(),
            near: NEAR,
            layer_bias,
            exposure,
            padding: [0.0; 2],
        }
    }
}

/// Packs an eye's view and projection into three rows for the shaders. The xyz of each row maps a
/// world-space offset from the eye to clip-space x, y or w. The fourth column is the eye's
/// position.
fn rows(eye: &Eye) -> [[f32; 4]; 3] {
    let Fov { left, right, down, up } = eye.fov;
    let x = Vec3::new(2.0, 0.0, right + left) / (right - left);
    let y = Vec3::new(0.0, 2.0, up + down) / (up - down);
    let rows = [x, y, Vec3::NEG_Z];
    [0, 1, 2].map(|row| (eye.orientation * rows[row]).extend(eye.position[row]).to_array())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corners_of_an_asymmetric_eye_land_on_the_corners_of_the_image() {
        let fov = Fov { left: -1.15, right: 0.75, down: -1.0, up: 0.6 };
        let eye = Eye { position: Vec3::ONE, orientation: promenade_world::look(0.7, -0.3), fov };
        for (corner, expected) in
            fov.corners().into_iter().zip([[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]])
        {
            let [x, y, w] =
                rows(&eye).map(|row| Vec3::from_slice(&row).dot(eye.orientation * corner * 3.0));
            assert!(glam::vec2(x / w, y / w).abs_diff_eq(expected.into(), 1e-5));
        }
    }
}
