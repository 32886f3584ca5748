//! The editor's benchmark: a user who goes from room to room, and places a piece in each.

use crate::window::EditorWindow;
use anyhow::ensure;
use egui::{Event, Modifiers, PointerButton};
use promenade_assets::LIBRARY;
use promenade_preprocess::Source;
use promenade_render::Output;
use std::time::{Duration, Instant};

/// Long enough for the light to be baking when the next click comes.
const PAUSE: Duration = Duration::from_millis(800);

/// Each time runs from a click until the device has finished the frame. The pointer jumps to its place
/// with the click, so reading the piece and finding room for it are counted.
pub fn run(
    window: &mut EditorWindow,
    placements: usize,
    is_stopped: fn() -> bool,
) -> anyhow::Result<Vec<Duration>> {
    let show = |window: &mut EditorWindow| {
        window.draw().and_then(|()| Ok(window.output.renderer().upload_all()?))
    };
    let count = |window: &EditorWindow| window.editor.workspace.project().furniture.len();
    let (rooms, mut times) = (window.editor.workspace.rooms(), Vec::new());
    for (placement, piece) in LIBRARY.iter().cycle().take(placements).enumerate() {
        ensure!(!is_stopped(), "stopped after {placement} placings");
        if let Some(room) = rooms.get(placement * rooms.len() / placements) {
            window.editor.camera.feet = room.point;
        }
        window.editor.poll(window.input.egui_ctx());
        show(window)?;
        std::thread::sleep(PAUSE);

        let (before, area) = (count(window), window.editor.viewport.area);
        let started = Instant::now();
        window.editor.pick_up_new(Source::Library(piece.name.into()));
        let pos = area.lerp_inside(egui::vec2(0.5, 0.8));
        for pressed in [true, false] {
            let click = Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            };
            window.input.egui_input_mut().events.extend([Event::PointerMoved(pos), click]);
            window.pass();
        }
        show(window)?;
        if count(window) > before {
            times.push(started.elapsed());
        }
        window.editor.held = None;
    }
    Ok(times)
}
