//! The settings that say how a file is read.

use serde::{Deserialize, Serialize};

/// The part of a bake's settings that the importers use.
#[derive(Clone, Debug)]
pub struct ImportSettings {
    pub units: Units,
    /// The length of one unit of the model, in metres. It overrules `units`.
    pub scale: Option<f64>,
    pub up: UpAxis,
    pub plan: PlanSettings,
}

impl ImportSettings {
    /// The metres in a unit, if the user has said.
    pub(crate) fn stated_scale(&self) -> Option<f64> {
        self.scale.or((self.units != Units::Auto).then(|| self.units.facts().0))
    }
}

/// The length of one unit of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Units {
    /// What glTF and IFC say; what a DXF says, if its doors agree; and otherwise a guess from the size.
    #[default]
    Auto,
    M,
    Cm,
    Mm,
    In,
    Ft,
}

impl Units {
    pub(crate) const NAMED: [Self; 5] = [Self::M, Self::Cm, Self::Mm, Self::In, Self::Ft];

    /// Its length, its name, and what it is called in a flag.
    pub(crate) fn facts(self) -> (f64, &'static str, &'static str) {
        match self {
            Self::Auto | Self::M => (1.0, "metres", "m"),
            Self::Cm => (0.01, "centimetres", "cm"),
            Self::Mm => (0.001, "millimetres", "mm"),
            Self::In => (0.0254, "inches", "in"),
            Self::Ft => (0.3048, "feet", "ft"),
        }
    }

    pub(crate) fn describe(metres: f64) -> String {
        let named = Self::NAMED
            .map(Self::facts)
            .into_iter()
            .find(|unit| (unit.0 / metres - 1.0).abs() < 1e-4);
        named.map_or_else(|| format!("units of {} m", metres as f32), |unit| unit.1.into())
    }
}

/// How a floor plan is read. Heights are in metres, above the floor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanSettings {
    /// The layers of each kind, where `*` stands for any letters. A kind that is not given is guessed.
    pub walls: Option<Vec<String>>,
    pub low_walls: Option<Vec<String>>,
    pub doors: Option<Vec<String>>,
    pub windows: Option<Vec<String>>,
    /// Only what lies between two corners is read: x and y of each, in the drawing's own units.
    pub crop: Option<[f64; 4]>,
    /// From one floor to the next.
    pub storey_height: f64,
    pub door_height: f64,
    pub sill_height: f64,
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
