//! A viewer moving through a world: culling, streaming, collision, locomotion and routes.
//!
//! Another program embeds the culler as a [`Viewer`], which `examples/cull.rs` shows. What these
//! pages show is kept in every later release.
//!
//! This crate knows no Vulkan, no device and no clock, and starts no thread.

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
mod visitor;

pub use cull::CullMode;
pub use viewer::Viewer;

// Our other crates use these. They are no part of the interface.
#[doc(hidden)]
pub use {
    body::{Intent, Stance, Turning, WalkerSettings},
    cull::{Culler, Guard},
    doors::Doors,
    draw_list::DrawList,
    mailbox::{Inbox, Outbox, mailbox},
    resident::Resident,
    route::{Following, Guidance, Leg, Route, Router, Station, Trip},
    selection::{Selection, Source},
    stream::{
        BlockingLoader, CullEndpoint, Disk, DrawEndpoint, Loader, Poll, Prefetch, Shortage,
        StreamSettings, StreamStats,
    },
    visitor::Visitor,
};
