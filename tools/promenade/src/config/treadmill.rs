//! The command-line flags that override the `[treadmill]` table of a settings file.

use super::values::{BELT_SIZE, GAIN, METRES_PER_COUNT, parse_enum, parse_number};
use clap::Args;
use promenade_devices::{Protocol, Source, TreadmillSettings};

#[derive(Args)]
#[command(next_help_heading = "Treadmill")]
pub struct TreadmillFlags {
    /// The treadmill's serial port, such as /dev/ttyACM0 or COM3, or auto to search for it. Or
    /// ble[:NAME] for Bluetooth, udp:[ADDRESS:]PORT for datagrams, or - for standard input
    #[arg(long, value_name = "SOURCE")]
    #[arg(value_parser = |text: &str| text.parse::<Source>().map(|_| text.to_owned()))]
    treadmill: Option<String>,
    /// The treadmill's protocol: promenade, text, janelia, trackmaster, woodway or csafe [default:
    /// promenade]
    #[arg(long, value_name = "NAME", value_parser = parse_enum::<Protocol>)]
    protocol: Option<Protocol>,
    /// The belt travel for one encoder count, in metres [default: 0.001]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| parse_number(text, METRES_PER_COUNT))]
    metres_per_count: Option<f64>,
    /// The metres moved in the building for each metre of belt travel [default: 1]
    #[arg(long, allow_hyphen_values = true, value_parser = |text: &str| parse_number(text, GAIN))]
    gain: Option<f64>,
    /// The width of the part of the belt that can be walked on, in metres [default: 0.5]
    #[arg(long, value_name = "M", value_parser = |text: &str| parse_number(text, BELT_SIZE))]
    belt_width: Option<f64>,
    /// The length of the part of the belt that can be walked on, in metres [default: 1.4]
    #[arg(long, value_name = "M", value_parser = |text: &str| parse_number(text, BELT_SIZE))]
    belt_length: Option<f64>,
    /// The serial port's baud rate [default: depends on the protocol]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    baud: Option<u32>,
}

impl TreadmillFlags {
    /// Returns `settings`, overridden by the flags that were given.
    pub fn apply_to(self, mut settings: TreadmillSettings) -> TreadmillSettings {
        settings.port = self.treadmill.or(settings.port);
        settings.protocol = self.protocol.unwrap_or(settings.protocol);
        settings.metres_per_count = self.metres_per_count.unwrap_or(settings.metres_per_count);
        settings.gain = self.gain.unwrap_or(settings.gain);
        settings.belt_width = self.belt_width.map_or(settings.belt_width, |metres| metres as f32);
        settings.belt_length =
            self.belt_length.map_or(settings.belt_length, |metres| metres as f32);
        settings.baud = self.baud.or(settings.baud);
        settings
    }
}
