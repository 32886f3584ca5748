//! The sun and the sky. The sun's position comes from Spencer's Fourier series (1971), in the form
//! that NOAA publishes. The sky is a gradient from the zenith to the horizon.
//!
//! Outdoors is about 15 times as bright as a lamplit room, where the real ratio is about 100. The
//! lower contrast keeps the view through a window from being overexposed.

use crate::colour::luminance;
use crate::settings::{LightSettings, Weather};
use glam::{DQuat, DVec3, Vec3};
use promenade_model::{BakeError, GROUND_COLOUR, Lamp, LampKind};
use promenade_world::Sky;
use std::f64::consts::TAU;

/// The irradiance of a surface that faces the sun when it is high in the sky. If the model has
/// lights of its own, the bake scales this value to match their brightness.
pub const SUN_IRRADIANCE: f32 = 9.0;
/// The angular radius of the sun's disc, in radians.
const SUN_RADIUS: f32 = 0.0047;
/// The optical depth of the atmosphere towards the zenith, for red, green and blue.
const OPTICAL_DEPTH: Vec3 = Vec3::new(0.05, 0.1, 0.19);

/// A directional light: either the sun that the bake adds, or one that the model contains.
pub struct Sun {
    /// The unit direction towards the sun.
    pub direction: Vec3,
    /// The irradiance of a surface that faces the sun.
    pub irradiance: Vec3,
    /// The angular radius of the sun's disc, in radians. It is 0 for a glTF directional light.
    pub radius: f32,
}

/// The sky and the directional lights of a bake.
pub struct Daylight {
    pub sky: Sky,
    pub suns: Vec<Sun>,
    /// The factor that scales the sun, sky and lamps that the bake adds, to match the model's own
    /// lights. It is 0 if the user has turned the sky off, since nothing then indicates how bright
    /// the model should be.
    pub light_level: f32,
}

impl Daylight {
    /// Creates the sky, and adds a sun if the sky is clear and `lamps` has no directional light.
    /// Both are scaled by `light_level`, to match the model's own lights. `yaw` is the rotation
    /// about Y from world coordinates to those of the imported file, in radians.
    pub fn new(
        weather: Weather,
        settings: &LightSettings,
        lamps: &[Lamp],
        light_level: f32,
        yaw: f64,
    ) -> Result<Self, BakeError> {
        let mut suns = directional_lights(lamps);
        let computed_direction = (DQuat::from_rotation_y(settings.north.to_radians() - yaw)
            * sun_direction(settings)?)
        .as_vec3();
        let direction = suns
            .iter()
            .max_by(|a, b| luminance(a.irradiance).total_cmp(&luminance(b.irradiance)))
            .map_or(computed_direction, |sun| sun.direction);
        if weather == Weather::Auto && suns.is_empty() && direction.y > 0.0 {
            let transmittance = (-OPTICAL_DEPTH / (direction.y + 0.03)).exp() * 1.12;
            suns.push(Sun {
                direction,
                irradiance: transmittance * SUN_IRRADIANCE * light_level * settings.sun_strength,
                radius: SUN_RADIUS,
            });
        }

        let day_fraction = ((direction.y + 0.1) / 0.4).clamp(0.0, 1.0);
        let sunset_fraction = (1.0 - 4.0 * direction.y).clamp(0.0, 1.0);
        let night = [Vec3::new(0.004, 0.007, 0.018), Vec3::new(0.012, 0.016, 0.028)];
        let [zenith, horizon] = match weather {
            Weather::Auto => [
                Vec3::new(1.55, 2.15, 3.3),
                Vec3::new(3.3, 3.7, 4.2).lerp(Vec3::new(5.0, 3.3, 2.2), sunset_fraction),
            ],
            Weather::Overcast => [Vec3::new(4.9, 5.0, 5.3), Vec3::new(2.7, 2.8, 2.9)],
            Weather::Night => night,
            Weather::None => return Ok(Self { sky: Sky::default(), suns, light_level: 0.0 }),
        };
        let [zenith, horizon] = [
            night[0].lerp(zenith, day_fraction * day_fraction),
            night[1].lerp(horizon, day_fraction * day_fraction),
        ]
        .map(|colour| colour * light_level * settings.sky_strength);
        let ground_irradiance = zenith.lerp(horizon, 0.07)
            + suns.iter().map(|sun| sun.irradiance * sun.direction.y.max(0.0)).sum::<Vec3>();
        let sun = if weather == Weather::Auto && !suns.is_empty() { direction } else { Vec3::ZERO };
        Ok(Self {
            sky: Sky { zenith, horizon, below: ground_irradiance * Vec3::from(GROUND_COLOUR), sun },
            suns,
            light_level,
        })
    }
}

/// Returns a message that gives the sun's altitude and bearing, so that the user can check the
/// date, time and location that they set.
pub fn describe_sun(settings: &LightSettings) -> Result<String, BakeError> {
    let sun = sun_direction(settings)?;
    let height = sun.y.asin().to_degrees();
    let bearing = sun.x.atan2(-sun.z).to_degrees().rem_euclid(360.0);
    Ok(match height {
        ..=0.0 => format!("at {} on {} the sun is below the horizon", settings.time, settings.date),
        _ => format!(
            "at {} on {} the sun is {height:.0}° above the horizon, at a bearing of {bearing:.0}°",
            settings.time, settings.date
        ),
    })
}

/// Returns the directional lights among a model's lamps.
pub fn directional_lights(lamps: &[Lamp]) -> Vec<Sun> {
    let directional = lamps.iter().filter(|lamp| lamp.kind == LampKind::Directional);
    directional
        .map(|lamp| Sun {
            direction: -lamp.axis(),
            irradiance: lamp.intensity / std::f32::consts::PI,
            radius: 0.0,
        })
        .collect()
}

/// Returns the unit direction towards the sun, with north along −Z, east along +X and Y up.
fn sun_direction(settings: &LightSettings) -> Result<DVec3, BakeError> {
    let (day, hour) = settings.day_and_hour()?;
    let year_angle = TAU * (day + (hour - 12.0) / 24.0) / 365.0;
    let series = |terms: &[[f64; 2]]| -> f64 {
        terms
            .iter()
            .zip(0..)
            .map(|([cos, sin], n)| {
                cos * (f64::from(n) * year_angle).cos() + sin * (f64::from(n) * year_angle).sin()
            })
            .sum()
    };
    let declination = series(&[
        [0.006_918, 0.0],
        [-0.399_912, 0.070_257],
        [-0.006_758, 0.000_907],
        [-0.002_697, 0.001_48],
    ]);
    let solar_time_offset = settings.longitude.map_or(0.0, |longitude| {
        let zone = settings.utc_offset.unwrap_or((longitude / 15.0).round());
        series(&[[0.000_075, 0.0], [0.001_868, -0.032_077], [-0.014_615, -0.040_849]])
            + (longitude - 15.0 * zone).to_radians()
    });
    let hour_angle = TAU * (hour - 12.0) / 24.0 + solar_time_offset;
    let at_equator = DVec3::new(-hour_angle.sin(), hour_angle.cos(), 0.0) * declination.cos()
        + DVec3::NEG_Z * declination.sin();
    Ok(DQuat::from_rotation_x(settings.latitude.to_radians()) * at_equator)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks the worked example in Reda and Andreas, "Solar position algorithm for solar radiation
    /// applications" (NREL, 2008).
    #[test]
    fn the_sun_position_matches_a_published_example() {
        let (date, time) = ("2003-10-17".into(), "12:30:30".into());
        let golden = LightSettings {
            latitude: 39.7425,
            longitude: Some(-105.1786),
            utc_offset: Some(-7.0),
            date,
            time,
            ..LightSettings::default()
        };
        let sun = sun_direction(&golden).unwrap();
        let from_zenith = sun.y.acos().to_degrees();
        let from_north = sun.x.atan2(-sun.z).to_degrees() + 360.0;
        assert!(
            (from_zenith - 50.11).abs() < 0.5 && (from_north - 194.34).abs() < 0.5,
            "{from_zenith} {from_north}"
        );
    }
}
