//! Reads a treadmill on a serial port: polls it if its protocol needs that, and opens the port
//! again after the device has been unplugged or has fallen silent.

use super::port::{Port, PortError, PortInfo};
use super::{Input, Transport};
use crate::protocol::Poller;
use crate::{TreadmillEvent, TreadmillSettings};
use std::time::{Duration, Instant};

/// The wait between attempts to reopen an unplugged treadmill.
const RECONNECT_INTERVAL: Duration = Duration::from_millis(100);
/// A port that has been sending is reopened after this long without a byte. On Windows, reading an
/// unplugged device may time out for ever instead of failing.
const REOPEN_AFTER: Duration = Duration::from_secs(5);
/// A port that has sent nothing since it was opened gets longer. Opening restarts many boards, and
/// opening again before they have booted would keep them silent for ever.
const REOPEN_UNHEARD_AFTER: Duration = Duration::from_secs(10);
/// A sensor that is silent at rest is not reopened, which could restart it just as the belt starts.
/// Instead, we check this often during a silence that its port still exists.
const PRESENCE_INTERVAL: Duration = Duration::from_secs(1);
/// A port that is quiet for this long is between two messages.
const QUIET_TIME: Duration = Duration::from_millis(50);

/// A function that lists the system's serial ports. Tests supply their own.
pub type ListPorts = Box<dyn Fn() -> Vec<PortInfo> + Send>;

/// A serial connection to a treadmill.
pub struct Serial {
    settings: TreadmillSettings,
    list_ports: ListPorts,
    device: PortInfo,
    /// Whether the system listed the port when it was opened. It never lists a pseudo-terminal.
    was_listed: bool,
    /// The other serial ports that were present together with the treadmill. None of them can be
    /// the treadmill when it returns under a new name.
    other_ports: Vec<PortInfo>,
    /// The open port, or `None` while the treadmill is unplugged.
    port: Option<Port>,
    /// When the current silence began, or `None` if the open port has not been read yet.
    silent_since: Option<Instant>,
    /// Whether a byte has arrived since the port was opened.
    has_heard: bool,
    poller: Poller,
}

impl Serial {
    pub fn open(
        name: &str,
        settings: &TreadmillSettings,
        list_ports: ListPorts,
    ) -> Result<Self, PortError> {
        let listed = list_ports();
        let device = PortInfo::look_up(name, &listed);
        Ok(Self {
            port: Some(Port::open(name, settings.baud())?),
            settings: settings.clone(),
            list_ports,
            was_listed: PortInfo::find(name, &listed).is_some(),
            other_ports: device.others_among(listed),
            device,
            silent_since: None,
            has_heard: false,
            poller: Poller::new(settings.protocol),
        })
    }

    /// Reads the port once. `now` is the time at which the read begins.
    fn read(&mut self, now: Instant) -> Option<Input> {
        let Some(port) = &mut self.port else {
            std::thread::sleep(RECONNECT_INTERVAL);
            return self.reopen().then_some(Input::Reconnected);
        };
        let silent_since = *self.silent_since.get_or_insert_with(|| {
            port.clear_input();
            now
        });
        if let Some(request) = self.poller.next_request(now) {
            port.send(request);
        }
        match port.read(&mut [0; 4096]) {
            Some([]) => self.check_silence(now, now - silent_since),
            Some(bytes) => {
                (self.silent_since, self.has_heard) = (Some(now), true);
                Some(Input::Bytes(bytes.into(), Instant::now()))
            }
            None => {
                self.other_ports = self.device.others_among((self.list_ports)());
                Some(self.unplug())
            }
        }
    }

    /// Decides what it means that no byte has arrived for `silence`.
    fn check_silence(&mut self, now: Instant, silence: Duration) -> Option<Input> {
        if self.settings.is_silent_at_rest() {
            if silence >= PRESENCE_INTERVAL && self.was_listed {
                self.silent_since = Some(now);
                if PortInfo::find(&self.device.name, &(self.list_ports)()).is_none() {
                    return Some(self.unplug());
                }
            }
        } else if silence >= if self.has_heard { REOPEN_AFTER } else { REOPEN_UNHEARD_AFTER } {
            return Some(if self.reopen() { Input::Reopened } else { self.unplug() });
        }
        (!self.has_heard && silence >= QUIET_TIME).then_some(Input::Quiet)
    }

    fn unplug(&mut self) -> Input {
        self.port = None;
        Input::Disconnected(TreadmillEvent::Unplugged(self.device.name.clone()))
    }

    /// Closes the port if it is open, and tries to open the same device. Returns whether it could.
    fn reopen(&mut self) -> bool {
        (self.port, self.silent_since, self.has_heard) = (None, None, false);
        let name = self.device.find_after_reconnect(
            &(self.list_ports)(),
            &self.other_ports,
            self.settings.protocol.is_polled(),
        );
        if let Some(name) = name
            && let Ok(port) = Port::open(&name, self.settings.baud())
        {
            (self.port, self.device.name) = (Some(port), name);
        }
        self.port.is_some()
    }
}

impl Transport for Serial {
    fn name(&self) -> &str {
        &self.device.name
    }

    fn receive(&mut self) -> Vec<Input> {
        Vec::from_iter(self.read(Instant::now()))
    }

    fn note_reply(&mut self) {
        self.poller.note_reply();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::{Buttons, Protocol, Simulator};
    use std::sync::{Arc, Mutex};

    /// Opens `board` as a listed USB port. Returns the list too, for the test to change.
    fn open(board: &Simulator, protocol: Protocol) -> (Serial, Arc<Mutex<Vec<PortInfo>>>) {
        let port = PortInfo { name: board.port(), usb: Some([1, 2]), ..PortInfo::default() };
        let listed = Arc::new(Mutex::new(vec![port]));
        let (list, settings) =
            (listed.clone(), TreadmillSettings { protocol, ..Default::default() });
        let list = Box::new(move || list.lock().unwrap().clone());
        (Serial::open(&board.port(), &settings, list).unwrap(), listed)
    }

    /// Returns a function from seconds to a moment on a simulated clock.
    fn clock() -> impl Fn(u64) -> Instant {
        let origin = Instant::now();
        move |seconds| origin + Duration::from_secs(seconds)
    }

    /// Makes `board` send a line, and asserts that `serial` receives it.
    fn assert_receives(serial: &mut Serial, board: &mut Simulator, now: Instant) {
        board.send(Duration::ZERO, 0.0, Buttons::default()).unwrap();
        assert!((0..1000).any(|_| matches!(serial.read(now), Some(Input::Bytes(..)))));
    }

    #[test]
    fn a_booting_board_is_left_alone_and_one_that_is_replugged_without_an_error_is_found() {
        let [mut board, mut replugged] = [0; 2].map(|_| Simulator::new(0.001).unwrap());
        let ((mut serial, listed), at) = (open(&board, Protocol::Promenade), clock());
        assert_eq!(
            [0, 9, 10, 10, 19].map(|seconds| serial.read(at(seconds))),
            [None, Some(Input::Quiet), Some(Input::Reopened), None, Some(Input::Quiet)]
        );
        assert_receives(&mut serial, &mut board, at(19));

        listed.lock().unwrap()[0].name = replugged.port();
        assert_eq!(
            [23, 24, 24].map(|seconds| serial.read(at(seconds))),
            [None, Some(Input::Reopened), None]
        );
        assert_receives(&mut serial, &mut replugged, at(24));
    }

    #[test]
    fn a_sensor_that_is_silent_at_rest_is_closed_only_when_its_port_disappears() {
        let mut board = Simulator::new(0.001).unwrap();
        let ((mut serial, listed), at) = (open(&board, Protocol::Janelia), clock());
        assert_eq!(serial.read(at(0)), None);
        assert_receives(&mut serial, &mut board, at(0));
        assert_eq!([5, 10, 1000].map(|seconds| serial.read(at(seconds))), [None, None, None]);
        listed.lock().unwrap().clear();
        let unplugged = Input::Disconnected(TreadmillEvent::Unplugged(board.port()));
        assert_eq!(serial.read(at(1001)), Some(unplugged));
    }
}
