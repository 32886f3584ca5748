//! A viewer moving through a world: culling, streaming, collision, locomotion and routes.
//!
//! This crate knows no Vulkan, no device and no clock, and starts no thread. A [`Visitor`] is a
//! function of its state, an [`Intent`] and a time step; only the [`Loader`] reads the disk.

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

pub use alignment::Alignment;
pub use body::{Intent, Stance, Turning, WalkerSettings};
pub use cull::{CullMode, Culler, Guard};
pub use doors::Doors;
pub use draw_list::DrawList;
pub use mailbox::{Inbox, Outbox, mailbox};
pub use resident::Resident;
pub use route::{Following, Guidance, Leg, Route, Router, Station, Trip};
pub use selection::{Selection, Source};
pub use stream::{Disk, Feed, Loader, Prefetch, Scenery, Shortage, StreamSettings, Totals, Turn};
pub use visitor::Visitor;
