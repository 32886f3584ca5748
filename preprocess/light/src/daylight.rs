//! The sun's place, by Spencer's Fourier series (1971) as NOAA gives them, and a sky to go with it.
//!
//! Outdoors is about fifteen times as bright as a lamplit room here, where in life it is a hundred.
//! So a view through a window keeps its colours, as it does for an eye.

use crate::colour::luminance;
use crate::settings::{LightSettings, Weather};
use glam::{DQuat, DVec3, Vec3};
use promenade_model::{BakeError, GROUND_COLOUR, Lamp, Shine};
use promenade_world::Sky;
use std::f64::consts::TAU;

/// The light on a face that is turned to a high sun, where the level is 1.
pub const SUNLIGHT: f32 = 9.0;
const SUN_RADIUS: f32 = 0.0047;
/// How much of red, green and blue the air takes, straight up.
const HAZE: Vec3 = Vec3::new(0.05, 0.1, 0.19);

pub struct Sun {
    pub toward: Vec3,
    /// On a face that is turned to it.
    pub light: Vec3,
    /// In radians. glTF's has none.
    pub radius: f32,
}

pub struct Daylight {
    pub sky: Sky,
    pub suns: Vec<Sun>,
    /// The light of a room with our lamps. 0 with no sky, when nothing tells how bright the model is meant to be.
    pub level: f32,
}

impl Daylight {
    /// What we add is in proportion to `level`. `yaw` is the siting's.
    pub fn new(
        weather: Weather,
        settings: &LightSettings,
        lamps: &[Lamp],
        level: f32,
        yaw: f64,
    ) -> Result<Self, BakeError> {
        let mut suns = own_suns(lamps);
        let ours = (DQuat::from_rotation_y(settings.north.to_radians() - yaw)
            * toward_sun(settings)?)
        .as_vec3();
        let toward = suns
            .iter()
            .max_by(|a, b| luminance(a.light).total_cmp(&luminance(b.light)))
            .map_or(ours, |sun| sun.toward);
        if weather == Weather::Auto && suns.is_empty() && toward.y > 0.0 {
            let through_air = (-HAZE / (toward.y + 0.03)).exp() * 1.12;
            suns.push(Sun {
                toward,
                light: through_air * SUNLIGHT * level * settings.sun_strength,
                radius: SUN_RADIUS,
            });
        }

        let day = ((toward.y + 0.1) / 0.4).clamp(0.0, 1.0);
        let low = (1.0 - 4.0 * toward.y).clamp(0.0, 1.0);
        let night = [Vec3::new(0.004, 0.007, 0.018), Vec3::new(0.012, 0.016, 0.028)];
        let [zenith, horizon] = match weather {
            Weather::Auto => [
                Vec3::new(1.55, 2.15, 3.3),
                Vec3::new(3.3, 3.7, 4.2).lerp(Vec3::new(5.0, 3.3, 2.2), low),
            ],
            Weather::Overcast => [Vec3::new(4.9, 5.0, 5.3), Vec3::new(2.7, 2.8, 2.9)],
            Weather::Night => night,
            Weather::None => return Ok(Self { sky: Sky::default(), suns, level: 0.0 }),
        };
        let [zenith, horizon] =
            [night[0].lerp(zenith, day * day), night[1].lerp(horizon, day * day)]
                .map(|colour| colour * level * settings.sky_strength);
        let on_ground = zenith.lerp(horizon, 0.07)
            + suns.iter().map(|sun| sun.light * sun.toward.y.max(0.0)).sum::<Vec3>();
        let sun = if weather == Weather::Auto && !suns.is_empty() { toward } else { Vec3::ZERO };
        Ok(Self {
            sky: Sky { zenith, horizon, below: on_ground * Vec3::from(GROUND_COLOUR), sun },
            suns,
            level,
        })
    }
}

/// So that a user can check the settings.
pub fn describe_sun(settings: &LightSettings) -> Result<String, BakeError> {
    let sun = toward_sun(settings)?;
    let height = sun.y.asin().to_degrees();
    let bearing = sun.x.atan2(-sun.z).to_degrees().rem_euclid(360.0);
    Ok(match height {
        ..=0.0 => format!("at {} on {} the sun is down", settings.time, settings.date),
        _ => format!(
            "at {} on {} the sun is {height:.0}° high, at a bearing of {bearing:.0}°",
            settings.time, settings.date
        ),
    })
}

pub fn own_suns(lamps: &[Lamp]) -> Vec<Sun> {
    let distant = lamps.iter().filter(|lamp| lamp.shine == Shine::Distant);
    distant
        .map(|lamp| Sun {
            toward: -lamp.axis(),
            light: lamp.intensity / std::f32::consts::PI,
            radius: 0.0,
        })
        .collect()
}

/// With north along −Z and east along +X.
fn toward_sun(settings: &LightSettings) -> Result<DVec3, BakeError> {
    let (day, hour) = settings.day_and_hour()?;
    let year = TAU * (day + (hour - 12.0) / 24.0) / 365.0;
    let series = |terms: &[[f64; 2]]| -> f64 {
        terms
            .iter()
            .zip(0..)
            .map(|([cos, sin], n)| {
                cos * (f64::from(n) * year).cos() + sin * (f64::from(n) * year).sin()
            })
            .sum()
    };
    let declination = series(&[
        [0.006_918, 0.0],
        [-0.399_912, 0.070_257],
        [-0.006_758, 0.000_907],
        [-0.002_697, 0.001_48],
    ]);
    let ahead_of_clock = settings.longitude.map_or(0.0, |longitude| {
        let zone = settings.utc_offset.unwrap_or((longitude / 15.0).round());
        series(&[[0.000_075, 0.0], [0.001_868, -0.032_077], [-0.014_615, -0.040_849]])
            + (longitude - 15.0 * zone).to_radians()
    });
    let past_noon = TAU * (hour - 12.0) / 24.0 + ahead_of_clock;
    let on_equator = DVec3::new(-past_noon.sin(), past_noon.cos(), 0.0) * declination.cos()
        + DVec3::NEG_Z * declination.sin();
    Ok(DQuat::from_rotation_x(settings.latitude.to_radians()) * on_equator)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example in Reda and Andreas, "Solar position algorithm for solar radiation applications" (NREL, 2008).
    #[test]
    fn the_sun_stands_where_an_almanac_has_it() {
        let (date, time) = ("2003-10-17".into(), "12:30:30".into());
        let golden = LightSettings {
            latitude: 39.7425,
            longitude: Some(-105.1786),
            utc_offset: Some(-7.0),
            date,
            time,
            ..LightSettings::default()
        };
        let sun = toward_sun(&golden).unwrap();
        let from_zenith = sun.y.acos().to_degrees();
        let from_north = sun.x.atan2(-sun.z).to_degrees() + 360.0;
        assert!(
            (from_zenith - 50.11).abs() < 0.5 && (from_north - 194.34).abs() < 0.5,
            "{from_zenith} {from_north}"
        );
    }
}
