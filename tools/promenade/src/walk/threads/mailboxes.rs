//! Helpers for the lock-free channels that keep only their newest value.

use promenade_walk::{Inbox, Outbox, mailbox};

/// A set of channels that each keep only the newest value, for sending it to several threads.
pub struct Broadcast<T>(Vec<Outbox<T>>);

impl<T: Default> Broadcast<T> {
    /// Returns the sending end, and one receiving end for each of `N` threads.
    pub fn new<const N: usize>() -> (Self, [Inbox<T>; N]) {
        let mut outboxes = Vec::new();
        let inboxes = std::array::from_fn(|_| {
            let (outbox, inbox) = mailbox();
            outboxes.push(outbox);
            inbox
        });
        (Self(outboxes), inboxes)
    }

    /// Sends a value to every receiver. `fill` must overwrite the recycled value that it is given.
    pub fn send(&self, fill: impl Fn(&mut T)) {
        self.0.iter().for_each(|outbox| outbox.send(&fill));
    }
}

/// Returns the latest value that another thread has sent, or the default if none has been sent yet.
pub fn newest<T: Copy + Default>(inbox: &mut Inbox<T>) -> T {
    inbox.newest().copied().unwrap_or_default()
}
