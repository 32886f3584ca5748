//! The thread that cuts floor plans for the operator's console. It reads a storey from the world
//! file when the walker first reaches it.

use super::Shared;
use glam::Vec3;
use promenade_drawings::toolkit::{SURROUNDINGS, floors, plot, section, storey_at};
use promenade_ui::FloorPlan;
use promenade_walk::{Inbox, Outbox};
use promenade_world::WorldFile;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(50);
/// The number of storeys whose plans are kept in memory.
const CACHED_PLANS: usize = 4;
/// Lines shorter than this many metres would be smaller than a pixel, and are left out.
const MIN_LINE_LENGTH: f32 = 0.02;

pub struct PlanThread {
    pub file: WorldFile,
    pub feet: Inbox<Vec3>,
    pub plans: Outbox<Arc<FloorPlan>>,
}

impl PlanThread {
    pub fn run(mut self, shared: &Shared) {
        let index = self.file.index().clone();
        let (floors, extent) = (floors(&index), plot(&index, SURROUNDINGS).map(|it| it.as_vec2()));
        let mut cache = VecDeque::<Arc<FloorPlan>>::new();
        while shared.is_running() {
            std::thread::sleep(PERIOD);
            let Some(feet) = self.feet.newest() else { continue };
            let (floor, heights) = storey_at(&floors, feet.y);
            if cache.iter().all(|plan| plan.heights != heights) {
                // The loader reports a damaged file, and a plan with no walls still has its rooms.
                let mut section =
                    section(&mut self.file, floor, &|| !shared.is_running()).unwrap_or_default();
                section.retain(|[from, to]| from.distance(*to) >= MIN_LINE_LENGTH);
                cache.truncate(CACHED_PLANS - 1);
                cache.push_front(FloorPlan { heights: heights.clone(), extent, section }.into());
            }
            if let Some(plan) = cache.iter().find(|plan| plan.heights == heights) {
                self.plans.send(|slot| *slot = plan.clone());
            }
        }
    }
}
