//! Serial ports: listing them, opening one, and finding it again after its cable was out.

use crate::protocol::Request;
use serialport::{ErrorKind, SerialPort, SerialPortType};
use std::io;
use std::path::Path;
use std::time::Duration;

/// How long a read waits, and so how closely requests are timed.
const READ_TIMEOUT: Duration = Duration::from_millis(10);

#[derive(Debug, thiserror::Error)]
pub enum PortError {
    #[error(
        "{0}: there is no such serial port; plug the treadmill in and check the name \
         (`promenade treadmill list` shows the ports)"
    )]
    Missing(String),
    #[error("{0}: the port is busy; close the program that has it open")]
    Busy(String),
    #[error("{0}: you may not open this port; on Linux, join the group `dialout` and log in again")]
    Forbidden(String),
    #[error("{0}: this is not a serial port that works (the system says: {1}); check the name")]
    Unusable(String, String),
    #[error(
        "no treadmill was heard on any of {0} USB serial ports; plug it in, check --protocol and, \
         if it sends only in motion, run the belt"
    )]
    NoneHeard(usize),
    #[error("no serial port is on USB; plug the treadmill in, with a cable that carries data")]
    NoneOnUsb,
    #[error(
        "this protocol has to send requests, which could start another make of treadmill; \
         name its port, since `auto` only listens"
    )]
    CannotListen,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PortInfo {
    pub name: String,
    /// The vendor's and the product's number.
    pub usb: Option<[u16; 2]>,
    pub serial_number: Option<String>,
    pub description: String,
}

/// The system's serial ports, those on USB first. None is opened.
pub fn ports() -> Vec<PortInfo> {
    // The library panics without this folder, as in some containers.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let all = serialport::available_ports().unwrap_or_default().into_iter();
    // macOS lists each port under this name too, which is for calls that come in.
    let all = all.filter(|port| !port.port_name.starts_with("/dev/tty."));
    let mut ports: Vec<PortInfo> = all.map(describe).collect();
    ports.sort_by(|a, b| (a.usb.is_none(), &a.name).cmp(&(b.usb.is_none(), &b.name)));
    ports
}

fn describe(port: serialport::SerialPortInfo) -> PortInfo {
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return PortInfo { name: port.port_name, ..PortInfo::default() };
    };
    PortInfo {
        name: port.port_name,
        usb: Some([usb.vid, usb.pid]),
        // For a device with none, Windows gives the first digit of a number that it made up.
        serial_number: usb.serial_number.filter(|number| number.len() > 2),
        description: Vec::from_iter(usb.manufacturer.into_iter().chain(usb.product)).join(" "),
    }
}

impl PortInfo {
    /// What is known of the port with this name, which may be a link to it.
    pub(crate) fn of(name: &str, ports: &[Self]) -> Self {
        let target = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        let listed = ports.iter().find(|port| port.name == name || Path::new(&port.name) == target);
        Self { name: name.into(), ..listed.cloned().unwrap_or_default() }
    }

    /// The name that this device now has. One of `others`, which were there beside it, is not it,
    /// and nor is one of several alike. Requests follow it to a new name only by its serial number.
    pub(crate) fn find_again(
        &self,
        ports: &[Self],
        others: &[Self],
        sends_requests: bool,
    ) -> Option<String> {
        let is_alike =
            |port: &Self| (port.usb, &port.serial_number) == (self.usb, &self.serial_number);
        if is_alike(&Self::of(&self.name, ports)) {
            return Some(self.name.clone());
        }
        let may_move = self.usb.is_some() && (self.serial_number.is_some() || !sends_requests);
        let mut new =
            ports.iter().filter(|port| may_move && is_alike(port) && !others.contains(port));
        new.next().filter(|_| new.next().is_none()).map(|port| port.name.clone())
    }
}

/// An open port. It is no [`io::Write`], so only a [`Request`] can go out of it.
pub struct Port(Box<dyn SerialPort>);

impl Port {
    pub fn open(name: &str, baud: u32) -> Result<Self, PortError> {
        let opened = serialport::new(name, baud).timeout(READ_TIMEOUT).open();
        let mut port = opened.map_err(|error| explain(name, &error))?;
        // Some boards wait for these, which Windows does not raise. A pseudo-terminal has neither.
        _ = port.write_data_terminal_ready(true);
        _ = port.write_request_to_send(true);
        Ok(Self(port))
    }

    /// Failing to drop what has come does no lasting harm.
    pub fn drop_unread(&mut self) {
        _ = self.0.clear(serialport::ClearBuffer::Input);
    }

    /// What comes within a moment, if anything. None once the device has gone.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        match self.0.read(buffer) {
            Ok(count) => (count > 0).then(|| &buffer[..count]),
            Err(error) => {
                matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
                    .then_some(&[])
            }
        }
    }

    /// A request that is lost shows as silence, and a lost device at the next read.
    pub fn send(&mut self, request: Request) {
        _ = self.0.write_all(request.bytes());
    }
}

fn explain(name: &str, error: &serialport::Error) -> PortError {
    // The library says `NoDevice` both for a port that is taken and for one that is absent.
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
    fn a_serial_number_that_windows_made_up_identifies_nothing() {
        let known = ["6", "A50285BI"].map(|number| {
            let (serial_number, manufacturer, product) = (Some(number.into()), None, None);
            let usb =
                serialport::UsbPortInfo { vid: 1, pid: 2, serial_number, manufacturer, product };
            let port_type = SerialPortType::UsbPort(usb);
            describe(serialport::SerialPortInfo { port_name: "COM3".into(), port_type })
                .serial_number
        });
        assert_eq!(known, [None, Some("A50285BI".into())]);
    }
}
