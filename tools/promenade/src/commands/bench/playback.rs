//! Plays a camera path in real or simulated time and within a memory budget, to measure streaming.

use super::player::Player;
use super::results::{Results, Storage, Streaming};
use crate::config::ViewSettings;
use crate::flag::{Flag, RaiseOnExit};
use crate::loading::LoaderRunner;
use crate::terminal::Bar;
use crate::times::{TimingStats, microseconds};
use crate::walk::{CULL_TICK, OFFSCREEN_FRAME as FRAME};
use crate::{interrupt, stills};
use anyhow::{Context, ensure};
use promenade_preprocess::Progress;
use promenade_render::{Offscreen, Output};
use promenade_session::{Recording, Settings};
use promenade_walk::{StreamSettings, StreamStats};
use promenade_world::{Index, WorldFile, look};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub struct Playback {
    pub view: ViewSettings,
    pub streaming: StreamSettings,
    /// Whether to use a simulated clock, which jumps to the next frame instead of waiting for it.
    /// Only reads from the simulated disk then take time.
    pub is_simulated: bool,
    pub draws: bool,
}

impl Playback {
    /// Opens a world, plays the camera path `recording` through it, and returns the measurements.
    /// `settings` is called with the opened world's index, and returns the simulation's settings.
    pub fn run(
        &self,
        world: &Path,
        recording: Recording,
        settings: impl FnOnce(&Index) -> Settings,
    ) -> anyhow::Result<Results> {
        let opening = Instant::now();
        let file = WorldFile::open(world)?;
        let (index, storage) = (file.index().clone(), Storage::of(&file));
        let (mut player, loader) = Player::new(file, settings(&index), &self.view, self.streaming);
        let (duration, mut loader) = (recording.duration(), LoaderRunner::new(loader));
        player.play(recording);

        let results = if self.is_simulated {
            let mut next_step = Duration::ZERO;
            self.play(&mut player, index, duration, |due| {
                while next_step <= due {
                    next_step = next_step.saturating_add(loader.step(next_step));
                }
                due
            })
        } else {
            with_loader_thread(&mut loader, || {
                self.play(&mut player, index, duration, |due| {
                    std::thread::sleep(due.saturating_sub(opening.elapsed()));
                    opening.elapsed()
                })
            })
        }?;
        ensure!(!loader.has_failed(), "{}: some chunks could not be read", world.display());
        Ok(Results { storage, ..results })
    }

    /// Plays the camera path, dropping frames that are overdue. `wait_until` blocks until the given
    /// time, and returns the clock's reading afterwards.
    fn play(
        &self,
        player: &mut Player,
        index: Arc<Index>,
        duration: Duration,
        mut wait_until: impl FnMut(Duration) -> Duration,
    ) -> anyhow::Result<Results> {
        let (bar, mut now) = (Bar::new(), Duration::ZERO);
        bar.stage("Loading the first view", 0);
        // This gives the loader its first demand, so that it reads while the device is opened.
        player.tick(now);
        let open = || Offscreen::new(index, self.view.size, self.view.is_stereo);
        let mut output = self.draws.then(open).transpose()?;
        player.receive(output.as_mut());
        if let Some(output) = &mut output {
            // A walk draws the empty sky while it loads, which pays for the driver's first frame.
            output.draw(&self.view.view(Default::default(), look(0.0, 0.0)), &[])?;
        }
        loop {
            ensure!(!interrupt::is_requested(), "stopped");
            player.tick(now);
            player.receive(output.as_mut());
            output.iter_mut().try_for_each(|output| output.renderer().upload_all())?;
            if player.walk.snapshot.is_ready {
                break;
            }
            now = wait_until(now + CULL_TICK);
        }

        // The session's clock skips the time that the first frame takes, as the path does.
        let (mut tally, session_start) = (Tally::default(), now);
        tally.add_frame(player, output.as_mut(), session_start)?;
        let began = wait_until(now);
        let (last, mut frame) = (duration.div_duration_f64(FRAME), 1);
        bar.stage("Playing the path", last as usize);
        while f64::from(frame) <= last {
            ensure!(!interrupt::is_requested(), "stopped");
            let played = wait_until(began + FRAME * frame) - began;
            player.tick(session_start + played);
            tally.add_frame(player, output.as_mut(), session_start + played)?;
            let next = (played.div_duration_f64(FRAME) as u32).max(frame) + 1;
            (std::mem::replace(&mut frame, next)..next).for_each(|_| bar.step());
        }
        Ok(tally.results(player.walk.session.stream_stats(), began))
    }
}

fn with_loader_thread<T>(loader: &mut LoaderRunner, work: impl FnOnce() -> T) -> T {
    let is_done = Flag::default();
    std::thread::scope(|scope| {
        scope.spawn(|| loader.run_while(|| !is_done.is_raised()));
        let _stop = RaiseOnExit(&is_done);
        work()
    })
}

/// The timings and counts that the benchmark has accumulated over the frames played so far.
#[derive(Default)]
struct Tally {
    cull_us: Vec<f64>,
    draw_us: Vec<f64>,
    objects: usize,
    triangles: u64,
    misses: usize,
}

impl Tally {
    /// Draws one frame of the benchmark from the latest culling result, and records its timings and
    /// counts.
    fn add_frame(
        &mut self,
        player: &mut Player,
        mut output: Option<&mut Offscreen>,
        now: Duration,
    ) -> anyhow::Result<()> {
        let started = Instant::now();
        player.receive(output.as_deref_mut());
        let frame = player.frame(now, output.as_deref_mut()).context("the walk has not begun")?;
        if let Some(output) = output {
            output.draw(&frame.view, player.draws())?;
            output.wait()?;
            self.draw_us.push(microseconds(started.elapsed()));
        }
        self.cull_us.push(microseconds(player.walk.snapshot.cull_time));
        self.objects += stills::objects(player.draws()).len();
        self.triangles += stills::triangles(player.draws());
        self.misses += usize::from(frame.is_miss);
        Ok(())
    }

    fn results(self, stats: StreamStats, first_frame: Duration) -> Results {
        let frames = self.cull_us.len();
        Results {
            frames,
            objects: self.objects as f64 / frames as f64,
            triangles: self.triangles as f64 / frames as f64,
            cull_us: TimingStats::of(self.cull_us),
            draw_us: TimingStats::of(self.draw_us),
            streaming: Some(Streaming {
                misses: self.misses,
                peak_resident_bytes: stats.peak_resident_bytes,
                bytes_read: stats.bytes_read,
                bytes_loaded: stats.bytes_loaded,
                first_frame_ms: first_frame.as_secs_f64() * 1000.0,
            }),
            ..Results::default()
        }
    }
}
