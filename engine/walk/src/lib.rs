//! A viewer moving through a world: culling, streaming, collision and locomotion.
//!
//! This crate knows no Vulkan, no device and no clock, and starts no thread. A [`Visitor`] is a
//! function of its state, an [`Intent`] and a time step; only the [`Streamer`] reads the disk.

mod body;
mod cull;
mod doors;
mod draw_list;
mod mailbox;
mod outlines;
mod resident;
mod stream;
mod visitor;

pub use body::{Intent, Stance, WalkerSettings};
pub use cull::{CullMode, Culler, Guard};
pub use draw_list::{DrawList, Source};
pub use mailbox::{Inbox, Outbox, mailbox};
pub use resident::Resident;
pub use stream::{Delivery, Request, Streamer};
pub use visitor::Visitor;
