//! The panels of a walk, as [egui] code that turns the session's state into widgets, and keys and
//! clicks into [`Request`]s.
//!
//! [`WalkerPanels`] are what the walker sees, in a headset or over a window. The [`Console`] is
//! what an operator sees while someone else wears the headset. Both hold [`Dialogs`], so the
//! directory of rooms and the question before quitting work alike everywhere.
//!
//! This crate starts no thread, reads no clock, opens no file and knows no graphics API. It is part
//! of the `promenade` program, and has no stable interface.

mod console;
mod dialogs;
mod directory;
mod floor_plan;
mod help;
mod messages;
mod names;
mod statistics;
mod theme;
mod walker;

pub use console::{Console, ConsoleFacts, HeadsetState};
pub use dialogs::{Dialogs, Key, QuitWhen, Request};
pub use floor_plan::FloorPlan;
pub use messages::Message;
pub use statistics::Statistics;
pub use theme::{Medium, context};
pub use walker::WalkerPanels;
