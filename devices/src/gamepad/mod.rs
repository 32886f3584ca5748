//! Reads a gamepad's thumbsticks. The gamepad may be connected or disconnected at any time.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;

#[cfg(target_os = "linux")]
pub use linux::Gamepad;
#[cfg(not(target_os = "linux"))]
pub use other::Gamepad;
