//! A treadmill on a serial port.

use crate::belt::Odometer;
use crate::protocol::{BAUD, Decoder};
use crate::{BeltSample, Protocol};
use serde::Deserialize;
use serialport::{ErrorKind, SerialPort};
use std::io::{self, Read};
use std::time::{Duration, Instant};

/// How long a read waits, and so how soon its thread notices that it should stop.
const READ_TIMEOUT: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TreadmillSettings {
    pub port: Option<String>,
    pub protocol: Protocol,
    /// Negative for an encoder that counts down as the walker goes forward.
    pub metres_per_count: f64,
}

impl Default for TreadmillSettings {
    fn default() -> Self {
        Self { port: None, protocol: Protocol::default(), metres_per_count: 0.001 }
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PortError {
    #[error(
        "{0}: there is no such serial port; plug the treadmill in and check the name \
         (`promenade treadmill simulate` offers one that needs no hardware)"
    )]
    Missing(String),
    #[error("{0}: the port is busy; close the program that has it open")]
    Busy(String),
    #[error("{0}: you may not open this port; on Linux, join the group `dialout` and log in again")]
    Forbidden(String),
    #[error("{0}: this is not a serial port that works (the system says: {1}); check the name")]
    Unusable(String, String),
    #[error("{0}: the treadmill was disconnected; plug it in again")]
    Disconnected(String),
}

pub struct Treadmill {
    name: String,
    /// Only the reading half of the port is kept, so nothing can be sent. None while unplugged.
    port: Option<Box<dyn Read + Send>>,
    decoder: Decoder,
    odometer: Odometer,
}

impl Treadmill {
    pub fn open(name: &str, settings: &TreadmillSettings) -> Result<Self, PortError> {
        let odometer = Odometer::new(settings.metres_per_count);
        Ok(Self {
            name: name.into(),
            port: Some(connect(name)?),
            decoder: Decoder::default(),
            odometer,
        })
    }

    /// Counts distance from here.
    pub fn zero(&mut self) {
        self.odometer.zero();
    }

    /// Waits a moment for lines, and gives the newest sample if any came. A lost port gives its
    /// error once; later calls try to open it again.
    pub fn poll(&mut self) -> Result<Option<BeltSample>, PortError> {
        let Some(port) = &mut self.port else {
            std::thread::sleep(READ_TIMEOUT);
            self.port = connect(&self.name).ok();
            return Ok(None);
        };
        let mut bytes = [0; 4096];
        match port.read(&mut bytes) {
            Ok(count @ 1..) => {
                let now = Instant::now();
                let readings = bytes[..count].iter().filter_map(|&byte| self.decoder.push(byte));
                Ok(readings.map(|reading| self.odometer.update(reading, now)).last())
            }
            Err(error)
                if matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted) =>
            {
                Ok(None)
            }
            Ok(0) | Err(_) => {
                self.port = None;
                Err(PortError::Disconnected(self.name.clone()))
            }
        }
    }
}

fn connect(name: &str) -> Result<Box<dyn Read + Send>, PortError> {
    let opened = serialport::new(name, BAUD).timeout(READ_TIMEOUT).open();
    let port: Box<dyn SerialPort> = opened.map_err(|error| explain(name, &error))?;
    // Lines from before we came are not the walker's. Failing to drop them does no lasting harm.
    _ = port.clear(serialport::ClearBuffer::Input);
    Ok(port)
}

fn explain(name: &str, error: &serialport::Error) -> PortError {
    // The library says `NoDevice` both for a port that is taken and for one that is absent.
    let is_listed = || {
        serialport::available_ports().is_ok_and(|all| all.iter().any(|port| port.port_name == name))
    };
    match error.kind() {
        ErrorKind::NoDevice if std::path::Path::new(name).exists() || is_listed() => {
            PortError::Busy(name.into())
        }
        ErrorKind::NoDevice | ErrorKind::Io(io::ErrorKind::NotFound) => {
            PortError::Missing(name.into())
        }
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => PortError::Forbidden(name.into()),
        _ => PortError::Unusable(name.into(), error.to_string()),
    }
}
