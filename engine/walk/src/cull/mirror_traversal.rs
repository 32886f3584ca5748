//! Continues portal traversal through mirrors.
//!
//! A mirror is a portal with a reflection (Teller, "Visibility computations in densely occluded
//! polyhedral environments", section 10.5.4). The traversal restarts from the cells that touch the
//! mirror, after reflecting the eyes, the frustum and all earlier mirrors in the mirror's plane.

use super::frustum::Frustum;
use super::traversal::{Traversal, TraversalInput};
use crate::ResidentChunks;
use promenade_world::{Bounds, CellId, MAX_REFLECTIONS, Mirror, Plane, ReflectionPath};

/// The margin added to reflected boxes to absorb rounding errors, in metres.
const MARGIN: f32 = 0.005;

/// The viewpoint reflected in a sequence of mirrors.
#[derive(Clone, Copy)]
pub struct VirtualCamera {
    /// The mirrors in which this camera is reflected, starting with the one that is seen directly.
    pub via: ReflectionPath,
    pub frustum: Frustum,
    eyes: Bounds,
    /// The bounding box of each mirror in which this camera is reflected, itself reflected in all
    /// the later mirrors. A sightline must pass through every box. Only the first entries are used,
    /// one for each mirror in `via`.
    mirror_bounds: [Bounds; MAX_REFLECTIONS],
    /// The plane of the last mirror in which this camera is reflected, or `None` for the direct
    /// view.
    plane: Option<Plane>,
}

impl VirtualCamera {
    /// Returns this camera reflected in one more mirror. Returns `None` if the camera cannot see
    /// the mirror's reflective side, or has reached the maximum number of reflections.
    fn reflected(&self, mirror_index: u32, mirror: &Mirror) -> Option<Self> {
        let is_front_facing =
            mirror.is_two_sided || mirror.plane.distance_range(&self.eyes).1 > 0.0;
        // A mirror reflects nothing in its own plane, or on the virtual camera's side of it.
        let is_in_reflection = self.plane.is_none_or(|last| {
            let ((min_distance, max_distance), eyes) =
                (last.distance_range(&mirror.bounds), last.distance_range(&self.eyes));
            self.via.mirrors().last() != Some(mirror_index)
                && (eyes.0 < 0.0 && max_distance > 2.0 * MARGIN
                    || eyes.1 > 0.0 && min_distance < -2.0 * MARGIN)
        });
        let via = self.via.then(mirror_index).filter(|_| is_front_facing && is_in_reflection)?;
        let (reflection, count) = (mirror.plane.reflection(), self.via.mirrors().count());
        let reflect = |bounds: Bounds| {
            Bounds::around(bounds.corners().map(|corner| reflection.transform_point3(corner)))
                .grown(MARGIN)
        };
        let (eyes, mut mirror_bounds) = (reflect(self.eyes), self.mirror_bounds.map(reflect));
        mirror_bounds[count] = mirror.bounds.grown(MARGIN);
        let frustum = self.frustum.reflected(eyes, mirror.plane.normal);
        Some(Self { via, frustum, eyes, mirror_bounds, plane: Some(mirror.plane) })
    }
}

/// The scratch buffers for a breadth-first search of the mirrors in a view.
#[derive(Default)]
pub struct MirrorTraversal {
    cameras: Vec<VirtualCamera>,
    /// The mirrors that one camera sees, as (sort key, mirror index), with those that appear
    /// largest first. The key is the `f32` bit pattern of the mirror's distance divided by its
    /// size.
    visible_mirrors: Vec<(u32, u32)>,
    start: Vec<CellId>,
}

impl MirrorTraversal {
    /// Traverses the portals for up to `max_images` mirror images, and calls `visit` with the
    /// result for each. Images with fewer reflections come first, and among the mirrors that one
    /// camera sees, those that appear larger come first.
    ///
    /// On entry, `traversal` must hold the result of the direct view described by `input`.
    pub fn for_each_image(
        &mut self,
        traversal: &mut Traversal,
        input: &TraversalInput,
        max_images: usize,
        mut visit: impl FnMut(&VirtualCamera, &Traversal),
    ) {
        let (TraversalInput { world, eyes, frustum, .. }, mirror_bounds) =
            (*input, [input.eyes; MAX_REFLECTIONS]);
        self.cameras.clear();
        self.queue_visible_mirrors(
            world,
            &VirtualCamera {
                via: ReflectionPath::default(),
                frustum,
                eyes,
                mirror_bounds,
                plane: None,
            },
            traversal,
        );
        for next in 0..max_images {
            let Some(&camera @ VirtualCamera { via, frustum, eyes, .. }) = self.cameras.get(next)
            else {
                break;
            };
            let mirror_bounds = &camera.mirror_bounds[..via.mirrors().count()];
            let near = mirror_bounds[mirror_bounds.len() - 1];
            self.start.clear();
            world.index().tree.cells_touching(&near, &mut |cell| self.start.push(cell));
            traversal.clear();
            traversal.run(&TraversalInput {
                eyes,
                near,
                start: &self.start,
                frustum,
                mirror_bounds,
                pvs: None,
                ..*input
            });
            visit(&camera, traversal);
            self.queue_visible_mirrors(world, &camera, traversal);
        }
    }

    /// Queues a reflected copy of the camera `from` for each mirror that it sees, so that the
    /// mirror's image is culled later. `traversal` holds the clusters that `from` sees.
    fn queue_visible_mirrors(
        &mut self,
        world: &ResidentChunks,
        from: &VirtualCamera,
        traversal: &Traversal,
    ) {
        let mirrors = &world.index().mirrors;
        let distance_over_size = |Mirror { bounds, .. }: &Mirror| {
            bounds.centre().distance(from.eyes.centre()) / bounds.size().length()
        };
        let seen = traversal.clusters.iter().filter_map(|id| world.cluster(id)?.mirror);
        self.visible_mirrors.clear();
        self.visible_mirrors.extend(seen.map(|mirror_index| {
            (distance_over_size(&mirrors[mirror_index as usize]).to_bits(), mirror_index)
        }));
        self.visible_mirrors.sort_unstable();
        self.visible_mirrors.dedup();
        self.cameras.extend(self.visible_mirrors.iter().filter_map(|&(_, mirror_index)| {
            from.reflected(mirror_index, &mirrors[mirror_index as usize])
        }));
    }
}
