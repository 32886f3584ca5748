//! The sample densities and ray counts of draft and final bakes.

use crate::settings::Light;

/// The parameters that trade baking time against lighting quality.
#[derive(Clone, Copy)]
pub struct Quality {
    /// The distance between lightmap samples, in metres.
    pub spacing: f32,
    /// A small model gets denser lightmap samples, until it has about this many. The distance
    /// between samples never drops below a fifth of `self.spacing`.
    pub min_samples: f32,
    /// The number of rays that each radiosity patch casts to estimate its form factors.
    pub patch_rays: u32,
    /// The number of hemisphere rays that each sample casts in the first and the second pass of the
    /// final gather.
    pub gather_rays: [u32; 2],
    /// The budget of shadow rays for each sample, which is divided among all the light sources.
    pub lamp_rays: f32,
    /// The number of shadow rays for each texel near the edge of a sun shadow.
    pub sun_rays: u32,
    /// The number of denoising iterations for light from distant surfaces, after the first and the
    /// second pass of the final gather.
    pub far_smoothing: [usize; 2],
    /// The number of smoothing iterations for light from nearby surfaces.
    pub near_smoothing: usize,
    /// The factor by which the lightmap's resolution is raised where the edge of a sun shadow
    /// falls.
    pub sun_subdivision: f32,
}

impl Quality {
    /// Returns the parameters for a quality setting, or `None` if no light is to be baked.
    pub fn of(light: Light) -> Option<Self> {
        match light {
            Light::None => None,
            Light::Draft => Some(Self {
                spacing: 0.25,
                min_samples: 5e4,
                patch_rays: 32,
                gather_rays: [6, 40],
                lamp_rays: 6.0,
                sun_rays: 12,
                far_smoothing: [10, 36],
                near_smoothing: 3,
                sun_subdivision: 4.0,
            }),
            Light::Final => Some(Self {
                spacing: 0.1,
                min_samples: 3e5,
                patch_rays: 48,
                gather_rays: [24, 176],
                lamp_rays: 24.0,
                sun_rays: 20,
                far_smoothing: [8, 18],
                near_smoothing: 1,
                sun_subdivision: 6.0,
            }),
        }
    }
}
