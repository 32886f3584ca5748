//! Progress reporting and cancellation for long operations, such as a bake.

use crate::BakeError;
use rayon::prelude::*;

/// Receives progress reports from a long operation, and can cancel it.
pub trait Progress: Sync {
    /// Called when a stage begins, with its name and its number of steps. The number is 0 for a
    /// stage that does not count its steps.
    fn stage(&self, _name: &'static str, _steps: usize) {}

    /// Called once for each step of the current stage, from any thread.
    fn step(&self) {}

    /// Returns whether the operation should stop. Once this returns true, the operation soon ends
    /// and writes nothing.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A [`Progress`] that ignores every report and never cancels.
pub struct Silent;

impl Progress for Silent {}

/// A running stage of a bake. It runs work in parallel, reports each step, and stops early when the
/// bake is cancelled.
pub struct Stage<'a> {
    progress: &'a dyn Progress,
    /// The number of progress steps that are reported for each item of work.
    weight: usize,
}

impl<'a> Stage<'a> {
    /// Reports the start of a stage that has `steps` steps. It fails if the bake has been
    /// cancelled.
    pub fn begin(
        progress: &'a dyn Progress,
        name: &'static str,
        steps: usize,
    ) -> Result<Self, BakeError> {
        progress.stage(name, steps);
        if progress.is_cancelled() {
            Err(BakeError::Cancelled)
        } else {
            Ok(Self { progress, weight: 1 })
        }
    }

    /// Returns a handle to the same stage that reports `weight` progress steps for each item of
    /// work. Weights keep a progress bar moving steadily when the passes of a stage differ in cost.
    pub fn weighted(&self, weight: usize) -> Self {
        Self { weight, ..*self }
    }

    /// Calls `work` on each item in parallel, and returns the results in the items' order.
    pub fn map<T: Sync, U: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> U + Sync,
    ) -> Result<Vec<U>, BakeError> {
        self.map_indices(items.len(), |item| work(&items[item]))
    }

    /// Calls `work` on each index in `0..steps` in parallel, and returns the results in order.
    pub fn map_indices<U: Send>(
        &self,
        steps: usize,
        work: impl Fn(usize) -> U + Sync,
    ) -> Result<Vec<U>, BakeError> {
        self.map_with(steps, || (), |(), index| work(index))
    }

    /// Calls `work` on each index in `0..steps` in parallel, and returns the results in order.
    /// `work` also gets a value, such as a buffer, that it can reuse between calls. `scratch`
    /// creates one such value for each batch of indices that a thread processes.
    pub fn map_with<S, U: Send>(
        &self,
        steps: usize,
        scratch: impl Fn() -> S + Send + Sync,
        work: impl Fn(&mut S, usize) -> U + Sync,
    ) -> Result<Vec<U>, BakeError> {
        let step = |scratch: &mut S, item| {
            (0..self.weight).for_each(|_| self.progress.step());
            if self.progress.is_cancelled() {
                Err(BakeError::Cancelled)
            } else {
                Ok(work(scratch, item))
            }
        };
        (0..steps).into_par_iter().map_init(scratch, step).collect()
    }
}
