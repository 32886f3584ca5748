//! News for other threads that, once true, stays true.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Flag(AtomicBool);

impl Flag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Release);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}

/// Raises a flag when it goes out of scope, be that by a return, an error or a panic.
pub struct RaiseOnExit<'a>(pub &'a Flag);

impl Drop for RaiseOnExit<'_> {
    fn drop(&mut self) {
        self.0.raise();
    }
}
