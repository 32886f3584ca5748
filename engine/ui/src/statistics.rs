//! The panel of culling figures that accompanies the debug overlay of cells and portals.

use crate::theme;
use egui::Ui;
use std::time::Duration;

/// The cost of one frame, and how it was culled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    /// The number of cells that the cull reached, or `None` if the debug overlay is off.
    pub cells: Option<usize>,
    pub triangles: u64,
    pub cull_time: Duration,
    pub draw_time: Duration,
    pub frame_time: Duration,
    pub is_frozen: bool,
    /// Whether the potentially visible set was drawn, because the head had moved too far.
    pub is_from_pvs: bool,
    pub is_through_portals: bool,
}

impl Statistics {
    /// Shows the figures if the debug overlay is on, and says so if culling is frozen.
    pub(crate) fn show(&self, ui: &mut Ui) {
        if self.cells.is_none() && !self.is_frozen {
            return;
        }
        theme::card(ui).show(ui, |ui| {
            if let Some(cells) = self.cells {
                ui.monospace(format!("cells     {cells:>8}"));
                ui.monospace(format!("triangles {:>8}", self.triangles));
                let times = [
                    ("cull", self.cull_time),
                    ("draw", self.draw_time),
                    ("frame", self.frame_time),
                ];
                for (name, time) in times {
                    ui.monospace(format!("{name:<10}{:>8.2} ms", time.as_secs_f64() * 1000.0));
                }
            }
            ui.label(match self {
                Self { is_frozen: true, .. } => "Culling frozen. Press C to resume.",
                Self { is_from_pvs: true, .. } => "Culled by the PVS alone.",
                Self { is_through_portals: true, .. } => "Culled through the portals.",
                _ => "Portals are not in use.",
            });
        });
    }
}
