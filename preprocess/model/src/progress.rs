//! How a long bake shows where it is, and hears that it should stop.

use crate::BakeError;
use rayon::prelude::*;

/// Hears how far long work has got, and can stop it.
pub trait Progress: Sync {
    /// A stage begins. `steps` is 0 if it is not counted.
    fn stage(&self, _name: &'static str, _steps: usize) {}

    /// One step is done, on any thread.
    fn step(&self) {}

    /// Once this is true, the work soon ends and writes nothing.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// Shows nothing and never cancels.
pub struct Silent;

impl Progress for Silent {}

/// A stage that has begun. Its steps are counted, and stop when the bake is cancelled.
pub struct Stage<'a> {
    progress: &'a dyn Progress,
    /// The steps that each item counts for.
    weight: usize,
}

impl<'a> Stage<'a> {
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

    /// For a stage in parts that take unlike times.
    pub fn weighted(&self, weight: usize) -> Self {
        Self { weight, ..*self }
    }

    /// Does one step for each item, in parallel, and keeps their order.
    pub fn map<T: Sync, U: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> U + Sync,
    ) -> Result<Vec<U>, BakeError> {
        self.map_numbers(items.len(), |item| work(&items[item]))
    }

    /// As [`Self::map`], over the numbers below `steps`.
    pub fn map_numbers<U: Send>(
        &self,
        steps: usize,
        work: impl Fn(usize) -> U + Sync,
    ) -> Result<Vec<U>, BakeError> {
        self.map_with(steps, || (), |(), number| work(number))
    }

    /// As [`Self::map_numbers`], with scratch space that a run of steps shares.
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
