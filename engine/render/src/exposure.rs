//! How bright the picture is: by the place that the head is in, and never by what it looks at.

use glam::Vec3;
use promenade_world::Index;

/// In this many seconds the picture goes two thirds of the way to a new place's exposure.
const SETTLING_SECONDS: f32 = 0.8;

#[derive(Default)]
pub struct Exposure {
    /// The user's, added to the world's.
    pub extra_stops: f32,
    /// In place of the exposure where the head is, as for looking into a building from above.
    pub fixed_stops: Option<f32>,
    stops: Option<f32>,
    elapsed: Option<f32>,
}

impl Exposure {
    /// Eases into the next frame's exposure, over this time. Otherwise each frame has its own at once.
    pub fn ease(&mut self, seconds: f32) {
        self.elapsed = Some(seconds);
    }

    /// For the next frame; 0 where no light is baked.
    pub(crate) fn factor(&mut self, index: &Index, head: Vec3) -> f32 {
        let Some(lighting) = &index.lighting else { return 0.0 };
        let goal = self.fixed_stops.unwrap_or_else(|| lighting.stops(index.tree.cell_at(head)));
        let left = self
            .stops
            .zip(self.elapsed.take())
            .map_or(0.0, |(stops, seconds)| (stops - goal) * (-seconds / SETTLING_SECONDS).exp());
        (*self.stops.insert(goal + left) + self.extra_stops).exp2()
    }
}
