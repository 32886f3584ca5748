//! A one-way flag for signalling between threads.

use std::sync::atomic::{AtomicBool, Ordering};

/// An atomic Boolean that starts false and stays true once it is raised.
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

/// A guard that raises a flag when it is dropped, whether by a return, an error or a panic.
pub struct RaiseOnExit<'a>(pub &'a Flag);

impl Drop for RaiseOnExit<'_> {
    fn drop(&mut self) {
        self.0.raise();
    }
}
