//! One running walk: pausing, doors, comfort, safety on a treadmill, guidance and replay.
//!
//! This crate starts no thread, reads no clock, opens no file and knows no device. Time is a
//! [`Duration`](std::time::Duration) since any moment that the caller likes. The window, the
//! headset, the benchmarks and the tests therefore all run the same loop:
//!
//! ```text
//! Input ────┐                                   head, belt ─┐
//! Command ──┼─▶ Session::tick ─▶ Snapshot ─▶ Presenter::frame ─▶ Frame and draws
//! chunks ───┘     ▲    └─▶ Event, chunk requests      │
//!                 └────────── HeadReport ─────────────┘
//! ```
//!
//! A [`Session`] moves the walker and culls, and belongs on the cull thread. A [`Presenter`] brings
//! the newest snapshot up to date with the freshest head pose, and belongs on the draw thread. The
//! caller carries snapshots and head reports between them. [`Lockstep`] does so on one thread.
//!
//! The crate is part of the `promenade` program, and has no stable interface.

mod alignment;
mod comfort;
mod drift;
mod floor_grid;
mod guidance;
mod handles;
mod head;
mod input;
mod lockstep;
mod messages;
mod overlays;
mod panel_pose;
mod presenter;
mod recording;
mod session;
mod settings;
mod status;

pub use comfort::Comfort;
pub use drift::Edge;
pub use guidance::{Directions, TurnHint};
pub use handles::{Buttons, Countdown, MenuAction};
pub use head::{Camera, Head, HeadReport, TrackedHead};
pub use input::{Belt, BeltStatus, Input, Locomotion};
pub use lockstep::Lockstep;
pub use messages::{Command, Event, EventKind, RouteId};
pub use overlays::Overlays;
pub use panel_pose::{PANEL_SIZE, Pointer, RADIANS_PER_POINT};
pub use presenter::{Frame, Presenter};
pub use recording::{Pose, Recording, RecordingError};
pub use session::{LONG_PAUSE, Session, Snapshot};
pub use settings::Settings;
pub use status::{Ending, Location, Notice, Status};
