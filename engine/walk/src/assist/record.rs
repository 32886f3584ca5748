//! The record of what the steering assistance has changed, for the log.

/// What the steering assistance has changed about the walker's motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assistance {
    /// The running total of belt travel, after gain, that did not move the body, in metres.
    pub withheld_metres: f64,
    /// The running total of the turn that the assistance added, in radians to the left.
    pub turned: f32,
    /// The running total of the sideways movement that the assistance added, in metres. Movement to
    /// either side increases it.
    pub shifted_metres: f32,
    /// The fraction of the belt's speed at which the body moves. It is 1 when the assistance does
    /// not slow the world.
    pub speed_fraction: f32,
    /// Whether the assistance has stopped, or nearly stopped, the walker before an obstacle.
    pub is_blocked: bool,
    /// Whether the assistance is slowing or holding the walker before a part of the building that
    /// has yet to load. The walker does not count as blocked by it.
    pub is_waiting_for_chunks: bool,
}

impl Default for Assistance {
    fn default() -> Self {
        Self {
            withheld_metres: 0.0,
            turned: 0.0,
            shifted_metres: 0.0,
            speed_fraction: 1.0,
            is_blocked: false,
            is_waiting_for_chunks: false,
        }
    }
}
