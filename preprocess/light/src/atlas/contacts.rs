//! Finds contacts: the line segments along which other geometry, such as a wall, meets a lightmap
//! plane or ends just above it. The atlas splits lightmaps along these segments.

use crate::building::NONE;
use crate::planes::{ConvexPolygon, Line, PlaneFrame, RAY_OFFSET};
use crate::ray_scene::RayScene;
use glam::{IVec2, Vec2, Vec3};
use promenade_model::connected::connected_by;
use promenade_model::planar::edges;
use promenade_world::Bounds;
use rustc_hash::FxHashMap;

/// The two ends of a segment along which geometry, such as a wall, meets a lightmap's plane, in the
/// plane's 2D coordinates.
pub type Contact = [Vec2; 2];

/// The height above a lightmapped surface within which other geometry counts as touching it, in
/// metres.
pub const CONTACT_HEIGHT: f32 = 0.03;
/// The distance within which a point counts as lying on a line, in metres.
const TOLERANCE: f32 = 0.001;
/// How many lines are tried when choosing where to split a lightmap. They follow the longest of the
/// segments along which other geometry, such as a wall, meets the surface.
const MAX_CANDIDATES: usize = 12;
/// Lightmaps are split where objects stand on them, so that light does not leak underneath. An
/// object no wider than this, in metres, such as a chair leg, causes no split.
const MAX_FOOT_WIDTH: f32 = 0.12;
/// Lightmaps are split where objects stand on them, so that light does not leak underneath. An
/// object no larger than this, in metres, causes no split if all its faces are small.
const MAX_ORNAMENT_SIZE: f32 = 0.5;

/// Returns the segments along which geometry, such as a wall, touches a lightmap's plane, in and
/// around a rectangle. Small objects are left out. `spacing` is the distance between lightmap
/// samples, in metres, and affects what counts as small.
pub fn find(
    scene: &RayScene,
    frame: &PlaneFrame,
    [min, max]: [Vec2; 2],
    spacing: f32,
) -> Vec<Contact> {
    let foot_width = MAX_FOOT_WIDTH.min(spacing);
    let mut contacts = Vec::new();
    // The edges of faces that are parallel to the plane, keyed by their ends. Each value is
    // `((edge, is_large), is_unshared)`.
    let mut parallel_edges = FxHashMap::<[[i32; 2]; 2], ((Contact, bool), bool)>::default();
    scene.any_in_box(&frame.bounds([min - foot_width, max + foot_width], CONTACT_HEIGHT), |face| {
        let corners =
            face.corners().map(|corner| frame.project(corner).extend(frame.height(corner)));
        let heights = Vec3::from(corners.map(|corner| corner.z));
        let (low, high) = (heights.min_element(), heights.max_element());
        if low >= CONTACT_HEIGHT || high <= RAY_OFFSET {
            return false;
        }
        let is_large =
            Bounds::around(corners).size().max_element() > MAX_ORNAMENT_SIZE.min(3.0 * spacing);
        if high - low < TOLERANCE {
            // An edge that two parallel triangles share is not part of the object's outline.
            for ends in edges(&corners).map(|(a, b)| [a.truncate(), b.truncate()]) {
                let [a, b] = ends.map(|end| quantise(end).to_array());
                parallel_edges
                    .entry([a.min(b), a.max(b)])
                    .and_modify(|edge| edge.1 = false)
                    .or_insert(((ends, is_large), true));
            }
        } else {
            contacts.extend(
                section(&corners, low.max(0.0) + 1e-4)
                    .map(|ends| (ends, is_large || face.plane != NONE)),
            );
        }
        false
    });
    contacts.extend(parallel_edges.into_values().filter(|edge| edge.1).map(|edge| edge.0));
    without_small_objects(contacts, foot_width)
}

fn quantise(point: Vec2) -> IVec2 {
    (point / TOLERANCE).round().as_ivec2()
}

/// Returns the segment in which a triangle crosses the level `height` above a lightmap's plane.
/// Each corner is (x, y, height) in that plane's coordinates.
fn section(corners: &[Vec3; 3], height: f32) -> Option<Contact> {
    let crossing = edges(corners).filter(|(a, b)| (a.z < height) != (b.z < height));
    let mut points = crossing.map(|(a, b)| a.lerp(b, (height - a.z) / (b.z - a.z)).truncate());
    Some([points.next()?, points.next()?])
}

/// Removes the outlines of furniture legs and ornaments from `contacts`, the segments where
/// geometry meets a surface. A segment's flag is true if it comes from a large face. Outlines with
/// such a segment are kept if wider than `foot_width`, and others need [`MAX_ORNAMENT_SIZE`].
fn without_small_objects(contacts: Vec<(Contact, bool)>, foot_width: f32) -> Vec<Contact> {
    let (contacts, is_large): (Vec<Contact>, Vec<bool>) = contacts.into_iter().unzip();
    let ends = contacts
        .iter()
        .enumerate()
        .flat_map(|(contact, ends)| ends.map(|end| (contact, quantise(end / 4.0))));
    let chains = connected_by(contacts.len(), ends);
    let is_wide = |chain: &Vec<usize>| {
        let ends = ConvexPolygon(chain.iter().flat_map(|&contact| contacts[contact]).collect());
        let [min, max] = ConvexPolygon::bounding_rectangle(&[ends]);
        let min_size = if chain.iter().any(|&contact| is_large[contact]) {
            foot_width
        } else {
            MAX_ORNAMENT_SIZE
        };
        (max - min).max_element() > min_size
    };
    chains.into_iter().filter(is_wide).flatten().map(|contact| contacts[contact]).collect()
}

/// Clips contacts (segments where geometry meets a surface) to the interior of a polygon. Those
/// that run along the polygon's outline are dropped.
pub fn clip_to(mut contacts: Vec<Contact>, shape: &ConvexPolygon) -> Vec<Contact> {
    for line in shape.lines().map(|line| line.offset_by(TOLERANCE)) {
        contacts.retain_mut(|ends| {
            let [from_distance, to_distance] = ends.map(|end| line.distance(end));
            if from_distance * to_distance < 0.0 {
                ends[usize::from(to_distance < 0.0)] =
                    ends[0].lerp(ends[1], from_distance / (from_distance - to_distance));
            }
            from_distance.max(to_distance) > 0.0 && ends[0].distance(ends[1]) > 3.0 * TOLERANCE
        });
    }
    contacts
}

/// Chooses the line along which to split a lightmap: the one that holds the greatest total length
/// of contacts (segments where geometry meets the surface). Removes the contacts on that line.
pub fn take_best_split(contacts: &mut Vec<Contact>) -> Option<Line> {
    let length = |[from, to]: &Contact| from.distance(*to);
    let is_on_line =
        |ends: &Contact, line: &Line| ends.iter().all(|&end| line.distance(end).abs() < TOLERANCE);
    contacts.sort_by(|a, b| length(b).total_cmp(&length(a)));
    let lines = contacts.iter().take(MAX_CANDIDATES).map(|&[from, to]| Line::through(from, to));
    let scored = lines.map(|line| {
        (contacts.iter().filter(|ends| is_on_line(ends, &line)).map(length).sum::<f32>(), line)
    });
    let (_, line) = scored.rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    contacts.retain(|ends| !is_on_line(ends, &line));
    Some(line)
}
