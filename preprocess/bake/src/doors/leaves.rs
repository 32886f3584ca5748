//! Finds a door's leaves and hinges from its shape, since exports do not say.
//!
//! A leaf is a solid of a leaf's size that, unlike the frame, has something along its bottom edge.
//! All that lies within its outline, such as glass and handles, moves with it.

use crate::structure::Solid;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use promenade_model::Triangle;
use promenade_world::{DBounds, Hinge};
use std::ops::RangeInclusive;

const LEAF_WIDTH: RangeInclusive<f64> = 0.25..=1.6;
const LEAF_HEIGHT: RangeInclusive<f64> = 1.5..=4.0;
/// A deeper door is modelled ajar, or revolves. Swinging it further could close the way.
const DEEPEST_DOOR: f64 = 0.65;
/// How far up a leaf its bottom rail is looked for.
const RAIL_HEIGHT: f64 = 0.04;
/// How far a part may stand out of its leaf's outline.
const SLACK: f64 = 0.02;
/// Ironmongery within this of an edge is a hinge or a latch, and tells us nothing.
const EDGE_BAND: f64 = 0.03;
/// A frame has only jambs below this height, and none is broader than this.
const HEAD_HEIGHT: f64 = 1.8;
const BROADEST_JAMB: f64 = 0.5;

/// What a triangle does when its door opens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Movement {
    Stays,
    /// No leaf was found.
    Fades,
    /// On this hinge.
    Swings(usize),
}

/// The hinges, and what each triangle does.
pub fn find(triangles: &[Triangle], through: DVec3) -> (Vec<Hinge>, Vec<Movement>) {
    // In the door's own frame x runs across the doorway and z through it.
    let to_world = DMat3::from_cols(DVec3::Y.cross(through), DVec3::Y, through);
    let local: Vec<Triangle> =
        triangles.iter().map(|t| t.map(|p| to_world.transpose() * p)).collect();
    let solids = Solid::groups(&local);
    let whole = DBounds::enclosing(solids.iter().map(|(_, solid)| solid.bounds));

    let mut candidates: Vec<&Solid> = solids.iter().map(|(_, solid)| solid).collect();
    candidates.retain(|solid| whole.size().z <= DEEPEST_DOOR && is_leaf(solid));
    candidates.sort_by(|a, b| b.bounds.size().x.total_cmp(&a.bounds.size().x));
    let mut leaves: Vec<DBounds> = Vec::new();
    for solid in candidates {
        if !leaves.iter().any(|leaf| (leaf.min.x..leaf.max.x).contains(&solid.bounds.centre().x)) {
            leaves.push(solid.bounds);
        }
    }

    let mut movements = vec![Movement::Stays; triangles.len()];
    let fading = solids.iter().filter(|(_, solid)| leaves.is_empty() && !is_frame(solid));
    fading.flat_map(|(members, _)| members).for_each(|&t| movements[t] = Movement::Fades);
    let mut hinges = Vec::new();
    for leaf in &leaves {
        let parts = solids.iter().filter(|(_, solid)| is_within(&solid.bounds, leaf));
        parts
            .clone()
            .flat_map(|(members, _)| members)
            .for_each(|&t| movements[t] = Movement::Swings(hinges.len()));
        // One of a pair opens from the middle; a single leaf opens from its handle.
        let free_side = match leaves.len() {
            1 => parts.map(|(_, solid)| handle_side(&solid.bounds, leaf)).sum(),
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

fn is_frame(solid: &Solid) -> bool {
    let breadth = |bounds: DBounds| bounds.size().xz().length();
    let is_in_the_way = |triangle: &Triangle| {
        let bounds = DBounds::around(*triangle);
        bounds.min.y < solid.bounds.min.y + HEAD_HEIGHT && breadth(bounds) > BROADEST_JAMB
    };
    solid.bounds.size().y > HEAD_HEIGHT
        && breadth(solid.bounds) > 1.5 * BROADEST_JAMB
        && !solid.triangles.iter().any(is_in_the_way)
        && !has_foot_in_middle(solid)
}

fn has_foot_in_middle(Solid { triangles, bounds, .. }: &Solid) -> bool {
    let is_low = |corner: &&DVec3| corner.y < bounds.min.y + HEAD_HEIGHT;
    let mut low = triangles.as_flattened().iter().filter(is_low);
    low.any(|corner| corner.xz().distance(bounds.centre().xz()) < BROADEST_JAMB / 2.0)
}

fn is_within(part: &DBounds, leaf: &DBounds) -> bool {
    let outline = leaf.grown(SLACK);
    part.min.xy().cmpge(outline.min.xy()).all() && part.max.xy().cmple(outline.max.xy()).all()
}

/// How far a part lies from the middle of its leaf, if it could be a handle.
fn handle_side(part: &DBounds, leaf: &DBounds) -> f64 {
    let off_centre = part.centre().x - leaf.centre().x;
    if off_centre.abs() < leaf.size().x / 2.0 - EDGE_BAND { off_centre } else { 0.0 }
}
