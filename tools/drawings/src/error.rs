//! What can go wrong, and the limits that a drawing has.

use promenade_model::BakeError;
use promenade_world::FileError;

pub const MAX_TRIANGLES: u64 = 10_000_000;
pub const MAX_SUNS: usize = 8;

/// Why there is no drawing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The world could not be read.
    #[error(transparent)]
    File(#[from] FileError),
    /// It was cancelled through its [`Progress`](promenade_model::Progress).
    #[error(transparent)]
    Stopped(#[from] BakeError),
    /// The world has too many triangles.
    #[error("it has {triangles} triangles, and the limit is {MAX_TRIANGLES}; export a part of it")]
    #[non_exhaustive]
    TooLarge {
        /// How many it has.
        triangles: u64,
    },
    /// A number of the brief is not finite, or is out of its range.
    #[error("the brief has a number out of range in `{field}`")]
    #[non_exhaustive]
    OutOfRange {
        /// Its name in [`Brief`](crate::Brief).
        field: &'static str,
    },
    /// The brief has too many suns.
    #[error("at most {MAX_SUNS} suns can shine")]
    TooManySuns,
    /// The world lacks the brief's storey.
    #[error("there is no storey {number}; its storeys are 1 to {count}, from the lowest")]
    #[non_exhaustive]
    NoSuchStorey {
        /// The one that was asked for.
        number: usize,
        /// How many the world has.
        count: usize,
    },
    /// The brief has a storey and a negative elevation.
    #[error("a storey is seen from above; give an elevation from 0 to 90")]
    StoreyFromBelow,
    /// No triangle is in the part that was asked for.
    #[error("there is nothing to draw")]
    Empty,
}
