//! Automatic exposure, which depends on the cell that the head is in and never on the view
//! direction.

use glam::Vec3;
use promenade_world::Index;

/// Each visibility cell has a baked exposure. When the head enters another cell, the exposure
/// adapts to it with this time constant, in seconds.
const SETTLING_SECONDS: f32 = 0.8;

/// The exposure settings and the current state of adaptation.
#[derive(Default)]
pub struct Exposure {
    /// The user's exposure compensation, in stops, which is added to the baked exposure.
    pub compensation_stops: f32,
    /// A constant exposure, in stops, that overrides the automatic one. With `None`, the exposure
    /// follows the value baked for the visibility cell that the head is in.
    pub fixed_stops: Option<f32>,
    /// The previous frame's adapted exposure, in stops.
    stops: Option<f32>,
    /// The frame time, in seconds, by which the next frame advances the exposure's gradual
    /// adaptation. With `None`, the exposure jumps straight to its target.
    elapsed: Option<f32>,
}

impl Exposure {
    /// Makes the next frame adapt gradually, given the seconds since the previous frame. Without
    /// this call, a frame takes its target exposure at once.
    pub fn adapt_over(&mut self, seconds: f32) {
        self.elapsed = Some(seconds);
    }

    /// Returns the next frame's exposure as a multiplier on radiance. If the world has no baked
    /// light it returns 0, which tells the shaders to skip tone mapping.
    pub(crate) fn factor(&mut self, index: &Index, head: Vec3) -> f32 {
        let Some(lighting) = &index.lighting else { return 0.0 };
        let target = self.fixed_stops.unwrap_or_else(|| lighting.stops(index.tree.cell_at(head)));
        let remaining = self
            .stops
            .zip(self.elapsed.take())
            .map_or(0.0, |(stops, seconds)| (stops - target) * (-seconds / SETTLING_SECONDS).exp());
        (*self.stops.insert(target + remaining) + self.compensation_stops).exp2()
    }
}
