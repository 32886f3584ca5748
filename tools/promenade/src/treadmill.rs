//! Opens a treadmill, and prints its status messages.

use crate::terminal;
use promenade_devices::{Treadmill, TreadmillSettings};

/// Opens the treadmill's serial port. If the port is unset or `auto`, searches for a treadmill.
pub fn open(settings: &TreadmillSettings) -> anyhow::Result<Treadmill> {
    anyhow::ensure!(
        settings.metres_per_count != 0.0,
        "with --metres-per-count 0, the walker would never move; use another value"
    );
    let port = settings.port.as_deref().unwrap_or("auto");
    if port == "auto" {
        terminal::say("Listening for a treadmill.");
    }
    Ok(Treadmill::open(port, settings)?)
}

/// Prints the status messages and warnings that the treadmill has queued since the last call.
pub fn print_events(treadmill: &mut Treadmill) {
    for notice in treadmill.events() {
        if notice.is_warning() { terminal::warn(notice) } else { terminal::say(notice) }
    }
}
