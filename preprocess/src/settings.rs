use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BakeSettings {
    pub light: Light,
    pub units: Units,
    pub up: UpAxis,
    /// A regular expression. An object whose name matches it, or starts with `IfcDoor`, is a door.
    pub door_pattern: String,
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self {
            light: Light::default(),
            units: Units::default(),
            up: UpAxis::default(),
            door_pattern: r"(?i)(^|[^a-z])(doors?|tür|tuer|porte|puerta)([^a-z]|$)".into(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Light {
    /// No light is baked: faces are shaded by the way they face.
    #[default]
    None,
}

/// The length of one unit of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Units {
    /// Metres for glTF, which says so; a guess from the model's size for OBJ, which does not.
    #[default]
    Auto,
    M,
    Cm,
    Mm,
    In,
    Ft,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum UpAxis {
    #[default]
    Y,
    Z,
}
