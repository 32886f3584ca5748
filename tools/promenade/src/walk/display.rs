//! The three displays of a walk, and the reconnection of a headset whose runtime has been lost.

use crate::terminal;
use promenade_render::{CaptureSender, FrameRequest, Headset, HeadsetRuntime, Offscreen, Output};
use promenade_render::{RenderError, Window};
use promenade_world::Index;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The frame period of an offscreen walk, which matches a typical headset's 90 Hz.
pub const OFFSCREEN_FRAME: Duration = Duration::from_nanos(1_000_000_000 / 90);
/// The time between attempts to reconnect to a headset's runtime.
const RETRY_PERIOD: Duration = Duration::from_millis(500);

/// What the draw thread draws to.
pub enum Display {
    /// An offscreen image, with the time at which its last frame was due.
    Offscreen(Box<Offscreen>, Instant),
    Window(Box<Window>),
    Headset(HeadsetLink),
}

/// A headset, or the attempts to get it back.
pub struct HeadsetLink {
    connection: Connection,
    submits_depth: bool,
    /// Where copies of the wearer's view go, if there is an operator's console.
    captures: Option<CaptureSender>,
    /// Whether the user was last told that depth is submitted, or `None` if not told yet.
    announced_depth: Option<bool>,
}

enum Connection {
    Open(Box<Headset>),
    Lost { cause: Option<RenderError>, since: Instant, last_attempt: Option<Instant> },
}

impl Display {
    pub fn offscreen(output: Offscreen) -> Self {
        Self::Offscreen(output.into(), Instant::now())
    }

    pub fn headset(
        runtime: HeadsetRuntime,
        submits_depth: bool,
        captures: Option<CaptureSender>,
    ) -> Result<Self, RenderError> {
        let connection = open(runtime, submits_depth, captures.as_ref())?;
        Ok(Self::Headset(HeadsetLink {
            connection,
            submits_depth,
            captures,
            announced_depth: None,
        }))
    }

    /// Returns the output to draw to, or `None` while a headset is disconnected.
    pub fn output(&mut self) -> Option<&mut dyn Output> {
        match self {
            Self::Offscreen(output, _) => Some(&mut **output),
            Self::Window(output) => Some(&mut **output),
            Self::Headset(link) => link.headset().map(|headset| headset as _),
        }
    }

    /// Blocks until the display wants a frame. A disconnected headset skips every frame.
    pub fn wait(&mut self) -> Result<FrameRequest, RenderError> {
        match self {
            Self::Offscreen(_, due) => {
                *due = (*due + OFFSCREEN_FRAME).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            Self::Headset(link) => link.announce_format(),
            Self::Window(_) => {}
        }
        self.output().map_or(Ok(FrameRequest::Skip), Output::wait)
    }

    /// Returns the size of each eye's image in pixels, if the display is a connected headset.
    pub fn headset_size(&mut self) -> Option<[u32; 2]> {
        let Self::Headset(link) = self else { return None };
        Some(link.headset()?.format().0)
    }

    /// Gives a headset the world to draw. The other displays are created with theirs.
    pub fn set_world(&mut self, index: &Arc<Index>) -> Result<(), RenderError> {
        let Self::Headset(link) = self else { return Ok(()) };
        link.headset().map_or(Ok(()), |headset| headset.set_world(index.clone()))
    }

    /// Drops a headset's connection and its graphics device because of `error`, so that new ones
    /// are made. Any other display cannot recover, and returns the error.
    pub fn disconnect(&mut self, error: RenderError) -> Result<(), RenderError> {
        let Self::Headset(link) = self else { return Err(error) };
        tracing::info!(%error, "dropped the connection to the OpenXR runtime");
        link.connection =
            Connection::Lost { cause: Some(error), since: Instant::now(), last_attempt: None };
        Ok(())
    }

    /// Tries to get a lost headset back, if an attempt is due. Returns whether it has just come
    /// back, in which case it has a new renderer with no world.
    pub fn reconnect(&mut self) -> bool {
        let Self::Headset(link) = self else { return false };
        let Connection::Lost { last_attempt, .. } = &mut link.connection else { return false };
        if last_attempt.is_some_and(|last| last.elapsed() < RETRY_PERIOD) {
            return false;
        }
        *last_attempt = Some(Instant::now());
        // A runtime that is still starting can fail in any way, so no error ends the attempts.
        HeadsetRuntime::reconnect()
            .and_then(|runtime| open(runtime, link.submits_depth, link.captures.as_ref()))
            .inspect_err(|error| tracing::debug!(%error, "cannot reconnect to the OpenXR runtime"))
            .map(|connection| link.connection = connection)
            .is_ok()
    }

    /// Returns the error that disconnected a headset, if it has been gone for at least `patience`.
    pub fn check_loss(&mut self, patience: Duration) -> Result<(), RenderError> {
        match self {
            Self::Headset(HeadsetLink {
                connection: Connection::Lost { cause, since, .. },
                ..
            }) if since.elapsed() >= patience => cause.take().map_or(Ok(()), Err),
            _ => Ok(()),
        }
    }
}

impl HeadsetLink {
    /// Returns whether an operator's console shows this headset's view.
    pub fn has_console(&self) -> bool {
        self.captures.is_some()
    }

    fn headset(&mut self) -> Option<&mut Headset> {
        match &mut self.connection {
            Connection::Open(headset) => Some(headset),
            Connection::Lost { .. } => None,
        }
    }

    /// Prints the size of the headset's images at first, and again if its runtime refuses depth.
    fn announce_format(&mut self) {
        let Some(([width, height], has_depth)) = self.headset().map(|it| it.format()) else {
            return;
        };
        if self.announced_depth.replace(has_depth) != Some(has_depth) {
            let depth = if has_depth { "with" } else { "without" };
            terminal::say(format_args!(
                "Drawing {width}x{height} for each eye of the headset, {depth} depth."
            ));
        }
    }
}

fn open(
    runtime: HeadsetRuntime,
    submits_depth: bool,
    captures: Option<&CaptureSender>,
) -> Result<Connection, RenderError> {
    let mut headset = Headset::new(runtime, submits_depth)?;
    if let Some(captures) = captures {
        headset.renderer().set_capture(captures.clone());
    }
    Ok(Connection::Open(headset.into()))
}
