//! A mirror is a portal with a reflection (Teller, "Visibility computations in densely occluded
//! polyhedral environments", section 10.5.4): the flood goes on from its cells, with the eyes,
//! their frustum and every mirror on the way reflected in it.

use super::flood::{Flood, Scene};
use super::frustum::Frustum;
use crate::Resident;
use promenade_world::{Bounds, CellId, MAX_REFLECTIONS, Mirror, Plane, ReflectionPath};

/// Covers the rounding of a reflection, in metres.
const SLACK: f32 = 0.005;

/// The eyes, as they appear behind some mirrors.
#[derive(Clone, Copy)]
pub struct Lookout {
    pub via: ReflectionPath,
    pub frustum: Frustum,
    eyes: Bounds,
    /// What a sightline passes through. The last is the mirror that it leaves.
    windows: [Bounds; MAX_REFLECTIONS],
    plane: Option<Plane>,
}

impl Lookout {
    fn reflected(&self, number: u32, mirror: &Mirror) -> Option<Self> {
        let is_faced = mirror.is_two_sided || mirror.plane.distance_range(&self.eyes).1 > 0.0;
        // The last mirror shows nothing of its own plane, nor of the side that the eyes seem to be on.
        let is_shown = self.plane.is_none_or(|last| {
            let ((least, greatest), eyes) =
                (last.distance_range(&mirror.bounds), last.distance_range(&self.eyes));
            self.via.mirrors().last() != Some(number)
                && (eyes.0 < 0.0 && greatest > 2.0 * SLACK || eyes.1 > 0.0 && least < -2.0 * SLACK)
        });
        let via = self.via.then(number).filter(|_| is_faced && is_shown)?;
        let (reflection, count) = (mirror.plane.reflection(), self.via.mirrors().count());
        let reflect = |bounds: Bounds| {
            Bounds::around(bounds.corners().map(|corner| reflection.transform_point3(corner)))
                .grown(SLACK)
        };
        let (eyes, mut windows) = (reflect(self.eyes), self.windows.map(reflect));
        windows[count] = mirror.bounds.grown(SLACK);
        let frustum = self.frustum.reflected(eyes, mirror.plane.normal);
        Some(Self { via, frustum, eyes, windows, plane: Some(mirror.plane) })
    }
}

#[derive(Default)]
pub struct Mirrors {
    lookouts: Vec<Lookout>,
    /// Each with how small it looks.
    found: Vec<(u32, u32)>,
    start: Vec<CellId>,
}

impl Mirrors {
    /// `flood` has just been run for `scene`. It is run again for at most `most` images, the most
    /// direct and the largest first, and each is visited.
    pub fn follow(
        &mut self,
        flood: &mut Flood,
        scene: &Scene,
        most: usize,
        mut visit: impl FnMut(&Lookout, &Flood),
    ) {
        let (Scene { world, eyes, frustum, .. }, windows) = (*scene, [scene.eyes; MAX_REFLECTIONS]);
        self.lookouts.clear();
        self.add_seen(
            world,
            &Lookout { via: ReflectionPath::default(), frustum, eyes, windows, plane: None },
            flood,
        );
        for next in 0..most {
            let Some(&lookout @ Lookout { via, frustum, eyes, .. }) = self.lookouts.get(next)
            else {
                break;
            };
            let windows = &lookout.windows[..via.mirrors().count()];
            let near = windows[windows.len() - 1];
            self.start.clear();
            world.index().tree.cells_touching(&near, &mut |cell| self.start.push(cell));
            flood.clear();
            flood.run(&Scene {
                eyes,
                near,
                start: &self.start,
                frustum,
                windows,
                pvs: None,
                ..*scene
            });
            visit(&lookout, flood);
            self.add_seen(world, &lookout, flood);
        }
    }

    fn add_seen(&mut self, world: &Resident, from: &Lookout, flood: &Flood) {
        let all = &world.index().mirrors;
        let smallness = |Mirror { bounds, .. }: &Mirror| {
            bounds.centre().distance(from.eyes.centre()) / bounds.size().length()
        };
        let seen = flood.clusters.iter().filter_map(|id| world.cluster(id)?.mirror);
        self.found.clear();
        self.found.extend(seen.map(|number| (smallness(&all[number as usize]).to_bits(), number)));
        self.found.sort_unstable();
        self.found.dedup();
        self.lookouts.extend(
            self.found
                .iter()
                .filter_map(|&(_, number)| from.reflected(number, &all[number as usize])),
        );
    }
}
