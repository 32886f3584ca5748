//! The draw thread, which draws the cull thread's newest result from the freshest head pose and
//! treadmill position. It waits for the display, and for nothing else.
//!
//! This module has the loop, which also recovers a lost headset. `frame` draws each frame.

mod building;
mod frame;

use super::cull::Update;
use super::mailboxes::{Broadcast, newest};
use super::{Controls, Shared};
use crate::config::ViewSettings;
use crate::flag::RaiseOnExit;
use crate::terminal;
use crate::walk::display::Display;
use anyhow::anyhow;
use building::BuildingState;
use promenade_devices::BeltSample;
use promenade_render::{FrameRequest, RenderError};
use promenade_session::{HeadReport, Presenter, Status};
use promenade_ui::Statistics;
use promenade_walk::{Inbox, Outbox};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// How long the draw thread sleeps when the display asks it to skip a frame.
const IDLE: Duration = Duration::from_millis(5);
/// A walk with no operator's console gives up on a lost headset after this long, since nobody may
/// be there to stop it.
const UNATTENDED_PATIENCE: Duration = Duration::from_secs(120);

/// What the draw thread tells the panels and the console in each frame.
#[derive(Default)]
pub struct FrameReport {
    /// The time of the frame, on the simulation's clock.
    pub time: Duration,
    pub status: Status,
    pub statistics: Statistics,
    /// The resolution of the display at the centre of the view.
    pub pixels_per_radian: f32,
}

/// The draw thread's ends of its channels.
pub struct DrawChannels {
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub updates: Inbox<Update>,
    pub heads: Outbox<Option<HeadReport>>,
    pub reports: Broadcast<FrameReport>,
}

pub struct DrawThread {
    presenter: Presenter,
    view: ViewSettings,
    channels: DrawChannels,
    /// The costs of the last frame that showed the building.
    statistics: Statistics,
    building: BuildingState,
    /// The error that ended the walk, if the floor grid is being drawn in spite of it.
    failure: Option<anyhow::Error>,
    /// Whether the presenter has been told that the walk is over.
    has_ended: bool,
    /// The treadmill belt's travel at the first frame, in metres, as `[smoothed, raw]`. It is
    /// subtracted from later readings, so that the distances in the CSV log start at zero.
    belt_origin: Option<[f64; 2]>,
}

impl DrawThread {
    pub fn new(presenter: Presenter, view: ViewSettings, channels: DrawChannels) -> Self {
        Self {
            presenter,
            view,
            channels,
            statistics: Statistics::default(),
            building: BuildingState::Absent,
            failure: None,
            has_ended: false,
            belt_origin: None,
        }
    }

    pub fn run(mut self, shared: &Shared, mut display: Display) -> anyhow::Result<()> {
        let _last = RaiseOnExit(&shared.has_drawn_last);
        let outcome = self.draw_until_finished(shared, &mut display);
        self.failure.map_or(outcome.map_err(Into::into), Err)
    }

    fn draw_until_finished(
        &mut self,
        shared: &Shared,
        display: &mut Display,
    ) -> Result<(), RenderError> {
        while shared.is_drawing() {
            let is_finished = self.is_finished(shared, display);
            // With no console, only the exit code can tell that the headset was lost.
            if !shared.has_console.is_raised() {
                let patience = if is_finished { Duration::ZERO } else { UNATTENDED_PATIENCE };
                display.check_loss(patience)?;
            }
            if is_finished {
                break;
            }
            match self.step(shared, display) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.recover(error, shared, display)?,
            }
            if display.reconnect() {
                terminal::say("The headset is connected again.");
                self.building = BuildingState::Absent;
                shared.needs_loader.fetch_or(self.presenter.reset_display(), Ordering::Release);
                shared.reconnections.fetch_add(1, Ordering::Release);
                shared.is_disconnected.store(false, Ordering::Release);
            }
        }
        Ok(())
    }

    /// Starts reconnecting a headset after an error. If its runtime was not the cause, the walk is
    /// over, but a new graphics device with no building can still draw a running belt's floor grid.
    fn recover(
        &mut self,
        error: RenderError,
        shared: &Shared,
        display: &mut Display,
    ) -> Result<(), RenderError> {
        self.presenter.lose_display();
        self.send_head();
        if error.is_runtime_loss() {
            terminal::warn(
                "the headset is disconnected; stop the belt. The walk goes on when it is back",
            );
        } else if self.failure.is_none() && self.presenter.status().belt.may_be_running() {
            shared.fail(self.failure.insert(anyhow!("{error}")));
        } else {
            return Err(error);
        }
        shared.is_disconnected.store(true, Ordering::Release);
        display.disconnect(error)
    }

    /// Passes the end of the walk on to the presenter, and returns whether to stop drawing.
    fn is_finished(&mut self, shared: &Shared, display: &Display) -> bool {
        let now = shared.session_time(Instant::now());
        if self.presenter.is_out_of_time(now) {
            shared.end_walk();
        }
        let Some(&ending) = shared.ending.get() else { return false };
        self.presenter.end(ending);
        let is_finished =
            self.presenter.is_finished(now) || matches!(display, Display::Offscreen(..));
        if !std::mem::replace(&mut self.has_ended, true) && !is_finished {
            shared.failure.get().into_iter().for_each(terminal::warn);
            terminal::say("The walk is over. Stop the belt to quit, or press Ctrl-C to quit now.");
        }
        is_finished
    }

    /// Waits for the display, and draws or skips a frame. Returns false if the display has asked
    /// the program to quit.
    fn step(&mut self, shared: &Shared, display: &mut Display) -> Result<bool, RenderError> {
        if let Some(output) = display.output() {
            if let Some(size) = newest(&mut self.channels.controls).window_size {
                output.resize(size);
            }
            if shared.is_running()
                && let Some((chunks, index)) = shared.chunks_for_draw.pop().zip(shared.index.get())
            {
                self.presenter.set_chunks(chunks);
                display.set_world(index)?;
            }
        }
        self.view.size = display.headset_size().unwrap_or(self.view.size);
        let request = display.wait()?;
        // The operator's request is dropped if the runtime has recovered by itself meanwhile.
        let should_reconnect = shared.should_reconnect.swap(false, Ordering::AcqRel);
        match (request, display.output()) {
            (FrameRequest::Draw(head), Some(output)) => self.frame(output, shared, &head)?,
            (FrameRequest::Quit, _) => return Ok(false),
            _ if should_reconnect => return Err(RenderError::RuntimeLost),
            _ => {
                self.presenter.skip_frame();
                self.send_head();
                std::thread::sleep(IDLE);
            }
        }
        Ok(true)
    }

    fn send_head(&self) {
        self.channels.heads.send(|slot| *slot = self.presenter.report());
    }
}
