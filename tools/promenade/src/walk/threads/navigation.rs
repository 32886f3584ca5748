//! The navigation thread, which plans routes and announces events such as reaching a room. Either
//! can take too long for the cull thread or the draw thread.

use super::Shared;
use super::mailboxes::newest;
use crate::{terminal, trips};
use glam::Vec3;
use promenade_session::{Command, Event, EventKind, LONG_PAUSE};
use promenade_walk::{Inbox, Route, Router, Trip};
use promenade_world::{WorldFile, printable};
use std::sync::Arc;
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(20);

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
    pub planner: RoutePlanner,
    pub feet: Inbox<Vec3>,
}

impl NavigationThread {
    pub fn run(mut self, shared: &Shared) {
        while shared.is_running() {
            std::thread::sleep(PERIOD);
            while let Some((trip, mode)) = shared.trips.pop() {
                match self.planner.plan(newest(&mut self.feet), &trip) {
                    Ok(route) => shared.command(Command::Follow(route, mode)),
                    Err(error) => {
                        terminal::warn(&error);
                        shared.command(Command::ReportNoRoute);
                    }
                }
            }
            while let Some(event) = shared.events.pop() {
                self.handle(event, shared);
            }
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
            EventKind::Aligned => terminal::say("The headset was aligned."),
            EventKind::FramesStopped => terminal::warn(format_args!(
                "the headset has had no picture for {} seconds, so the walk is paused; if it is \
                 being worn, stop the belt and check its cable or Wi-Fi",
                LONG_PAUSE.as_secs()
            )),
            EventKind::Began | EventKind::Paused | EventKind::Resumed | EventKind::Menu(_) => {}
        }
    }
}
