//! The `[treadmill]` table of a settings file.

use serde::Deserialize;

/// The settings for connecting to a treadmill and interpreting its data.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TreadmillSettings {
    /// Where the treadmill's data comes from: see [`Source`](crate::Source). The default is none.
    pub port: Option<String>,
    /// The protocol that the treadmill uses. The default is `promenade`.
    pub protocol: Protocol,
    /// The baud rate. The default depends on the protocol.
    pub baud: Option<u32>,
    /// The belt travel for one encoder count, or for one unit of a text protocol's distance column,
    /// in metres. It is negative if walking forward counts down. The default is 0.001.
    pub metres_per_count: f64,
    /// The metres moved in the building for each metre of belt travel. The default is 1.
    pub gain: f64,
    /// The width of the part of the belt that can be walked on, in metres. The default is 0.5.
    pub belt_width: f32,
    /// The length of the part of the belt that can be walked on, in metres. The default is 1.4.
    pub belt_length: f32,
    /// The unit of reported speeds. The default is m/s for the text protocol, and mph for a
    /// Trackmaster or Woodway treadmill.
    pub(crate) speed_unit: Option<SpeedUnit>,
    /// The meaning of each column of a [`Protocol::Text`] line. The default is one distance column.
    pub columns: Vec<Column>,
    /// The unit of the time column in [`Protocol::Text`]. The default is microseconds.
    pub(crate) time_unit: TimeUnit,
    /// Whether a text or Bluetooth device stops sending while the belt is still, so that a lack of
    /// data is not a fault. The default is false.
    pub(crate) silence_is_rest: bool,
}

impl Default for TreadmillSettings {
    fn default() -> Self {
        Self {
            port: None,
            protocol: Protocol::default(),
            baud: None,
            metres_per_count: 0.001,
            gain: 1.0,
            belt_width: 0.5,
            belt_length: 1.4,
            speed_unit: None,
            columns: vec![Column::Distance],
            time_unit: TimeUnit::Microseconds,
            silence_is_rest: false,
        }
    }
}

impl TreadmillSettings {
    /// Returns whether the device reports distance travelled, rather than only speed.
    pub fn counts_distance(&self) -> bool {
        match self.protocol {
            Protocol::Text => self.columns.contains(&Column::Distance),
            other => matches!(other, Protocol::Promenade | Protocol::Janelia),
        }
    }

    /// Returns whether the device can report handle buttons.
    pub(crate) fn has_buttons(&self) -> bool {
        match self.protocol {
            Protocol::Text => self.columns.contains(&Column::Buttons),
            other => other == Protocol::Promenade,
        }
    }

    /// Returns whether the device stops sending while its belt is still.
    pub(crate) fn is_silent_at_rest(&self) -> bool {
        match self.protocol {
            Protocol::Text | Protocol::Ftms => self.silence_is_rest,
            other => other == Protocol::Janelia,
        }
    }

    /// Returns the configured baud rate, or else the protocol's default.
    pub(crate) fn baud(&self) -> u32 {
        self.baud.unwrap_or(match self.protocol {
            Protocol::Promenade | Protocol::Text | Protocol::Ftms => 115_200,
            Protocol::Janelia => 192_000,
            Protocol::Trackmaster | Protocol::Woodway => 4800,
            Protocol::Csafe => 9600,
        })
    }
}

/// A protocol for reading a treadmill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Protocol {
    /// The checksummed lines from our own Arduino board, which reads a rotary encoder on the belt.
    /// See `devices/firmware`.
    #[default]
    Promenade,
    /// Lines of numbers, laid out as [`TreadmillSettings::columns`] says.
    Text,
    /// Lines of the form `micros,mm,mm/s` from a Janelia board (a third-party belt sensor), which
    /// sends them only while the belt moves.
    Janelia,
    /// A Trackmaster treadmill, which is polled for its speed.
    Trackmaster,
    /// A Woodway treadmill, which uses the Trackmaster protocol and can also run backward.
    Woodway,
    /// The CSAFE protocol for fitness equipment, in which the treadmill is polled for its speed.
    Csafe,
    /// The Bluetooth Fitness Machine Service. It has no name in the settings, because every
    /// Bluetooth treadmill uses it and no other does.
    #[serde(skip)]
    Ftms,
}

impl Protocol {
    /// Returns whether the device sends data only in reply to a request.
    pub(crate) fn is_polled(self) -> bool {
        matches!(self, Self::Trackmaster | Self::Woodway | Self::Csafe)
    }
}

/// The meaning of one column in a line of the text protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Column {
    /// The device's clock, in the unit that `time_unit` sets.
    Time,
    /// The total distance travelled, in units of `metres_per_count`.
    Distance,
    /// The belt's speed, in the unit that `speed_unit` sets. A distance column takes precedence.
    Speed,
    /// The handle buttons as a bit mask: 1 for left and 2 for right.
    Buttons,
    /// The direction of walking on an omnidirectional treadmill, in degrees to the left.
    Heading,
    /// A column to ignore.
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(crate) enum TimeUnit {
    #[serde(rename = "us")]
    Microseconds,
    #[serde(rename = "ms")]
    Milliseconds,
    #[serde(rename = "s")]
    Seconds,
}

impl TimeUnit {
    /// Returns the length of the unit in seconds.
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::Microseconds => 1e-6,
            Self::Milliseconds => 1e-3,
            Self::Seconds => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(crate) enum SpeedUnit {
    #[serde(rename = "m/s")]
    MetresPerSecond,
    #[serde(rename = "cm/s")]
    CentimetresPerSecond,
    #[serde(rename = "mm/s")]
    MillimetresPerSecond,
    #[serde(rename = "km/h")]
    KilometresPerHour,
    #[serde(rename = "mph")]
    MilesPerHour,
}

impl SpeedUnit {
    /// Returns the size of the unit in metres per second.
    pub(crate) fn metres_per_second(self) -> f64 {
        match self {
            Self::MetresPerSecond => 1.0,
            Self::CentimetresPerSecond => 0.01,
            Self::MillimetresPerSecond => 0.001,
            Self::KilometresPerHour => 1.0 / 3.6,
            Self::MilesPerHour => 0.447_04,
        }
    }
}
