//! `KHR_lights_punctual`.

use super::document::{Document, Node, extension, item};
use crate::{Fault, broken};
use glam::{DAffine3, Vec3};
use promenade_model::{Lamp, Shine};
use serde::Deserialize;
use std::f32::consts::FRAC_PI_4;

const NAME: &str = "KHR_lights_punctual";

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

pub fn all(document: &Document) -> Result<Vec<Light>, Fault> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct List {
        lights: Vec<Light>,
    }
    Ok(extension::<List>(Some(&document.extensions), NAME)?.unwrap_or_default().lights)
}

/// None if the node has no light, or one that is switched off.
pub fn of(node: &Node, frame: DAffine3, lights: &[Light]) -> Result<Option<Lamp>, Fault> {
    #[derive(Deserialize)]
    struct Link {
        light: usize,
    }
    let Some(Link { light }) = extension(Some(&node.extensions), NAME)? else { return Ok(None) };
    let Light { kind, color, intensity, range, spot } = item(lights, light, "light")?;
    let shine = match kind.as_str() {
        "point" => Shine::AllRound,
        "spot" => Shine::Spot([spot.inner_cone_angle, spot.outer_cone_angle.unwrap_or(FRAC_PI_4)]),
        "directional" => Shine::Distant,
        _ => return Err(broken(format!("light {light} is of the unknown type `{kind:.40}`"))),
    };
    let intensity = (color.unwrap_or(Vec3::ONE) * intensity.unwrap_or(1.0)).max(Vec3::ZERO);
    let lamp = Lamp { frame, intensity, shine, range: range.filter(|&range| range > 0.0) };
    Ok(Some(lamp).filter(|_| intensity.is_finite() && intensity != Vec3::ZERO))
}
