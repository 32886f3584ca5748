//! Lists and opens serial ports, and finds a device again after it has been unplugged.

use super::READ_TIMEOUT;
use crate::protocol::Request;
use serialport::{ErrorKind, SerialPort, SerialPortType};
use std::io;
use std::path::Path;

/// The reason that a treadmill's serial port could not be opened.
#[derive(Debug, thiserror::Error)]
pub enum PortError {
    #[error(
        "{0}: there is no such serial port; plug the treadmill in and check the name \
         (`promenade treadmill list` shows the ports)"
    )]
    Missing(String),
    #[error("{0}: the port is busy; close the program that has it open")]
    Busy(String),
    #[error(
        "{0}: you do not have permission to open this port; \
         on Linux, join the group `dialout` and log in again"
    )]
    Forbidden(String),
    #[error("{0}: this cannot be opened as a serial port ({1}); check the name")]
    Unusable(String, String),
    #[error(
        "no treadmill was detected on any of {0} USB serial ports; plug it in, check --protocol \
         and, if it sends only while moving, run the belt"
    )]
    NoneDetected(usize),
    #[error("no USB serial port was found; plug the treadmill in with a cable that carries data")]
    NoUsbPorts,
    #[error(
        "this protocol has to send requests, which could start another make of treadmill; \
         name its port, since `auto` only listens"
    )]
    AutoNeedsPassiveProtocol,
}

/// The name of a serial port, and the identity of the USB device behind it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PortInfo {
    /// The name that opens the port, such as `/dev/ttyACM0` or `COM3`.
    pub name: String,
    /// The USB vendor ID and product ID, or `None` if the port is not a USB device.
    pub usb: Option<[u16; 2]>,
    /// The USB device's serial number, if it has one.
    pub serial_number: Option<String>,
    /// The USB manufacturer and product names. It is empty if the device gives neither.
    pub description: String,
}

/// Returns the system's serial ports, USB ports first, without opening any.
pub fn ports() -> Vec<PortInfo> {
    // `serialport` panics if this folder is missing, as it is in some containers.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let all = serialport::available_ports().unwrap_or_default().into_iter();
    // macOS lists each port twice. Keep `/dev/cu.*`, and skip the dial-in name.
    let all = all.filter(|port| !port.port_name.starts_with("/dev/tty."));
    let mut ports: Vec<PortInfo> = all.map(port_info).collect();
    ports.sort_by(|a, b| (a.usb.is_none(), &a.name).cmp(&(b.usb.is_none(), &b.name)));
    ports
}

fn port_info(port: serialport::SerialPortInfo) -> PortInfo {
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return PortInfo { name: port.port_name, ..PortInfo::default() };
    };
    PortInfo {
        name: port.port_name,
        usb: Some([usb.vid, usb.pid]),
        // If a device has no serial number, Windows reports the start of an ID that it generated.
        serial_number: usb.serial_number.filter(|number| number.len() > 2),
        description: Vec::from_iter(usb.manufacturer.into_iter().chain(usb.product)).join(" "),
    }
}

impl PortInfo {
    /// Returns the entry in `ports` for the serial port called `name`, which may be a symbolic
    /// link.
    pub(crate) fn find<'a>(name: &str, ports: &'a [Self]) -> Option<&'a Self> {
        let target = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        ports.iter().find(|port| port.name == name || Path::new(&port.name) == target)
    }

    /// Returns the port called `name`, with the USB details that `ports` has for it, if any.
    pub(crate) fn look_up(name: &str, ports: &[Self]) -> Self {
        Self { name: name.into(), ..Self::find(name, ports).cloned().unwrap_or_default() }
    }

    /// Returns `ports` without this one.
    pub(crate) fn others_among(&self, mut ports: Vec<Self>) -> Vec<Self> {
        ports.retain(|port| port.name != self.name);
        ports
    }

    /// Finds this device among `ports` after it has been plugged in again, and returns its port
    /// name. Returns `None` if it cannot be identified safely.
    ///
    /// The old name is used if its USB IDs and serial number still match. Otherwise exactly one
    /// port must match, not counting `others`, the ports that stayed connected. If `sends_requests`
    /// is set, a new name also needs a serial number, because a query sent to the wrong make of
    /// treadmill could start its belt.
    pub(crate) fn find_after_reconnect(
        &self,
        ports: &[Self],
        others: &[Self],
        sends_requests: bool,
    ) -> Option<String> {
        let has_same_ids =
            |port: &Self| (port.usb, &port.serial_number) == (self.usb, &self.serial_number);
        if has_same_ids(&Self::look_up(&self.name, ports)) {
            return Some(self.name.clone());
        }
        let may_change_name =
            self.usb.is_some() && (self.serial_number.is_some() || !sends_requests);
        let mut candidates = ports
            .iter()
            .filter(|port| may_change_name && has_same_ids(port) && !others.contains(port));
        candidates.next().filter(|_| candidates.next().is_none()).map(|port| port.name.clone())
    }
}

/// An open serial port. It does not implement [`io::Write`], so that nothing but a [`Request`] can
/// be sent to a treadmill.
pub struct Port(Box<dyn SerialPort>);

impl Port {
    pub fn open(name: &str, baud: u32) -> Result<Self, PortError> {
        let opened = serialport::new(name, baud).timeout(READ_TIMEOUT).open();
        let mut port = opened.map_err(|error| open_error(name, &error))?;
        // Some boards wait for DTR and RTS, which Windows does not raise by default. Errors are
        // ignored because a pseudo-terminal has neither line.
        _ = port.write_data_terminal_ready(true);
        _ = port.write_request_to_send(true);
        Ok(Self(port))
    }

    /// Discards bytes that have arrived but have not been read. A failure is harmless and ignored.
    pub fn clear_input(&mut self) {
        _ = self.0.clear(serialport::ClearBuffer::Input);
    }

    /// Returns the bytes that arrive within `READ_TIMEOUT`, which may be none. Returns `None` if
    /// the device has been disconnected.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        match self.0.read(buffer) {
            Ok(count) => (count > 0).then(|| &buffer[..count]),
            Err(error) => {
                matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
                    .then_some(&[])
            }
        }
    }

    /// Sends a request and ignores errors: a lost request shows up as a missing reply, and a
    /// disconnected device fails the next read.
    pub fn send(&mut self, request: Request) {
        _ = self.0.write_all(request.bytes());
    }
}

/// Converts an error from opening the port called `name` into one that tells the user how to fix
/// it.
fn open_error(name: &str, error: &serialport::Error) -> PortError {
    // `serialport` returns `NoDevice` both for a busy port and for a missing one.
    let is_listed = || ports().iter().any(|port| port.name == name);
    match error.kind() {
        ErrorKind::NoDevice if Path::new(name).exists() || is_listed() => {
            PortError::Busy(name.into())
        }
        ErrorKind::NoDevice | ErrorKind::Io(io::ErrorKind::NotFound) => {
            PortError::Missing(name.into())
        }
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => PortError::Forbidden(name.into()),
        _ => PortError::Unusable(name.into(), error.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_serial_number_generated_by_windows_is_ignored() {
        let parsed = ["6", "A50285BI"].map(|number| {
            let (serial_number, manufacturer, product) = (Some(number.into()), None, None);
            let usb =
                serialport::UsbPortInfo { vid: 1, pid: 2, serial_number, manufacturer, product };
            let port_type = SerialPortType::UsbPort(usb);
            port_info(serialport::SerialPortInfo { port_name: "COM3".into(), port_type })
                .serial_number
        });
        assert_eq!(parsed, [None, Some("A50285BI".into())]);
    }

    #[test]
    fn reconnecting_never_sends_requests_to_a_different_device() {
        let usb = |name, serial_number: Option<&str>| PortInfo {
            name,
            usb: Some([1, 2]),
            serial_number: serial_number.map(Into::into),
            ..PortInfo::default()
        };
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
