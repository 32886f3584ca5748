//! The lines that show what is chosen, what is in the hand, and what hangs above the cut.

use crate::editor::{Chosen, Editor};
use crate::placing::Block;
use crate::ray::Triangle;
use crate::workshop::Workshop;
use glam::{DVec3, I64Vec3, Vec3};
use promenade_preprocess::Surface;
use promenade_walk::{Router, Trip};
use promenade_world::{DBounds, Line};
use std::collections::HashMap;

const CHOSEN: [u8; 4] = [255, 90, 0, 255];
const HELD: [u8; 4] = [0, 200, 60, 255];
const OVERHEAD: [u8; 4] = [10, 60, 255, 255];
/// A surface with more edges is shown by its box.
const MAX_EDGES: usize = 4000;

pub fn outlines(editor: &mut Editor) -> Vec<Line> {
    let (workshop, chosen, traced) =
        (&editor.workshop, &editor.chosen, &mut editor.viewport.traced);
    traced.take_if(|(old, edition, _)| old != chosen || *edition != editor.edition);
    let (.., lines) =
        traced.get_or_insert_with(|| (chosen.clone(), editor.edition, trace(workshop, chosen)));
    let mut lines = if editor.hand.is_some() { Vec::new() } else { lines.clone() };
    let held = editor
        .hand
        .iter()
        .flat_map(|hand| hand.seated.iter().flatten())
        .filter_map(|item| workshop.block(item));
    lines.extend(
        held.flat_map(|block| edges(block.corners())).map(|ends| Line { ends, colour: HELD }),
    );
    let above = overhead(editor).into_iter().flat_map(|(_, block)| edges(block.corners()));
    above.map(|ends| Line { ends, colour: OVERHEAD }).chain(lines).collect()
}

/// The furniture of this storey that the cut leaves little or nothing of.
pub fn overhead(Editor { workshop, camera, .. }: &Editor) -> Vec<(usize, Block)> {
    let Some(cut) = camera.cut() else { return Vec::new() };
    let mut items = workshop.space(&[]).items;
    items.retain(|(_, block)| {
        (block.centre.y + block.size.y / 2.0) as f32 > cut
            && (block.centre.y as f32) < camera.ceiling() - 0.01
    });
    items
}

fn trace(workshop: &Workshop, chosen: &Chosen) -> Vec<Line> {
    let all: Vec<[Vec3; 2]> = match chosen {
        Chosen::Nothing => Vec::new(),
        Chosen::Item(item) => workshop
            .block(&workshop.project().furniture[*item])
            .iter()
            .flat_map(|block| edges(block.corners()))
            .collect(),
        Chosen::Door(door) => {
            edges(workshop.building().index().doors[*door].bounds.corners().map(Into::into))
                .collect()
        }
        Chosen::Surface(surface) => creases(workshop, surface),
        Chosen::Tour(tour) => {
            let index = workshop.building().index();
            let route = Router::new(index.clone(), workshop.building().walkways.clone())
                .plan(index.start.feet, &Trip::Through(workshop.stops(*tour)));
            let points = Vec::from_iter(
                route.iter().flat_map(|route| &route.legs).flat_map(|leg| leg.points()),
            );
            points.array_windows().copied().collect()
        }
    };
    all.into_iter().map(|ends| Line { ends, colour: CHOSEN }).collect()
}

fn edges(corners: [DVec3; 8]) -> impl Iterator<Item = [Vec3; 2]> {
    promenade_world::Bounds::EDGES
        .into_iter()
        .map(move |ends| ends.map(|end| corners[end].as_vec3()))
}

/// The edges of what a surface covers, less those between two triangles in one plane.
fn creases(workshop: &Workshop, surface: &Surface) -> Vec<[Vec3; 2]> {
    let surface =
        workshop.entry_of(surface).map_or(surface, |entry| &workshop.project().surfaces[entry]);
    let covered = workshop.building().covered_by(surface);
    let triangles =
        Vec::<Triangle>::from_iter(covered.into_iter().flat_map(|(_, picked)| picked).flatten());
    let mut open = HashMap::<[I64Vec3; 2], (DVec3, [Vec3; 2])>::new();
    for &[a, b, c] in &triangles {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for ends in [[a, b], [b, c], [c, a]] {
            let mut key = ends.map(|end| (end * 2000.0).round().as_i64vec3());
            key.sort_by_key(I64Vec3::to_array);
            if open
                .insert(key, (normal, ends.map(DVec3::as_vec3)))
                .is_some_and(|(other, _)| other.dot(normal).abs() > 0.95)
            {
                open.remove(&key);
            }
        }
    }
    match open.len() {
        ..=MAX_EDGES => open.into_values().map(|(_, ends)| ends).collect(),
        _ => edges(DBounds::around(triangles.into_iter().flatten()).corners()).collect(),
    }
}
