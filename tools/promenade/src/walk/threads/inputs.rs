//! The thread that reads the treadmill or a gamepad, and their readings as the session takes them.

use super::{Broadcast, Shared};
use crate::treadmill::tell_notices;
use promenade_devices::{BeltSample, Gamepad, LinkState, Sticks, Treadmill};
use promenade_session::{Belt, BeltStatus, Locomotion};
use promenade_walk::Outbox;
use std::path::Path;
use std::time::Duration;

const GAMEPAD_PERIOD: Duration = Duration::from_millis(8);

pub fn read_treadmill(shared: &Shared, mut treadmill: Treadmill, belt: &Broadcast<BeltSample>) {
    let mut last_heard = None;
    while shared.is_running() {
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
    while shared.is_running() {
        sticks.send(|slot| *slot = gamepad.poll());
        std::thread::sleep(GAMEPAD_PERIOD);
    }
}

pub fn belt(belt: promenade_devices::Belt) -> Belt {
    let status = match belt.link {
        LinkState::None => BeltStatus::Absent,
        LinkState::Waiting => BeltStatus::Waiting,
        LinkState::Good => BeltStatus::Good,
        LinkState::Silent | LinkState::Unplugged => BeltStatus::Lost,
        LinkState::Implausible => BeltStatus::Implausible,
        LinkState::EmergencyStop => BeltStatus::EmergencyStop,
    };
    Belt { metres: belt.metres, speed: belt.speed, status }
}

pub fn locomotion(sticks: Sticks) -> Locomotion {
    Locomotion { stride: sticks.stride().into(), turn: sticks.turn() }
}
