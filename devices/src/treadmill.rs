//! Reads a treadmill on a serial port: opens the port, polls it, and reconnects after unplugging.

use crate::belt::Odometer;
use crate::event::EventQueue;
use crate::port::{Port, PortError, PortInfo, ports};
use crate::protocol::{Decoder, Measurement, Poller, Reading, Report, decoder};
use crate::{BeltSample, ConnectionState, Protocol, TreadmillEvent, TreadmillSettings};
use std::time::{Duration, Instant};

/// How long to wait for the first report. Some boards restart when their port is opened, and send
/// nothing for three seconds.
const STARTUP_TIMEOUT: Duration = Duration::from_secs(4);
/// How long reports must be missing before the operator is warned.
const NO_DATA_TIMEOUT: Duration = Duration::from_secs(1);
/// When a treadmill's valid reports stop, the operator is warned of garbled data if more than this
/// many bytes have arrived since, and otherwise of missing data. A few bytes may be only an
/// unfinished line.
const MAX_INVALID_BYTES: u64 = 100;
/// The wait between attempts to reopen an unplugged treadmill.
const RECONNECT_INTERVAL: Duration = Duration::from_millis(100);
/// A Janelia board (a third-party belt sensor) sums its distance in single precision. Beyond this
/// total, in millimetres, it drifts by more than 1% and the operator is warned.
const JANELIA_PRECISION_LIMIT: f64 = 131_072.0;

/// Counts of the data received since the treadmill was opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ConnectionStats {
    pub bytes: u64,
    /// The number of messages that were decoded successfully.
    pub reports: u64,
    /// The number of messages that could not be decoded.
    pub invalid: u64,
}

/// A connection to a treadmill. Call [`poll`](Self::poll) in a loop to read the belt's motion.
pub struct Treadmill {
    settings: TreadmillSettings,
    /// Lists the system's serial ports. Tests supply their own list.
    list_ports: Box<dyn Fn() -> Vec<PortInfo> + Send>,
    device: PortInfo,
    /// The other serial ports that were present when the treadmill was last unplugged. None of them
    /// can be the treadmill when it returns under a new name.
    other_ports: Vec<PortInfo>,
    /// Whether the port has been polled since it was opened or reopened.
    has_started_reading: bool,
    /// The open port, or `None` while the treadmill is unplugged.
    port: Option<Port>,
    decoder: Box<dyn Decoder>,
    poller: Poller,
    odometer: Odometer,
    stats: ConnectionStats,
    /// The time at which to warn the operator that the treadmill is sending no usable data, unless
    /// a valid report arrives first.
    no_data_deadline: Instant,
    /// The number of bytes that had been received at the last accepted report or reconnection. It
    /// helps to tell a garbled signal from a silent one.
    bytes_at_last_report: u64,
    events: EventQueue,
}

impl Treadmill {
    /// Opens the serial port called `name`. The name `auto` listens to every USB serial port for up
    /// to four seconds, and chooses the first that sends valid reports.
    pub fn open(name: &str, settings: &TreadmillSettings) -> Result<Self, PortError> {
        Self::open_among(name, settings, ports)
    }

    fn open_among(
        name: &str,
        settings: &TreadmillSettings,
        list_ports: impl Fn() -> Vec<PortInfo> + Clone + Send + 'static,
    ) -> Result<Self, PortError> {
        let listed = list_ports();
        let open = |name: &str| {
            Ok(Self {
                port: Some(Port::open(name, settings.baud())?),
                settings: settings.clone(),
                list_ports: Box::new(list_ports.clone()),
                device: PortInfo::look_up(name, &listed),
                other_ports: Vec::new(),
                has_started_reading: false,
                decoder: decoder(settings),
                poller: Poller::new(settings.protocol),
                odometer: Odometer::new(settings),
                stats: ConnectionStats::default(),
                no_data_deadline: Instant::now() + STARTUP_TIMEOUT,
                bytes_at_last_report: 0,
                events: EventQueue::default(),
            })
        };
        match name {
            "auto" if settings.protocol.is_polled() => Err(PortError::AutoNeedsPassiveProtocol),
            "auto" => first_receiving(
                listed.iter().filter(|port| port.usb.is_some()).map(|port| open(&port.name)),
            ),
            name => open(name),
        }
    }

    /// Returns the port's current name, which can change when the treadmill is plugged in again.
    pub fn port(&self) -> &str {
        &self.device.name
    }

    pub fn stats(&self) -> ConnectionStats {
        self.stats
    }

    /// Returns the treadmill's status changes and warnings since the previous call.
    pub fn events(&mut self) -> impl Iterator<Item = TreadmillEvent> {
        self.events.drain()
    }

    /// Reads any new reports, and returns the belt's latest state. Sends a request first if the
    /// protocol needs one. Blocks for up to about 10 ms, or 100 ms while the treadmill is
    /// unplugged.
    pub fn poll(&mut self) -> BeltSample {
        let mut buffer = [0; 4096];
        let Some(port) = &mut self.port else {
            self.reconnect();
            return self.odometer.sample;
        };
        // Discard motion from before the first poll, such as while the model was baking.
        if !std::mem::replace(&mut self.has_started_reading, true) {
            port.clear_input();
            self.no_data_deadline = Instant::now() + STARTUP_TIMEOUT;
        }
        if let Some(request) = self.poller.next_request(Instant::now()) {
            port.send(request);
        }
        match port.read(&mut buffer) {
            Some(bytes) => self.receive(bytes, Instant::now()),
            None => self.disconnect(),
        }
        self.odometer.sample
    }

    fn disconnect(&mut self) {
        (self.port, self.has_started_reading) = (None, false);
        self.other_ports = (self.list_ports)();
        self.other_ports.retain(|port| port.name != self.device.name);
        self.odometer.disconnect(Instant::now());
        self.events.push_status(TreadmillEvent::Unplugged(self.device.name.clone()));
    }

    fn reconnect(&mut self) {
        std::thread::sleep(RECONNECT_INTERVAL);
        let name = self.device.find_after_reconnect(
            &(self.list_ports)(),
            &self.other_ports,
            self.settings.protocol.is_polled(),
        );
        if let Some(name) = name
            && let Ok(port) = Port::open(&name, self.settings.baud())
        {
            (self.port, self.device.name, self.decoder) =
                (Some(port), name, decoder(&self.settings));
            self.bytes_at_last_report = self.stats.bytes;
            self.odometer.connect();
        }
    }

    /// Decodes bytes that arrived at `now`, and updates the belt's measured state with each
    /// message.
    fn receive(&mut self, bytes: &[u8], now: Instant) {
        self.stats.bytes += bytes.len() as u64;
        for &byte in bytes {
            let Some(report) = self.decoder.push(byte) else { continue };
            if report == Report::Invalid {
                self.stats.invalid += 1;
                continue;
            }
            self.stats.reports += 1;
            self.poller.note_reply();
            self.odometer.receive(report, now);
            match report {
                Report::WatchdogEnabled(true) => {
                    self.events.push_once(TreadmillEvent::WatchdogEnabled)
                }
                Report::Reading(Reading {
                    measurement: Measurement::Position(position), ..
                }) if self.settings.protocol == Protocol::Janelia
                    && position.count.abs() > JANELIA_PRECISION_LIMIT =>
                {
                    self.events.push_once(TreadmillEvent::JaneliaDrift);
                }
                _ => {}
            }
        }
        self.queue_status_events(now);
    }

    /// Queues events for any change in the connection's status and for any new signal gap.
    fn queue_status_events(&mut self, now: Instant) {
        let BeltSample { connection, last_report_time, gaps, dropped_metres, .. } =
            self.odometer.sample;
        if last_report_time == Some(now) {
            (self.no_data_deadline, self.bytes_at_last_report) =
                (now + NO_DATA_TIMEOUT.max(self.odometer.timeout()), self.stats.bytes);
        }
        match connection {
            ConnectionState::Implausible => self.events.push_status(TreadmillEvent::Implausible),
            ConnectionState::EmergencyStop => {
                self.events.push_status(TreadmillEvent::EmergencyStop)
            }
            _ if last_report_time == Some(now) => {
                self.events.push_status(TreadmillEvent::Receiving(self.device.name.clone()))
            }
            _ if now < self.no_data_deadline => {}
            _ if self.stats.bytes > self.bytes_at_last_report + MAX_INVALID_BYTES => {
                self.events.push_status(TreadmillEvent::InvalidData)
            }
            _ if !self.settings.is_silent_at_rest() => {
                self.events.push_status(TreadmillEvent::NoData)
            }
            _ => {}
        }
        if !self.odometer.is_in_gap {
            self.events.push_gaps(gaps, dropped_metres);
        }
    }
}

/// Polls the candidate ports, and returns the first that sends valid reports. If none could be
/// opened, returns the first port's error.
fn first_receiving(
    candidates: impl Iterator<Item = Result<Treadmill, PortError>>,
) -> Result<Treadmill, PortError> {
    let mut errors = Vec::new();
    let mut open: Vec<Treadmill> = candidates
        .filter_map(|candidate| candidate.map_err(|error| errors.push(error)).ok())
        .collect();
    let started = Instant::now();
    while !open.is_empty() && started.elapsed() < STARTUP_TIMEOUT {
        if let Some(index) =
            open.iter_mut().position(|candidate| candidate.poll().last_report_time.is_some())
        {
            return Ok(open.swap_remove(index));
        }
    }
    Err(errors.into_iter().next().filter(|_| open.is_empty()).unwrap_or(match open.len() {
        0 => PortError::NoUsbPorts,
        count => PortError::NoneDetected(count),
    }))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::{Buttons, Simulator};
    use serialport::{SerialPort, TTYPort};
    use std::sync::{Arc, Mutex};

    fn usb(name: String, serial_number: Option<&str>) -> PortInfo {
        PortInfo {
            name,
            usb: Some([1, 2]),
            serial_number: serial_number.map(Into::into),
            ..PortInfo::default()
        }
    }

    #[test]
    fn auto_sends_nothing_and_a_replugged_board_is_found_under_a_new_name() {
        let ((bystander, bystander_port), mut board) =
            (TTYPort::pair().unwrap(), Simulator::new(0.001).unwrap());
        let listed = Arc::new(Mutex::new(vec![
            usb(bystander_port.name().unwrap(), Some("A")),
            usb(board.port(), Some("B")),
        ]));
        let list = {
            let listed = listed.clone();
            move || listed.lock().unwrap().clone()
        };
        let polled = TreadmillSettings { protocol: Protocol::Csafe, ..Default::default() };
        assert!(matches!(
            Treadmill::open_among("auto", &polled, list.clone()),
            Err(PortError::AutoNeedsPassiveProtocol)
        ));

        let opening =
            std::thread::spawn(move || Treadmill::open_among("auto", &Default::default(), list));
        for line in (0..).take_while(|_| !opening.is_finished()) {
            board.send(Simulator::PERIOD * line, 7.0, Buttons::default()).unwrap();
            std::thread::sleep(Simulator::PERIOD);
        }
        let (mut treadmill, mut replugged) =
            (opening.join().unwrap().unwrap(), Simulator::new(0.001).unwrap());
        assert_eq!((treadmill.port(), bystander.bytes_to_read().unwrap()), (&*board.port(), 0));

        let first_name = board.port();
        drop(board);
        assert!((0..100).any(|_| treadmill.poll().connection == ConnectionState::Unplugged));
        listed.lock().unwrap()[1].name = replugged.port();
        let metres = (0..100).map(|line| {
            replugged
                .send(
                    Simulator::PERIOD * line,
                    f64::from(line.max(50) - 50) * 0.005,
                    Buttons::default(),
                )
                .unwrap();
            treadmill.poll().metres
        });
        assert!((0.2..0.25).contains(&metres.last().unwrap()));
        let events = Vec::from_iter(treadmill.events().skip(1).take(2));
        assert_eq!(
            events,
            [TreadmillEvent::Unplugged(first_name), TreadmillEvent::Receiving(replugged.port())]
        );
    }

    #[test]
    fn reconnecting_never_sends_requests_to_a_different_device() {
        let (numbered, unnumbered) = (usb("a".into(), Some("1")), usb("a".into(), None));
        assert_eq!(numbered.find_after_reconnect(&[usb("a".into(), Some("2"))], &[], true), None);
        assert_eq!(
            numbered.find_after_reconnect(&[usb("b".into(), Some("1"))], &[], true),
            Some("b".into())
        );
        assert_eq!(unnumbered.find_after_reconnect(&[usb("b".into(), None)], &[], true), None);
        assert_eq!(
            unnumbered.find_after_reconnect(&[usb("b".into(), None)], &[], false),
            Some("b".into())
        );
        let identical = ["b", "c"].map(|name| usb(name.into(), None));
        assert_eq!(unnumbered.find_after_reconnect(&identical, &[], false), None);
        assert_eq!(
            unnumbered.find_after_reconnect(&identical, &identical[..1], false),
            Some("c".into())
        );
    }
}
