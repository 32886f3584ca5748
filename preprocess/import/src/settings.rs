//! The settings that control how a file is imported.

use serde::{Deserialize, Serialize};

/// The part of a bake's settings that the importers use.
#[derive(Clone, Debug)]
pub struct ImportSettings {
    pub units: Units,
    /// The length of one unit of the model, in metres. It overrides `units`.
    pub scale: Option<f64>,
    pub up: UpAxis,
    pub plan: PlanSettings,
}

impl ImportSettings {
    /// Returns the length of one model unit in metres, if the user has set `scale` or `units`.
    pub(crate) fn metres_per_unit(&self) -> Option<f64> {
        self.scale.or((self.units != Units::Auto).then(|| self.units.length_and_names().0))
    }
}

/// The length of one unit of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Units {
    /// Uses the units that a glTF or IFC file declares. A DXF plan's header is used if it gives the
    /// doors a plausible width. Otherwise the units are guessed from the model's dimensions.
    #[default]
    Auto,
    /// Metres.
    M,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// Inches.
    In,
    /// Feet.
    Ft,
}

impl Units {
    /// Every unit except `Auto`.
    pub(crate) const NAMED: [Self; 5] = [Self::M, Self::Cm, Self::Mm, Self::In, Self::Ft];

    /// Returns the unit's length in metres, its plural name, and its value for `--units`.
    pub(crate) fn length_and_names(self) -> (f64, &'static str, &'static str) {
        match self {
            Self::Auto | Self::M => (1.0, "metres", "m"),
            Self::Cm => (0.01, "centimetres", "cm"),
            Self::Mm => (0.001, "millimetres", "mm"),
            Self::In => (0.0254, "inches", "in"),
            Self::Ft => (0.3048, "feet", "ft"),
        }
    }

    /// Returns the name of the unit that is `metres` long, such as `inches` or `units of 0.1 m`.
    pub(crate) fn describe(metres: f64) -> String {
        let named = Self::NAMED
            .map(Self::length_and_names)
            .into_iter()
            .find(|unit| (unit.0 / metres - 1.0).abs() < 1e-4);
        named.map_or_else(|| format!("units of {} m", metres as f32), |unit| unit.1.into())
    }
}

/// The settings for turning a floor plan into a building. Heights are in metres above the floor.
///
/// In a layer name, `*` matches any characters and case is ignored. Where a list of layers is
/// `None`, the layers are guessed from their names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanSettings {
    /// The layers that contain full-height walls.
    pub walls: Option<Vec<String>>,
    /// The layers that contain low walls, such as parapets.
    pub low_walls: Option<Vec<String>>,
    /// The layers that contain doors.
    pub doors: Option<Vec<String>>,
    /// The layers that contain windows.
    pub windows: Option<Vec<String>>,
    /// The rectangle of the drawing to read, as `[x1, y1, x2, y2]` in the drawing's units. By
    /// default the whole drawing is read.
    pub crop: Option<[f64; 4]>,
    /// The height from one floor to the next. The default is 3 m.
    pub storey_height: f64,
    /// The height of a door opening. The default is 2.1 m.
    pub door_height: f64,
    /// The height of the bottom of a window. The default is 0.9 m.
    pub sill_height: f64,
    /// The height of the top of a window. The default is 2.1 m.
    pub window_head_height: f64,
}

impl Default for PlanSettings {
    fn default() -> Self {
        Self {
            walls: None,
            low_walls: None,
            doors: None,
            windows: None,
            crop: None,
            storey_height: 3.0,
            door_height: 2.1,
            sill_height: 0.9,
            window_head_height: 2.1,
        }
    }
}

/// The axis of a model that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum UpAxis {
    #[default]
    Y,
    Z,
}
