//! Receives a treadmill's lines from standard input.

use super::Input;
use super::mailbox::{Mailbox, Sender};
use crate::TreadmillEvent;
use crate::protocol::MAX_LINE_BYTES;
use std::io::{self, BufRead};
use std::time::{Duration, Instant};

/// Starts reading standard input. The read cannot be interrupted, so nothing waits for it to end.
pub fn open() -> Mailbox {
    Mailbox::spawn("standard input".into(), Duration::ZERO, |sender| {
        send_lines(io::stdin().lock(), sender);
        sender.send(Input::Disconnected(TreadmillEvent::InputEnded));
    })
}

/// Sends each line of `input` as it arrives, until the input ends or fails.
fn send_lines(input: impl BufRead, sender: &Sender) {
    let mut line = Vec::new();
    for byte in input.bytes().map_while(Result::ok).chain(*b"\n") {
        if !matches!(byte, b'\r' | b'\n') {
            // The decoder rejects a line that reaches this length.
            line.extend((line.len() < MAX_LINE_BYTES).then_some(byte));
        } else if sender.is_closed() {
            return;
        } else if !line.is_empty() {
            sender.send(Input::Message(std::mem::take(&mut line), Instant::now()));
        }
    }
}
