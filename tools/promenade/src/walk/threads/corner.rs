//! What the window's corner shows: the help, the figures of the overlay, or nothing.

use super::log::Row;
use crate::walk::{help, panel};
use promenade_devices::Desk;
use promenade_render::Screen;
use std::time::Duration;

/// Figures that changed with every frame could not be read.
const REFRESH: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Corner {
    shown: Shown,
    last_frame: Duration,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Shown {
    #[default]
    Nothing,
    Help,
    Frozen,
    /// Counted in periods of [`REFRESH`].
    Figures(u128),
}

impl Corner {
    pub fn update(&mut self, screen: &mut Screen, desk: &Desk, row: &Row) -> anyhow::Result<()> {
        let frame_time = row.time - std::mem::replace(&mut self.last_frame, row.time);
        let wanted = match desk {
            Desk { shows_help: true, .. } => Shown::Help,
            Desk { shows_overlay: true, .. } => {
                Shown::Figures(row.time.as_nanos() / REFRESH.as_nanos())
            }
            Desk { is_frozen: true, .. } => Shown::Frozen,
            _ => Shown::Nothing,
        };
        if std::mem::replace(&mut self.shown, wanted) != wanted {
            let panel = match wanted {
                Shown::Nothing => None,
                Shown::Help => Some(panel::of(&help::LINES)),
                Shown::Frozen => Some(panel::of(&[FROZEN])),
                Shown::Figures(_) => Some(panel::of(&figures(row, desk, frame_time))),
            };
            screen.set_panel(panel.as_ref())?;
        }
        Ok(())
    }
}

const FROZEN: &str = "frozen: C thaws";

fn figures(row: &Row, desk: &Desk, frame_time: Duration) -> [String; 6] {
    let source = match row {
        _ if desk.is_frozen => FROZEN,
        Row { is_from_pvs: true, .. } => "fell back on the PVS",
        Row { is_through_portals: true, .. } => "through the portals",
        _ => "portals not in use",
    };
    let time =
        |name: &str, time: Duration| format!("{name:<10}{:>8.2} ms", time.as_secs_f64() * 1000.0);
    [
        format!("cells     {:>8}", row.cells),
        format!("triangles {:>8}", row.triangles),
        time("cull", row.cull_time),
        time("draw", row.draw_time),
        time("frame", frame_time),
        source.into(),
    ]
}
