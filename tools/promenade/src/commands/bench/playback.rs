//! Plays a path against the clock, through the loader that a walk uses.

use super::results::{Results, Storage, Streaming};
use crate::config::{Doors, ViewSettings};
use crate::flag::{Flag, RaiseOnExit};
use crate::interrupt;
use crate::loading::Loading;
use crate::recording::Recording;
use crate::studio;
use crate::terminal::Bar;
use crate::times::{Times, microseconds};
use crate::walk::{CULL_TICK, OFFSCREEN_FRAME as FRAME};
use anyhow::ensure;
use promenade_preprocess::Progress;
use promenade_render::{Offscreen, Output};
use promenade_walk::{
    Culler, DrawList, Feed, Guard, Loader, Resident, Scenery, Selection, StreamSettings,
};
use promenade_world::{Device, WorldFile};
use std::path::Path;
use std::time::{Duration, Instant};

pub struct Playback<'a> {
    pub path: &'a Recording,
    pub view: ViewSettings,
    pub doors: Option<Doors>,
    pub streaming: StreamSettings,
    pub clock: Clock,
    pub draws: bool,
}

pub enum Clock {
    Real,
    Simulated,
}

impl Playback<'_> {
    pub fn run(self, world: &Path) -> anyhow::Result<Results> {
        let opening = Instant::now();
        let file = WorldFile::open(world)?;
        let (index, storage) = (file.index().clone(), Storage::of(&file));
        let (loader, feed, scenery) = Loader::new(file, self.streaming);
        let mut player = Player {
            world: Resident::empty(index.clone()),
            culler: Culler::new(&index),
            openings: Doors::standing(self.doors, &index).openings().to_vec(),
            list: DrawList::default(),
            selection: Selection::default(),
            in_place_of_device: Resident::empty(index),
            feed,
            scenery,
            camera: None,
        };

        let mut loading = Loading::new(loader);
        let results = match self.clock {
            Clock::Real => beside(&mut loading, || {
                self.play(&mut player, |due| {
                    std::thread::sleep(due.saturating_sub(opening.elapsed()));
                    opening.elapsed()
                })
            }),
            Clock::Simulated => {
                let mut next_turn = Duration::ZERO;
                self.play(&mut player, |due| {
                    while next_turn <= due {
                        next_turn = next_turn.saturating_add(loading.turn());
                    }
                    due
                })
            }
        }?;
        ensure!(loading.errors == 0, "{}: some chunks could not be read", world.display());
        Ok(Results { storage, ..results })
    }

    /// `wait_until` gives the time that it then is. Frames that are overdue are left out.
    fn play(
        &self,
        player: &mut Player,
        mut wait_until: impl FnMut(Duration) -> Duration,
    ) -> anyhow::Result<Results> {
        let (bar, mut now) = (Bar::new(), Duration::ZERO);
        bar.stage("Loading the first view", 0);
        // The loader gets to work while the device is opened.
        player.cull(self, Duration::ZERO);
        let camera =
            || Offscreen::new(player.world.index().clone(), self.view.size, self.view.is_stereo);
        player.camera = self.draws.then(camera).transpose()?;
        player.warm_up(self)?;
        while !player.feed.is_ready() {
            ensure!(!interrupt::is_requested(), "stopped");
            player.cull(self, Duration::ZERO);
            player.upload_all()?;
            now = wait_until(now + CULL_TICK);
        }
        let mut tally = Tally::default();
        player.upload_all()?;
        player.frame(self, Duration::ZERO, &mut tally)?;
        let began = wait_until(now);

        let (last, mut frame) = (self.path.duration().div_duration_f64(FRAME), 1);
        bar.stage("Playing the path", last as usize);
        while f64::from(frame) <= last {
            ensure!(!interrupt::is_requested(), "stopped");
            let played = wait_until(began + FRAME * frame) - began;
            player.frame(self, played, &mut tally)?;
            let next = (played.div_duration_f64(FRAME) as u32).max(frame) + 1;
            (std::mem::replace(&mut frame, next)..next).for_each(|_| bar.step());
        }
        Ok(tally.results(&player.feed, began))
    }
}

/// Does some work, with the loader on a thread of its own meanwhile.
fn beside<T>(loading: &mut Loading, work: impl FnOnce() -> T) -> T {
    let is_done = Flag::default();
    std::thread::scope(|scope| {
        scope.spawn(|| loading.run_while(|| !is_done.is_raised()));
        let _stop = RaiseOnExit(&is_done);
        work()
    })
}

/// The cull thread's and the draw thread's work, in turn.
struct Player {
    world: Resident,
    culler: Culler,
    openings: Vec<f32>,
    list: DrawList,
    selection: Selection,
    feed: Feed,
    scenery: Scenery,
    camera: Option<Offscreen>,
    in_place_of_device: Resident,
}

impl Player {
    fn cull(&mut self, playback: &Playback, time: Duration) -> (promenade_world::View, Duration) {
        let siting = self.world.index().siting;
        let view = playback.path.at(time).view(&siting, &playback.view);
        let velocity = playback.path.velocity(time, &siting);
        self.feed.receive(&mut self.world);
        let (started, mode) = (Instant::now(), playback.view.cull);
        self.culler.cull(&self.world, (&view, Guard::NONE), &self.openings, mode, &mut self.list);
        let took = started.elapsed();
        self.feed.ask(&self.list, velocity, &[]);
        (view, took)
    }

    fn upload_all(&mut self) -> anyhow::Result<()> {
        self.scenery.receive(device(&mut self.camera, &mut self.in_place_of_device));
        Ok(self.camera.iter_mut().try_for_each(|camera| camera.renderer().upload_all())?)
    }

    /// A walk draws the empty sky until it begins, by when the device has touched all its memory.
    fn warm_up(&mut self, playback: &Playback) -> anyhow::Result<()> {
        self.upload_all()?;
        let view =
            playback.path.at(Duration::ZERO).view(&self.world.index().siting, &playback.view);
        Ok(self.camera.iter_mut().try_for_each(|camera| camera.draw(&view, &[]).map(drop))?)
    }

    fn frame(
        &mut self,
        playback: &Playback,
        time: Duration,
        tally: &mut Tally,
    ) -> anyhow::Result<()> {
        let (view, cull_time) = self.cull(playback, time);
        let (started, device) =
            (Instant::now(), device(&mut self.camera, &mut self.in_place_of_device));
        self.scenery.receive(device);
        self.selection.select(&self.list, &view, self.scenery.cluster_tables(), device);
        if let Some(camera) = &mut self.camera {
            camera.draw(&view, &self.selection.draws)?;
            camera.wait()?;
            tally.draw_us.push(microseconds(started.elapsed()));
        }
        tally.cull_us.push(microseconds(cull_time));
        tally.objects += studio::objects(&self.selection.draws).len();
        tally.triangles += studio::triangles(&self.selection.draws);
        tally.misses += usize::from(self.selection.is_miss);
        Ok(())
    }
}

fn device<'a>(
    camera: &'a mut Option<Offscreen>,
    otherwise: &'a mut Resident,
) -> &'a mut dyn Device {
    match camera {
        Some(camera) => camera.renderer(),
        None => otherwise,
    }
}

#[derive(Default)]
struct Tally {
    cull_us: Vec<f64>,
    draw_us: Vec<f64>,
    objects: usize,
    triangles: u64,
    misses: usize,
}

impl Tally {
    fn results(self, feed: &Feed, first_frame: Duration) -> Results {
        let (frames, totals) = (self.cull_us.len(), feed.totals());
        Results {
            frames,
            objects: self.objects as f64 / frames as f64,
            triangles: self.triangles as f64 / frames as f64,
            cull_us: Times::of(self.cull_us),
            draw_us: Times::of(self.draw_us),
            streaming: Some(Streaming {
                misses: self.misses,
                peak_resident_bytes: totals.peak_resident_bytes,
                bytes_read: totals.bytes_read,
                bytes_loaded: totals.bytes_loaded,
                first_frame_ms: first_frame.as_secs_f64() * 1000.0,
            }),
            ..Results::default()
        }
    }
}
