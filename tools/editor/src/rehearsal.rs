//! The editor's benchmark: a user who goes from room to room, and places a piece in each.

use crate::window::Open;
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
    open: &mut Open,
    placings: usize,
    is_stopped: fn() -> bool,
) -> anyhow::Result<Vec<Duration>> {
    let show =
        |open: &mut Open| open.draw().and_then(|()| Ok(open.output.renderer().upload_all()?));
    let count = |open: &Open| open.editor.workshop.project().furniture.len();
    let (rooms, mut times) = (open.editor.workshop.rooms(), Vec::new());
    for (placing, stocked) in LIBRARY.iter().cycle().take(placings).enumerate() {
        ensure!(!is_stopped(), "stopped after {placing} placings");
        if let Some(room) = rooms.get(placing * rooms.len() / placings) {
            open.editor.camera.feet = room.point;
        }
        open.editor.collect(open.input.egui_ctx());
        show(open)?;
        std::thread::sleep(PAUSE);

        let (before, area) = (count(open), open.editor.viewport.area);
        let started = Instant::now();
        open.editor.take_new(Source::Library(stocked.name.into()));
        let pos = area.lerp_inside(egui::vec2(0.5, 0.8));
        for pressed in [true, false] {
            let click = Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            };
            open.input.egui_input_mut().events.extend([Event::PointerMoved(pos), click]);
            open.pass();
        }
        show(open)?;
        if count(open) > before {
            times.push(started.elapsed());
        }
        open.editor.hand = None;
    }
    Ok(times)
}
