//! Visibility culling, streaming, collision detection and route planning for Promenade worlds.
//!
//! To use the culler in your own program, open a world with [`promenade_world::WorldFile::open`],
//! pass it to [`Viewer::new`], and call [`Viewer::visible`] for each view. `examples/cull.rs` is a
//! complete program that does so.
//!
//! The crate uses no graphics API, reads no clock and starts no threads.
//!
//! # Stability
//!
//! Every item in this documentation is kept in later releases.

mod assist;
mod avatar;
mod body;
mod cull;
mod doors;
mod draw_list;
mod mailbox;
mod nearby;
mod outlines;
mod resident;
mod route;
mod selection;
mod stream;
mod viewer;

pub use cull::CullMode;
pub use viewer::Viewer;

// These items are for Promenade's other crates, and are not part of the stable API.
#[doc(hidden)]
pub use {
    assist::Assistance,
    avatar::Avatar,
    body::{BodyState, MoveInput, Turning, WalkerSettings},
    cull::{Culler, GuardBand},
    doors::Doors,
    draw_list::DrawList,
    mailbox::{Inbox, Outbox, mailbox},
    resident::ResidentChunks,
    route::{GuidanceMode, Leg, Route, RouteProgress, Router, TourPose, Trip},
    selection::{DrawSource, Selection},
    stream::{
        BlockingLoader, CullEndpoint, Disk, DrawEndpoint, Loader, Poll, Prefetch, Shortage,
        StreamSettings, StreamStats,
    },
};
