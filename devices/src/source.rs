//! Parses the value of `--treadmill`, which says where a treadmill's data comes from.

use std::net::{Ipv4Addr, SocketAddr};
use std::str::FromStr;

/// Where a treadmill's data comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// The serial port with this name.
    Serial(String),
    /// The first USB serial port that sends valid reports, written `auto`.
    Auto,
    /// The Bluetooth treadmill with this name or address, or else the only one in range. It is
    /// written `ble[:NAME]`.
    Bluetooth(Option<String>),
    /// The datagrams that arrive at this address, written `udp:[ADDRESS:]PORT`. The default address
    /// is 127.0.0.1.
    Udp(SocketAddr),
    /// Standard input, written `-`.
    StandardInput,
}

/// The error for a UDP source that has no valid address.
#[derive(Debug, thiserror::Error)]
#[error("write a UDP source as udp:5006, or as udp:192.168.0.2:5006, with a port from 1 to 65535")]
pub struct InvalidSource;

impl FromStr for Source {
    type Err = InvalidSource;

    fn from_str(text: &str) -> Result<Self, InvalidSource> {
        Ok(match text.split_once(':').unwrap_or((text, "")) {
            ("ble", name) => Self::Bluetooth((!name.is_empty()).then(|| name.into())),
            ("udp", address) => {
                let local = address.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
                let address: Option<SocketAddr> = local.ok().or_else(|| address.parse().ok());
                Self::Udp(address.filter(|address| address.port() != 0).ok_or(InvalidSource)?)
            }
            _ if text == "auto" => Self::Auto,
            _ if text == "-" => Self::StandardInput,
            _ => Self::Serial(text.into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_parsed_and_any_other_name_is_a_serial_port() {
        let udp = |address: &str| Some(Source::Udp(address.parse().unwrap()));
        let by_path = "/dev/serial/by-path/pci-0000:00:14.0";
        for (text, expected) in [
            ("ble", Some(Source::Bluetooth(None))),
            ("ble:C0:FF:EE:00:00:01", Some(Source::Bluetooth(Some("C0:FF:EE:00:00:01".into())))),
            ("udp:5006", udp("127.0.0.1:5006")),
            ("udp:[::1]:5006", udp("[::1]:5006")),
            ("udp", None),
            ("udp:0", None),
            ("udp:65536", None),
            ("-", Some(Source::StandardInput)),
            (by_path, Some(Source::Serial(by_path.into()))),
        ] {
            assert_eq!(text.parse().ok(), expected, "{text}");
        }
    }
}
