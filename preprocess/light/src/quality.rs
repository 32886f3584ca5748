//! What draft and final differ in.

use crate::settings::Light;

#[derive(Clone, Copy)]
pub struct Quality {
    /// Between the samples of a lightmap, in metres.
    pub spacing: f32,
    /// A small model has its samples closer, until it has about this many.
    pub least_samples: f32,
    /// For each patch of the solver.
    pub links: u32,
    /// For each sample, in each round of the gather.
    pub rays: [u32; 2],
    /// For each sample, among all the lamps.
    pub lamp_rays: f32,
    /// For each point at the edge of a shadow of the sun.
    pub sun_rays: u32,
    /// How often the light from far away is averaged among neighbours, in each round.
    pub smoothing: [usize; 2],
    /// And that from near by.
    pub near_smoothing: usize,
    /// How many times closer the samples are where the sun's shadows fall.
    pub sun_grain: f32,
}

impl Quality {
    /// Returns `None` if no light is to be baked.
    pub fn of(light: Light) -> Option<Self> {
        match light {
            Light::None => None,
            Light::Draft => Some(Self {
                spacing: 0.25,
                least_samples: 5e4,
                links: 32,
                rays: [6, 40],
                lamp_rays: 6.0,
                sun_rays: 12,
                smoothing: [10, 36],
                near_smoothing: 3,
                sun_grain: 4.0,
            }),
            Light::Final => Some(Self {
                spacing: 0.1,
                least_samples: 3e5,
                links: 48,
                rays: [24, 176],
                lamp_rays: 24.0,
                sun_rays: 20,
                smoothing: [8, 18],
                near_smoothing: 1,
                sun_grain: 6.0,
            }),
        }
    }
}
