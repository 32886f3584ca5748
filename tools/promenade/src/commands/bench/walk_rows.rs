//! Culls at each pose of a camera path with the same code as an interactive walkthrough, for `bench
//! --as-walk`.

use super::player::Player;
use super::rows::RowCuller;
use crate::config::ViewSettings;
use anyhow::Context;
use promenade_render::{Offscreen, Output};
use promenade_session::{Pose, Recording, Settings};
use promenade_walk::{BlockingLoader, Prefetch, StreamSettings};
use promenade_world::{Draw, View, WorldFile};
use std::time::Duration;

/// The time for which the camera must stand still for every door to finish opening or closing.
const SETTLING_TIME: Duration = Duration::from_secs(1);
/// The longest time step by which the benchmark advances the walkthrough's simulation. The
/// simulation would take a longer step for a stall, and skip part of it.
const MAX_TICK: Duration = Duration::from_millis(100);

/// Benchmarks an interactive walkthrough's culling at each pose (CSV row) of a camera path. A
/// simulated clock runs between poses, so that doors open as they would for a visitor. Loading
/// takes no time on that clock.
pub struct WalkRows<'a> {
    player: Player,
    loader: BlockingLoader,
    poses: &'a [Pose],
    now: Duration,
}

impl<'a> WalkRows<'a> {
    pub fn new(
        file: WorldFile,
        settings: Settings,
        view: &ViewSettings,
        poses: &'a [Pose],
    ) -> Self {
        let unlimited = StreamSettings::with_budget(u64::MAX / 2);
        let streaming = StreamSettings { prefetch: Prefetch::None, ..unlimited };
        let (player, loader) = Player::new(file, settings, view, streaming);
        Self { player, loader, poses, now: Duration::ZERO }
    }

    /// Moves the camera to pose number `row` of the path, and runs the simulation so that doors can
    /// open. Returns the duration of the first cull after the move, as later ones have less to do.
    fn go_to(&mut self, row: usize) -> Duration {
        // The first row is given the time that the second has.
        let gap =
            self.poses.get(row.max(1)).map(|to| to.seconds - self.poses[row.max(1) - 1].seconds);
        // Rows whose times do not rise are separate viewpoints, and not a movement.
        let gap =
            gap.filter(|&seconds| seconds > 0.0).map_or(SETTLING_TIME, Duration::from_secs_f64);
        let end = self.now + gap.min(SETTLING_TIME);
        self.player.play(Recording::still(self.poses[row]));
        let mut tick = |now: &mut Duration| {
            *now = end.min(*now + MAX_TICK);
            self.player.tick(*now)
        };
        let first_cull = tick(&mut self.now);
        while self.now < end {
            tick(&mut self.now);
        }
        first_cull
    }

    /// Loads all the chunks that the current view has requested, and returns whether there were
    /// any.
    fn load(&mut self, mut output: Option<&mut Offscreen>) -> anyhow::Result<bool> {
        let loaded_bytes = |player: &Player| player.walk.session.stream_stats().bytes_loaded;
        let before = loaded_bytes(&self.player);
        self.player.receive(output.as_deref_mut());
        while self.loader.step(self.now).is_zero() {}
        self.player.receive(output);
        match self.loader.loader.take_errors().into_iter().next() {
            Some(error) => Err(error.into()),
            None => Ok(loaded_bytes(&self.player) != before),
        }
    }
}

impl RowCuller for WalkRows<'_> {
    fn prepare(&mut self, row: usize, mut output: Option<&mut Offscreen>) -> anyhow::Result<View> {
        self.go_to(row);
        // Each round of reads can reveal more cells, and so more to read. One round with no reads
        // is not the end, since it may have delivered chunks that were waiting for a full queue.
        let mut idle_rounds = 0;
        while idle_rounds < 2 || !self.player.walk.snapshot.is_ready {
            idle_rounds = if self.load(output.as_deref_mut())? { 0 } else { idle_rounds + 1 };
            self.player.tick(self.now);
        }
        output.iter_mut().try_for_each(|output| output.renderer().upload_all())?;
        Ok(self.player.frame(self.now, output).context("the walk has not begun")?.view)
    }

    fn draws(&self) -> &[Draw] {
        self.player.draws()
    }

    fn time_cull(&mut self, row: usize) -> anyhow::Result<Duration> {
        Ok(self.go_to(row))
    }
}
