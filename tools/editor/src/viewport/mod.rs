//! The picture between the panels: what the pointer and the keys do in it.

mod keys;
mod outlines;

pub use outlines::outlines;

use crate::editor::{Chosen, Editor};
use crate::placing::{Target, gravity};
use egui::{Align2, Color32, FontId, Key, PointerButton, Pos2, Rect, Response, Sense, Ui, Vec2};
use glam::Vec3;
use promenade_assets::Mount;
use promenade_world::Line;
use std::collections::BTreeSet;

/// For each point that the mouse moves or the wheel turns.
const RADIANS_PER_POINT: f32 = 0.005;
const STRIDES_PER_POINT: f32 = 0.01;
const FURTHEST_CHOICE: f64 = 2000.0;

pub struct Viewport {
    pub area: Rect,
    pub window: Rect,
    /// By their places, as in a walk.
    held_keys: BTreeSet<Key>,
    /// From the pointer to where the furniture that it drags touches what holds it.
    grip: Option<Vec2>,
    /// Of a surface or a tour, with what and which edition they are for.
    traced: Option<(Chosen, u64, Vec<Line>)>,
}

impl Default for Viewport {
    fn default() -> Self {
        let area = Rect::from_min_size(Pos2::ZERO, Vec2::splat(1.0));
        Self { area, window: area, held_keys: BTreeSet::new(), grip: None, traced: None }
    }
}

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    (editor.viewport.area, editor.viewport.window) =
        (ui.available_rect_before_wrap(), ui.max_rect());
    let response =
        ui.interact(editor.viewport.area, ui.id().with("viewport"), Sense::CLICK | Sense::DRAG);
    keys::obey(editor, ui);
    steer(editor, ui, &response);
    point(editor, ui, &response);
    if editor.camera.is_above {
        name_rooms(editor, ui);
    }
}

fn steer(Editor { camera, .. }: &mut Editor, ui: &Ui, response: &Response) {
    let Vec2 { x, y } = response.drag_delta();
    if response.dragged_by(PointerButton::Secondary) {
        camera.turn(glam::vec2(x, y) * RADIANS_PER_POINT);
    }
    if response.dragged_by(PointerButton::Middle) {
        camera.travel(Vec3::new(-x, 0.0, -y) * STRIDES_PER_POINT / 2.0);
    }
    if response.hovered() {
        camera.approach(ui.input(|input| input.smooth_scroll_delta.y) * STRIDES_PER_POINT);
    }
}

fn point(editor: &mut Editor, ui: &Ui, response: &Response) {
    let (pointer, pressed_at) =
        ui.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
    if let Some(at) = pressed_at
        .filter(|_| response.drag_started_by(PointerButton::Primary) && editor.hand.is_none())
    {
        grab(editor, at);
    }
    let is_let_go = response.clicked() || response.drag_stopped_by(PointerButton::Primary);
    let pointer = pointer.filter(|_| response.contains_pointer() || editor.viewport.grip.is_some());
    match (&mut editor.hand, pointer) {
        (Some(hand), Some(pointer)) => {
            let aim = pointer + editor.viewport.grip.unwrap_or_default();
            editor.workshop.aim(hand, editor.camera.ray_below_cut(aim, editor.viewport.area));
            ui.set_cursor_icon(if hand.seated.is_some() {
                egui::CursorIcon::Grabbing
            } else {
                egui::CursorIcon::NotAllowed
            });
            if is_let_go {
                put_down(editor, ui.input(|input| input.modifiers.shift));
            }
        }
        (Some(hand), None) => hand.seated = None,
        (None, Some(pointer)) if response.clicked() => editor.chosen = choice(editor, pointer),
        (None, _) => {}
    }
    editor.viewport.grip.take_if(|_| is_let_go || editor.hand.is_none());
}

fn grab(editor: &mut Editor, pointer: Pos2) {
    let Chosen::Item(item) = choice(editor, pointer) else { return };
    (editor.chosen, editor.hand) = (Chosen::Item(item), editor.workshop.take(item));
    editor.viewport.grip = editor.hand.as_ref().and_then(|hand| {
        let (block, camera) = (editor.workshop.block(hand.item())?, &editor.camera);
        let way = gravity(hand.mount, &block);
        let contact = (block.centre + way * block.reach(way)).as_vec3();
        // From above no ceiling shows, and the floor beneath stands for it.
        let is_cut_away = camera.is_above && hand.mount == Mount::Ceiling;
        let seen = camera.project(
            if is_cut_away { contact.with_y(camera.feet.y) } else { contact },
            editor.viewport.area,
        );
        Some(seen.map_or(Vec2::ZERO, |seen| seen - pointer))
    });
}

/// New furniture stays in the hand if there was no room, or if the user wants more of it.
fn put_down(editor: &mut Editor, wants_more: bool) {
    let Some(hand) = editor.hand.take() else { return };
    let put = editor.attempt(|editor| editor.workshop.put(&hand));
    if hand.taken.is_empty() && (wants_more || put.is_none()) {
        editor.hand = Some(hand);
    } else if let Some(item) = put {
        editor.chosen = Chosen::Item(item);
    }
}

fn choice(editor: &Editor, pointer: Pos2) -> Chosen {
    let (workshop, camera, area) = (&editor.workshop, &editor.camera, editor.viewport.area);
    // What reaches above the cut shows there as an outline.
    let mut overhead = outlines::overhead(editor).into_iter();
    if let Some((item, _)) =
        overhead.find(|(_, block)| block.cast(camera.ray(pointer, area)).is_some())
    {
        return Chosen::Item(item);
    }
    let Some(hit) = workshop.space(&[]).cast(camera.ray_below_cut(pointer, area), FURTHEST_CHOICE)
    else {
        return Chosen::Nothing;
    };
    match hit.target {
        Target::Item(item) => Chosen::Item(item),
        Target::Building(facet) => {
            let door = facet.cluster.motion.map(|motion| Chosen::Door(motion.door as usize));
            door.or_else(|| workshop.surface_at(&facet, hit.point).map(Chosen::Surface))
                .unwrap_or_default()
        }
    }
}

fn name_rooms(editor: &Editor, ui: &Ui) {
    let (camera, painter) = (&editor.camera, ui.painter_at(editor.viewport.area));
    let mut written: Vec<Rect> = Vec::new();
    for room in editor.workshop.rooms().iter().filter(|room| camera.is_level_with(room)) {
        let Some(middle) = camera.project(room.point, editor.viewport.area) else { continue };
        let text = painter.layout_no_wrap(
            format!("{:.24}", room.label()),
            FontId::proportional(12.0),
            Color32::WHITE,
        );
        let place = Align2::CENTER_CENTER.anchor_size(middle, text.size());
        if !written.iter().any(|other| other.intersects(place.expand(3.0))) {
            painter.rect_filled(place.expand(3.0), 3.0, Color32::from_black_alpha(170));
            painter.galley(place.min, text, Color32::WHITE);
            written.push(place);
        }
    }
}
