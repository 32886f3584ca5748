//! Infers a door's leaves (the panels that swing) and hinges from its geometry, because exported
//! models do not mark them.
//!
//! A leaf is a leaf-sized solid that, unlike the frame, has material at the middle of its bottom
//! edge. Everything within a leaf's outline, such as glass and handles, moves with the leaf.

use crate::structure::Solid;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use promenade_model::Triangle;
use promenade_world::{DBounds, Hinge};
use std::ops::RangeInclusive;

/// A part of a door can be a leaf (a swinging panel) only if its width, in metres, is in this
/// range.
const LEAF_WIDTH: RangeInclusive<f64> = 0.25..=1.6;
/// A part of a door can be a leaf (a swinging panel) only if its height, in metres, is in this
/// range.
const LEAF_HEIGHT: RangeInclusive<f64> = 1.5..=4.0;
/// A door that measures more than this through the doorway, in metres, is given no hinges. It
/// revolves or is modelled ajar, and swinging it further could block the doorway.
const MAX_DOOR_DEPTH: f64 = 0.65;
/// To tell a door's swinging panel from its frame, each is probed at the middle of its width, this
/// many metres above its bottom edge. A panel is solid there, and a frame is open.
const RAIL_HEIGHT: f64 = 0.04;
/// A door fitting, such as a handle, may extend this many metres beyond the outline of the swinging
/// panel and still move with it.
const OUTLINE_TOLERANCE: f64 = 0.02;
/// The position of a door's handle shows which side opens. A fitting within this many metres of the
/// swinging panel's side edge could be a hinge or a latch, so it is not taken for the handle.
const EDGE_MARGIN: f64 = 0.03;
/// A part of a door counts as its frame only if it leaves the doorway clear up to this height, in
/// metres.
const HEAD_HEIGHT: f64 = 1.8;
/// The maximum horizontal width of a door frame's side post, in metres.
const MAX_JAMB_WIDTH: f64 = 0.5;

/// How a triangle moves when its door opens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Movement {
    /// The triangle stays still when the door opens, as those of the door frame do.
    Static,
    /// The triangle fades out as its door opens. This is used for a door in which no swinging panel
    /// was recognised.
    Fades,
    /// The triangle swings on the hinge with this index.
    Swings(usize),
}

/// Returns a door's hinges and the movement of each of its triangles. `through` is the horizontal
/// unit vector through the doorway.
pub fn find(triangles: &[Triangle], through: DVec3) -> (Vec<Hinge>, Vec<Movement>) {
    // In the door's local coordinates, x runs across the doorway and z runs through it.
    let to_world = DMat3::from_cols(DVec3::Y.cross(through), DVec3::Y, through);
    let local: Vec<Triangle> =
        triangles.iter().map(|t| t.map(|p| to_world.transpose() * p)).collect();
    let solids = Solid::split_with_indices(&local);
    let whole = DBounds::enclosing(solids.iter().map(|(_, solid)| solid.bounds));

    let mut candidates: Vec<&Solid> = solids.iter().map(|(_, solid)| solid).collect();
    candidates.retain(|solid| whole.size().z <= MAX_DOOR_DEPTH && is_leaf(solid));
    candidates.sort_by(|a, b| b.bounds.size().x.total_cmp(&a.bounds.size().x));
    let mut leaves: Vec<DBounds> = Vec::new();
    for solid in candidates {
        if !leaves.iter().any(|leaf| (leaf.min.x..leaf.max.x).contains(&solid.bounds.centre().x)) {
            leaves.push(solid.bounds);
        }
    }

    let mut movements = vec![Movement::Static; triangles.len()];
    let fading = solids.iter().filter(|(_, solid)| leaves.is_empty() && !is_frame(solid));
    fading.flat_map(|(members, _)| members).for_each(|&t| movements[t] = Movement::Fades);
    let mut hinges = Vec::new();
    for leaf in &leaves {
        let parts = solids.iter().filter(|(_, solid)| is_within(&solid.bounds, leaf));
        parts
            .clone()
            .flat_map(|(members, _)| members)
            .for_each(|&t| movements[t] = Movement::Swings(hinges.len()));
        // A double door opens at the middle. A single leaf opens on the side of its handle.
        let free_side = match leaves.len() {
            1 => parts.map(|(_, solid)| handle_offset(&solid.bounds, leaf)).sum(),
            _ => whole.centre().x - leaf.centre().x,
        };
        let at_max = free_side < 0.0;
        let inset = (leaf.size().z / 2.0).min(0.03);
        let x = if at_max { leaf.max.x - inset } else { leaf.min.x + inset };
        hinges.push(Hinge {
            point: (to_world * leaf.centre().with_x(x)).as_vec3(),
            turns_left: at_max,
        });
    }
    (hinges, movements)
}

/// Returns whether a solid looks like a door's swinging panel: it has the right size and, unlike a
/// frame, material at the middle of its bottom edge. Its x axis must run across the doorway.
fn is_leaf(solid: &Solid) -> bool {
    let (size, bounds) = (solid.bounds.size(), &solid.bounds);
    let rail = DVec2::new(bounds.centre().x, bounds.min.y + RAIL_HEIGHT);
    let covers_rail = |[a, b, c]: &Triangle| {
        let sides =
            [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).xy().perp_dot(rail - from.xy()));
        let is_inside =
            sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0);
        is_inside && sides.iter().sum::<f64>().abs() > 1e-6
    };
    LEAF_WIDTH.contains(&size.x)
        && LEAF_HEIGHT.contains(&size.y)
        && solid.triangles.iter().any(covers_rail)
}

/// Returns whether a solid is a door frame: tall and wide, with a clear opening below head height.
fn is_frame(solid: &Solid) -> bool {
    let width = |bounds: DBounds| bounds.size().xz().length();
    let blocks_doorway = |triangle: &Triangle| {
        let bounds = DBounds::around(*triangle);
        bounds.min.y < solid.bounds.min.y + HEAD_HEIGHT && width(bounds) > MAX_JAMB_WIDTH
    };
    solid.bounds.size().y > HEAD_HEIGHT
        && width(solid.bounds) > 1.5 * MAX_JAMB_WIDTH
        && !solid.triangles.iter().any(blocks_doorway)
        && !has_vertex_in_doorway(solid)
}

/// Returns whether a solid has a vertex below head height and horizontally near its centre. Such a
/// solid would block the doorway, so it is not a door frame.
fn has_vertex_in_doorway(Solid { triangles, bounds, .. }: &Solid) -> bool {
    let is_low = |corner: &&DVec3| corner.y < bounds.min.y + HEAD_HEIGHT;
    let mut low = triangles.as_flattened().iter().filter(is_low);
    low.any(|corner| corner.xz().distance(bounds.centre().xz()) < MAX_JAMB_WIDTH / 2.0)
}

/// Returns whether a part of a door, such as a handle, lies within the outline of the swinging
/// panel `leaf`, as seen through the doorway.
fn is_within(part: &DBounds, leaf: &DBounds) -> bool {
    let outline = leaf.grown(OUTLINE_TOLERANCE);
    part.min.xy().cmpge(outline.min.xy()).all() && part.max.xy().cmple(outline.max.xy()).all()
}

/// Returns the signed horizontal offset of a door's fitting from the centre of the swinging panel
/// `leaf`, which shows the side that the handle is on. Returns 0 if the fitting is so near the edge
/// that it could be a hinge.
fn handle_offset(part: &DBounds, leaf: &DBounds) -> f64 {
    let off_centre = part.centre().x - leaf.centre().x;
    if off_centre.abs() < leaf.size().x / 2.0 - EDGE_MARGIN { off_centre } else { 0.0 }
}
