//! A gamepad, which may be plugged in and out at any time.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;

#[cfg(target_os = "linux")]
pub use linux::Gamepad;
#[cfg(not(target_os = "linux"))]
pub use other::Gamepad;
