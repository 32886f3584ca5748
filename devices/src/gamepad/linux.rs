//! Reads a gamepad through Linux's joystick API, which needs no library or special permissions.

use crate::Sticks;
use std::fs::{File, OpenOptions};
use std::io::{ErrorKind, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const DEFAULT_DEVICE: &str = "/dev/input/js0";
const REOPEN_INTERVAL: Duration = Duration::from_secs(1);
/// `JS_EVENT_AXIS`, the event type for a stick movement. The events that give the initial state
/// also have `JS_EVENT_INIT` set, so they do not equal this value.
const AXIS_EVENT: u8 = 0x02;

/// A joystick device, which is opened whenever it is present.
pub struct Gamepad {
    path: PathBuf,
    file: Option<File>,
    next_open_attempt: Instant,
    sticks: Sticks,
}

impl Gamepad {
    /// Creates a reader for the device at `path`. The default is `/dev/input/js0`.
    pub fn new(path: Option<&Path>) -> Self {
        let path = path.unwrap_or(Path::new(DEFAULT_DEVICE)).into();
        Self { path, file: None, next_open_attempt: Instant::now(), sticks: Sticks::default() }
    }

    /// Returns the sticks' positions without blocking. They are centred if no gamepad is connected.
    pub fn poll(&mut self) -> Sticks {
        if self.file.is_none() && Instant::now() >= self.next_open_attempt {
            self.next_open_attempt = Instant::now() + REOPEN_INTERVAL;
            self.file =
                OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(&self.path).ok();
        }
        let mut events = [[0; 8]; 64];
        match self.file.as_mut().map(|file| file.read(events.as_flattened_mut())) {
            Some(Ok(count @ 1..)) => events[..count / 8].iter().for_each(|event| self.apply(event)),
            Some(Err(error))
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => (self.file, self.sticks) = (None, Sticks::default()),
        }
        self.sticks
    }

    /// Updates the sticks from one `js_event`. Initial-state events are ignored, because some mice
    /// and sensors appear as joysticks whose axes rest far from the centre.
    fn apply(&mut self, &[_, _, _, _, low, high, kind, axis]: &[u8; 8]) {
        let deflection = f32::from(i16::from_ne_bytes([low, high])) / f32::from(i16::MAX);
        match (kind, axis) {
            (AXIS_EVENT, 0) => self.sticks.walk[0] = deflection,
            (AXIS_EVENT, 1) => self.sticks.walk[1] = -deflection,
            (AXIS_EVENT, 3) => self.sticks.turn = deflection,
            _ => {}
        }
    }
}
