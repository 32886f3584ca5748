//! The kernel's joystick interface, which needs no library and no special rights.

use crate::Sticks;
use std::fs::{File, OpenOptions};
use std::io::{ErrorKind, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const FIRST: &str = "/dev/input/js0";
const SEARCH_EVERY: Duration = Duration::from_secs(1);
/// The events that tell the state at opening have another bit set too.
const AXIS_EVENT: u8 = 0x02;

pub struct Gamepad {
    path: PathBuf,
    file: Option<File>,
    next_search: Instant,
    sticks: Sticks,
}

impl Gamepad {
    /// With no path, the system's first.
    pub fn new(path: Option<&Path>) -> Self {
        let path = path.unwrap_or(Path::new(FIRST)).into();
        Self { path, file: None, next_search: Instant::now(), sticks: Sticks::default() }
    }

    /// It never waits.
    pub fn poll(&mut self) -> Sticks {
        if self.file.is_none() && Instant::now() >= self.next_search {
            self.next_search = Instant::now() + SEARCH_EVERY;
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

    /// Some mice and sensors pose as joysticks, with their axes far from the middle. So only a
    /// movement counts, and not the state at opening.
    fn apply(&mut self, &[_, _, _, _, low, high, kind, axis]: &[u8; 8]) {
        let push = f32::from(i16::from_ne_bytes([low, high])) / f32::from(i16::MAX);
        match (kind, axis) {
            (AXIS_EVENT, 0) => self.sticks.walk[0] = push,
            (AXIS_EVENT, 1) => self.sticks.walk[1] = -push,
            (AXIS_EVENT, 3) => self.sticks.turn = push,
            _ => {}
        }
    }
}
