//! Reads a treadmill: decodes what its transport delivers, and reports changes in its status.

use crate::belt::Odometer;
use crate::event::EventQueue;
use crate::protocol::{Decoder, Measurement, Reading, Report, decoder};
use crate::transport::serial::Serial;
use crate::transport::{Input, Transport, bluetooth, standard_input, udp};
use crate::{
    BeltSample, BluetoothError, ConnectionState, InvalidSource, PortError, PortInfo, Protocol,
    Source, TreadmillEvent, TreadmillSettings, ports,
};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

/// How long to wait for the first report. Some boards restart when their port is opened, and send
/// nothing for three seconds.
const STARTUP_TIMEOUT: Duration = Duration::from_secs(4);
/// How long reports must be missing before the operator is warned, unless the treadmill is so slow
/// that its signal is not yet counted as lost.
const NO_DATA_TIMEOUT: Duration = Duration::from_secs(1);
/// When a treadmill's valid reports stop, the operator is warned of garbled data if more than this
/// many bytes have arrived since, and otherwise of missing data. A few bytes may be only an
/// unfinished line.
const MAX_INVALID_BYTES: u64 = 100;
/// The same limit for messages that cannot be decoded, which a slow treadmill reaches sooner.
const MAX_INVALID_MESSAGES: u64 = 2;
/// A Janelia board (a third-party belt sensor) sums its distance in single precision. Beyond this
/// total, in millimetres, it drifts by more than 1% and the operator is warned.
const JANELIA_PRECISION_LIMIT: f64 = 131_072.0;

/// The reason that a treadmill could not be opened.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("{0}: {1}")]
    Source(String, InvalidSource),
    #[error(transparent)]
    Port(#[from] PortError),
    #[error(transparent)]
    Bluetooth(#[from] BluetoothError),
    #[error("udp:{0}: cannot listen there ({1}); use a free port and an address of this computer")]
    Udp(SocketAddr, std::io::Error),
    #[error("{0}: this protocol has to send requests, so it needs a serial port; check --protocol")]
    NeedsSerialPort(String),
}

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
    transport: Box<dyn Transport>,
    decoder: Box<dyn Decoder>,
    odometer: Odometer,
    stats: ConnectionStats,
    /// The time at which to warn the operator that the treadmill is sending no usable data, unless
    /// a valid report arrives first. It is `None` until the first poll of each connection.
    no_data_deadline: Option<Instant>,
    /// The counts at the last accepted report or reconnection. They help to tell a garbled signal
    /// from a silent one.
    stats_at_last_report: ConnectionStats,
    events: EventQueue,
}

impl Treadmill {
    /// Opens the [`Source`] that `name` describes. Searching for a treadmill takes a few seconds.
    pub fn open(name: &str, settings: &TreadmillSettings) -> Result<Self, OpenError> {
        Self::open_cancellable(name, settings, || false)
    }

    /// Does the same as [`open`](Self::open), but gives up searching for a Bluetooth treadmill, or
    /// connecting to it, as soon as `is_cancelled` returns true.
    pub fn open_cancellable(
        name: &str,
        settings: &TreadmillSettings,
        is_cancelled: fn() -> bool,
    ) -> Result<Self, OpenError> {
        let mut settings = settings.clone();
        let source = name.parse().map_err(|error| OpenError::Source(name.into(), error))?;
        let transport: Box<dyn Transport> = match source {
            Source::Auto => return Ok(Self::detect(&settings, ports)?),
            Source::Serial(name) => Box::new(Serial::open(&name, &settings, Box::new(ports))?),
            Source::Bluetooth(name) => {
                settings.protocol = Protocol::Ftms;
                Box::new(bluetooth::open(name, is_cancelled)?)
            }
            _ if settings.protocol.is_polled() => {
                return Err(OpenError::NeedsSerialPort(name.into()));
            }
            Source::Udp(address) => {
                Box::new(udp::open(address).map_err(|error| OpenError::Udp(address, error))?)
            }
            Source::StandardInput => Box::new(standard_input::open()),
        };
        Ok(Self::new(transport, settings))
    }

    fn new(transport: Box<dyn Transport>, settings: TreadmillSettings) -> Self {
        Self {
            transport,
            decoder: decoder(&settings),
            odometer: Odometer::new(&settings),
            settings,
            stats: ConnectionStats::default(),
            no_data_deadline: None,
            stats_at_last_report: ConnectionStats::default(),
            events: EventQueue::default(),
        }
    }

    /// Listens to every USB serial port, and returns the first that sends valid reports.
    fn detect(
        settings: &TreadmillSettings,
        list_ports: impl Fn() -> Vec<PortInfo> + Clone + Send + 'static,
    ) -> Result<Self, PortError> {
        if settings.protocol.is_polled() {
            return Err(PortError::AutoNeedsPassiveProtocol);
        }
        first_receiving(list_ports().iter().filter(|port| port.usb.is_some()).map(|port| {
            let serial = Serial::open(&port.name, settings, Box::new(list_ports.clone()))?;
            Ok(Self::new(Box::new(serial), settings.clone()))
        }))
    }

    /// Returns the connection's current name. A serial port's can change when it is plugged in
    /// again.
    pub fn port(&self) -> &str {
        self.transport.name()
    }

    /// Returns the silence after which the signal counts as lost, given the rate of reports so far.
    pub fn timeout(&self) -> Duration {
        self.odometer.timeout()
    }

    pub fn stats(&self) -> ConnectionStats {
        self.stats
    }

    /// Returns the treadmill's status changes and warnings since the previous call.
    pub fn events(&mut self) -> impl Iterator<Item = TreadmillEvent> {
        self.events.drain()
    }

    /// Reads any new reports, and returns the belt's latest state. Sends a request first if the
    /// protocol needs one. Blocks for up to about 10 ms, or 100 ms while a serial treadmill is
    /// unplugged.
    pub fn poll(&mut self) -> BeltSample {
        for input in self.transport.receive() {
            match input {
                Input::Bytes(bytes, arrived) => {
                    let reports =
                        bytes.iter().filter_map(|&byte| self.decoder.push(byte)).collect();
                    self.receive(bytes.len(), reports, arrived);
                }
                Input::Message(bytes, arrived) => {
                    let reports = self.decoder.decode_message(&bytes);
                    self.receive(bytes.len(), reports, arrived);
                }
                Input::Quiet => _ = self.decoder.end_message(),
                Input::Disconnected(event) => {
                    self.odometer.disconnect(Instant::now());
                    self.events.push_status(event);
                }
                Input::Reconnected => {
                    (self.decoder, self.no_data_deadline) = (decoder(&self.settings), None);
                    self.stats_at_last_report = self.stats;
                    self.odometer.connect();
                }
                Input::Reopened => self.decoder = decoder(&self.settings),
            }
        }
        self.queue_warnings(Instant::now());
        self.odometer.sample
    }

    /// Updates the belt's measured state with the reports that were decoded from `length` bytes.
    fn receive(&mut self, length: usize, reports: Vec<Report>, arrived: Instant) {
        self.stats.bytes += length as u64;
        for report in reports {
            if report == Report::Invalid {
                self.stats.invalid += 1;
                continue;
            }
            self.stats.reports += 1;
            self.transport.note_reply();
            self.odometer.receive(report, arrived);
            if let Some(warning) = self.warning_about(report) {
                self.events.push_once(warning);
            }
        }
        let sample = self.odometer.sample;
        let deadline = Some(arrived + NO_DATA_TIMEOUT.max(self.odometer.timeout()));
        if sample.last_report_time == Some(arrived) {
            (self.no_data_deadline, self.stats_at_last_report) = (deadline, self.stats);
            if sample.connection == ConnectionState::Good {
                self.events.push_status(TreadmillEvent::Receiving(self.port().into()));
            }
        } else if self.stats.reports == self.stats_at_last_report.reports + 1
            && self.stats.invalid == self.stats_at_last_report.invalid
            && self.no_data_deadline.is_some_and(|old| arrived < old)
        {
            // A first report is used only when the second confirms it, so wait for that.
            self.no_data_deadline = self.no_data_deadline.max(deadline);
        }
    }

    /// Returns the warning that a report calls for, if any.
    fn warning_about(&self, report: Report) -> Option<TreadmillEvent> {
        match report {
            Report::WatchdogEnabled(true) => Some(TreadmillEvent::WatchdogEnabled),
            Report::Reading(Reading { measurement: Measurement::Position(position), .. })
                if self.settings.protocol == Protocol::Janelia
                    && position.count.abs() > JANELIA_PRECISION_LIMIT =>
            {
                Some(TreadmillEvent::JaneliaDrift)
            }
            _ => None,
        }
    }

    /// Queues events for any fault in the connection and for any new signal gap.
    fn queue_warnings(&mut self, now: Instant) {
        let BeltSample { connection, gaps, dropped_metres, last_report_time, .. } =
            self.odometer.sample;
        let deadline = *self.no_data_deadline.get_or_insert(now + STARTUP_TIMEOUT);
        let is_garbled = self.stats.bytes > self.stats_at_last_report.bytes + MAX_INVALID_BYTES
            || self.stats.invalid > self.stats_at_last_report.invalid + MAX_INVALID_MESSAGES;
        let status = match connection {
            ConnectionState::Unplugged => None,
            ConnectionState::Implausible => Some(TreadmillEvent::Implausible),
            ConnectionState::EmergencyStop => Some(TreadmillEvent::EmergencyStop),
            _ if now < deadline => None,
            _ if is_garbled => Some(TreadmillEvent::InvalidData),
            _ if last_report_time.is_none() && self.settings.is_silent_at_rest() => None,
            _ if self.odometer.sample.is_resting_silently(now) => None,
            _ => Some(TreadmillEvent::NoData),
        };
        if let Some(status) = status {
            self.events.push_status(status);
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
    let is_starting = |candidate: &Treadmill| {
        candidate.no_data_deadline.is_none_or(|deadline| Instant::now() < deadline)
    };
    while open.iter().any(is_starting) {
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
            Treadmill::detect(&polled, list.clone()),
            Err(PortError::AutoNeedsPassiveProtocol)
        ));

        let opening = std::thread::spawn(move || Treadmill::detect(&Default::default(), list));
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
}
