//! The settings of a bake.

use promenade_import::{ImportSettings, PlanSettings, Units, UpAxis};
use promenade_light::{Lamps, Light, LightSettings, Weather};
use serde::{Deserialize, Serialize};

/// The `[bake]` table of a project or of the settings. Start from the default, and change its fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BakeSettings {
    pub light: Light,
    pub lamps: Lamps,
    pub sky: Weather,
    pub lighting: LightSettings,
    pub units: Units,
    /// The metres in one unit of the model, where no named unit fits. It overrules `units`.
    pub scale: Option<f64>,
    pub up: UpAxis,
    /// A regular expression. An object whose name matches it, or starts with `IfcDoor`, is a door.
    pub door_pattern: String,
    pub plan: PlanSettings,
    /// A caller's own limit, below that of every bake. A larger model is refused as soon as it is read.
    #[serde(skip)]
    #[doc(hidden)]
    pub most_triangles: Option<u64>,
}

impl BakeSettings {
    /// The ranges that are not checked as the settings are read.
    pub fn check(&self) -> Result<(), crate::BakeError> {
        crate::doors::Pattern::new(&self.door_pattern)?;
        match self.scale.filter(|scale| !(1e-9..=1e9).contains(scale)) {
            Some(scale) => Err(crate::BakeError::Scale(scale)),
            None => self.lighting.check(),
        }
    }

    /// Returns the settings that the importers use.
    pub(crate) fn import(&self) -> ImportSettings {
        ImportSettings {
            units: self.units,
            scale: self.scale,
            up: self.up,
            plan: self.plan.clone(),
        }
    }
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self {
            light: Light::default(),
            lamps: Lamps::default(),
            sky: Weather::default(),
            lighting: LightSettings::default(),
            units: Units::default(),
            scale: None,
            up: UpAxis::default(),
            door_pattern: r"(?i)(^|[^a-z])(doors?|tür|tuer|porte|puerta)([^a-z]|$)".into(),
            plan: PlanSettings::default(),
            most_triangles: None,
        }
    }
}
