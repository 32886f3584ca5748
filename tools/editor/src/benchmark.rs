//! The editor's benchmark, which simulates a user who places a piece of furniture in each room.

use crate::window::EditorWindow;
use anyhow::ensure;
use egui::{Event, Modifiers, PointerButton};
use promenade_assets::LIBRARY;
use promenade_preprocess::FurnitureSource;
use promenade_render::Output;
use std::time::{Duration, Instant};

/// The pause before each simulated click, long enough for a background bake to have started.
const PAUSE: Duration = Duration::from_millis(800);

/// Simulates `placements` clicks that each place a piece of furniture, and returns the latency of
/// each that succeeded.
///
/// A latency runs from the click until the GPU has finished the next frame. It includes loading the
/// furniture and finding room for it, which a real user would trigger before clicking.
pub fn run(
    window: &mut EditorWindow,
    placements: usize,
    is_stopped: fn() -> bool,
) -> anyhow::Result<Vec<Duration>> {
    let draw_and_wait = |window: &mut EditorWindow| {
        window.draw().and_then(|()| Ok(window.output.renderer().upload_all()?))
    };
    let count = |window: &EditorWindow| window.editor.workspace.project().furniture.len();
    let (rooms, mut times) = (window.editor.workspace.rooms(), Vec::new());
    for (placement, piece) in LIBRARY.iter().cycle().take(placements).enumerate() {
        ensure!(!is_stopped(), "stopped after {placement} placements");
        if let Some(room) = rooms.get(placement * rooms.len() / placements) {
            window.editor.camera.feet = room.point;
        }
        window.editor.poll(window.input.egui_ctx());
        draw_and_wait(window)?;
        std::thread::sleep(PAUSE);

        let (before, area) = (count(window), window.editor.viewport.area);
        let started = Instant::now();
        window.editor.pick_up_new(FurnitureSource::Library(piece.name.into()));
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
        draw_and_wait(window)?;
        if count(window) > before {
            times.push(started.elapsed());
        }
        window.editor.held = None;
    }
    Ok(times)
}
