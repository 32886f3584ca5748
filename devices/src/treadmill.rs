//! A treadmill on a serial port, from opening it to plugging it in again.

use crate::belt::Odometer;
use crate::notice::Notices;
use crate::port::{Port, PortError, PortInfo, ports};
use crate::protocol::{Decoder, Poller, Report, decoder};
use crate::{BeltSample, LinkState, Notice, Protocol, TreadmillSettings};
use std::time::{Duration, Instant};

/// Some boards restart when their port is opened, and say nothing for three seconds.
const STARTING: Duration = Duration::from_secs(4);
/// A silence is told of once it has lasted this long.
const LONG_SILENCE: Duration = Duration::from_secs(1);
/// So many bytes are more than the rest of a line.
const GARBLED_BYTES: u64 = 100;
const RECONNECTING: Duration = Duration::from_millis(100);
/// Past this count, in millimetres, its single-precision total is out by over 1%.
const JANELIA_EXACT: f64 = 131_072.0;

/// Running totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkQuality {
    pub bytes: u64,
    pub reports: u64,
    pub garbled: u64,
}

pub struct Treadmill {
    settings: TreadmillSettings,
    list_ports: Box<dyn Fn() -> Vec<PortInfo> + Send>,
    device: PortInfo,
    /// The ports that were there when it was last lost.
    others: Vec<PortInfo>,
    is_listening: bool,
    /// None while it is unplugged.
    port: Option<Port>,
    decoder: Box<dyn Decoder>,
    poller: Poller,
    odometer: Odometer,
    quality: LinkQuality,
    /// When silence will be news, and the bytes so far when it began.
    deadline: Instant,
    bytes_before_silence: u64,
    notices: Notices,
}

impl Treadmill {
    /// The name `auto` listens to every USB port for some seconds, and takes the first that is heard.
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
                device: PortInfo::of(name, &listed),
                others: Vec::new(),
                is_listening: false,
                decoder: decoder(settings),
                poller: Poller::new(settings.protocol),
                odometer: Odometer::new(settings),
                quality: LinkQuality::default(),
                deadline: Instant::now() + STARTING,
                bytes_before_silence: 0,
                notices: Notices::default(),
            })
        };
        match name {
            "auto" if settings.protocol.is_polled() => Err(PortError::CannotListen),
            "auto" => first_heard(
                listed.iter().filter(|port| port.usb.is_some()).map(|port| open(&port.name)),
            ),
            name => open(name),
        }
    }

    pub fn port(&self) -> &str {
        &self.device.name
    }

    pub fn quality(&self) -> LinkQuality {
        self.quality
    }

    /// What has happened since this was last called.
    pub fn notices(&mut self) -> impl Iterator<Item = Notice> {
        self.notices.drain()
    }

    /// Waits a moment for reports, asking for one where the protocol needs that.
    pub fn poll(&mut self) -> BeltSample {
        let mut buffer = [0; 4096];
        let Some(port) = &mut self.port else {
            self.reconnect();
            return self.odometer.sample;
        };
        // What came while nobody was listening, as during a bake, is not the walker's.
        if !std::mem::replace(&mut self.is_listening, true) {
            port.drop_unread();
            self.deadline = Instant::now() + STARTING;
        }
        if let Some(request) = self.poller.due(Instant::now()) {
            port.send(request);
        }
        match port.read(&mut buffer) {
            Some(bytes) => self.hear(bytes, Instant::now()),
            None => self.disconnect(),
        }
        self.odometer.sample
    }

    fn disconnect(&mut self) {
        (self.port, self.is_listening) = (None, false);
        self.others = (self.list_ports)();
        self.others.retain(|port| port.name != self.device.name);
        self.odometer.set_plugged(false);
        self.notices.tell_link(Notice::Unplugged(self.device.name.clone()));
    }

    fn reconnect(&mut self) {
        std::thread::sleep(RECONNECTING);
        let name = self.device.find_again(
            &(self.list_ports)(),
            &self.others,
            self.settings.protocol.is_polled(),
        );
        if let Some(name) = name
            && let Ok(port) = Port::open(&name, self.settings.baud())
        {
            (self.port, self.device.name, self.decoder) =
                (Some(port), name, decoder(&self.settings));
            self.bytes_before_silence = self.quality.bytes;
            self.odometer.set_plugged(true);
        }
    }

    fn hear(&mut self, bytes: &[u8], now: Instant) {
        self.quality.bytes += bytes.len() as u64;
        for &byte in bytes {
            let Some(report) = self.decoder.push(byte) else { continue };
            if report == Report::Garbled {
                self.quality.garbled += 1;
                continue;
            }
            self.quality.reports += 1;
            self.poller.answered();
            self.odometer.hear(report, now);
            match report {
                Report::Watchdog(true) => self.notices.tell_once(Notice::Watchdog),
                Report::Total(total)
                    if self.settings.protocol == Protocol::Janelia
                        && total.count.abs() > JANELIA_EXACT =>
                {
                    self.notices.tell_once(Notice::JaneliaDrift);
                }
                _ => {}
            }
        }
        self.tell_state(now);
    }

    fn tell_state(&mut self, now: Instant) {
        let BeltSample { link, heard, gaps, dropped_metres, .. } = self.odometer.sample;
        if heard == Some(now) {
            (self.deadline, self.bytes_before_silence) = (now + LONG_SILENCE, self.quality.bytes);
        }
        match link {
            LinkState::Implausible => self.notices.tell_link(Notice::Implausible),
            LinkState::EmergencyStop => self.notices.tell_link(Notice::EmergencyStop),
            _ if heard == Some(now) => {
                self.notices.tell_link(Notice::Heard(self.device.name.clone()))
            }
            _ if now < self.deadline => {}
            _ if self.quality.bytes > self.bytes_before_silence + GARBLED_BYTES => {
                self.notices.tell_link(Notice::Garbled)
            }
            _ if !self.odometer.silence_is_rest => self.notices.tell_link(Notice::Silent),
            _ => {}
        }
        if !self.odometer.is_draining {
            self.notices.tell_gaps(gaps, dropped_metres);
        }
    }
}

/// If none could even be opened, the reason is the first one's.
fn first_heard(
    all: impl Iterator<Item = Result<Treadmill, PortError>>,
) -> Result<Treadmill, PortError> {
    let mut refusals = Vec::new();
    let mut open: Vec<Treadmill> =
        all.filter_map(|each| each.map_err(|error| refusals.push(error)).ok()).collect();
    let started = Instant::now();
    while !open.is_empty() && started.elapsed() < STARTING {
        if let Some(heard) = open.iter_mut().position(|each| each.poll().heard.is_some()) {
            return Ok(open.swap_remove(heard));
        }
    }
    Err(refusals.into_iter().next().filter(|_| open.is_empty()).unwrap_or(match open.len() {
        0 => PortError::NoneOnUsb,
        count => PortError::NoneHeard(count),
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
    fn auto_only_listens_and_the_board_is_found_again_under_a_new_name() {
        let ((bystander, its_end), mut board) =
            (TTYPort::pair().unwrap(), Simulator::new(0.001).unwrap());
        let listed = Arc::new(Mutex::new(vec![
            usb(its_end.name().unwrap(), Some("A")),
            usb(board.port(), Some("B")),
        ]));
        let list = {
            let listed = listed.clone();
            move || listed.lock().unwrap().clone()
        };
        let polled = TreadmillSettings { protocol: Protocol::Csafe, ..Default::default() };
        assert!(matches!(
            Treadmill::open_among("auto", &polled, list.clone()),
            Err(PortError::CannotListen)
        ));

        let opening =
            std::thread::spawn(move || Treadmill::open_among("auto", &Default::default(), list));
        for line in (0..).take_while(|_| !opening.is_finished()) {
            board.send(Simulator::PERIOD * line, 7.0, Buttons::default()).unwrap();
            std::thread::sleep(Simulator::PERIOD);
        }
        let (mut treadmill, mut again) =
            (opening.join().unwrap().unwrap(), Simulator::new(0.001).unwrap());
        assert_eq!((treadmill.port(), bystander.bytes_to_read().unwrap()), (&*board.port(), 0));

        let first_name = board.port();
        drop(board);
        assert!((0..100).any(|_| treadmill.poll().link == LinkState::Unplugged));
        listed.lock().unwrap()[1].name = again.port();
        let metres = (0..100).map(|line| {
            again
                .send(
                    Simulator::PERIOD * line,
                    f64::from(line.max(50) - 50) * 0.005,
                    Buttons::default(),
                )
                .unwrap();
            treadmill.poll().metres
        });
        assert!((0.2..0.25).contains(&metres.last().unwrap()));
        let notices = Vec::from_iter(treadmill.notices().skip(1).take(2));
        assert_eq!(notices, [Notice::Unplugged(first_name), Notice::Heard(again.port())]);
    }

    #[test]
    fn requests_never_go_to_another_device_that_has_taken_the_name_or_is_of_the_same_kind() {
        let (numbered, nameless) = (usb("a".into(), Some("1")), usb("a".into(), None));
        assert_eq!(numbered.find_again(&[usb("a".into(), Some("2"))], &[], true), None);
        assert_eq!(numbered.find_again(&[usb("b".into(), Some("1"))], &[], true), Some("b".into()));
        assert_eq!(nameless.find_again(&[usb("b".into(), None)], &[], true), None);
        assert_eq!(nameless.find_again(&[usb("b".into(), None)], &[], false), Some("b".into()));
        let twins = ["b", "c"].map(|name| usb(name.into(), None));
        assert_eq!(nameless.find_again(&twins, &[], false), None);
        assert_eq!(nameless.find_again(&twins, &twins[..1], false), Some("c".into()));
    }
}
