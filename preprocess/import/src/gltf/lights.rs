//! Reads the point, spot and directional lights of the `KHR_lights_punctual` extension.

use super::document::{Document, Node, extension, item};
use crate::{ReadError, broken};
use glam::{DAffine3, Vec3};
use promenade_model::{Lamp, LampKind};
use serde::Deserialize;
use std::f32::consts::FRAC_PI_4;

const EXTENSION: &str = "KHR_lights_punctual";

/// A light as `KHR_lights_punctual` defines it, before a node places it in the scene.
#[derive(Deserialize)]
pub struct Light {
    #[serde(rename = "type")]
    kind: String,
    color: Option<Vec3>,
    intensity: Option<f32>,
    range: Option<f32>,
    #[serde(default)]
    spot: Spot,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Spot {
    inner_cone_angle: f32,
    outer_cone_angle: Option<f32>,
}

/// Returns the lights that the document defines.
pub fn definitions(document: &Document) -> Result<Vec<Light>, ReadError> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct LightList {
        lights: Vec<Light>,
    }
    Ok(extension::<LightList>(Some(&document.extensions), EXTENSION)?.unwrap_or_default().lights)
}

/// Returns the lamp attached to a node whose world transform is `frame`. Returns `None` if the node
/// has no light, or if the light's intensity is zero or not finite.
pub fn node_lamp(
    node: &Node,
    frame: DAffine3,
    lights: &[Light],
) -> Result<Option<Lamp>, ReadError> {
    #[derive(Deserialize)]
    struct LightReference {
        light: usize,
    }
    let Some(LightReference { light }) = extension(Some(&node.extensions), EXTENSION)? else {
        return Ok(None);
    };
    let Light { kind, color, intensity, range, spot } = item(lights, light, "light")?;
    let kind = match kind.as_str() {
        "point" => LampKind::Point,
        "spot" => {
            LampKind::Spot([spot.inner_cone_angle, spot.outer_cone_angle.unwrap_or(FRAC_PI_4)])
        }
        "directional" => LampKind::Directional,
        _ => return Err(broken(format!("light {light} has the unknown type `{kind:.40}`"))),
    };
    let intensity = (color.unwrap_or(Vec3::ONE) * intensity.unwrap_or(1.0)).max(Vec3::ZERO);
    let lamp = Lamp { frame, intensity, kind, range: range.filter(|&range| range > 0.0) };
    Ok(Some(lamp).filter(|_| intensity.is_finite() && intensity != Vec3::ZERO))
}
