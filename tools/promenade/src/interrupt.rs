//! Ctrl-C asks the work in hand to stop cleanly. A second one ends the program at once, for when a
//! driver or a runtime has frozen.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

pub const EXIT_CODE: u8 = 130;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A hang-up is left alone, so that `nohup` works.
pub fn listen() {
    // Without a handler Ctrl-C still ends the program, and staged files keep the old output whole.
    for signal in [SIGINT, SIGTERM] {
        _ = flag::register_conditional_shutdown(signal, EXIT_CODE.into(), REQUESTED.clone());
        _ = flag::register(signal, REQUESTED.clone());
    }
    // A file that outgrows the user's limit then fails as on a full disk, with a message.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
