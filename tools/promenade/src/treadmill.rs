//! Opens a treadmill, and prints its status messages.

use crate::{interrupt, terminal};
use promenade_devices::{Source, Treadmill, TreadmillSettings};

/// Opens the treadmill that the settings name, or searches for one if the port is unset or `auto`.
pub fn open(settings: &TreadmillSettings) -> anyhow::Result<Treadmill> {
    anyhow::ensure!(
        settings.metres_per_count != 0.0,
        "with --metres-per-count 0, the walker would never move; use another value"
    );
    let port = settings.port.as_deref().unwrap_or("auto");
    match port.parse() {
        Ok(Source::Auto) => terminal::say("Listening for a treadmill."),
        Ok(Source::Bluetooth(_)) => terminal::say("Searching for a Bluetooth treadmill."),
        _ => {}
    }
    Ok(Treadmill::open_cancellable(port, settings, interrupt::is_requested)?)
}

/// Prints the status messages and warnings that the treadmill has queued since the last call.
pub fn print_events(treadmill: &mut Treadmill) {
    for notice in treadmill.events() {
        if notice.is_warning() { terminal::warn(notice) } else { terminal::say(notice) }
    }
}
