//! The head-up display (HUD) in the corner of the desktop window. It shows the help, the culling
//! statistics, the operator's status, the room directory or the directions of a route.

use super::log::Row;
use super::navigation::Menu;
use crate::walk::{help, panel};
use promenade_devices::ConnectionState;
use promenade_render::{DesktopWindow, RenderError};
use promenade_session::{Directions, Snapshot};
use promenade_world::Index;
use std::sync::Arc;
use std::time::Duration;

/// The interval at which the HUD's numbers are refreshed. They could not be read if they changed in
/// every frame.
const REFRESH: Duration = Duration::from_millis(250);
const FROZEN: &str = "Culling frozen. Press C to resume.";

pub struct Hud {
    index: Arc<Index>,
    shown: Page,
}

/// Everything that the HUD may show in one frame.
pub struct HudContent<'a> {
    pub row: &'a Row,
    pub snapshot: &'a Snapshot,
    pub menu: Option<&'a Menu>,
    pub shows_help: bool,
}

/// Identifies the HUD's text, so that it is drawn and uploaded only when it changes.
#[derive(Clone, Copy, PartialEq)]
enum Page {
    Empty,
    Loading,
    Help,
    Frozen,
    /// The HUD shows the culling statistics. The value counts elapsed [`REFRESH`] intervals, so
    /// that the page compares as changed, and is redrawn, once in each.
    Statistics(u128),
    Status(u128),
    Paused(ConnectionState),
    Menu {
        revision: u32,
    },
    Directions(Directions),
}

impl Hud {
    pub fn new(index: Arc<Index>) -> Self {
        Self { index, shown: Page::Empty }
    }

    pub fn update(
        &mut self,
        window: &mut dyn DesktopWindow,
        &HudContent { row, snapshot, menu, shows_help }: &HudContent,
    ) -> Result<(), RenderError> {
        let period = row.frame.time.as_nanos() / REFRESH.as_nanos();
        let (menu, index) = (menu.filter(|menu| !menu.lines.is_empty()), self.index.clone());
        let navigation = || match (menu, snapshot.directions) {
            (Some(menu), _) => menu.lines.clone(),
            (None, directions) => {
                directions.map_or(Vec::new(), |directions| directions.lines(&index))
            }
        };
        let navigation_page = (menu.map(|menu| Page::Menu { revision: menu.revision }))
            .or(snapshot.directions.map(Page::Directions))
            .unwrap_or(Page::Empty);

        if menu.is_some_and(|menu| menu.is_directory) {
            self.show(window, navigation_page, navigation)
        } else if shows_help {
            self.show(window, Page::Help, || help::LINES.map(String::from).into())
        } else if let Some(cells) = snapshot.overlay_cells {
            self.show(window, Page::Statistics(period), || {
                statistics(row, cells, snapshot.is_frozen)
            })
        } else if snapshot.is_frozen {
            self.show(window, Page::Frozen, || vec![FROZEN.into()])
        } else if row.frame.is_paused {
            self.show_paused(window, row.belt.connection)
        } else if row.is_in_headset || row.belt.connection != ConnectionState::None {
            self.show(window, Page::Status(period), || [status(row, &index), navigation()].concat())
        } else {
            self.show(window, navigation_page, navigation)
        }
    }

    /// Shows that the walk is paused, in place of the HUD's last numbers, which would mislead while
    /// no frames are being drawn.
    pub fn show_paused(
        &mut self,
        window: &mut dyn DesktopWindow,
        connection: ConnectionState,
    ) -> Result<(), RenderError> {
        self.show(window, Page::Paused(connection), || {
            vec![
                "Paused, because".into(),
                "nobody is looking.".into(),
                format!("treadmill: {connection}"),
            ]
        })
    }

    pub fn show_loading(&mut self, window: &mut dyn DesktopWindow) -> Result<(), RenderError> {
        self.show(window, Page::Loading, || vec!["Loading".into()])
    }

    fn show(
        &mut self,
        window: &mut dyn DesktopWindow,
        page: Page,
        lines: impl FnOnce() -> Vec<String>,
    ) -> Result<(), RenderError> {
        if std::mem::replace(&mut self.shown, page) == page {
            return Ok(());
        }
        window.set_panel((page != Page::Empty).then(|| panel::rasterize(&lines())))
    }
}

fn statistics(row: &Row, cells: usize, is_frozen: bool) -> Vec<String> {
    let source = if is_frozen {
        FROZEN
    } else if row.frame.is_from_pvs {
        "Culled by the PVS alone."
    } else if row.frame.is_through_portals {
        "Culled through the portals."
    } else {
        "Portals are not in use."
    };
    let time =
        |name: &str, time: Duration| format!("{name:<10}{:>8.2} ms", time.as_secs_f64() * 1000.0);
    vec![
        format!("cells     {cells:>8}"),
        format!("triangles {:>8}", row.triangles),
        time("cull", row.cull_time),
        time("draw", row.draw_time),
        time("frame", row.frame.interval.unwrap_or_default()),
        source.into(),
    ]
}

fn status(row: &Row, index: &Index) -> Vec<String> {
    let feet = index.siting.to_source(row.frame.body_state.feet.as_dvec3());
    let speed = match row.belt.connection {
        ConnectionState::None => row.frame.body_state.velocity(0.0).with_y(0.0).length().into(),
        _ => row.belt.speed,
    };
    vec![
        format!("{speed:.2} m/s, {:.1} m", row.belt_metres),
        format!("at {:.1}, {:.1}, {:.1}", feet.x, feet.y, feet.z),
        format!("treadmill: {}", row.belt.connection),
    ]
}
