use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TreadmillSettings {
    /// A name, or `auto`.
    pub port: Option<String>,
    pub protocol: Protocol,
    /// None for the protocol's own.
    pub baud: Option<u32>,
    /// Also the unit of a text's distance. Negative where that falls as the walker goes forward.
    pub metres_per_count: f64,
    /// Metres in the world for a metre of belt.
    pub gain: f64,
    /// None for the protocol's own: metres a second in text, miles an hour from a Trackmaster.
    pub(crate) speed_unit: Option<SpeedUnit>,
    /// This and the rest are for [`Protocol::Text`].
    pub columns: Vec<Column>,
    pub(crate) time_unit: TimeUnit,
    /// The device sends nothing while the belt is still.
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
            speed_unit: None,
            columns: vec![Column::Distance],
            time_unit: TimeUnit::Microseconds,
            silence_is_rest: false,
        }
    }
}

impl TreadmillSettings {
    /// Whether the device tells how far the belt has run, and not only how fast.
    pub fn counts_distance(&self) -> bool {
        match self.protocol {
            Protocol::Text => self.columns.contains(&Column::Distance),
            other => !other.is_polled(),
        }
    }

    pub(crate) fn baud(&self) -> u32 {
        self.baud.unwrap_or(match self.protocol {
            Protocol::Promenade | Protocol::Text => 115_200,
            Protocol::Janelia => 192_000,
            Protocol::Trackmaster | Protocol::Woodway => 4800,
            Protocol::Csafe => 9600,
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Protocol {
    #[default]
    Promenade,
    Text,
    Janelia,
    Trackmaster,
    Woodway,
    Csafe,
}

impl Protocol {
    /// It says nothing until it is asked.
    pub(crate) fn is_polled(self) -> bool {
        matches!(self, Self::Trackmaster | Self::Woodway | Self::Csafe)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Column {
    Time,
    /// A running total.
    Distance,
    Speed,
    Buttons,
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
