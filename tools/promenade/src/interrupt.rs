//! Handles Ctrl-C and `SIGTERM`.
//!
//! The first signal asks the current command to stop cleanly. A second one ends the process at
//! once, in case a graphics driver or an OpenXR runtime has hung.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

/// The exit code of an interrupted command. By shell convention it is 128 plus `SIGINT`.
pub const EXIT_CODE: u8 = 130;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Installs the signal handlers. `SIGHUP` is not handled, so that `nohup` works.
pub fn install_handlers() {
    // Errors are ignored: Ctrl-C then ends the process at once, and file writes are atomic anyway.
    for signal in [SIGINT, SIGTERM] {
        _ = flag::register_conditional_shutdown(signal, EXIT_CODE.into(), REQUESTED.clone());
        _ = flag::register(signal, REQUESTED.clone());
    }
    // Exceeding the file size limit then gives a write error, and does not kill the process.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Returns whether the user has asked the program to stop.
pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
