//! A viewer moving through a world: culling, streaming, collision, locomotion and routes.
//!
//! This crate knows no Vulkan, no device and no clock, and starts no thread. A [`Visitor`] is a
//! function of its state, an [`Intent`] and a time step; only the [`Loader`] reads the disk.
//!
//! `examples/cull.rs` embeds the [`Culler`] in another program.

mod alignment;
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
mod visitor;

pub use cull::{CullMode, Culler, Guard};
pub use draw_list::DrawList;
pub use resident::Resident;
pub use selection::Selection;

// Our other crates use these. They are no part of the interface.
#[doc(hidden)]
pub use {
    alignment::Alignment,
    body::{Intent, Stance, Turning, WalkerSettings},
    doors::Doors,
    mailbox::{Inbox, Outbox, mailbox},
    route::{Following, Guidance, Leg, Route, Router, Station, Trip},
    selection::Source,
    stream::{Disk, Feed, Loader, Prefetch, Scenery, Shortage, StreamSettings, Totals, Turn},
    visitor::Visitor,
};
