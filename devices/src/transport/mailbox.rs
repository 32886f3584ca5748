//! Hands a treadmill's data from the thread that receives it to the one that decodes it.
//!
//! The receiving thread never waits. It therefore notes true arrival times, and a program that
//! pipes data to us does not block while a model bakes.

use super::{Input, READ_TIMEOUT, Transport};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The most inputs that are held. Beyond this, the oldest message is dropped.
const CAPACITY: usize = 256;
/// The first read discards the messages that are older than this, except for the newest.
const MAX_BACKLOG_AGE: Duration = Duration::from_millis(250);
/// The newest message is kept up to this age, so that a slow sensor is followed one report sooner.
const MAX_NEWEST_AGE: Duration = Duration::from_millis(1200);

#[derive(Default)]
struct State {
    inputs: VecDeque<Input>,
    has_no_reader: bool,
    has_no_sender: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until `is_done` holds or `timeout` has passed.
    fn wait(&self, timeout: Duration, is_done: fn(&State) -> bool) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| !is_done(state));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

/// The end of a mailbox that belongs to the receiving thread.
pub struct Sender(Arc<Shared>);

impl Sender {
    pub fn send(&self, input: Input) {
        let inputs = &mut self.0.lock().inputs;
        if inputs.len() == CAPACITY {
            let oldest = inputs.iter().position(|input| matches!(input, Input::Message(..)));
            inputs.remove(oldest.unwrap_or(0));
        }
        inputs.push_back(input);
        self.0.changed.notify_all();
    }

    /// Returns whether the mailbox has been dropped, which asks the thread to end.
    pub fn is_closed(&self) -> bool {
        self.0.lock().has_no_reader
    }
}

impl Drop for Sender {
    fn drop(&mut self) {
        self.0.lock().has_no_sender = true;
        self.0.changed.notify_all();
    }
}

/// A transport whose data is received on another thread.
pub struct Mailbox {
    pub name: String,
    shared: Arc<Shared>,
    has_started_reading: bool,
    shutdown_timeout: Duration,
}

impl Mailbox {
    /// Runs `receive` on a new thread. Dropping the mailbox waits up to `shutdown_timeout` for it
    /// to return.
    pub fn spawn(
        name: String,
        shutdown_timeout: Duration,
        receive: impl FnOnce(&Sender) + Send + 'static,
    ) -> Self {
        let shared = Arc::<Shared>::default();
        let sender = Sender(shared.clone());
        std::thread::spawn(move || receive(&sender));
        Self { name, shared, has_started_reading: false, shutdown_timeout }
    }
}

impl Transport for Mailbox {
    fn name(&self) -> &str {
        &self.name
    }

    fn receive(&mut self) -> Vec<Input> {
        let mut state = self.shared.wait(READ_TIMEOUT, |state| !state.inputs.is_empty());
        let count = state.inputs.len();
        let is_first = !std::mem::replace(&mut self.has_started_reading, true);
        let is_wanted = |(index, input): &(usize, Input)| match input {
            Input::Message(_, arrived) if is_first => {
                arrived.elapsed()
                    < if index + 1 == count { MAX_NEWEST_AGE } else { MAX_BACKLOG_AGE }
            }
            _ => true,
        };
        state.inputs.drain(..).enumerate().filter(is_wanted).map(|(_, input)| input).collect()
    }
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        self.shared.lock().has_no_reader = true;
        drop(self.shared.wait(self.shutdown_timeout, |state| state.has_no_sender));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Instant;

    #[test]
    fn an_unread_mailbox_stays_small_keeps_its_events_and_discards_old_motion() {
        let old = Instant::now() - 2 * MAX_NEWEST_AGE;
        let new = Instant::now() + Duration::from_secs(600);
        let mut mailbox = Mailbox::spawn("test".into(), Duration::ZERO, move |sender| {
            sender.send(Input::Reconnected);
            (0..10 * CAPACITY).for_each(|_| sender.send(Input::Message(vec![0], old)));
            sender.send(Input::Message(vec![1], new));
        });
        let finished = |state: &State| state.has_no_sender;
        assert_eq!(mailbox.shared.wait(Duration::from_secs(60), finished).inputs.len(), CAPACITY);
        assert_eq!(mailbox.receive(), [Input::Reconnected, Input::Message(vec![1], new)]);
    }
}
