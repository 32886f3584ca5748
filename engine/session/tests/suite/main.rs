//! Tests of a whole session on a simulated clock, in one program so that it is linked once.

mod alignment;
mod comfort;
mod floor_grid;
mod guidance;
mod pausing;
mod replay;
mod safety;
mod walk;
