//! The overview panel: a small drawing of the current storey, with the camera marked on it.

use crate::editor::Editor;
use crate::overview::ELEVATION;
use egui::{Color32, Sense, Stroke, Ui, vec2};
use glam::{DVec2, DVec3};
use promenade_drawings::toolkit::View;

/// The panel's height, in egui points.
const HEIGHT: f32 = 170.0;
const CAMERA_COLOUR: Color32 = Color32::from_rgb(0, 130, 255);

/// Shows the small drawing of the current storey, rotated to match the camera's heading. A click on
/// the drawing moves the camera there.
pub fn show(Editor { overview, workspace, camera, generation, .. }: &mut Editor, ui: &mut Ui) {
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click());
    let painter = ui.painter_at(area);
    painter.rect_filled(area, 4.0, Color32::from_gray(120));
    let storey = camera.floor()..camera.ceiling();
    let Some(mesh) = overview.mesh(workspace, *generation, storey, camera.heading) else { return };

    // The rooms set the scale, because a lawn or a car park would dwarf the building.
    let (view, floor) =
        (View { azimuth: camera.heading.into(), elevation: ELEVATION }, f64::from(camera.floor()));
    let project_floor =
        |x: f32, z: f32| view.projection().project(DVec3::new(x.into(), floor, z.into()));
    let corners = workspace
        .baked()
        .rooms
        .iter()
        .flat_map(|room| room.outline.iter().flatten())
        .map(|corner| project_floor(corner.x, corner.y));
    let eye = project_floor(camera.feet.x, camera.feet.z);
    let (min, max) = corners.fold((eye - 3.0, eye + 3.0), |(min, max), corner| {
        (min.min(corner - 1.5), max.max(corner + 1.5))
    });
    let scale = (DVec2::new(area.width().into(), area.height().into()) / (max - min)).min_element();
    let to_panel = |point: DVec2| {
        area.center() + egui::Vec2::from(((point - min.midpoint(max)) * scale).as_vec2().to_array())
    };

    let mut mesh = mesh.clone();
    for vertex in &mut mesh.vertices {
        vertex.pos = to_panel(DVec2::new(vertex.pos.x.into(), vertex.pos.y.into()));
    }
    painter.add(mesh);
    painter.arrow(to_panel(eye), vec2(0.0, -14.0), Stroke::new(2.0, CAMERA_COLOUR));
    painter.circle(to_panel(eye), 4.0, CAMERA_COLOUR, Stroke::new(1.0, Color32::WHITE));

    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let by = (pointer - to_panel(eye)) / scale as f32;
        camera.feet += glam::Quat::from_rotation_y(camera.heading)
            * glam::vec3(by.x, 0.0, by.y / ELEVATION.sin() as f32);
    }
}
