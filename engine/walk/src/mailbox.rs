//! Hands the newest of a series of values from one thread to another, with no lock, and with no
//! allocation once each value has grown to its working size.

use crossbeam::queue::ArrayQueue;
use std::sync::Arc;

/// One value is with each end, one is waiting, and one may be on its way back.
const VALUES: usize = 4;

struct Queues<T> {
    waiting: ArrayQueue<T>,
    spare: ArrayQueue<T>,
}

pub struct Outbox<T>(Arc<Queues<T>>);

pub struct Inbox<T> {
    queues: Arc<Queues<T>>,
    newest: Option<T>,
}

pub fn mailbox<T>() -> (Outbox<T>, Inbox<T>) {
    let queues = Arc::new(Queues { waiting: ArrayQueue::new(1), spare: ArrayQueue::new(VALUES) });
    (Outbox(queues.clone()), Inbox { queues, newest: None })
}

impl<T: Default> Outbox<T> {
    /// Has `fill` overwrite a recycled value, and sends it in place of any that is still unread.
    pub fn send(&self, fill: impl FnOnce(&mut T)) {
        let mut value = self.0.spare.pop().unwrap_or_default();
        fill(&mut value);
        if let Some(unread) = self.0.waiting.force_push(value) {
            self.0.spare.force_push(unread);
        }
    }
}

impl<T> Inbox<T> {
    /// The newest value ever sent. It never waits.
    pub fn newest(&mut self) -> Option<&T> {
        if let Some(old) = self.queues.waiting.pop().and_then(|new| self.newest.replace(new)) {
            self.queues.spare.force_push(old);
        }
        self.newest.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_value_wins_and_the_others_are_used_again() {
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
        assert!(fresh <= VALUES);
    }
}
