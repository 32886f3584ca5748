//! Opens a treadmill, and tells the user of its troubles.

use crate::terminal;
use promenade_devices::{Treadmill, TreadmillSettings};

/// With no port named, it listens for one.
pub fn open(settings: &TreadmillSettings) -> anyhow::Result<Treadmill> {
    anyhow::ensure!(
        settings.metres_per_count != 0.0,
        "with 0 metres for a count, the belt would never move"
    );
    let port = settings.port.as_deref().unwrap_or("auto");
    if port == "auto" {
        terminal::say("Listening for a treadmill.");
    }
    Ok(Treadmill::open(port, settings)?)
}

pub fn tell_notices(treadmill: &mut Treadmill) {
    for notice in treadmill.notices() {
        if notice.is_warning() { terminal::warn(notice) } else { terminal::say(notice) }
    }
}
