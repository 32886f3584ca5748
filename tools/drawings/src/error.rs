//! The errors and size limits of drawings.

use promenade_model::BakeError;
use promenade_world::FileError;

/// The maximum number of triangles in a world that can be drawn.
pub const MAX_TRIANGLES: u64 = 10_000_000;
/// The maximum number of suns in one drawing.
pub const MAX_SUNS: usize = 8;

/// The reason why a drawing could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The world could not be read.
    #[error(transparent)]
    File(#[from] FileError),
    /// The caller cancelled the drawing through its [`Progress`](promenade_model::Progress).
    #[error(transparent)]
    Stopped(#[from] BakeError),
    /// The world has too many triangles.
    #[error("it has {triangles} triangles, and the limit is {MAX_TRIANGLES}; export a part of it")]
    #[non_exhaustive]
    TooLarge {
        /// The number of triangles in the world.
        triangles: u64,
    },
    /// A numeric drawing option in the [`Brief`](crate::Brief) is not finite, or is out of range.
    #[error("the drawing option `{field}` is out of range")]
    #[non_exhaustive]
    OutOfRange {
        /// The name of the drawing option whose value is out of range.
        field: &'static str,
    },
    /// The drawing options list more than eight suns (directional lights).
    #[error("a drawing can have at most {MAX_SUNS} suns")]
    TooManySuns,
    /// The requested storey does not exist.
    #[error("there is no storey {number}; the storeys are numbered 1 to {count}, from the lowest")]
    #[non_exhaustive]
    NoSuchStorey {
        /// The requested storey, counting from 1.
        number: usize,
        /// The number of storeys in the world.
        count: usize,
    },
    /// A cutaway of a storey was requested with a negative elevation.
    #[error("a storey can only be drawn from above; give an elevation from 0 to 90")]
    StoreyFromBelow,
    /// The requested part of the world contains no triangles.
    #[error("there is nothing to draw")]
    Empty,
}
