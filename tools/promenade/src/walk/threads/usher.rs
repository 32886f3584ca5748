//! Plans routes, and keeps the directory. Both take too long for the cull or the draw thread.

use super::{Shared, newest};
use crate::walk::directory::{Key, Listing};
use crate::{terminal, trips};
use glam::Vec3;
use promenade_walk::{Following, Guidance, Inbox, Outbox, Route, Router, Trip};
use promenade_world::{WorldFile, printable};
use std::sync::Arc;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(20);
/// Someone who has strayed gets a new route no more often.
const REPLANNING: Duration = Duration::from_secs(1);
const NOTICE: Duration = Duration::from_secs(6);

/// A route for the cull thread to take up, or none. Each has a higher number than the last.
#[derive(Default)]
pub struct Order {
    pub number: u32,
    pub route: Option<(Arc<Route>, Following)>,
}

#[derive(Clone, Copy, Default)]
pub struct Whereabouts {
    pub feet: Vec3,
    /// The yaw of the view.
    pub facing: f32,
    /// Along the order of this number.
    pub guidance: Option<Guidance>,
    pub order: u32,
}

/// What the window's corner is to show. It has another number whenever it changes.
#[derive(Default)]
pub struct Sign {
    pub number: u32,
    pub lines: Vec<String>,
    pub is_directory: bool,
}

/// The planning, which can begin before the walk does.
pub struct Planner {
    file: WorldFile,
    /// The walkways are read when they are first needed.
    router: Option<Router>,
    order: Order,
}

impl Planner {
    pub fn new(file: WorldFile) -> Self {
        Self { file, router: None, order: Order::default() }
    }

    pub fn plan(&mut self, feet: Vec3, trip: &Trip, following: Following) -> anyhow::Result<()> {
        let index = self.file.index().clone();
        let router = match &mut self.router {
            Some(router) => router,
            none => none.insert(Router::new(index.clone(), self.file.walkways()?)),
        };
        let route = trips::plan(router, &index, feet, trip)?;
        route
            .unreachable
            .iter()
            .for_each(|&room| terminal::warn(trips::excuse(router, &index, room)));
        self.give(Some((route.into(), following)));
        Ok(())
    }

    fn give(&mut self, route: Option<(Arc<Route>, Following)>) {
        self.order = Order { number: self.order.number + 1, route };
    }
}

pub struct Usher {
    pub planner: Planner,
    pub whereabouts: Inbox<Whereabouts>,
    pub orders: Outbox<Order>,
    pub signs: Outbox<Sign>,
}

/// What one turn leaves for the next.
#[derive(Default)]
struct Memory {
    listing: Option<Listing>,
    notice: Option<(Instant, Vec<String>)>,
    replanned: Option<Instant>,
    /// The order and the leg whose end was last announced.
    announced: Option<(u32, usize)>,
    sign: Sign,
}

impl Usher {
    pub fn run(mut self, shared: &Shared) {
        let mut memory = Memory::default();
        while shared.goes_on() {
            let Order { number, route } = &self.planner.order;
            self.orders.send(|slot| *slot = Order { number: *number, route: route.clone() });
            std::thread::sleep(PERIOD);
            let here = newest(&mut self.whereabouts);
            while let Some(key) = shared.directory_keys.pop() {
                self.press(key, here, &mut memory);
            }
            let guidance = here.guidance.filter(|_| here.order == self.planner.order.number);
            let progress =
                guidance.map(|guidance| self.attend(shared, here, guidance, &mut memory));
            memory.notice.take_if(|(since, _)| since.elapsed() > NOTICE);
            let notice = memory.notice.as_ref().map(|(_, lines)| lines.clone());
            let lines = memory
                .listing
                .as_ref()
                .map(Listing::lines)
                .or(notice)
                .or(progress)
                .unwrap_or_default();
            if lines != memory.sign.lines {
                let (number, is_directory) = (memory.sign.number + 1, memory.listing.is_some());
                self.signs.send(|slot| *slot = Sign { number, lines: lines.clone(), is_directory });
                memory.sign = Sign { number, lines, is_directory };
            }
        }
    }

    fn press(&mut self, key: Key, here: Whereabouts, memory: &mut Memory) {
        let following = match key {
            Key::Mark => Following::Marked,
            Key::Guide => Following::Guided,
            Key::Close => return memory.listing = None,
            _ => {
                let listing = memory.listing.get_or_insert_default();
                return listing.press(key, self.planner.file.index(), here.guidance.is_some());
            }
        };
        memory.notice = None;
        match memory.listing.take().as_ref().and_then(Listing::choice) {
            Some(Some(trip)) => {
                if let Err(error) = self.planner.plan(here.feet, trip, following) {
                    terminal::warn(&error);
                    memory.notice =
                        Some((Instant::now(), vec!["No way leads there from here.".into()]));
                }
            }
            Some(None) => self.planner.give(None),
            None => {}
        }
    }

    /// Gives what the corner is to say.
    fn attend(
        &mut self,
        shared: &Shared,
        Whereabouts { feet, facing, .. }: Whereabouts,
        guidance: Guidance,
        memory: &mut Memory,
    ) -> Vec<String> {
        let Order { number, route: Some((route, following)) } = &self.planner.order else {
            return Vec::new();
        };
        let (number, route, following) = (*number, route.clone(), *following);
        let label = |room: u32| printable(&self.planner.file.index().rooms[room as usize].label());
        let done = (guidance.leg + usize::from(guidance.has_arrived)).checked_sub(1);
        if let Some(leg) =
            done.filter(|&leg| memory.announced.replace((number, leg)) != Some((number, leg)))
        {
            let news = format!("reached {}", label(route.legs[leg].room));
            shared.mark(&news);
            terminal::say(format_args!(
                "{news}{}",
                if guidance.has_arrived { ", the end of the way" } else { "" }
            ));
        }
        let lines = match (guidance.has_arrived, label(guidance.room)) {
            (true, room) if following == Following::Guided => {
                vec![format!("This is {room:.46}"), "Turn to walk on by yourself".into()]
            }
            (true, room) => vec![format!("This is {room:.46}")],
            (false, room) => {
                let turn =
                    advice(guidance.turn_from(facing)).filter(|_| following == Following::Marked);
                [format!("{:.0} m to {room:.46}", guidance.metres_left)]
                    .into_iter()
                    .chain(turn.map(String::from))
                    .collect()
            }
        };
        if guidance.is_astray && memory.replanned.is_none_or(|last| last.elapsed() > REPLANNING) {
            let rest = route.legs[guidance.leg..].iter().map(|leg| leg.room);
            // In flight there is no way, and the old one will do until there is.
            _ = self.planner.plan(feet, &Trip::Through(rest.collect()), following);
            memory.replanned = Some(Instant::now());
        }
        lines
    }
}

/// For someone who has the marks out of view. `turn` is to the left, in radians.
fn advice(turn: f32) -> Option<&'static str> {
    match turn.to_degrees() {
        -45.0..=45.0 => None,
        45.0..=135.0 => Some("Turn left"),
        -135.0..=-45.0 => Some("Turn right"),
        _ => Some("Turn round"),
    }
}
