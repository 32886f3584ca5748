//! The lightmap layout. Coplanar faces share one plane and one texel grid, whichever objects,
//! clusters and cells they belong to, so there are no seams between them.
//!
//! A 2D binary space partitioning (BSP) tree divides each side of a plane, first into tiles and
//! then along the lines where other geometry touches the plane. Each leaf has its own texels, so
//! light is never interpolated across a wall, however thin, and surface that is hidden inside a
//! wall gets separate leaves.
//!
//! This is discontinuity meshing (Lischinski, Tampieri and Greenberg, 1992), restricted to contact
//! edges. The splits are stored in the lightmap, so no triangle is cut.

mod contacts;
mod tiles;
mod tree;

pub use tree::{Cover, Leaf, Node};

use crate::planes::{LightmapPlanes, PlaneFrame};
use crate::quality::Quality;
use crate::ray_scene::RayScene;
use glam::{Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};

/// The maximum number of lightmap texels in a building, including hidden ones. The distance between
/// texels is doubled until the building fits.
const MAX_TEXELS: f32 = 8e7;

/// The front or back of a plane of lightmapped faces, with the 2D BSP tree that divides it into
/// regions that have their own texels.
pub struct PlaneSide {
    pub frame: PlaneFrame,
    /// The nodes of the 2D BSP tree that divides the lightmap on one side of a plane. The root is
    /// the last node, and leaf indices count from `self.leaves.start`.
    pub nodes: Vec<Node>,
    /// The range of [`Atlas::leaves`] that holds the lightmap regions on this side of the plane.
    pub leaves: std::ops::Range<usize>,
}

/// The layout of all the lightmaps of a building.
pub struct Atlas {
    pub planes: LightmapPlanes,
    /// The lightmap layout of each plane's front and then its back, so two entries for each plane.
    pub sides: Vec<PlaneSide>,
    /// The convex lightmap regions (BSP leaves) of every plane, each with its own grid of texels.
    pub leaves: Vec<Leaf>,
    /// The base distance between lightmap samples, in metres. Samples are further apart on surfaces
    /// far from other geometry, and on the ground that the bake adds around the building.
    pub spacing: f32,
}

impl Atlas {
    /// Lays out the lightmaps. It chooses a sample spacing that suits the size of the model, and
    /// builds the BSP tree that divides each side of each plane.
    pub fn new(
        planes: LightmapPlanes,
        scene: &RayScene,
        quality: &Quality,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let mut spacing = quality.spacing;
        let texels = loop {
            let texels = tiles::count_texels(&planes, scene, spacing, MAX_TEXELS);
            if texels <= MAX_TEXELS {
                break texels;
            }
            spacing *= 2.0;
            Stage::begin(progress, "Preparing the lighting", 0)?;
        };
        let ground_spacing = 2.0 * spacing;
        spacing *= (texels / quality.min_samples).sqrt().clamp(0.2, 1.0);

        let count = 2 * planes.entries.len();
        let trees = Stage::begin(progress, "Laying out the lightmaps", count)?.map_indices(
            count,
            |side| {
                let spacing =
                    if Some(side / 2) == planes.ground { ground_spacing } else { spacing };
                tiles::build_tree(&planes, side, scene, spacing)
            },
        )?;
        let (mut sides, mut leaves) = (Vec::new(), Vec::new());
        for (side, tree) in trees.into_iter().enumerate() {
            sides.push(PlaneSide {
                frame: planes.frame(side),
                nodes: tree.nodes,
                leaves: leaves.len()..leaves.len() + tree.leaves.len(),
            });
            leaves.extend(tree.leaves);
        }
        Ok(Self { planes, sides, leaves, spacing })
    }

    /// Returns the coordinate frame of the plane that a lightmap region lies on, with its normal
    /// towards the region's side.
    #[inline]
    pub fn frame_of(&self, leaf: &Leaf) -> &PlaneFrame {
        &self.sides[leaf.side as usize].frame
    }

    /// Returns the index of the lightmap region (BSP leaf) that a ray hits, and the hit's 2D
    /// coordinates in the plane. `point` is the hit in world coordinates, and the ray's `direction`
    /// selects the side of the plane. Returns `None` if that side has no regions.
    #[inline]
    pub fn leaf_at(&self, plane: u32, point: Vec3, direction: Vec3) -> Option<(usize, Vec2)> {
        let front = 2 * plane as usize;
        let side =
            &self.sides[front + usize::from(self.sides[front].frame.normal.dot(direction) > 0.0)];
        // Step back along the ray, so that a hit in a corner stays on the ray's side of the wall.
        let (position, mut node) =
            (side.frame.project(point - direction * 0.001), side.nodes.last()?);
        loop {
            match *node {
                Node::Split(line, children) => {
                    node =
                        &side.nodes[children[usize::from(line.distance(position) > 0.0)] as usize]
                }
                Node::Leaf(leaf) => return Some((side.leaves.start + leaf as usize, position)),
            }
        }
    }
}
