//! Carries a treadmill's bytes from a serial port, a UDP socket, standard input or Bluetooth.
//!
//! Only `serial` sends anything, and only a `protocol::Request`. Each of the others runs on a
//! thread of its own, which posts what it receives to a `mailbox`.

pub mod bluetooth;
mod mailbox;
pub mod port;
pub mod serial;
pub mod standard_input;
pub mod udp;

use crate::TreadmillEvent;
use std::time::{Duration, Instant};

/// The longest wait for data. Requests to a treadmill are sent between reads, so this also limits
/// how precisely they are timed.
const READ_TIMEOUT: Duration = Duration::from_millis(10);

/// Something that happened on a connection to a treadmill.
#[derive(Debug, PartialEq)]
pub enum Input {
    /// A part of a byte stream, which may begin or end in mid-message, and its arrival time.
    Bytes(Vec<u8>, Instant),
    /// One or more whole messages, and their arrival time.
    Message(Vec<u8>, Instant),
    /// A byte stream that has just been opened is quiet, so its first byte will begin a message.
    Quiet,
    /// The connection was lost. The event tells the operator how.
    Disconnected(TreadmillEvent),
    /// The connection was made again after it had been lost.
    Reconnected,
    /// A silent serial port was closed and opened again.
    Reopened,
}

/// A connection that delivers a treadmill's data, and restores itself if it can.
pub trait Transport: Send {
    /// Returns the connection's name, for messages to the operator.
    fn name(&self) -> &str;

    /// Returns what has happened since the last call, and waits briefly if nothing has. The first
    /// call discards old data, such as the motion while a model was baking.
    fn receive(&mut self) -> Vec<Input>;

    /// Records that a valid message was decoded, after which the next request may be sent.
    fn note_reply(&mut self) {}
}
