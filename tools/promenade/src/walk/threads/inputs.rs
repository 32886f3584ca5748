//! The threads that poll the treadmill and the gamepad, and the conversion of their readings to the
//! simulation's input types.

use super::Shared;
use super::mailboxes::Broadcast;
use crate::treadmill::print_events;
use promenade_devices::{BeltSample, ConnectionState, Gamepad, Sticks, Treadmill};
use promenade_render::Tracking;
use promenade_session::{Belt, BeltStatus, Buttons, Locomotion, TrackedHead};
use promenade_walk::Outbox;
use std::path::Path;
use std::time::Duration;

const GAMEPAD_PERIOD: Duration = Duration::from_millis(8);

/// Sends the treadmill's readings to the other threads for as long as frames are drawn, and records
/// when each new report arrived, for measuring latency.
pub fn read_treadmill(shared: &Shared, mut treadmill: Treadmill, belt: &Broadcast<BeltSample>) {
    let mut last_arrival = None;
    while shared.is_drawing() {
        let sample = treadmill.poll();
        belt.send(|slot| *slot = sample);
        if let Some(arrival) = sample
            .last_report_time
            .filter(|&arrival| last_arrival.replace(arrival) != Some(arrival))
        {
            _ = shared.arrivals.push(arrival);
        }
        print_events(&mut treadmill);
    }
}

/// Publishes the positions of the gamepad's sticks until the walk ends.
pub fn read_gamepad(shared: &Shared, path: Option<&Path>, sticks: &Outbox<Sticks>) {
    let mut gamepad = Gamepad::new(path);
    while shared.is_running() {
        sticks.send(|slot| *slot = gamepad.poll());
        std::thread::sleep(GAMEPAD_PERIOD);
    }
}

/// Converts the treadmill driver's distance, speed and connection state to the simulation's type.
pub fn belt(belt: promenade_devices::SmoothedBelt) -> Belt {
    let status = match belt.connection {
        ConnectionState::None => BeltStatus::Absent,
        ConnectionState::Waiting => BeltStatus::Waiting,
        ConnectionState::Good => BeltStatus::Good,
        ConnectionState::Silent | ConnectionState::Unplugged => BeltStatus::Lost,
        ConnectionState::Implausible => BeltStatus::Implausible,
        ConnectionState::EmergencyStop => BeltStatus::EmergencyStop,
    };
    let buttons = Buttons { left: belt.buttons.left, right: belt.buttons.right };
    Belt {
        metres: belt.metres,
        speed: belt.speed,
        last_speed: belt.last_speed,
        heading: belt.heading,
        buttons: belt.has_buttons.then_some(buttons),
        status,
    }
}

/// Converts a headset's tracking state to the simulation's type.
pub fn head(tracking: &Tracking) -> TrackedHead {
    let [walk, [turn, _]] = tracking.sticks;
    TrackedHead {
        eyes: tracking.eyes,
        prediction_interval: tracking.prediction_interval,
        recentring: tracking.recentring,
        sticks: locomotion(Sticks { walk, turn }),
        controllers: tracking.controllers,
        is_worn: tracking.is_worn,
        is_tracked: tracking.is_tracked,
        has_focus: tracking.has_focus,
    }
}

/// Converts the positions of the thumbsticks to a movement request.
pub fn locomotion(sticks: Sticks) -> Locomotion {
    Locomotion { velocity: sticks.velocity().into(), turn: sticks.turn() }
}
