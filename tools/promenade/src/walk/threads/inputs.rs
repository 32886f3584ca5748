//! Reads the treadmill or, with none, a gamepad.

use super::{Broadcast, Shared};
use crate::treadmill::tell_notices;
use promenade_devices::{BeltSample, Gamepad, Sticks, Treadmill};
use promenade_walk::Outbox;
use std::path::Path;
use std::time::Duration;

const GAMEPAD_PERIOD: Duration = Duration::from_millis(8);

pub fn read_treadmill(shared: &Shared, mut treadmill: Treadmill, belt: &Broadcast<BeltSample>) {
    let mut last_heard = None;
    while shared.goes_on() {
        let sample = treadmill.poll();
        belt.send(sample);
        if let Some(heard) = sample.heard.filter(|&heard| last_heard.replace(heard) != Some(heard))
        {
            _ = shared.arrivals.push(heard);
        }
        tell_notices(&mut treadmill);
    }
}

pub fn read_gamepad(shared: &Shared, path: Option<&Path>, sticks: &Outbox<Sticks>) {
    let mut gamepad = Gamepad::new(path);
    while shared.goes_on() {
        sticks.send(|slot| *slot = gamepad.poll());
        std::thread::sleep(GAMEPAD_PERIOD);
    }
}
