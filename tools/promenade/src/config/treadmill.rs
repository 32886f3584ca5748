use super::values::{GAIN, METRES_PER_COUNT, named, number};
use clap::Args;
use promenade_devices::{Protocol, TreadmillSettings};

#[derive(Args)]
#[command(next_help_heading = "Treadmill")]
pub struct TreadmillFlags {
    /// The treadmill's serial port, such as /dev/ttyACM0 or COM3, or auto to listen for it
    #[arg(long, value_name = "PORT|auto")]
    treadmill: Option<String>,
    /// What the treadmill speaks: promenade, text, janelia, trackmaster, woodway or csafe [default: promenade]
    #[arg(long, value_name = "NAME", value_parser = named::<Protocol>)]
    protocol: Option<Protocol>,
    /// How far the belt runs for one count of the encoder [default: 0.001]
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = |text: &str| number(text, METRES_PER_COUNT))]
    metres_per_count: Option<f64>,
    /// Metres in the world for a metre of belt [default: 1]
    #[arg(long, allow_hyphen_values = true, value_parser = |text: &str| number(text, GAIN))]
    gain: Option<f64>,
    /// The port's speed [default: the protocol's]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    baud: Option<u32>,
}

impl TreadmillFlags {
    pub fn over(self, mut settings: TreadmillSettings) -> TreadmillSettings {
        settings.port = self.treadmill.or(settings.port);
        settings.protocol = self.protocol.unwrap_or(settings.protocol);
        settings.metres_per_count = self.metres_per_count.unwrap_or(settings.metres_per_count);
        settings.gain = self.gain.unwrap_or(settings.gain);
        settings.baud = self.baud.or(settings.baud);
        settings
    }
}
