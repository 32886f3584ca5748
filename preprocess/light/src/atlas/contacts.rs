//! The lines along which other things stand on a sheet, or end just over it.

use crate::building::NONE;
use crate::planes::{Convex, Frame, LIFT, Line};
use crate::scene::Scene;
use glam::{IVec2, Vec2, Vec3};
use promenade_model::connected::connected_by;
use promenade_model::planar::edges;
use promenade_world::Bounds;
use rustc_hash::FxHashMap;

pub type Contact = [Vec2; 2];

/// What comes this near to a sheet stands on it.
pub const CONTACT: f32 = 0.03;
/// What lies this near a line, in metres, lies along it.
const TOLERANCE: f32 = 0.001;
/// No more lines are tried for the longest.
const MAX_TRIED: usize = 12;
/// The foot of a chair only shades the samples around it. Nothing wider than this is taken for one.
const WIDEST_FOOT: f32 = 0.12;
/// Nor does a book, or anything else with no face that reaches this far.
const ORNAMENT: f32 = 0.5;

pub fn find(scene: &Scene, frame: &Frame, [min, max]: [Vec2; 2], spacing: f32) -> Vec<Contact> {
    let foot = WIDEST_FOOT.min(spacing);
    let mut standing = Vec::new();
    // By its ends: each edge of a level face, whether that is large, and whether it is the only one.
    let mut lying = FxHashMap::<[[i32; 2]; 2], ((Contact, bool), bool)>::default();
    scene.find_near(&frame.bounds([min - foot, max + foot], CONTACT), |face| {
        let corners =
            face.corners().map(|corner| frame.flatten(corner).extend(frame.height(corner)));
        let heights = Vec3::from(corners.map(|corner| corner.z));
        let (low, high) = (heights.min_element(), heights.max_element());
        if low >= CONTACT || high <= LIFT {
            return false;
        }
        let is_large = Bounds::around(corners).size().max_element() > ORNAMENT.min(3.0 * spacing);
        if high - low < TOLERANCE {
            // An edge that two such triangles share is no edge of the thing.
            for ends in edges(&corners).map(|(a, b)| [a.truncate(), b.truncate()]) {
                let [a, b] = ends.map(|end| key(end).to_array());
                lying
                    .entry([a.min(b), a.max(b)])
                    .and_modify(|edge| edge.1 = false)
                    .or_insert(((ends, is_large), true));
            }
        } else {
            standing.extend(
                section(&corners, low.max(0.0) + 1e-4)
                    .map(|ends| (ends, is_large || face.sheet != NONE)),
            );
        }
        false
    });
    standing.extend(lying.into_values().filter(|edge| edge.1).map(|edge| edge.0));
    without_feet(standing, foot)
}

fn key(point: Vec2) -> IVec2 {
    (point / TOLERANCE).round().as_ivec2()
}

fn section(corners: &[Vec3; 3], height: f32) -> Option<Contact> {
    let crossing = edges(corners).filter(|(a, b)| (a.z < height) != (b.z < height));
    let mut points = crossing.map(|(a, b)| a.lerp(b, (height - a.z) / (b.z - a.z)).truncate());
    Some([points.next()?, points.next()?])
}

/// Each contact comes with whether its face is large.
fn without_feet(contacts: Vec<(Contact, bool)>, foot: f32) -> Vec<Contact> {
    let (contacts, is_large): (Vec<Contact>, Vec<bool>) = contacts.into_iter().unzip();
    let ends = contacts
        .iter()
        .enumerate()
        .flat_map(|(contact, ends)| ends.map(|end| (contact, key(end / 4.0))));
    let chains = connected_by(contacts.len(), ends);
    let is_wide = |chain: &Vec<usize>| {
        let ends = Convex(chain.iter().flat_map(|&contact| contacts[contact]).collect());
        let [min, max] = Convex::rectangle(&[ends]);
        let least = if chain.iter().any(|&contact| is_large[contact]) { foot } else { ORNAMENT };
        (max - min).max_element() > least
    };
    chains.into_iter().filter(is_wide).flatten().map(|contact| contacts[contact]).collect()
}

/// What of them is in a shape, and not along its outline.
pub fn inside(mut contacts: Vec<Contact>, shape: &Convex) -> Vec<Contact> {
    for line in shape.lines().map(|line| line.advanced(TOLERANCE)) {
        contacts.retain_mut(|ends| {
            let [before, after] = ends.map(|end| line.distance(end));
            if before * after < 0.0 {
                ends[usize::from(after < 0.0)] = ends[0].lerp(ends[1], before / (before - after));
            }
            before.max(after) > 0.0 && ends[0].distance(ends[1]) > 3.0 * TOLERANCE
        });
    }
    contacts
}

/// The line that most of them lie along. Those are removed.
pub fn take_longest(contacts: &mut Vec<Contact>) -> Option<Line> {
    let length = |[from, to]: &Contact| from.distance(*to);
    let is_along =
        |ends: &Contact, line: &Line| ends.iter().all(|&end| line.distance(end).abs() < TOLERANCE);
    contacts.sort_by(|a, b| length(b).total_cmp(&length(a)));
    let lines = contacts.iter().take(MAX_TRIED).map(|&[from, to]| Line::through(from, to));
    let judged = lines.map(|line| {
        (contacts.iter().filter(|ends| is_along(ends, &line)).map(length).sum::<f32>(), line)
    });
    let (_, line) = judged.rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    contacts.retain(|ends| !is_along(ends, &line));
    Some(line)
}
