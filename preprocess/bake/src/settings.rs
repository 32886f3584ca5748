//! The settings of a bake.

use promenade_import::{ImportSettings, PlanSettings, Units, UpAxis};
use promenade_light::{Lamps, Light, LightSettings, Weather};
use serde::{Deserialize, Serialize};

/// The settings of a bake, as given by the `[bake]` table of a project or a settings file. Start
/// from [`BakeSettings::default`] and change the fields that you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BakeSettings {
    /// The quality of the baked lighting.
    pub light: Light,
    /// Whether the bake adds ceiling lamps to rooms that have no light of their own.
    pub lamps: Lamps,
    /// The weather, which decides the light from the sky and the sun.
    pub sky: Weather,
    /// The detailed lighting settings, such as the date, the time and the latitude.
    pub lighting: LightSettings,
    /// The unit of length that the model is drawn in.
    pub units: Units,
    /// The length of one model unit in metres, from 1e-9 to 1e9. When set, it overrides `units`.
    /// The default is `None`.
    pub scale: Option<f64>,
    /// The axis that points up in the model.
    pub up: UpAxis,
    /// A regular expression for the names of door objects. An object whose name starts with
    /// `IfcDoor` is always a door. The default matches the word for door in English, German, French
    /// and Spanish.
    pub door_pattern: String,
    /// The settings for building a model from a floor plan.
    pub plan: PlanSettings,
    /// An optional triangle limit for callers that need a lower one than the importers have. A
    /// larger model is rejected as soon as it has been read.
    #[serde(skip)]
    #[doc(hidden)]
    pub max_triangles: Option<u64>,
}

impl BakeSettings {
    /// Checks the settings that deserialisation does not: the door pattern, the scale and the
    /// lighting.
    pub fn check(&self) -> Result<(), crate::BakeError> {
        crate::doors::DoorPattern::new(&self.door_pattern)?;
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
            max_triangles: None,
        }
    }
}
