//! Describes our depth images to the OpenXR runtime, for `XR_KHR_composition_layer_depth`.
//!
//! Our projection is reversed and infinite: it writes `NEAR / distance`. The specification allows
//! an infinite distance, but VirtualDesktop-OpenXR builds a projection matrix from it and gets NaN.
//! The runtime is therefore told that depth 0 is at a large finite distance.

use openxr as xr;
use promenade_world::NEAR;

/// The distance in metres that the runtime is given for depth 0. It then underestimates a distance
/// `d` by the fraction `d / FAR`, which is 0.1% at 100 m.
const FAR: f32 = 100_000.0;

/// Returns the structure that attaches one eye's depth image to its projection view.
pub fn depth_info(
    image: xr::SwapchainSubImage<xr::Vulkan>,
) -> xr::sys::CompositionLayerDepthInfoKHR {
    xr::sys::CompositionLayerDepthInfoKHR {
        ty: xr::sys::CompositionLayerDepthInfoKHR::TYPE,
        next: std::ptr::null(),
        sub_image: image.into_raw(),
        min_depth: 0.0,
        max_depth: 1.0,
        // These are the distances at `min_depth` and `max_depth`, so reversed depth swaps them.
        near_z: FAR,
        far_z: NEAR,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{Mat4, Vec3};

    #[test]
    fn a_runtime_that_inverts_a_finite_projection_recovers_our_distances() {
        let info = depth_info(xr::SwapchainSubImage::new());
        let (near, far) = (info.near_z, info.far_z);
        let mut projection = Mat4::IDENTITY;
        projection.z_axis = glam::vec4(0.0, 0.0, far / (near - far), -1.0);
        projection.w_axis = glam::vec4(0.0, 0.0, far * near / (near - far), 0.0);
        let distance_at = |depth: f32| -projection.inverse().project_point3(Vec3::Z * depth).z;
        for distance in [NEAR, 0.3, 2.0, 30.0, 100.0] {
            let recovered = distance_at(NEAR / distance);
            assert!((recovered / distance - 1.0).abs() < 0.0011, "{recovered} for {distance}");
        }
        assert!((10_000.0..f32::MAX).contains(&distance_at(0.0)));
    }
}
