//! The navigation thread, which plans routes, searches the menu of rooms, and announces events such
//! as reaching a room. Each of those can take too long for the cull thread or the draw thread.

use super::{Shared, newest};
use crate::walk::directory::{DirectoryMenu, Key};
use crate::{terminal, trips};
use glam::Vec3;
use promenade_session::{Command, Event, EventKind, Snapshot};
use promenade_walk::{GuidanceMode, Inbox, Outbox, Route, Router, Trip};
use promenade_world::{WorldFile, printable};
use std::sync::Arc;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(20);
/// How long the HUD says that no route was found.
const NOTICE_TIME: Duration = Duration::from_secs(6);

/// Where the walker is, which the navigation thread needs in order to plan routes.
#[derive(Clone, Copy, Default)]
pub struct Location {
    feet: Vec3,
    has_route: bool,
}

impl Location {
    pub fn of(snapshot: &Snapshot) -> Self {
        Self { feet: snapshot.body_state.feet, has_route: snapshot.directions.is_some() }
    }
}

/// The text that the navigation thread wants the HUD to show: the menu of rooms, a notice that no
/// route was found, or nothing.
#[derive(Clone, Default)]
pub struct Menu {
    /// A number that changes whenever the menu's text does, so that the HUD knows when to redraw
    /// it.
    pub revision: u32,
    pub lines: Vec<String>,
    pub is_directory: bool,
}

/// Plans routes through a world, and reads its navigation mesh when that is first needed.
pub struct RoutePlanner {
    file: WorldFile,
    router: Option<Router>,
}

impl RoutePlanner {
    pub fn new(file: WorldFile) -> Self {
        Self { file, router: None }
    }

    /// Plans a route from the position `feet` to the rooms in `trip`, and warns of any that cannot
    /// be reached.
    pub fn plan(&mut self, feet: Vec3, trip: &Trip) -> anyhow::Result<Arc<Route>> {
        let index = self.file.index().clone();
        let router = match &mut self.router {
            Some(router) => router,
            none => none.insert(Router::new(index.clone(), self.file.navmesh()?)),
        };
        let route = trips::plan(router, &index, feet, trip)?;
        for &room in &route.unreachable {
            terminal::warn(trips::explain_unreachable(router, &index, room));
        }
        tracing::debug!(legs = route.legs.len(), metres = route.metres(), "planned a route");
        Ok(route.into())
    }
}

pub struct NavigationThread {
    planner: RoutePlanner,
    locations: Inbox<Location>,
    menus: Outbox<Menu>,
    /// The searchable menu of rooms, while it is open.
    directory: Option<DirectoryMenu>,
    /// The time at which route planning last failed. The HUD shows a notice for a while afterwards.
    failed_at: Option<Instant>,
}

impl NavigationThread {
    pub fn new(planner: RoutePlanner, locations: Inbox<Location>, menus: Outbox<Menu>) -> Self {
        Self { planner, locations, menus, directory: None, failed_at: None }
    }

    pub fn run(mut self, shared: &Shared) {
        let mut shown = Menu::default();
        while shared.is_running() {
            std::thread::sleep(PERIOD);
            while let Some(key) = shared.directory_keys.pop() {
                self.press(key, shared);
            }
            while let Some(event) = shared.events.pop() {
                self.handle(event, shared);
            }
            self.failed_at.take_if(|time| time.elapsed() > NOTICE_TIME);
            let notice = self.failed_at.map(|_| vec!["No route leads there from here.".into()]);
            let lines =
                self.directory.as_ref().map(DirectoryMenu::lines).or(notice).unwrap_or_default();
            if lines != shown.lines {
                let is_directory = self.directory.is_some();
                shown = Menu { revision: shown.revision + 1, lines, is_directory };
                self.menus.send(|slot| slot.clone_from(&shown));
            }
        }
    }

    fn press(&mut self, key: Key, shared: &Shared) {
        let location = newest(&mut self.locations);
        let mode = match key {
            Key::ShowRoute => GuidanceMode::Marked,
            Key::Guide => GuidanceMode::Guided,
            Key::Close => return self.directory = None,
            _ => {
                let directory = self.directory.get_or_insert_default();
                return directory.press(key, self.planner.file.index(), location.has_route);
            }
        };
        self.failed_at = None;
        match self.directory.take().as_ref().and_then(DirectoryMenu::choice) {
            Some(Some(trip)) => match self.planner.plan(location.feet, trip) {
                Ok(route) => shared.command(Command::Follow(route, mode)),
                Err(error) => {
                    terminal::warn(&error);
                    self.failed_at = Some(Instant::now());
                }
            },
            Some(None) => shared.command(Command::ClearRoute),
            None => {}
        }
    }

    fn handle(&mut self, Event { time, kind }: Event, shared: &Shared) {
        tracing::debug!(seconds = time.as_secs_f64(), event = ?kind);
        match kind {
            EventKind::Reached { room, is_last } => {
                let room = printable(&self.planner.file.index().rooms[room as usize].label());
                shared.mark(&format!("reached {room}"));
                let end = if is_last { ", the end of the route" } else { "" };
                terminal::say(format_args!("reached {room}{end}"));
            }
            // There is no route from mid-air, and the old one serves until the walker lands.
            EventKind::Strayed { route: id, feet, remaining } => {
                if let Ok(route) = self.planner.plan(feet, &remaining) {
                    shared.command(Command::Reroute(id, route));
                }
            }
            EventKind::Began | EventKind::Paused | EventKind::Resumed | EventKind::Aligned => {}
        }
    }
}
