//! The 3D view between the panels, and what the pointer and the keyboard do in it.

mod keys;
mod outlines;

pub use outlines::outlines;

use crate::editor::{Editor, Selection};
use crate::placement::{Target, drop_direction};
use egui::{Align2, Color32, FontId, Key, PointerButton, Pos2, Rect, Response, Sense, Ui, Vec2};
use glam::Vec3;
use promenade_assets::Mount;
use promenade_world::Line;
use std::collections::BTreeSet;

/// The angle that the camera turns for each egui point that the mouse is dragged.
const RADIANS_PER_POINT: f32 = 0.005;
/// The distance that the camera moves for each egui point that the wheel scrolls.
const METRES_PER_POINT: f32 = 0.01;
/// The maximum distance at which a click selects something, in metres.
const MAX_PICK_DISTANCE: f64 = 2000.0;

/// The 3D view's layout and input state.
pub struct Viewport {
    /// The part of the window that the panels leave uncovered, in egui points.
    pub area: Rect,
    /// The whole window, in egui points.
    pub window: Rect,
    /// The movement keys that are down, identified by physical position whatever the keyboard
    /// layout.
    held_keys: BTreeSet<Key>,
    /// While furniture is dragged, the screen offset from the pointer to where the furniture
    /// touches the floor, wall or ceiling. Keeping the offset stops the furniture from jumping to
    /// the pointer.
    drag_offset: Option<Vec2>,
    /// The cached outline of the selection, with the selection and the value of the editor's change
    /// counter that it was built for.
    selection_outline: Option<(Selection, u64, Vec<Line>)>,
}

impl Default for Viewport {
    fn default() -> Self {
        let area = Rect::from_min_size(Pos2::ZERO, Vec2::splat(1.0));
        Self {
            area,
            window: area,
            held_keys: BTreeSet::new(),
            drag_offset: None,
            selection_outline: None,
        }
    }
}

/// Handles one egui pass's input in the 3D view, and draws the room labels of the top-down view.
pub fn show(editor: &mut Editor, ui: &mut Ui) {
    (editor.viewport.area, editor.viewport.window) =
        (ui.available_rect_before_wrap(), ui.max_rect());
    let response =
        ui.interact(editor.viewport.area, ui.id().with("viewport"), Sense::CLICK | Sense::DRAG);
    keys::handle(editor, ui);
    move_camera(editor, ui, &response);
    handle_pointer(editor, ui, &response);
    if editor.camera.is_top_down {
        label_rooms(editor, ui);
    }
}

fn move_camera(Editor { camera, .. }: &mut Editor, ui: &Ui, response: &Response) {
    let Vec2 { x, y } = response.drag_delta();
    if response.dragged_by(PointerButton::Secondary) {
        camera.turn(glam::vec2(x, y) * RADIANS_PER_POINT);
    }
    if response.dragged_by(PointerButton::Middle) {
        camera.travel(Vec3::new(-x, 0.0, -y) * METRES_PER_POINT / 2.0);
    }
    if response.hovered() {
        camera.approach(ui.input(|input| input.smooth_scroll_delta.y) * METRES_PER_POINT);
    }
}

/// Handles the primary mouse button, which selects objects, and drags and places furniture.
fn handle_pointer(editor: &mut Editor, ui: &Ui, response: &Response) {
    let (pointer, pressed_at) =
        ui.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
    if let Some(at) = pressed_at
        .filter(|_| response.drag_started_by(PointerButton::Primary) && editor.held.is_none())
    {
        start_drag(editor, at);
    }
    let is_released = response.clicked() || response.drag_stopped_by(PointerButton::Primary);
    let pointer =
        pointer.filter(|_| response.contains_pointer() || editor.viewport.drag_offset.is_some());
    match (&mut editor.held, pointer) {
        (Some(held), Some(pointer)) => {
            let aim = pointer + editor.viewport.drag_offset.unwrap_or_default();
            editor.workspace.aim(held, editor.camera.ray_below_clip(aim, editor.viewport.area));
            ui.set_cursor_icon(if held.placed.is_some() {
                egui::CursorIcon::Grabbing
            } else {
                egui::CursorIcon::NotAllowed
            });
            if is_released {
                put_down(editor, ui.input(|input| input.modifiers.shift));
            }
        }
        (Some(held), None) => held.placed = None,
        (None, Some(pointer)) if response.clicked() => editor.selection = pick(editor, pointer),
        (None, _) => {}
    }
    editor.viewport.drag_offset.take_if(|_| is_released || editor.held.is_none());
}

/// Picks up the furniture under the pointer, if there is any.
fn start_drag(editor: &mut Editor, pointer: Pos2) {
    let Selection::Item(item) = pick(editor, pointer) else { return };
    (editor.selection, editor.held) = (Selection::Item(item), editor.workspace.pick_up(item));
    editor.viewport.drag_offset = editor.held.as_ref().and_then(|held| {
        let (obb, camera) = (editor.workspace.box_of(held.item())?, &editor.camera);
        let direction = drop_direction(held.mount, &obb);
        let contact = (obb.centre + direction * obb.half_extent(direction)).as_vec3();
        // The top-down view shows no ceiling, so the floor below the piece is used instead.
        let is_cut_away = camera.is_top_down && held.mount == Mount::Ceiling;
        let on_screen = camera.project(
            if is_cut_away { contact.with_y(camera.feet.y) } else { contact },
            editor.viewport.area,
        );
        Some(on_screen.map_or(Vec2::ZERO, |on_screen| on_screen - pointer))
    });
}

/// Places the furniture that follows the pointer. If it is new, not moved, it keeps following the
/// pointer when there was no room for it, or when `wants_more` asks to place another copy.
fn put_down(editor: &mut Editor, wants_more: bool) {
    let Some(held) = editor.held.take() else { return };
    let put = editor.attempt(|editor| editor.workspace.put_down(&held));
    if held.entries.is_empty() && (wants_more || put.is_none()) {
        editor.held = Some(held);
    } else if let Some(item) = put {
        editor.selection = Selection::Item(item);
    }
}

/// Returns the furniture, door or surface under the pointer.
fn pick(editor: &Editor, pointer: Pos2) -> Selection {
    let (workspace, camera, area) = (&editor.workspace, &editor.camera, editor.viewport.area);
    // Furniture above the clip plane is drawn as an outline, so it can be picked too.
    let mut overhead = outlines::overhead_items(editor).into_iter();
    if let Some((item, _)) = overhead.find(|(_, obb)| obb.cast(camera.ray(pointer, area)).is_some())
    {
        return Selection::Item(item);
    }
    let Some(hit) = workspace
        .collision_scene(&[])
        .cast(camera.ray_below_clip(pointer, area), MAX_PICK_DISTANCE)
    else {
        return Selection::Nothing;
    };
    match hit.target {
        Target::Item(item) => Selection::Item(item),
        Target::Model(triangle) => {
            let door = triangle.cluster.motion.map(|motion| Selection::Door(motion.door as usize));
            door.or_else(|| workspace.surface_at(&triangle, hit.point).map(Selection::Surface))
                .unwrap_or_default()
        }
    }
}

/// Draws the name of each room on the camera's storey, skipping labels that would overlap.
fn label_rooms(editor: &Editor, ui: &Ui) {
    let (camera, painter) = (&editor.camera, ui.painter_at(editor.viewport.area));
    let mut occupied: Vec<Rect> = Vec::new();
    for room in editor.resolved.rooms.iter().filter(|room| camera.is_level_with(room)) {
        let Some(centre) = camera.project(room.point, editor.viewport.area) else { continue };
        let text = painter.layout_no_wrap(
            format!("{:.24}", room.label()),
            FontId::proportional(12.0),
            Color32::WHITE,
        );
        let label_area = Align2::CENTER_CENTER.anchor_size(centre, text.size());
        if !occupied.iter().any(|other| other.intersects(label_area.expand(3.0))) {
            painter.rect_filled(label_area.expand(3.0), 3.0, Color32::from_black_alpha(170));
            painter.galley(label_area.min, text, Color32::WHITE);
            occupied.push(label_area);
        }
    }
}
