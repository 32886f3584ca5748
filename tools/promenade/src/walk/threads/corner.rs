//! What the window's corner shows: the help, the figures of the overlay, the operator's, the
//! usher's sign, or nothing.

use super::log::Row;
use super::usher::Sign;
use crate::walk::{help, panel};
use promenade_devices::{Desk, LinkState};
use promenade_render::{Panel, RenderError, Screen};
use promenade_world::Siting;
use std::time::Duration;

/// Figures that changed with every frame could not be read.
const REFRESH: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Corner {
    shown: Shown,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Shown {
    #[default]
    Nothing,
    Loading,
    Help,
    Frozen,
    /// These two are counted in periods of [`REFRESH`].
    Figures(u128),
    Status(u128),
    Waiting(LinkState),
    Sign(u32),
}

impl Corner {
    pub fn update(
        &mut self,
        screen: &mut dyn Screen,
        (desk, sign): (&Desk, Option<&Sign>),
        row: &Row,
        siting: &Siting,
    ) -> Result<(), RenderError> {
        let period = row.time.as_nanos() / REFRESH.as_nanos();
        let none = Sign::default();
        let sign = sign.unwrap_or(&none);
        let wanted = match desk {
            _ if sign.is_directory => Shown::Sign(sign.number),
            Desk { shows_help: true, .. } => Shown::Help,
            Desk { shows_overlay: true, .. } => Shown::Figures(period),
            Desk { is_frozen: true, .. } => Shown::Frozen,
            _ if row.is_paused => Shown::Waiting(row.belt.link),
            _ if row.is_in_headset || row.belt.link != LinkState::None => Shown::Status(period),
            _ if !sign.lines.is_empty() => Shown::Sign(sign.number),
            _ => Shown::Nothing,
        };
        if !self.changes_to(wanted) {
            return Ok(());
        }
        screen.set_panel(match wanted {
            Shown::Nothing | Shown::Loading => None,
            Shown::Help => Some(panel::of(&help::LINES)),
            Shown::Frozen => Some(panel::of(&[FROZEN])),
            Shown::Figures(_) => Some(panel::of(&figures(row, desk))),
            Shown::Status(_) => Some(panel::of(&[&status(row, siting), &sign.lines[..]].concat())),
            Shown::Sign(_) => Some(panel::of(&sign.lines)),
            Shown::Waiting(link) => Some(waiting(link)),
        })
    }

    /// While no frames are drawn, the last figures would mislead.
    pub fn show_waiting(
        &mut self,
        screen: &mut dyn Screen,
        link: LinkState,
    ) -> Result<(), RenderError> {
        if !self.changes_to(Shown::Waiting(link)) {
            return Ok(());
        }
        screen.set_panel(Some(waiting(link)))
    }

    pub fn show_loading(&mut self, screen: &mut dyn Screen) -> Result<(), RenderError> {
        if !self.changes_to(Shown::Loading) {
            return Ok(());
        }
        screen.set_panel(Some(panel::of(&["Loading"])))
    }

    fn changes_to(&mut self, wanted: Shown) -> bool {
        std::mem::replace(&mut self.shown, wanted) != wanted
    }
}

fn waiting(link: LinkState) -> Panel {
    panel::of(&["nobody is looking,", "so the walker waits", &format!("treadmill: {link}")])
}

const FROZEN: &str = "frozen: C thaws";

fn figures(row: &Row, desk: &Desk) -> [String; 6] {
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
        time("frame", row.frame_time),
        source.into(),
    ]
}

fn status(row: &Row, siting: &Siting) -> [String; 3] {
    let feet = siting.to_source(row.stance.feet.as_dvec3());
    let speed = if row.belt.link == LinkState::None {
        row.stance.velocity(0.0).with_y(0.0).length().into()
    } else {
        row.belt.speed
    };
    [
        format!("{speed:.2} m/s, {:.1} m", row.belt_metres),
        format!("at {:.1}, {:.1}, {:.1}", feet.x, feet.y, feet.z),
        format!("treadmill: {}", row.belt.link),
    ]
}
