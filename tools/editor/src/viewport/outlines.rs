//! The lines drawn over the 3D view: the outlines of the selection, of held furniture and of
//! furniture above the clip plane, and the route of a selected tour.

use crate::editor::{Editor, Selection};
use crate::placement::OrientedBox;
use crate::ray::Triangle;
use crate::workspace::Workspace;
use glam::{DVec3, I64Vec3, Vec3};
use promenade_preprocess::SurfaceEntry;
use promenade_walk::{Router, Trip};
use promenade_world::{DBounds, Line};
use std::collections::HashMap;

const SELECTED_COLOUR: [u8; 4] = [255, 90, 0, 255];
const HELD_COLOUR: [u8; 4] = [0, 200, 60, 255];
const OVERHEAD_COLOUR: [u8; 4] = [10, 60, 255, 255];
/// The maximum number of edges in a surface's outline. Beyond it, the bounding box is drawn.
const MAX_EDGES: usize = 4000;

/// Returns all the lines to draw over the current frame.
pub fn outlines(editor: &mut Editor) -> Vec<Line> {
    let (workspace, selection, selection_outline) =
        (&editor.workspace, &editor.selection, &mut editor.viewport.selection_outline);
    selection_outline
        .take_if(|(old, generation, _)| old != selection || *generation != editor.generation);
    let (.., lines) = selection_outline.get_or_insert_with(|| {
        (selection.clone(), editor.generation, outline_of(workspace, selection))
    });
    let mut lines = if editor.held.is_some() { Vec::new() } else { lines.clone() };
    let held = editor
        .held
        .iter()
        .flat_map(|held| held.placed.iter().flatten())
        .filter_map(|item| workspace.box_of(item));
    lines.extend(
        held.flat_map(|obb| edges(obb.corners())).map(|ends| Line { ends, colour: HELD_COLOUR }),
    );
    let above = overhead_items(editor).into_iter().flat_map(|(_, obb)| edges(obb.corners()));
    above.map(|ends| Line { ends, colour: OVERHEAD_COLOUR }).chain(lines).collect()
}

/// Returns the index and box of each piece of furniture on the camera's storey that reaches above
/// the top-down view's clip plane.
pub fn overhead_items(Editor { workspace, camera, .. }: &Editor) -> Vec<(usize, OrientedBox)> {
    let Some(clip_height) = camera.clip_height() else { return Vec::new() };
    let mut items = workspace.collision_scene(&[]).items;
    items.retain(|(_, obb)| {
        (obb.centre.y + obb.size.y / 2.0) as f32 > clip_height
            && (obb.centre.y as f32) < camera.ceiling() - 0.01
    });
    items
}

/// Returns the lines that mark a selection. A guided tour is marked by its route from the start
/// position.
fn outline_of(workspace: &Workspace, selection: &Selection) -> Vec<Line> {
    let all: Vec<[Vec3; 2]> = match selection {
        Selection::Nothing => Vec::new(),
        Selection::Item(item) => workspace
            .box_of(&workspace.project().furniture[*item])
            .iter()
            .flat_map(|obb| edges(obb.corners()))
            .collect(),
        Selection::Door(door) => {
            edges(workspace.baked().index().doors[*door].bounds.corners().map(Into::into)).collect()
        }
        Selection::Surface(surface) => feature_edges(workspace, surface),
        Selection::Tour(tour) => {
            let index = workspace.baked().index();
            let route = Router::new(index.clone(), workspace.baked().navmesh.clone())
                .plan(workspace.start(), &Trip::Through(workspace.tour_stops(*tour)));
            let points = Vec::from_iter(
                route.iter().flat_map(|route| &route.legs).flat_map(|leg| leg.points()),
            );
            points.array_windows().copied().collect()
        }
    };
    all.into_iter().map(|ends| Line { ends, colour: SELECTED_COLOUR }).collect()
}

fn edges(corners: [DVec3; 8]) -> impl Iterator<Item = [Vec3; 2]> {
    promenade_world::Bounds::EDGES
        .into_iter()
        .map(move |ends| ends.map(|end| corners[end].as_vec3()))
}

/// Returns the boundary and crease edges of the triangles that a material override covers.
fn feature_edges(workspace: &Workspace, surface: &SurfaceEntry) -> Vec<[Vec3; 2]> {
    let surface =
        workspace.entry_of(surface).map_or(surface, |entry| &workspace.project().surfaces[entry]);
    let covered = workspace.baked().covered_by(surface);
    let triangles =
        Vec::<Triangle>::from_iter(covered.into_iter().flat_map(|(_, picked)| picked).flatten());
    let mut unpaired = HashMap::<[I64Vec3; 2], (DVec3, [Vec3; 2])>::new();
    for &[a, b, c] in &triangles {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for ends in [[a, b], [b, c], [c, a]] {
            let mut key = ends.map(|end| (end * 2000.0).round().as_i64vec3());
            key.sort_by_key(I64Vec3::to_array);
            if unpaired
                .insert(key, (normal, ends.map(DVec3::as_vec3)))
                .is_some_and(|(other, _)| other.dot(normal).abs() > 0.95)
            {
                unpaired.remove(&key);
            }
        }
    }
    match unpaired.len() {
        ..=MAX_EDGES => unpaired.into_values().map(|(_, ends)| ends).collect(),
        _ => edges(DBounds::around(triangles.into_iter().flatten()).corners()).collect(),
    }
}
