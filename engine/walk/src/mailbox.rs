//! A lock-free channel between two threads that keeps only the newest value, like a triple buffer.
//!
//! Values are recycled, so sending allocates nothing once their buffers have grown to full size.

use crossbeam::queue::ArrayQueue;
use std::sync::Arc;

/// The maximum number of values in circulation: one held by each end, one unread, and one that is
/// being returned for reuse.
const MAX_VALUES: usize = 4;

struct Queues<T> {
    pending: ArrayQueue<T>,
    recycled: ArrayQueue<T>,
}

/// The sending end of a [`mailbox`], a channel that keeps only the newest value.
pub struct Outbox<T>(Arc<Queues<T>>);

/// The receiving end of a [`mailbox`], a channel that keeps only the newest value.
pub struct Inbox<T> {
    queues: Arc<Queues<T>>,
    newest: Option<T>,
}

/// Creates a channel that keeps only the newest value, and returns its two ends.
pub fn mailbox<T>() -> (Outbox<T>, Inbox<T>) {
    let queues =
        Arc::new(Queues { pending: ArrayQueue::new(1), recycled: ArrayQueue::new(MAX_VALUES) });
    (Outbox(queues.clone()), Inbox { queues, newest: None })
}

impl<T: Default> Outbox<T> {
    /// Sends a value, replacing any value that is still unread. `fill` is given a recycled value,
    /// and must overwrite all of its old contents.
    pub fn send(&self, fill: impl FnOnce(&mut T)) {
        let mut value = self.0.recycled.pop().unwrap_or_default();
        fill(&mut value);
        if let Some(unread) = self.0.pending.force_push(value) {
            self.0.recycled.force_push(unread);
        }
    }
}

impl<T> Inbox<T> {
    /// Returns the most recently sent value, even if it has been returned before, or `None` if
    /// nothing has been sent. The call never blocks.
    pub fn newest(&mut self) -> Option<&T> {
        if let Some(old) = self.queues.pending.pop().and_then(|new| self.newest.replace(new)) {
            self.queues.recycled.force_push(old);
        }
        self.newest.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_value_is_received_and_older_ones_are_recycled() {
        let (outbox, mut inbox) = mailbox::<Vec<u32>>();
        assert_eq!(inbox.newest(), None);
        let mut fresh = 0;
        for number in 0..100 {
            outbox.send(|value| {
                fresh += usize::from(value.is_empty());
                *value = vec![number];
            });
            if number % 3 == 0 {
                assert_eq!(inbox.newest(), Some(&vec![number]));
            }
        }
        assert_eq!(inbox.newest(), Some(&vec![99]));
        assert!(fresh <= MAX_VALUES);
    }
}
